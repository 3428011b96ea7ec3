"""The files that a class handed in, from a folder or a course platform's zip. None is extracted."""

import io
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from adi import TooLargeError

LARGEST_FILE = 20_000_000  # bytes, once unpacked
MOST_BYTES = 2_000_000_000
MOST_FILES = 20_000

_CLUTTER = {"__MACOSX", ".ipynb_checkpoints", ".git", ".DS_Store", "Thumbs.db", "desktop.ini"}
_ZIP = b"PK\x03\x04"


class Upload(NamedTuple):
    path: str
    contents: bytes | None
    fault: str = ""


class _Member(NamedTuple):
    path: str
    size: int
    open: Callable[[], IO[bytes]]


def uploads_in(source: Path, ignoring: Path) -> Iterator[Upload]:
    """A zip among them is opened too, since a student may have packed their notebook."""
    if source.is_dir():
        out = ignoring.resolve()
        files = (file for file in sorted(source.rglob("*")) if file.is_file())
        own = [f for f in files if out == source.resolve() or out not in f.resolve().parents]
        yield from _read([_file(file, file.relative_to(source).as_posix()) for file in own], source)
    elif zipfile.is_zipfile(source):
        try:
            archive = zipfile.ZipFile(source)
        except (zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
            raise ValueError(f"{source} is a damaged zip: {error}") from None
        with archive:
            yield from _read(_members(archive, ""), source)
    elif source.suffix.lower() == ".zip" and source.exists():
        raise ValueError(f"{source} is a damaged zip; download it again")
    else:
        yield from _read([_file(source, source.name)], source)


def _file(file: Path, path: str) -> _Member:
    return _Member(path, file.stat().st_size, lambda: file.open("rb"))


def _members(archive: zipfile.ZipFile, prefix: str) -> list[_Member]:
    files = sorted((f for f in archive.infolist() if not f.is_dir()), key=lambda f: f.filename)
    return [  # some tools on Windows part a path with backslashes
        _Member(prefix + f.filename.replace("\\", "/"), f.file_size, partial(archive.open, f))
        for f in files
    ]


def _read(members: list[_Member], source: Path) -> Iterator[Upload]:
    members = [member for member in members if not _is_clutter(member.path)]
    size = sum(member.size for member in members if member.size <= LARGEST_FILE)
    if len(members) > MOST_FILES or size > MOST_BYTES:
        raise TooLargeError(
            f"too large: {source} holds {len(members):,} files and {size / 1e6:,.0f} MB; the "
            f"limits are {MOST_FILES:,} files and {MOST_BYTES / 1e6:,.0f} MB"
        )
    for member in members:
        upload = _upload(member)
        if upload.contents and upload.contents.startswith(_ZIP) and _is_named_zip(member.path):
            yield from _inner(upload.path, upload.contents)
        else:
            yield upload


def _inner(path: str, contents: bytes) -> list[Upload]:
    """A student's own zip counts as one file, for the limit."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(contents))
    except Exception:  # zipfile raises many kinds
        return [Upload(path, None, "it is a damaged zip")]
    members = [m for m in _members(archive, f"{path}/") if not _is_clutter(m.path)]
    if sum(member.size for member in members) > LARGEST_FILE or len(members) > 100:
        fault = f"it unpacks to over the limit of {LARGEST_FILE // 10**6} MB or 100 files"
        return [Upload(path, None, fault)]
    return [_upload(member) for member in members]


def _upload(member: _Member) -> Upload:
    if member.size > LARGEST_FILE:
        return Upload(member.path, None, f"it is over the limit of {LARGEST_FILE // 10**6} MB")
    try:
        with member.open() as stream:
            return Upload(member.path, stream.read(LARGEST_FILE))
    except Exception as error:  # a password, damage or a lock; zipfile raises many kinds
        return Upload(member.path, None, f"it cannot be opened ({type(error).__name__})")


def _is_named_zip(path: str) -> bool:
    return PurePosixPath(path).suffix.lower() not in (".docx", ".xlsx", ".pptx", ".odt", ".ods")


def _is_clutter(path: str) -> bool:
    parts = PurePosixPath(path.replace("\\", "/")).parts
    return (
        not parts
        or bool(_CLUTTER.intersection(parts))
        or path.endswith("/")
        or parts[-1].startswith("._")
        or ("imperfect_adi-" in parts[-1] and parts[-1].endswith(".whl"))
    )

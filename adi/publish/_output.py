"""Moves finished results into the user's folder, and touches nothing else there.

A list in the folder names the files that were put there. Only those are replaced or removed.
"""

import os
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_LIST = ".adi-files"


class BuildError(RuntimeError):
    """A notebook or the renderer failed."""


def files_in(folder: Path) -> set[str]:
    files = (file for file in folder.rglob("*") if file.is_file() and file.name != _LIST)
    return {file.relative_to(folder).as_posix() for file in files}


def claim(folder: Path, names: set[str]) -> None:
    _write_list(folder, _claimed(folder) | names)


def check_writable(folder: Path, *names: str) -> None:
    """Fail now, not after minutes of work, if `folder` cannot take the results."""
    existing = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise ValueError(f"--out must be a folder that you can write to; {existing} is not")
    for name in sorted(set(names) - _claimed(folder)):
        if os.path.lexists(folder / name):
            raise ValueError(
                f"{folder / name} was not written by adi and would be overwritten; "
                "move it, or choose another --out"
            )


def deliver(results: Path, folder: Path, supersedes: tuple[str, ...] = ()) -> None:
    """Move `results` in, and remove earlier results whose names start with any of `supersedes`."""
    names, earlier = files_in(results), _claimed(folder)
    check_writable(folder, *names)
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    # Copying can fail or be slow; renaming within one disk is neither.
    with tempfile.TemporaryDirectory(prefix=".adi-", dir=folder) as nearby:
        shutil.copytree(results, nearby, dirs_exist_ok=True)
        with _uninterrupted():
            claim(folder, names)
            for name in names:
                (Path(nearby) / name).replace(folder / name)
            stale = {name for name in earlier - names if name.startswith(supersedes)}
            for name in stale:
                (folder / name).unlink(missing_ok=True)
                with suppress(OSError):
                    (folder / name).parent.rmdir()
            _write_list(folder, (earlier | names) - stale)


def _claimed(folder: Path) -> set[str]:
    if not (folder / _LIST).is_file():
        return set()
    names, inside = (folder / _LIST).read_text(encoding="utf-8").splitlines(), folder.resolve()
    return {name for name in names if name and (folder / name).resolve().is_relative_to(inside)}


def _write_list(folder: Path, names: set[str]) -> None:
    (folder / _LIST).write_text("".join(f"{name}\n" for name in sorted(names)), encoding="utf-8")


@contextmanager
def _uninterrupted() -> Iterator[None]:
    handlers = {
        kind: signal.signal(kind, signal.SIG_IGN) for kind in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)

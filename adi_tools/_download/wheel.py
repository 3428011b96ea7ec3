"""A wheel for readers with nothing installed, and the cell by which a notebook finds it.

It is packed from the running copy of the package, so it needs no network and no build tool. Of the
book it holds only what a notebook looks up as it runs, and no solution.
"""

import base64
import hashlib
import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import adi
import adi_tools
from adi_tools import _sources
from adi_tools._files.archives import write_zip

PREFIX = "imperfect_adi-"
NAME = f"{PREFIX}{adi.__version__}-py3-none-any.whl"
SET_UP = "set-up"  # the tag of that cell

_NEEDS = ("ipython", "matplotlib>=3.9", "numpy>=2", "pandas>=2.2", "scipy>=1.13")
_KINDS = (".py", ".typed", ".csv", ".js", ".css", ".html", ".md", ".mplstyle")
# The addresses that downloaded chapters fetch, which must outlast any version.
_LATEST = f"{PREFIX}latest.zip"
_FETCHED_BY_VERSION_0 = f"{PREFIX}0.1.0-py3-none-any.whl"


def write(folder: Path) -> None:
    info = f"{PREFIX}{adi.__version__}.dist-info"
    metadata = ["Metadata-Version: 2.1", "Name: imperfect-adi", f"Version: {adi.__version__}"]
    metadata += ["License: MIT", "Requires-Python: >=3.11"]
    metadata += [f"Requires-Dist: {library}" for library in _NEEDS]
    wheel = ["Wheel-Version: 1.0", "Generator: adi", "Root-Is-Purelib: true", "Tag: py3-none-any"]
    files = dict(sorted([*_package(), *_book()]))
    files |= {f"{info}/METADATA": _lines(metadata), f"{info}/WHEEL": _lines(wheel)}
    record = [f"{name},sha256={_digest(data)},{len(data)}" for name, data in files.items()]
    files[f"{info}/RECORD"] = _lines([*record, f"{info}/RECORD,,"])
    write_zip(files.items(), folder / NAME)


def publish(site: Path) -> None:
    write(site)
    for name in (_LATEST, _FETCHED_BY_VERSION_0):
        shutil.copyfile(site / NAME, site / name)


def with_set_up(notebook: dict[str, Any], site: str = "") -> dict[str, Any]:
    """The notebook with today's set-up cell before its first code, in place of any other."""
    cells = _sources.without(SET_UP, notebook)["cells"]
    first = next((n for n, cell in enumerate(cells) if cell["cell_type"] == "code"), len(cells))
    return {**notebook, "cells": [*cells[:first], _set_up_cell(site), *cells[first:]]}


def _set_up_cell(site: str) -> dict[str, Any]:
    """`site` is the book's address, where that is known."""
    template = Path(__file__).with_name("set_up_cell.py").read_text(encoding="utf-8")
    address = json.dumps(f"{site.rstrip('/')}/{_LATEST}" if site else "")
    code = f'{template}\n\nfind_adi(version="{adi.__version__}", address={address})'
    return {
        "cell_type": "code",
        "execution_count": None,
        "id": SET_UP,
        "metadata": {"tags": [SET_UP, "remove-cell"]},
        "outputs": [],
        "source": code.splitlines(keepends=True),
    }


def _package() -> Iterator[tuple[str, bytes]]:
    for package in (Path(adi.__path__[0]), Path(adi_tools.__path__[0])):
        for file in package.rglob("*"):
            if file.suffix in _KINDS and not file.is_relative_to(_sources.BUNDLED):
                yield file.relative_to(package.parent).as_posix(), file.read_bytes()


def _book() -> Iterator[tuple[str, bytes]]:
    root, inside = _sources.root(), f"adi_tools/{_sources.BUNDLED.name}"
    for file in [root / "_toc.yml", *root.glob("book/measured/*")]:
        if file.suffix in (".yml", ".csv", ".json", ".md"):
            yield f"{inside}/{file.relative_to(root).as_posix()}", file.read_bytes()
    for name in sorted({*_sources.chapters(), "general", "problem_set"}):
        notebook = _sources.read(_sources.path(name))
        notebook = _sources.without("solution", _sources.without("declaration", notebook))
        code = [cell | {"outputs": []} for cell in notebook["cells"] if cell["cell_type"] == "code"]
        yield f"{inside}/notebooks/{Path(name).name}.ipynb", json.dumps({"cells": code}).encode()


def _lines(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()

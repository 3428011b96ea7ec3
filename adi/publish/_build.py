"""Builds in a scratch folder: copy the sources, run the notebooks, render, then deliver."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from adi.publish import _output, _parameters, _sources
from adi.publish._execute import BuildError, execute


def build(out: Path, contents: Mapping[str, Any]) -> None:
    """Render the whole book into out/html. `contents` are those of a parameter file."""
    parameters = {
        name: _checked(name, given) for name, given in _parameters.for_book(contents).items()
    }
    _output.check_writable(out / "html", "index.html")
    with _staged() as book:
        jobs = {book / "notebooks" / f"{name}.ipynb": given for name, given in parameters.items()}
        execute(jobs, book.parent)
        print("rendering the site", flush=True)
        render(book, "--warningiserror", "--keep-going")
        _output.deliver(book / "_build" / "html", out / "html", remove_stale=True)
    print(f"The book is at {out / 'html' / 'index.html'}")


def _checked(notebook: str, given: Mapping[str, Any]) -> dict[str, Any]:
    try:
        _parameters.read(notebook, given)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{notebook}: {error}") from None
    return {name: _parameters.plain(name, value) for name, value in given.items()}


@contextmanager
def _staged() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="adi-", ignore_cleanup_errors=True) as scratch:
        book, root = Path(scratch) / "sources", _sources.root()
        for folder in ("book", "notebooks"):
            shutil.copytree(root / folder, book / folder, ignore=shutil.ignore_patterns(".*"))
        shutil.copyfile(root / "_toc.yml", book / "_toc.yml")
        config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
        config["execute"]["execute_notebooks"] = "off"  # papermill has done that
        (book / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
        yield book


def render(book: Path, *options: str) -> None:
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    result = subprocess.run(
        [*command, "-qq" if not options else "-q", *options],
        cwd=book,
        env={**os.environ, "PYTHONUTF8": "1", "NO_COLOR": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if result.returncode:
        lines = result.stderr.replace(f"{book}{os.sep}", "").splitlines()
        faults = [line for line in lines if re.search("WARNING|ERROR|CRITICAL", line)]
        raise BuildError("\n".join(["the renderer failed:", *(faults or lines)[-20:]]))

"""Turns a folder of executed notebooks into a site or a PDF."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from adi.publish._output import BuildError

_INSTALL_LATEX = (
    "On Debian or Ubuntu: apt-get install texlive-xetex texlive-latex-extra "
    "texlive-latex-recommended texlive-fonts-recommended fonts-freefont-otf latexmk tex-gyre. "
    "Elsewhere, install TeX Live or MacTeX in full."
)
_STRICT = ("--warningiserror", "--keep-going")


def html(book: Path, strict: bool) -> Path:
    _jupyter_book(book, *(_STRICT if strict else ()))
    return book / "_build" / "html"


def require_latex() -> None:
    if missing := [program for program in ("xelatex", "latexmk") if not shutil.which(program)]:
        raise BuildError(f"--pdf needs LaTeX; {' and '.join(missing)} not found. {_INSTALL_LATEX}")


def pdf(book: Path) -> Path:
    """A folder that holds book.pdf alone."""
    _jupyter_book(book, "--builder", "latex", *_STRICT)
    latex, result = book / "_build" / "latex", book / "_build" / "pdf"
    typeset = _run(
        ["latexmk", "-pdf", "-interaction=nonstopmode", "-halt-on-error", "book.tex"], latex
    )
    if typeset.returncode:
        fault = re.search(r"^!.*(\n.*){0,3}", typeset.stdout, re.MULTILINE)
        cause = " ".join((fault[0] if fault else typeset.stderr[-300:]).split())
        raise BuildError(f"LaTeX failed: {cause}\nIs a package missing? {_INSTALL_LATEX}")
    log = (latex / "book.log").read_text(encoding="utf-8", errors="replace")
    if lost := sorted(set(re.findall(r"Missing character: There is no (\S+)", log))):
        print(f"The PDF's fonts lack these characters, which are left out: {' '.join(lost)}")
    result.mkdir()
    (latex / "book.pdf").rename(result / "book.pdf")
    return result


def _jupyter_book(book: Path, *options: str) -> None:
    program = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    result = _run([*program, "build", ".", "--quiet", *options], book)
    if result.returncode:
        lines = result.stderr.replace(f"{book}{os.sep}", "").splitlines()
        faults = [line for line in lines if re.search("WARNING|ERROR|CRITICAL", line)]
        raise BuildError("\n".join(["the renderer failed:", *(faults or lines)[-20:]]))


def _run(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PYTHONUTF8": "1", "NO_COLOR": "1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )

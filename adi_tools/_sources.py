"""The book's sources: where they are, its contents, and its notebooks as plain data.

A notebook's name is its path less .ipynb and any leading notebooks/, as in "general" or "labs/one".
A running notebook may have no YAML library, so only the functions that need one import it.
"""

import json
from pathlib import Path
from typing import Any

from adi.checks import unknown

BUNDLED = Path(__file__).with_name("_bundled_book")  # where a wheel holds the sources
_SUFFIXES = (".ipynb", ".md", ".rst")


def root() -> Path:
    """The checkout that the user stands in, or else the copy that came with the package."""
    return next(filter(_is_book, (Path.cwd(), Path.cwd().parent)), None) or own_root()


def own_root() -> Path:
    for folder in filter(_is_book, (BUNDLED, Path(__file__).parents[1])):
        return folder
    raise FileNotFoundError("the book's sources are missing; install the package again")


def _is_book(folder: Path) -> bool:
    return all((folder / n).exists() for n in ("_toc.yml", "notebooks/general.ipynb", "book"))


def config() -> dict[str, Any]:
    import yaml

    return yaml.safe_load((root() / "_config.yml").read_text(encoding="utf-8"))


def pages() -> list[Path]:
    """The file of each page in the table of contents, from the root, as Jupyter Book finds it."""
    from sphinx_external_toc.parsing import MalformedError, parse_toc_yaml
    from yaml import YAMLError

    try:
        contents = parse_toc_yaml(root() / "_toc.yml")
    except (MalformedError, YAMLError) as error:
        raise ValueError(f"_toc.yml: {' '.join(str(error).split())}") from None
    entries = [*contents, *_matching(sorted(contents.globs()))]
    files = (Path(entry.lstrip("/") + suffix) for entry in entries for suffix in ("", *_SUFFIXES))
    return list(dict.fromkeys(file for file in files if (root() / file).is_file()))


def _matching(globs: list[str]) -> list[str]:
    if not globs:
        return []
    from sphinx.util.matching import get_matching_files

    patterns = [pattern + suffix for pattern in globs for suffix in _SUFFIXES]
    excluded = [".*", "**/.*", *config().get("exclude_patterns", [])]
    return sorted(get_matching_files(root(), patterns, excluded))


def chapters() -> list[str]:
    """The names of the notebooks in the table of contents."""
    return [name_of(root() / file) for file in pages() if file.suffix == ".ipynb"]


def name_of(file: Path) -> str:
    return file.relative_to(root()).with_suffix("").as_posix().removeprefix("notebooks/")


def names() -> list[str]:
    """Every notebook in notebooks/, whether a chapter or not."""
    return sorted(file.stem for file in (root() / "notebooks").glob("*.ipynb"))


def path(name: str) -> Path:
    """A chapter outside notebooks/ also goes by the last part of its name."""
    for file in (root() / "notebooks" / f"{name}.ipynb", root() / f"{name}.ipynb"):
        if file.is_file():
            return file
    known = chapters() if (root() / "_config.yml").exists() else []
    alike = [chapter for chapter in known if Path(chapter).name == name]
    if len(alike) != 1:
        raise unknown("notebook", name, {*names(), *known})
    return path(alike[0])


def read(file: Path) -> dict[str, Any]:
    try:
        return json.loads(file.read_bytes())
    except ValueError as error:
        raise ValueError(f"{file} is not a Jupyter notebook: {error}") from None


def write(notebook: dict[str, Any], file: Path) -> None:
    file.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def has_tag(cell: dict[str, Any], tag: str) -> bool:
    return tag in ((cell.get("metadata") or {}).get("tags") or [])


def without(tag: str, notebook: dict[str, Any]) -> dict[str, Any]:
    return {**notebook, "cells": [cell for cell in notebook["cells"] if not has_tag(cell, tag)]}


def title(name: str) -> str:
    cells = read(path(name))["cells"]
    return "".join(cells[0]["source"] if cells else "").partition("\n")[0].lstrip("# ")


def code(notebook: dict[str, Any]) -> list[str]:
    """Each code cell as plain Python, with any of IPython's % and ! commands translated."""
    from IPython.core.inputtransformer2 import TransformerManager

    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    return [TransformerManager().transform_cell("".join(cell["source"])) for cell in cells]

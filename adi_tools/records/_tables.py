"""A table by product, on the screen and in a file; and saving one file without losing another."""

import itertools
import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from adi_tools._files.text import printable, to_csv


def show(table: pd.DataFrame, most: int) -> str:
    """Without the reasons, which are too wide, and without columns that are blank."""
    shown = table.drop(columns="why", errors="ignore").dropna(axis=1, how="all").head(most)
    cells = shown.astype(object).map(_cell).rename(index=lambda name: printable(str(name)))
    more = f"\n… and {len(table) - most:,} more." if len(table) > most else ""
    return cells.rename_axis(None).to_string() + more


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:z,.2f}"
    return "" if value is pd.NA else f"{value:,}"


def check_destination(
    flag: str, file: Path, suffix: str, inputs: Iterable[str | Path | None]
) -> None:
    file = file.expanduser()
    if file.suffix.lower() != suffix or file.is_dir():
        raise ValueError(f"{flag} must be a file whose name ends in {suffix}; got {file}")
    if not file.parent.is_dir():
        raise ValueError(f"{flag} is in a folder that does not exist: {file.parent}")
    for source in (Path(name).expanduser() for name in inputs if name):
        if file.exists() and source.exists() and file.samefile(source):
            raise ValueError(f"{flag} would replace {source}, which is being read")


def save(table: pd.DataFrame, file: Path) -> list[str]:
    # The byte-order mark tells Excel how the products' names are spelled.
    return write(to_csv(table.round(2).reset_index()).encode("utf-8-sig"), file)


def write(data: bytes, file: Path) -> list[str]:
    """A different file of that name is kept beside the new one. Returns what was done."""
    file, notes = file.expanduser(), [f"Wrote {file}"]
    if file.exists() and file.read_bytes() != data:
        labels = itertools.chain(["earlier"], (f"earlier-{n}" for n in itertools.count(2)))
        names = (file.with_stem(f"{file.stem}.{label}") for label in labels)
        kept = file.rename(next(name for name in names if not os.path.lexists(name)))
        notes.append(f"The earlier {file} is kept as {kept.name}")
    file.write_bytes(data)
    return notes

"""What the results of this subpackage share: they read as text, and convert to plain data."""

import datetime
import textwrap
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import pandas as pd

from adi import Distribution


class Serious(str):
    """A note that says that the advice may be far off. Such notes are shown first."""


class Report:
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain data, as `--json` prints them."""
        names = [field.name for field in fields(self)]  # type: ignore[arg-type]
        return {name: as_data(getattr(self, name)) for name in names if not name.startswith("_")}

    def __repr__(self) -> str:
        return wrap([*self._lines(), *self.notes])

    def _lines(self) -> list[str]:
        raise NotImplementedError


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def worst_first(notes: Iterable[str]) -> list[str]:
    return sorted(dict.fromkeys(notes), key=lambda note: not isinstance(note, Serious))


def wrap(lines: list[str]) -> str:
    return "\n".join(
        textwrap.fill(line, 76, subsequent_indent="  ", break_on_hyphens=False) for line in lines
    )


def as_data(value: Any) -> Any:
    match value:
        case Report():
            return value.to_dict()
        case Distribution():
            return {"mean": value.mean(), "sd": value.std()}
        case pd.DataFrame():
            return as_data(value.astype(object).where(value.notna(), None).to_dict("index"))
        case dict():
            return {str(key): as_data(item) for key, item in value.items()}
        case tuple():
            return list(value)
        case datetime.date():
            return value.isoformat()
    return value

"""An export's columns, each of which can be read as dates or as labels."""

import itertools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from adi_tools._files.sheets import Row, Sheets
from adi_tools._files.table import Table
from adi_tools._files.text import plain
from adi_tools.records._reader.dates import Dates
from adi_tools.records._reader.headings import is_familiar
from adi_tools.records._reader.labels import BLANKS, is_error


@dataclass(eq=False)
class Column:
    heading: str
    cells: np.ndarray
    is_named: bool = False

    def __post_init__(self) -> None:
        self.as_saved = self.cells

    def __str__(self) -> str:
        return repr(self.heading)

    @cached_property
    def dates(self) -> Dates:
        # A bare 45663 is a date only under a heading that promises one.
        return Dates(self.cells.tolist(), plain_numbers=self.is_named)

    @cached_property
    def labels(self) -> pd.Categorical:
        codes, distinct = pd.factorize(self.cells)
        tidy, names = pd.factorize(np.array([" ".join(c.split()) for c in distinct], dtype=object))
        return pd.Categorical.from_codes(tidy[codes], names)

    @cached_property
    def is_blank(self) -> np.ndarray:
        return np.array([cell.strip().casefold() in BLANKS for cell in self.cells], dtype=bool)

    @cached_property
    def is_error(self) -> np.ndarray:
        return self.rows_where(is_error)

    def replace(self, cells: np.ndarray) -> None:
        self.cells = cells
        for derived in ("dates", "labels", "is_blank", "is_error"):
            self.__dict__.pop(derived, None)

    def rows_where(self, test: Callable[[str], object]) -> np.ndarray:
        return self.map(test).astype(bool)

    def map(self, function: Callable[[str], object]) -> np.ndarray:
        """Apply a function to each distinct label."""
        results = np.array([*map(function, self.labels.categories)], dtype=object)
        return results[self.labels.codes]


class Export(Table):
    """Columns are read only when asked for, since an export may have ninety."""

    def __init__(self, sheets: Sheets, name: str, named: Iterable[str]) -> None:
        super().__init__(sheets, name, lambda rows: _find_header(rows, set(map(plain, named))))
        if not self.sample:
            raise ValueError("it has no rows below its headings" if self.header else "it is empty")
        self._columns: dict[int, Column] = {}
        self.lines, self.is_too_long = np.zeros(0, dtype=int), np.zeros(0, dtype=bool)

    def first_cells(self, index: int) -> list[str]:
        return [row[index] for row in self.sample if index < len(row)]

    @cached_property
    def might_matter(self) -> list[int]:
        """The columns whose first rows are blank, dates or a few labels."""
        kept = []
        for i in range(len(self.headings)):
            cells = self.first_cells(i)
            is_few = len(set(cells)) <= 40 and not any(len(cell) > 80 for cell in cells)
            if is_few or Dates(cells).is_date.mean() > 0.1:
                kept.append(i)
        return kept

    def columns(self, indices: Iterable[int]) -> list[Column]:
        indices = list(indices)
        if missing := sorted(set(indices) - set(self._columns)):
            self._load(missing)
        return [self._columns[i] for i in indices]

    def _load(self, indices: list[int]) -> None:
        lines, too_long = [], []
        columns: list[list[str]] = [[] for _ in indices]
        pairs = list(zip(columns, indices, strict=True))
        for line, cells in self.rows():
            if self.overflows(cells):
                too_long.append(line)
            lines.append(line)
            for column, i in pairs:
                column.append(cells[i])
        self.lines = np.array(lines)
        self.is_too_long = np.isin(self.lines, too_long)
        for column, i in pairs:
            self._columns[i] = Column(self.headings[i], np.array(column, dtype=object))


def _find_header(rows: list[Row], named: set[str]) -> Row | None:
    """The row with the most familiar headings; or else the widest one that precedes the dates."""
    rows = rows[:100]
    texts = [cell for _, cells in rows for cell in cells]
    dates = set(itertools.compress(texts, Dates(texts).is_date))
    dated = [not dates.isdisjoint(cells) for _, cells in rows]

    def filled(cells: list[str]) -> int:
        return sum(bool(cell.strip()) for cell in cells)

    def familiar(cells: list[str]) -> int:
        return len({c for c in map(plain, cells) if c in named or is_familiar(c)})

    # A title may hold a date or two, but a run of full rows with dates is the data itself.
    widest = max(filled(cells) for _, cells in rows)
    is_data = [
        d and filled(cells) > max(2, widest / 2) for d, (_, cells) in zip(dated, rows, strict=True)
    ]
    stop = next((i for i in range(len(rows) - 2) if all(is_data[i : i + 3])), len(rows))
    candidates = [
        (min(familiar(cells), 3), filled(cells), -i)
        for i, (_, cells) in enumerate(rows[:stop])
        if not dated[i] and filled(cells) > 1 and not any(re.fullmatch(r"\d{5}", c) for c in cells)
        if familiar(cells) > 1 or any(dated[i + 1 : i + 4])
    ]
    return rows[-max(candidates)[2]] if candidates else None

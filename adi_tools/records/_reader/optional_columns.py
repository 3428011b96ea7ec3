"""The columns that are read only when named, and a hint for those that the file seems to have."""

import re
from typing import NamedTuple

import numpy as np

from adi_tools._files.numbers import read_numbers
from adi_tools._files.text import listed, plain
from adi_tools.records._forecast.optional_columns import LARGEST_QUANTITY, NO_PRODUCT, is_hindsight
from adi_tools.records._reader import headings, row_warnings
from adi_tools.records._reader.columns import Column
from adi_tools.records._reader.roles import Roles
from adi_tools.records._reader.unclear import hint
from adi_tools.records._report import plural

_NOT_ORDERED = re.compile(r"damage|defect|return|refund|cancel|stock|on hand|price|cost")
_UNUSED = {
    "quantity": "Each win is counted as one unit. For advice in units",
    "product": "All products are added together. For a level for each",
    "due": "No due date is used. To allow for the time left",
}


class OptionalColumns(NamedTuple):
    columns: dict[str, np.ndarray]
    faults: dict[str, np.ndarray]  # the rows to leave out, by reason
    cautions: list[str]


def read(
    roles: Roles, is_record: np.ndarray, days: dict[Column, np.ndarray], decimal: str | None
) -> OptionalColumns:
    found, named, line_numbers = OptionalColumns({}, {}, []), roles.named, roles.table.lines
    if column := named.get("segment"):
        found.columns["segment"] = np.asarray(column.labels)
    if column := named.get("quantity"):
        units, doubt = read_numbers(column.cells, roles.table.separator, decimal)
        if np.isnan(units[is_record]).all():
            example = next(filter(str.strip, column.cells), "")
            raise ValueError(f"{column} holds no quantities: {example[:40]!r} is not a number")
        is_whole = (np.nan_to_num(units) % 1 == 0).all()
        found.columns["quantity"] = units
        found.faults["no readable quantity"] = ~(abs(units) <= LARGEST_QUANTITY)
        found.faults["a negative quantity"] = units < 0
        if doubt:
            found.cautions.append(
                f"In {column}, {doubt}. If that is wrong, give {hint('decimal')}."
            )
        if is_whole:
            found.columns["quantity"] = np.nan_to_num(units).clip(0, LARGEST_QUANTITY).astype(int)
    if column := named.get("product"):
        is_unnamed = np.asarray(column.labels == "") | column.is_error
        found.columns["product"] = np.where(is_unnamed, NO_PRODUCT, np.asarray(column.labels))
        if rows := line_numbers[is_record & is_unnamed].tolist():
            found.cautions.append(
                f"Put {plural(len(rows), 'row')} with no product under {NO_PRODUCT!r}: "
                f"{row_warnings.lines(rows)}."
            )
    if column := named.get("due"):
        due = found.columns["due"] = days[column]
        if np.isnat(due).all():
            example = next(filter(str.strip, column.cells), "")
            raise ValueError(f"{column} holds no due dates: {example[:40]!r} is not a full date")
        if rows := line_numbers[is_record & np.isnat(due) & ~column.is_blank].tolist():
            found.cautions.append(
                f"Kept {plural(len(rows), 'row')} without the due date, which cannot be read: "
                f"{row_warnings.lines(rows)}."
            )
    return found


def notes(
    roles: Roles, kinds: np.ndarray, in_use: list[Column], booked_for: Column | None
) -> list[str]:
    """`booked_for` is the closing date, if it is plainly set when a record opens."""
    table, named = roles.table, roles.named
    taken = [f"{role} from {named[role]}" for role in _UNUSED if role in named]
    found = [f"Took {listed(taken)}."] if taken else []
    claimed = {c.heading for c in [*in_use, *named.values()] if c is not named.get("segment")}
    likely = {
        role: [i for i, name in enumerate(table.headings) if headings.suggests(role, name)]
        for role in _UNUSED
        if role not in named
    }
    table.columns(i for indices in likely.values() for i in indices)  # in one pass over the file
    for role, indices in likely.items():
        columns = [c for c in table.columns(indices) if c.heading not in claimed | roles.ignored]
        columns = [column for column in columns if _suits(role, column, kinds)]
        columns = columns or ([booked_for] if role == "due" and booked_for else [])
        if columns:
            found.append(
                f"{_UNUSED[role]}, give {hint(role)} with {' or '.join(map(str, columns))}."
            )
    return found


def _suits(role: str, column: Column, kinds: np.ndarray) -> bool:
    """Whether it is filled for most records, and was so before they closed."""
    if role == "quantity":
        is_filled = read_numbers(column.cells, ",")[0] > 0
        fits = is_filled.mean() > 0.8 and not _NOT_ORDERED.search(plain(column.heading))
    else:
        is_filled = column.dates.is_date if role == "due" else ~column.is_blank
        fits = is_filled.mean() > 0.2
    return bool(fits) and not is_hindsight(is_filled, kinds)

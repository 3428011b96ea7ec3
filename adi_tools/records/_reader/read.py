"""From an exported file to a table of records, with an account of every choice made."""

import inspect
import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from adi import TooLargeError
from adi.checks import complaint, unknown
from adi_tools._files.numbers import DECIMAL_MARKS
from adi_tools._files.sheets import Sheets
from adi_tools._files.text import listed
from adi_tools.records._history import OUTCOMES
from adi_tools.records._reader import optional_columns, row_warnings
from adi_tools.records._reader.columns import Export
from adi_tools.records._reader.dates import ORDERS, choose_order
from adi_tools.records._reader.outcomes import Outcomes, find_outcomes
from adi_tools.records._reader.roles import Roles, hint
from adi_tools.records._reader.timing import Timing, find_timing
from adi_tools.records._report import plural

Labels = str | Sequence[str]

_ROLES = ("opened", "closed", "outcome", "segment", "quantity", "product", "due")


class Reading(NamedTuple):
    """The records, and how each row of the file became one. Both tables are indexed by line."""

    records: pd.DataFrame
    warnings: list[str]  # those of the notes that need attention
    cells: pd.DataFrame  # the text of the columns that were used
    rows: pd.DataFrame  # its place as a `record`, or else -1 and the `reason`


def read_records(
    file: str | os.PathLike[str],
    *,
    opened: str | None = None,
    closed: str | None = None,
    outcome: str | None = None,
    segment: str | None = None,
    quantity: str | None = None,
    product: str | None = None,
    due: str | None = None,
    won: Labels = (),
    lost: Labels = (),
    still_open: Labels = (),
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx export with a row for each record.

    The result has the columns `opened`, `closed` and `outcome` ("won", "lost" or "open"), and
    any of `segment`, `quantity`, `product` and `due` that are asked for. Its `attrs["notes"]` says
    which columns and labels were used, and `attrs["unusable"]` maps each reason for leaving rows
    out to their line numbers. Such rows, and columns chosen by their values, also raise a warning.

    Parameters
    ----------
    opened, closed, outcome
        Column headings, which are found where only one reading fits. If the dates are named and
        there is no outcome column, a row with a closing date is won and the rest are open.
    segment, quantity, product, due
        The headings of columns that are read only when named. `fit` uses the first, and
        `recommend`, `plan` and `backtest` the rest.
    won, lost, still_open
        Labels with these meanings, in addition to the usual ones.
    date_order
        "dmy", "mdy" or "ymd", for dates such as 06/01/25 that do not show it.
    decimal
        "." or ",", for quantities such as 1,200 that do not show which is the decimal mark.
    sheet, encoding
        The sheet of a workbook, and the encoding of a text file. Both are usually found.
    """
    reading = read_file(**locals())
    if reading.warnings:
        warnings.warn(f"{file}: {' '.join(reading.warnings)}", stacklevel=2)
    return reading.records


READING_OPTIONS = list(inspect.signature(read_records).parameters)[1:]


def read_file(file: str | os.PathLike[str], **options: Any) -> Reading:
    """The options are those of `read_records`."""
    date_order, decimal, sheet = (options.get(n) for n in ("date_order", "decimal", "sheet"))
    if not isinstance(file, str | os.PathLike):
        raise TypeError(complaint("file", file, "a path"))
    if date_order not in (None, *ORDERS):
        raise ValueError(complaint("date_order", date_order, '"dmy", "mdy" or "ymd"'))
    if decimal not in (None, *DECIMAL_MARKS):
        raise ValueError(complaint("decimal", decimal, '"." or ","'))
    named = {role: str(options[role]) for role in _ROLES if options.get(role) is not None}
    taken = _taken(*(options.get(name, ()) for name in ("won", "lost", "still_open")))
    sheets = Sheets(Path(file).expanduser(), options.get("encoding"))
    if sheet is not None and sheet not in sheets.names:
        raise unknown("sheet", sheet, sheets.names)

    found, failures = {}, []
    for name in sheets.names if sheet is None else [sheet]:
        try:
            roles = Roles(Export(sheets, name, named.values()), named, taken)
            found[name] = _read(roles, date_order, decimal)
        except TooLargeError as error:
            raise TooLargeError(f"{file}: {error}") from None
        except ValueError as error:
            failures.append(f"sheet {name!r}: {error}" if len(sheets.names) > 1 else str(error))
    if not found:
        raise ValueError(f"{file}: {' '.join(failures)}")
    if len(found) > 1:
        raise ValueError(
            f"{file}: {listed(map(repr, found))} each hold records; give {hint('sheet')}"
        )
    [(name, reading)] = found.items()
    source = f"as {sheets.encoding}" if sheets.encoding else f"from the sheet {name!r}"
    summary = f"Read {plural(len(reading.records), 'record')} {source}."
    reading.records.attrs["notes"] = [summary, *reading.records.attrs["notes"], *reading.warnings]
    return reading


def _taken(*groups: Labels) -> dict[str, str]:
    taken: dict[str, str] = {}
    for outcome, group in zip(OUTCOMES, groups, strict=True):
        is_one = isinstance(group, str) or not isinstance(group, Iterable)
        for label in () if group is None else [group] if is_one else group:
            if taken.setdefault(" ".join(str(label).casefold().split()), outcome) != outcome:
                raise ValueError(f"the label {label!r} is given two meanings")
    return taken


def _read(roles: Roles, date_order: str | None, decimal: str | None) -> Reading:
    table, outcomes = roles.table, find_outcomes(roles)
    kinds = outcomes.values
    timing = find_timing(roles, kinds, date_order)
    if timing.opened in (timing.won, timing.lost):
        raise ValueError(f"{timing.opened} cannot be both the opening and the closing date")
    dated = dict.fromkeys(filter(None, [*timing, roles.named.get("due")]))
    order = choose_order([column.dates for column in dated], date_order)
    opened, won_on, lost_on = (column.dates.read(order or "ymd") for column in timing)
    closed = np.where(kinds == "won", won_on, lost_on)
    is_settled = (kinds == "won") | (kinds == "lost")

    is_record = _records_among(outcomes, timing)
    if outcomes.source:
        labels = outcomes.source.labels
        if unclear := labels[is_record & (kinds == "unclear")].unique().tolist():
            raise ValueError(
                f"cannot tell whether {listed(map(repr, unclear))} in {outcomes.source} means won "
                f"or lost. Name each with one of {hint('won', 'lost', 'still_open')}."
            )
        # A blank means open only in a file that has no word for it.
        is_blank = outcomes.source.is_blank
        if (is_record & (kinds == "open") & ~is_blank).any() and "" not in roles.taken:
            kinds = np.where(is_blank & (kinds == "open"), "", kinds)
    more = optional_columns.read(roles, is_record, order or "ymd", decimal)
    faults = {
        "more cells than there are headings": table.is_too_long,
        "no readable opening date": np.isnat(opened),
        "no readable outcome": kinds == "",
        "an outcome but no readable closing date": is_settled & np.isnat(closed),
        "a closing date before the opening date": is_settled & (closed < opened),
        **more.faults,
    }
    usable, unusable = is_record.copy(), {}
    for reason, rows in faults.items():
        if (rows & usable).any():
            unusable[reason] = table.lines[rows & usable].tolist()
            usable &= ~rows
    cautions = [
        f"Left out {plural(len(lines), 'row')} with {reason}: {row_warnings.lines(lines)}."
        for reason, lines in unusable.items()
    ]
    if not usable.any():
        raise ValueError(f"no row is usable. {' '.join(cautions)}")
    if is_record.sum() >= 20 and usable.sum() < is_record.sum() / 2:
        raise ValueError(
            f"most rows are unusable, so the rest would mislead. {' '.join(cautions)} If the "
            "report is grouped, export it again without the grouping."
        )
    cautions += row_warnings.about_dropped_rows(kinds[is_record], usable[is_record])
    cautions += filter(None, [outcomes.caution, *more.cautions])
    if roles.inferred:
        cautions.append(
            f"Chose {listed(roles.inferred)} by their values; check that this is right."
        )
    is_past = closed <= opened[usable].max()
    cautions += row_warnings.about_open_labels(roles, outcomes, usable & ~is_settled, is_past)

    columns = {"opened": opened, "closed": np.where(is_settled, closed, np.datetime64("NaT", "us"))}
    records = pd.DataFrame(columns | {"outcome": kinds} | more.columns)
    records = records[usable].reset_index(drop=True)
    skipped = [*table.titles, *table.lines[~is_record].tolist()]
    records.attrs = {
        "notes": _notes(timing, order, outcomes, usable, skipped)
        + optional_columns.notes(roles, timing),
        "unusable": unusable,
    }
    used = dict.fromkeys(filter(None, [*timing, outcomes.source, *roles.named.values()]))
    cells = pd.DataFrame({column.heading: column.cells for column in used}, table.lines)
    rows = pd.DataFrame(
        {"record": np.where(usable, usable.cumsum() - 1, -1), "reason": ""}, table.lines
    )
    rows.loc[~is_record, "reason"] = "a title or footer"
    for reason, lines in unusable.items():
        rows.loc[lines, "reason"] = reason
    return Reading(records, cautions, cells, rows)


def _records_among(outcomes: Outcomes, timing: Timing) -> np.ndarray:
    """Which rows are records, however faulty, and not footers, subtotals or repeated headings."""
    is_dated = np.any([column.dates.is_date for column in timing], axis=0)
    is_record = is_dated | (outcomes.values == "won") | (outcomes.values == "lost")
    if outcomes.source is None or not is_dated.any():
        return is_record
    labels = outcomes.source.labels
    is_early = np.arange(len(labels)) < np.flatnonzero(is_dated)[-1]
    is_usual = labels.isin([*labels[is_dated].unique(), "open", "Open"])
    return is_record | ((is_early | is_usual) & ~labels.isin(["", outcomes.source.heading]))


def _notes(
    timing: Timing, order: str | None, outcomes: Outcomes, usable: np.ndarray, skipped: list[int]
) -> list[str]:
    closing = " and ".join(map(str, dict.fromkeys(timing[1:])))
    notes = [f"Took opened from {timing.opened}, closed from {closing}, and {outcomes.note}."]
    if order:
        notes.append(f"Dates are {ORDERS[order]}.")
    for kind in OUTCOMES if outcomes.source else ():
        labels = outcomes.source.labels[usable & (outcomes.values == kind)].unique()  # type: ignore[union-attr]
        notes.append(f"Taken as {kind}: {listed(map(repr, labels)) or 'nothing'}.")
    if skipped:
        notes.append(f"Skipped as titles or footers: {row_warnings.lines(skipped)}.")
    return notes

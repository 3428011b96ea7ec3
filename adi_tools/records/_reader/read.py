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
from adi_tools.records._reader import losses, optional_columns, row_warnings
from adi_tools.records._reader.columns import Column, Export
from adi_tools.records._reader.cross_checks import cross_checked
from adi_tools.records._reader.dates import ORDERS, check_possible
from adi_tools.records._reader.grouping import fill_later_lines
from adi_tools.records._reader.losses import Fates
from adi_tools.records._reader.outcomes import Outcomes, find_outcomes
from adi_tools.records._reader.roles import Roles
from adi_tools.records._reader.timing import Timing, find_timing, read_columns
from adi_tools.records._reader.unclear import UnclearError, hint
from adi_tools.records._report import plural

Labels = str | Sequence[str]

_MOST_FOOTERS = 10
_ROLES = ("opened", "closed", "outcome", "segment", "quantity", "product", "due", "lost_on")


class Reading(NamedTuple):
    """The records, and how each row of the file became one. Both tables are indexed by line."""

    records: pd.DataFrame
    warnings: list[str]  # those of the notes that need attention
    cells: pd.DataFrame  # the text of the columns that were used
    rows: pd.DataFrame  # its place as a `record` or else -1, and the `reason` for anything odd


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
    lost_on: str | None = None,
    ignore: Labels = (),
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx export with a row for each record.

    The result has the columns `opened`, `closed` and `outcome` ("won", "lost" or "open"), and
    any of `segment`, `quantity`, `product` and `due` that are asked for. Its `attrs["notes"]` says
    which columns and labels were used, and `attrs["unusable"]` maps each reason for leaving rows
    out to their line numbers. Such rows, and anything that was assumed, also raise a warning.

    The reading is checked against the other columns. If they show that it is wrong, it is
    corrected, and if they leave it in doubt, a `ValueError` names the options that settle it.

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
    lost_on
        The heading of the dates of cancellations. A row with one is lost, unless it was won first.
    ignore
        The headings of columns that must play no part, such as a status that misleads.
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

    found: dict[str, Reading] = {}
    failures: dict[str, ValueError] = {}
    for name in sheets.names if sheet is None else [sheet]:
        try:
            table = Export(sheets, name, named.values())
            roles = Roles(table, named, taken, _each(options.get("ignore")))
            found[name] = _read(roles, date_order, decimal)
        except TooLargeError as error:
            raise TooLargeError(f"{file}: {error}") from None
        except ValueError as error:
            failures[f"sheet {name!r}: " if len(sheets.names) > 1 else ""] = error
    if not found:
        causes = " ".join(f"{where}{error}" for where, error in failures.items())
        unclear = [error for error in failures.values() if isinstance(error, UnclearError)]
        raise UnclearError(
            f"{file}: {causes}", {c: o for e in unclear for c, o in e.remedies.items()}
        )
    if len(found) > 1:
        raise UnclearError(
            f"{file}: {listed(map(repr, found))} each hold records; give {hint('sheet')}",
            {f"for {name!r}": {"sheet": name} for name in found},
        )
    [(name, reading)] = found.items()
    source = f"as {sheets.encoding}" if sheets.encoding else f"from the sheet {name!r}"
    summary = f"Read {plural(len(reading.records), 'record')} {source}."
    reading.records.attrs["notes"] = [summary, *reading.records.attrs["notes"], *reading.warnings]
    return reading


def _each(given: Labels | None) -> list[str]:
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return [] if given is None else [str(given)] if is_one else list(map(str, given))


def _taken(*groups: Labels) -> dict[str, str]:
    taken: dict[str, str] = {}
    for outcome, group in zip(OUTCOMES, groups, strict=True):
        for label in _each(group):
            if taken.setdefault(" ".join(label.casefold().split()), outcome) != outcome:
                raise ValueError(f"the label {label!r} is given two meanings")
    return taken


def _read(roles: Roles, date_order: str | None, decimal: str | None) -> Reading:
    table, grouped = roles.table, fill_later_lines(roles)
    outcomes = find_outcomes(roles)
    timing = find_timing(roles, outcomes, date_order)
    is_record = _records_among(outcomes, timing)
    loss_dates = losses.loss_date_columns(roles, outcomes.values, timing)
    dated = dict.fromkeys(filter(None, [*timing, *loss_dates, roles.named.get("due")]))
    days, order_notes = read_columns(list(dated), date_order)
    check_possible(days[timing.opened], str(timing.opened))
    fates = cross_checked(roles, outcomes, timing, is_record, loss_dates, days)

    kinds, opened = fates.kinds, fates.opened
    is_settled = (kinds == "won") | (kinds == "lost")
    closed = np.where(is_settled, fates.closed, np.datetime64("NaT", "us"))
    more = optional_columns.read(roles, is_record, days, decimal)
    faults = {
        "more cells than there are headings": table.is_too_long,
        "no readable opening date": np.isnat(opened),
        "no readable outcome": kinds == "",
        "an outcome but no readable closing date": is_settled & np.isnat(closed),
        "a closing date before the opening date": closed < opened,
        **more.faults,
    }
    usable, unusable, cautions = row_warnings.leave_out(faults, is_record, table.lines)
    cautions += row_warnings.effects(kinds[is_record], usable[is_record])
    cautions += [*fates.warnings, *more.cautions]
    if roles.inferred:
        cautions.append(
            f"Chose {listed(roles.inferred)} by their values; check that this is right."
        )

    columns = {"opened": opened, "closed": closed, "outcome": kinds} | more.columns
    records = pd.DataFrame(columns)[usable].reset_index(drop=True)
    used = list(dict.fromkeys(filter(None, [*timing, outcomes.source, *fates.used])))
    notes = _notes(timing, outcomes, fates, usable, [c for c in loss_dates if c in used])
    notes[1:1] = [*order_notes, *grouped]
    skipped = [*table.titles, *table.lines[~is_record].tolist()]
    if (~is_record).sum() > max(_MOST_FOOTERS, 0.05 * len(is_record)):
        cautions.append(
            f"Skipped {plural(len(skipped), 'row')} with no date: {row_warnings.lines(skipped)}. "
            f"If they are an order's later lines, give {hint('quantity')} to count them."
        )
    elif skipped:
        notes.append(f"Skipped as titles or footers: {row_warnings.lines(skipped)}.")
    notes += optional_columns.notes(roles, np.where(usable, kinds, ""), used, fates.booked_for)
    records.attrs = {"notes": notes, "unusable": unusable}

    cells = {column.heading: column.as_saved for column in [*used, *roles.named.values()]}
    places = np.where(usable, usable.cumsum() - 1, -1)
    rows = pd.DataFrame({"record": places, "reason": ""}, table.lines)
    rows.loc[table.lines[fates.assumed], "reason"] = "the date is assumed"
    rows.loc[~is_record, "reason"] = "a title or footer"
    for reason, lines in unusable.items():
        rows.loc[lines, "reason"] = reason
    return Reading(records, cautions, pd.DataFrame(cells, table.lines), rows)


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
    timing: Timing, outcomes: Outcomes, fates: Fates, usable: np.ndarray, loss_dates: list[Column]
) -> list[str]:
    closing = " and ".join(map(str, dict.fromkeys([*timing[1:], *loss_dates])))
    notes = [f"Took opened from {timing.opened}, closed from {closing}, and {outcomes.note}."]
    if status := outcomes.source:
        # Rows that another column showed to be lost have their own note.
        is_as_labelled = usable & ((fates.kinds != "lost") | (outcomes.values == "lost"))
        for kind in OUTCOMES:
            labels = status.labels[is_as_labelled & (fates.kinds == kind)].unique()
            notes.append(f"Taken as {kind}: {listed(map(repr, labels)) or 'nothing'}.")
    return notes

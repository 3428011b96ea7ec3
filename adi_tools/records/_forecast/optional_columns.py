"""The three columns that advice uses if the records have them."""

import warnings
from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from adi_tools._files.text import listed
from adi_tools.records._history import Calendar, as_dates
from adi_tools.records._report import Serious, plural
from adi_tools.records._window import export_day

EXTRAS = ("quantity", "product", "due")
NO_PRODUCT = "(blank)"
LARGEST_QUANTITY = 1e12  # whole units stay exact in sums of floats
_CALLER = 5  # frames up to the call of recommend, plan or backtest
_FEW = 5  # too few records to show a habit


def quantities(records: pd.DataFrame) -> pd.Series:
    if "quantity" not in records:
        return pd.Series(1.0, records.index)
    given = records["quantity"]
    units = pd.to_numeric(given.astype(object), errors="coerce").astype(float)
    if (faulty := ~units.between(0, LARGEST_QUANTITY) | (given.dtype == bool)).any():
        raise ValueError(
            f"records has {plural(faulty.sum(), 'row')} with a quantity that is not a number from "
            f"0 to {LARGEST_QUANTITY:g}, the first at index {faulty.idxmax()}: "
            f"{given[faulty].tolist()[0]!r}. To count each record as one, drop that column."
        )
    return units


def product_names(records: pd.DataFrame) -> pd.Series:
    if "product" not in records:
        return pd.Series("all", records.index)
    names = records["product"].astype(object)
    return names.mask(names.isna() | names.eq(""), NO_PRODUCT)


def spelling(product: object) -> str:
    """The same for 7, 7.0 and "7", since tables from different sources differ so."""
    is_whole = isinstance(product, float) and product.is_integer()
    return " ".join(str(int(product) if is_whole else product).split())  # type: ignore[call-overload]


def due_dates(records: pd.DataFrame) -> pd.Series:
    if "due" not in records:
        return pd.Series(pd.NaT, records.index)
    return as_dates(records["due"])


def is_booked_ahead(records: pd.DataFrame, calendar: Calendar) -> pd.Series:
    """Whether the file already gives the record as won, on a date after the history."""
    return _won_on(records) > str(calendar.end)


def _won_on(records: pd.DataFrame) -> pd.Series:
    return as_dates(records["closed"].where(records["outcome"] == "won"))


def is_hindsight(is_filled: ArrayLike, outcomes: ArrayLike) -> bool:
    """Whether a column is filled only once a record is won, so that nobody knew it at the time."""
    is_open, is_won = (
        np.asarray(is_filled)[np.asarray(outcomes) == kind] for kind in ("open", "won")
    )
    return bool(
        min(len(is_open), len(is_won)) >= _FEW and is_open.mean() < 0.1 < 0.5 < is_won.mean()
    )


def without_hindsight(records: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Due dates that only wins have would hide every open record from the forecast."""
    if not is_hindsight(due_dates(records).notna(), records["outcome"]):
        return records, ()
    note = (
        "The due dates were not used. Wins have one and open records do not, so they seem to be "
        "set at closing, and a backtest would see the future."
    )
    warnings.warn(note, stacklevel=_CALLER)
    return records.drop(columns="due"), (Serious(note),)


def remarks(records: pd.DataFrame, lines: pd.DataFrame, products: pd.Index) -> tuple[str, ...]:
    """Which columns are used, and any doubts about them. `lines` has a row for each record."""
    uses = {
        "quantity": "Used the quantities, so demand is in units.",
        "product": "Used the products, so each has a level of its own.",
        "due": "Used the due dates, so a record's chance depends on the time left.",
    }
    notes = [text for column, text in uses.items() if column in records]
    is_filled = {
        "quantity": lines["units"] > 0,
        "product": products[lines["product"]] != NO_PRODUCT,
    }
    doubts = [
        f"The {name} is filled for wins, and hardly for any open record, so it seems to be set at "
        "closing. A backtest then sees the future, and the level is too low. Use a column that "
        "is known while a record is open, or none."
        for name, filled in is_filled.items()
        if is_hindsight(filled, records["outcome"])
    ]
    due, lost, won = due_dates(records), lines["lost"], lines["won"]
    is_same = due == as_dates(records["closed"].where(lost | won))
    lost, won = lost & due.notna(), won & due.notna()
    if lost.sum() >= _FEW and (share := np.mean(is_same[lost])) > 0.5:
        doubts.append(
            f"The due date looks overwritten at closing: it is the closing date of {share:.0%} of "
            "lost records. A backtest then sees the future, and the safety stock is too small. "
            "Use the date as it stood while the record was open."
        )
    elif (
        lost.sum() < _FEW <= won.sum()
        and is_same[won].all()
        and not (doubts or lines["booked"].any())
    ):
        notes.append(
            "Every win closed on its due date. If that date is overwritten at closing, a backtest "
            "sees the future, and the safety stock is too small."
        )
    if "due" in records and due.isna().any():
        notes.append(f"With no due date, {plural(due.isna().sum(), 'record')} went by age instead.")
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=_CALLER)
    return (*notes, *map(Serious, doubts), *_look_alikes(products))


def booked_ahead_notes(records: pd.DataFrame) -> tuple[str, ...]:
    if "due" in records:
        return ()
    won = _won_on(records)
    if not (ahead := (won > export_day(as_dates(records["opened"]), won)).sum()):
        return ()
    note = (
        f"The file has {plural(ahead, 'win')} booked ahead. Such a record counts as open, and the "
        "level covers it in full only if it has a due date."
    )
    losses = (records["outcome"] == "lost").sum()
    if losses < _FEW:  # or else their due dates would be hindsight
        note += " If the file has no other, name the closing dates with --due (due= in Python)."
    return (note,)


def _look_alikes(products: pd.Index) -> list[str]:
    spellings = defaultdict(list)
    for product in products:
        spellings[spelling(product).casefold()].append(repr(product))
    alike = [" and ".join(names) for names in spellings.values() if len(names) > 1]
    if not alike:
        return []
    return [
        f"Some products differ only in capitals or spaces, and have a level each: "
        f"{listed(alike, 5)}. If they are the same, spell them alike."
    ]

"""Records counted by period and age.

A record opened in period t is first at risk in period t + 1, at age 1. One that opens and closes
in the same period is never at risk: if won it is regular demand, and if lost it is nothing.
Whatever happened after `end` is unknown.
"""

import datetime
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from adi.checks import complaint
from adi_tools._arrays import Ints
from adi_tools.records._report import plural
from adi_tools.records._window import PERIODS, as_day, empty_stretches, whole_periods

OUTCOMES = ("won", "lost", "open")
_COLUMNS = ["opened", "closed", "outcome"]
OLDEST = 200  # older records are counted at this age
# The ages at which each band begins. Old records are few, so their bands are wide.
BANDS = np.array([1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 18, 23, 30, 40, 55, 80, 120, OLDEST])


@dataclass(frozen=True, eq=False)
class Calendar:
    """The whole periods that are counted, numbered from 0, and any doubts about them."""

    period: str
    periods: pd.PeriodIndex
    notes: tuple[str, ...]
    unseen: str  # a note on a last period that is not whole, if there is one
    is_closed_only: bool

    def __len__(self) -> int:
        return len(self.periods)

    @property
    def start(self) -> datetime.date:
        return self.periods[0].start_time.date()

    @property
    def end(self) -> datetime.date:
        return self.periods[-1].end_time.date()

    @property
    def days(self) -> pd.DatetimeIndex:
        """The first day of each period."""
        return self.periods.start_time.rename(self.period)

    def number(self, dates: pd.Series) -> Ints:
        return pd.PeriodIndex(dates, freq=PERIODS[self.period]).asi8 - self.periods.asi8[0]

    def describe(self) -> str:
        return f"{plural(len(self), self.period)} from {self.start} to {self.end}"


@dataclass(frozen=True, eq=False)
class History(Calendar):
    """The tables have a row for each period and a column for each age from 1.

    `at_risk` has one more row, for the records open when the history ends.
    """

    at_risk: Ints
    won: Ints
    lost: Ints
    regular: Ints

    @property
    def arrivals(self) -> Ints:
        return self.at_risk[1:, 0]

    @property
    def demand(self) -> Ints:
        return self.won.sum(axis=1) + self.regular


def assign_periods(
    records: pd.DataFrame, period: str, start: Any, end: Any
) -> tuple[Calendar, pd.DataFrame]:
    """Each record's `first` and `last` period, and whether it was `won` or `lost` by the end."""
    if not isinstance(period, str) or period not in PERIODS:
        raise ValueError(complaint("period", period, '"day", "week" or "month"'))
    opened, closed, outcome = _checked(records)
    start, end = as_day("start", start), as_day("end", end)
    calendar = Calendar(
        period, *whole_periods(opened, closed, outcome == "won", period, start, end)
    )
    size, first = len(calendar), calendar.number(opened)
    # A record that is not yet settled is at risk in the coming period too.
    last = np.where(closed.isna(), size, np.minimum(calendar.number(closed.fillna(opened)), size))
    is_settled = (last >= 0) & (last < size)
    won, lost = (is_settled & (outcome == name).to_numpy() for name in ("won", "lost"))
    openings = np.bincount(first[(first >= 0) & (first < size)], minlength=size)
    if not calendar.is_closed_only:  # which explains why the last periods are thin
        empty = empty_stretches(openings, calendar.days, period)
        calendar = replace(calendar, notes=calendar.notes + empty)
    return calendar, pd.DataFrame({"first": first, "last": last, "won": won, "lost": lost})


def count(records: pd.DataFrame, period: str, start: Any, end: Any) -> History:
    calendar, spells = assign_periods(records, period, start, end)
    size, first, last = len(calendar), spells["first"].to_numpy(), spells["last"].to_numpy()

    def closings(outcome: str) -> Ints:
        chosen = spells[outcome].to_numpy()
        return _table(last[chosen], np.minimum(last - first, OLDEST)[chosen], size)

    wins = closings("won")
    return History(
        **vars(calendar),
        at_risk=_at_risk(first, last, size),
        won=wins[:, 1:],
        lost=closings("lost")[:, 1:],
        regular=wins[:, 0],
    )


def _table(periods: Ints, ages: Ints, size: int) -> Ints:
    cells = np.bincount(periods * (OLDEST + 1) + ages, minlength=size * (OLDEST + 1))
    return cells.reshape(size, OLDEST + 1)


def _at_risk(first: Ints, last: Ints, size: int) -> Ints:
    """Enter each record, age the whole stock a period at a time, and take out those that close."""
    entry = np.maximum(first + 1, 0)
    seen = entry <= last
    first, entry, last = first[seen], entry[seen], last[seen]
    table = _table(entry, np.minimum(entry - first, OLDEST), size + 1)[:, 1:]
    exits = _table(last, np.minimum(last - first, OLDEST), size + 1)[:, 1:]
    for t in range(size):
        staying = table[t] - exits[t]
        table[t + 1, 1:] += staying[:-1]
        table[t + 1, -1] += staying[-1]
    return table


def _checked(records: pd.DataFrame) -> tuple[pd.Series, pd.Series, pd.Series]:
    if not isinstance(records, pd.DataFrame):
        raise TypeError(complaint("records", records, "a DataFrame, as read_records gives"))
    if not set(_COLUMNS) <= set(records.columns):
        allowed = "a DataFrame with the columns opened, closed and outcome"
        raise ValueError(complaint("records", list(records.columns), allowed))
    if records.empty:
        raise ValueError("too little data: there are no records")
    outcome = records["outcome"]
    opened, closed = as_dates(records["opened"]), as_dates(records["closed"])
    closed = closed.mask(outcome.isin(["open"]))  # an open record's date is a forecast
    faults = {
        'an outcome other than "won", "lost" or "open"': ~outcome.isin(OUTCOMES),
        "no opening date": opened.isna(),
        "an outcome but no closing date": closed.isna() & ~outcome.isin(["open"]),
        "a closing date before the opening date": closed < opened,
    }
    for fault, rows in faults.items():
        if rows.any():
            example = records[rows].iloc[0][_COLUMNS].tolist()
            raise ValueError(
                f"records has {plural(rows.sum(), 'row')} with {fault}, "
                f"the first at index {rows.idxmax()}: {example}"
            )
    return opened, closed, outcome


def as_dates(column: pd.Series) -> pd.Series:
    try:
        if pd.api.types.is_numeric_dtype(column) and column.notna().any():
            raise ValueError
        return pd.to_datetime(column, format="ISO8601").dt.tz_localize(None).dt.normalize()
    except (ValueError, TypeError, AttributeError):
        raise ValueError(
            f"the column {column.name} must hold dates in one time zone, or text such as "
            "2025-01-06; read_records reads other spellings"
        ) from None

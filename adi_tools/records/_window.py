"""Which periods a history covers. Is it whole, or was the export cut at either end?"""

import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from adi import TooLargeError
from adi.checks import complaint
from adi_tools._arrays import Ints
from adi_tools.records._report import Serious, plural

PERIODS = {"day": "D", "week": "W-SUN", "month": "M"}
_MOST_PERIODS = 10_000
_MANY = 30  # records enough to show what is usual
_UNLIKELY = 10  # events expected where none was seen
_BUSY = 3  # openings a period, so that a period with none is rare
_DAY = pd.Timedelta(days=1)


def as_day(name: str, value: Any) -> pd.Timestamp | None:
    if value is None:
        return None
    try:
        day = datetime.datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        if isinstance(day, datetime.date | np.datetime64) and 1700 < pd.Timestamp(day).year < 2200:
            return pd.Timestamp(day).tz_localize(None).normalize()
    except ValueError:
        pass
    raise ValueError(complaint(name, value, "a date such as 2025-01-06"))


class Window(NamedTuple):
    periods: pd.PeriodIndex
    notes: tuple[str, ...]
    unseen: str  # a note on a last part of a period that the default end leaves out, if any
    is_closed_only: bool  # whether the export has left out the records that are still open


def whole_periods(
    opened: pd.Series, closed: pd.Series, is_won: pd.Series, period: str, start: Any, end: Any
) -> Window:
    """The whole periods from `start` to `end`, which default to those that the export covers."""
    if start is not None and end is not None and start > end:
        raise ValueError(f"start must not be after end; got {start:%Y-%m-%d} and {end:%Y-%m-%d}")
    if end is not None:
        opened, closed, is_won = (column[opened <= end] for column in (opened, closed, is_won))
        if opened.empty:
            raise ValueError(f"too little data: no record was opened by end, {end:%Y-%m-%d}")
    (first, last), notes = _span(opened.sort_values().to_numpy()), list[str]()
    # A list of arrivals since some day still holds cancellations from before it.
    cut = _cut_by_closing_date(opened, closed) or _cut_by_closing_date(opened, closed.where(is_won))
    if start is None and cut:
        start = cut
        notes.append(
            f"No record was won before {cut:%Y-%m-%d}, though many opened. The export seems to be "
            "cut at that day, so the history starts there."
        )
    elif start is None:
        start = first
        if first > opened.min():
            notes.append(f"A few stray dates, long before {first:%Y-%m-%d}, did not set the start.")
    default, is_closed_only, more = _default_end(opened, closed, first, last, period)
    is_end_given, end = end is not None, end or default
    notes += more if is_closed_only or not is_end_given else []
    periods = pd.period_range(
        (start - _DAY).to_period(PERIODS[period]) + 1, (end + _DAY).to_period(PERIODS[period]) - 1
    )
    if periods.empty:
        raise ValueError(
            f"too little data: there is no whole {period} from {start:%Y-%m-%d} to {end:%Y-%m-%d}"
        )
    if len(periods) > _MOST_PERIODS:
        raise TooLargeError(
            f"too large: {plural(len(periods), period)}, and the limit is {_MOST_PERIODS:,}. "
            "Give a later start or a longer period."
        )
    unseen = "" if is_end_given else _unseen(opened, closed, periods[-1] + 1, period, end)
    return Window(periods, tuple(notes), unseen, is_closed_only)


def export_day(opened: pd.Series, closed: pd.Series) -> pd.Timestamp:
    """When the file seems to have been made. Dates long after the last opening are plans."""
    first, last = _span(opened.dropna().sort_values().to_numpy())
    latest = pd.concat([opened, closed]).max()
    quiet = max(4 * _DAY, 10 * ((last - first) / len(opened)))
    return last if len(opened) >= _MANY and latest - last > quiet else latest


def _cut_by_closing_date(opened: pd.Series, closed: pd.Series) -> pd.Timestamp | None:
    """The first closing date, if many records should have closed before it."""
    first = closed.min()
    earlier, later = opened[opened < first], opened >= first
    if later.sum() < _MANY:
        return None
    # Lead times drift, so go by the next records to open. Closings may also come in batches.
    is_next = later & (opened <= opened[later].nsmallest(max(_MANY, len(earlier))).max())
    between_batches = closed.drop_duplicates().sort_values().diff().median()
    waits = first - earlier - between_batches + _DAY
    return first if _closing_within(waits, (closed - opened)[is_next]) >= _UNLIKELY else None


def _closing_within(waits: pd.Series, lives: pd.Series) -> float:
    """How many records should close in less than their `waits`. An open record has no life."""
    days = np.sort(lives.dt.days.fillna(np.inf))
    return float(np.searchsorted(days, waits.dt.days.fillna(0)).sum() / len(days))


def _default_end(
    opened: pd.Series, closed: pd.Series, first: pd.Timestamp, last: pd.Timestamp, period: str
) -> tuple[pd.Timestamp, bool, list[str]]:
    """The last day covered, whether the open records were left out, and notes."""
    end, latest = export_day(opened, closed), pd.concat([opened, closed]).max()
    if len(opened) < _MANY:
        return end, False, []
    days = opened.quantile(np.linspace(0.3, 0.9, 7))
    usually_open = np.median([((opened <= day) & (closed > day)).sum() for day in days])
    still_open, notes = closed.isna().sum(), list[str]()
    if usually_open >= _UNLIKELY:
        # Out of season, so few have opened lately that all may really have closed.
        lives = (closed - opened)[closed >= closed.median()]
        missing = len(opened) - _closing_within(latest - opened + _DAY, lives)
        ahead = still_open + (closed > last).sum()  # wins that are booked ahead are open too
        if missing >= _UNLIKELY / 4 + 5 * still_open and ahead < usually_open / 2:
            every = "Nearly every" if still_open else "Every"
            note = f"{every} record has closed, so the export seems to leave out the open ones."
            last_closing = _span(closed.dropna().sort_values().to_numpy())[1]
            return last_closing, True, [Serious(f"{note} Add them.")]
    if not still_open and usually_open >= 1 and end == latest:
        notes.append(
            "Every record has closed. If the export leaves out the open ones, the last periods "
            "are incomplete and the advice is too low."
        )
    if end < latest:
        notes.append(
            f"Records stop opening on {last:%Y-%m-%d}, so the dates after it, up to "
            f"{latest:%Y-%m-%d}, did not set the end."
        )
    periods = pd.period_range(first, last, freq=PERIODS[period])
    if len(opened) >= _BUSY * len(periods):  # one late closing is no whole period of trade
        end = min(end, periods[-1].end_time.normalize())
    return end, False, notes


def _unseen(
    opened: pd.Series, closed: pd.Series, coming: pd.Period, period: str, end: pd.Timestamp
) -> str:
    """An export made on a Friday ends in a week that is not whole, so the advice is a week old."""
    begins, ends = coming.start_time, coming.end_time.normalize()
    if not (count := (opened.between(begins, end) | closed.between(begins, end)).sum()):
        return ""
    note = (
        f"The file seems not to cover the whole {period} from {begins:%Y-%m-%d}, so the advice has "
        f"not seen {plural(count, 'record')} open or close in it. Take the position as it stood on "
        f"{begins - _DAY:%Y-%m-%d}."
    )
    if ends - end <= 2 * _DAY:  # only a weekend is missing
        note += (
            f" If the file is complete to {ends:%Y-%m-%d}, give --end {ends:%Y-%m-%d} (end= in "
            "Python) and today's position."
        )
    return note


def _span(dates: np.ndarray) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last of the sorted dates, less a few that a long silence cuts off: typos."""
    few = max(2, len(dates) // 200) if len(dates) >= _MANY else 0
    silence = max(np.timedelta64(90, "D"), (dates[-1 - few] - dates[few]) // 4)
    gaps = np.flatnonzero(np.diff(dates) > silence)
    first = max(gaps[gaps < few], default=-1) + 1
    last = min(gaps[gaps >= len(dates) - 1 - few], default=-1)
    return pd.Timestamp(dates[first]), pd.Timestamp(dates[last])


def empty_stretches(openings: Ints, days: pd.DatetimeIndex, period: str) -> tuple[str, ...]:
    """Periods that the export lacks look like periods with no customers."""
    busy, notes = np.flatnonzero(openings), list[str]()
    if not len(busy):
        return ()
    typical, gaps = openings[busy[0] : busy[-1] + 1].mean(), np.diff(busy) - 1
    ends = [("first", "start", busy[0]), ("last", "end", len(openings) - 1 - busy[-1])]
    for side, option, empty in ends:
        if empty * typical >= _UNLIKELY and (period != "day" or empty > 4):
            notes.append(
                Serious(
                    f"No record opened in the {side} {plural(empty, period)}. If the export does "
                    f"not cover that time, give another {option}."
                )
            )
    longest, holiday = gaps.max(initial=0), {"day": 16, "week": 2, "month": 0}[period]
    if longest > max(holiday, 3 * np.median(np.append(gaps, 0))) and longest * typical >= _MANY:
        notes.append(
            f"No record opened for {plural(longest, period)} after the {period} of "
            f"{days[busy[gaps.argmax()]]:%Y-%m-%d}. If the export lacks that time, it counts as "
            "a slump, and the safety stock is too large."
        )
    return tuple(notes)

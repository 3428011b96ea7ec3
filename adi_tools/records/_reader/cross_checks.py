"""The first reading of each row, corrected by what the rest of the file shows."""

import numpy as np
import pandas as pd

from adi_tools._files.text import listed
from adi_tools.records._reader import assumed_dates, headings, labels, losses, statuses
from adi_tools.records._reader.columns import Column
from adi_tools.records._reader.losses import Fates
from adi_tools.records._reader.outcomes import Outcomes
from adi_tools.records._reader.roles import Roles
from adi_tools.records._reader.timing import Timing
from adi_tools.records._reader.unclear import hint
from adi_tools.records._report import Serious, plural
from adi_tools.records._window import export_day

_FEWEST = 5  # rows that can show a habit
_WEEKEND = pd.Timedelta(days=2)


def cross_checked(
    roles: Roles,
    outcomes: Outcomes,
    timing: Timing,
    is_record: np.ndarray,
    loss_dates: list[Column],
    days: dict[Column, np.ndarray],
) -> Fates:
    kinds, status = np.where(is_record, outcomes.values, ""), outcomes.source
    closed = np.where(kinds == "lost", days[timing.lost], days[timing.won])
    fates = Fates(kinds, days[timing.opened], closed)
    if np.isnat(fates.opened).all():
        return fates
    is_settled = (kinds == "won") | (kinds == "lost") | ~(kinds == "won").any()
    today = export_day(pd.Series(fates.opened), pd.Series(closed[is_settled])).to_datetime64()

    if timing.opened is timing.won:
        _with_one_date(fates, roles, timing.opened, status)
    elif status:
        statuses.settle(fates, roles, status, timing.won, today)
        _blank_statuses(fates, roles, status)
    elif not outcomes.is_stated:
        cases = [~is_record | timing.won.is_error, ~np.isnat(closed)]
        fates.kinds = np.select(cases, ["", "won"], "open").astype(object)
    for column in loss_dates:
        # A win that is booked ahead has not happened, whatever its label.
        is_final = (closed <= today) & outcomes.is_stated & ("lost_on" not in roles.named)
        losses.apply_dates(fates, roles, column, days[column], is_final)
    losses.apply_labels(fates, roles, outcomes)
    if not outcomes.is_stated and timing.opened is not timing.won:
        losses.check_unread_dates(fates, roles)
        fates.warnings += statuses.unread_status(fates, roles) or _read_by_dates(fates, timing.won)
    _date_the_losses(fates, roles, timing, loss_dates, days, today)
    assumed_dates.for_wins(fates, timing.won.is_blank)
    return fates


def _date_the_losses(
    fates: Fates,
    roles: Roles,
    timing: Timing,
    loss_dates: list[Column],
    days: dict[Column, np.ndarray],
    today: np.datetime64,
) -> None:
    """If losses keep closing dates that are still ahead, those dates are plans and not events."""
    is_lost = (fates.kinds == "lost") & ~np.isnat(fates.opened)
    is_ahead = days[timing.won] > today
    lost_ahead = (is_lost & is_ahead).sum()
    is_a_habit = lost_ahead >= max(_FEWEST, is_ahead.sum() * is_lost.mean() / 4)
    if lost_ahead and (headings.is_win(timing.won.heading) or timing.won is roles.named.get("due")):
        fates.booked_for = timing.won
    is_dated = (fates.closed <= today) & (not fates.booked_for and not is_a_habit)
    is_dated |= np.any([days[own] >= fates.opened for own in loss_dates], axis=0)
    if (is_lost & ~is_dated).any():
        assumed_dates.for_losses(fates, is_lost & ~is_dated)
    if is_a_habit and fates.booked_for:
        _bookings_ahead(fates, days[timing.won], today)


def _bookings_ahead(fates: Fates, days: np.ndarray, today: np.datetime64) -> None:
    """They may yet be cancelled. They should also reach about as far ahead as people book."""
    last, notice = pd.Series(days).max(), pd.Series(days - fates.opened).median()
    if last - today < notice - _WEEKEND:
        warning = (
            f"The export seems to be cut where {fates.booked_for} passes {last:%Y-%m-%d}. Without "
            "the later bookings the advice may be far too low, so export them too."
        )
        fates.warnings.append(Serious(warning))
    elif (booked := (days > today) & (fates.kinds == "won")).any():
        fates.kinds = np.where(booked, "open", fates.kinds)
        fates.warnings.append(
            f"Took {plural(booked.sum(), 'row')} as open, since {fates.booked_for} is still ahead "
            "and such rows are often cancelled."
        )


def _with_one_date(fates: Fates, roles: Roles, date: Column, status: Column | None) -> None:
    """A shop's export may not say when an order was sent. Then it is demand when it is placed."""
    is_open = fates.kinds == "open"
    if status:
        has_wins = (fates.kinds == "won").any()
        is_meant = status.rows_where(roles.is_taken)
        is_open &= status.rows_where(labels.is_done) if has_wins else ~is_meant
    fates.kinds = np.where(is_open | (fates.kinds == "unclear"), "won", fates.kinds)
    fates.warnings.append(
        f"No date says when an order was sent, so each win counts as demand on its {date}, and "
        "gives no notice. The advice then rests on past sales."
    )


def _blank_statuses(fates: Fates, roles: Roles, status: Column) -> None:
    """A blank means open only if it is the file's usual way of saying so."""
    is_open = (fates.kinds == "open") & ~np.isnat(fates.opened)
    is_blank, worded = is_open & status.is_blank, (is_open & ~status.is_blank).sum()
    is_usual = is_blank.sum() > worded and np.isnat(fates.closed[is_blank]).all()
    if worded and not is_usual and "" not in roles.taken:
        fates.kinds = np.where(is_blank, "", fates.kinds)


def _read_by_dates(fates: Fates, closed: Column) -> list[str]:
    warnings = []
    if not (fates.kinds == "lost").any():
        warnings.append(
            f"No outcome column was found, so a row with a date in {closed} is won, and the rest "
            f"are open. If some were lost, give {hint('outcome', 'won', 'lost')}."
        )
    if (is_worded := (fates.kinds == "open") & ~closed.is_blank & ~np.isnat(fates.opened)).any():
        examples = listed(map(repr, closed.labels[is_worded].unique()), 8)
        warnings.append(f"These in {closed} are not dates, so their rows are open: {examples}.")
    return warnings

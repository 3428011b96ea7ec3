"""Each row's outcome: from a column of labels, from flags, or from which date is filled."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from adi.checks import unknown
from adi_tools._files.text import listed
from adi_tools.records._reader import headings, labels
from adi_tools.records._reader.columns import Column
from adi_tools.records._reader.roles import Roles, holds_dates, is_flag
from adi_tools.records._reader.unclear import UnclearError, hint

_MOST_LABELS = 200


class Outcomes(NamedTuple):
    values: np.ndarray
    source: Column | None  # the column of labels, unless flags or dates decided
    note: str
    is_stated: bool = True  # or else each record that has a closing date is taken as won


def find_outcomes(roles: Roles) -> Outcomes:
    column = roles.named.get("outcome")
    if column is None and not roles.taken and (flagged := _flagged(roles)):
        return flagged
    column = column or roles.by_heading("outcome", partial(_has_both, roles))
    column = column or roles.by_heading("outcome", partial(_has_a_win, roles))
    if column is None and not roles.taken and (dated := _dated(roles) or _won_or_not(roles)):
        return dated
    column = column or _by_values(roles, _has_a_win) or roles.by_heading("outcome", _has_done)
    column = column or roles.by_heading("outcome", lambda own: not own.is_blank.all())
    column = column or _by_values(roles, lambda _, own: _has_done(own))
    if column is None and roles.taken:
        raise ValueError(
            f"no column has the label {min(roles.taken)!r}; the headings are "
            f"{listed(map(repr, roles.table.headings))}. Name it with {hint('outcome')}."
        )
    if column is None:
        unknown_yet = np.full(len(roles.table.lines), "open", dtype=object)
        return Outcomes(unknown_yet, None, "the outcome from whether that date is filled", False)
    names = list(column.labels.categories)
    if len(names) > _MOST_LABELS:
        raise ValueError(f"{column} has {len(names):,} labels, too many for an outcome")
    for label in roles.taken.keys() - {label.casefold() for label in names}:
        raise unknown(f"label in {column},", label, names)
    return Outcomes(column.map(roles.meaning), column, f"the outcome from {column}")


def _has_done(column: Column) -> bool:
    names = column.labels.categories
    return len(names) <= _MOST_LABELS and any(map(labels.is_done, names))


def _has_a_win(roles: Roles, column: Column) -> bool:
    labels = column.labels.categories
    return len(labels) <= _MOST_LABELS and "won" in map(roles.meaning, labels)


def _has_both(roles: Roles, column: Column) -> bool:
    return _has_a_win(roles, column) and "lost" in map(roles.meaning, column.labels.categories)


def _flagged(roles: Roles) -> Outcomes | None:
    won, lost, closed = (roles.by_heading(f"is {n}", is_flag) for n in ("won", "lost", "closed"))
    other = closed or lost
    if not won or not other:
        return None
    wins, ends = _flags(won), _flags(other)
    # Some systems leave Won blank until a record closes.
    is_garbled = pd.isna(ends) | (pd.isna(wins) & (ends.astype(bool) | (other is lost)))
    is_garbled |= wins.astype(bool) & (ends.astype(bool) != (other is closed))
    kinds = np.select(
        [is_garbled, wins.astype(bool), ends.astype(bool)], ["", "won", "lost"], "open"
    )
    return Outcomes(kinds.astype(object), None, f"the outcome from the flags {won} and {other}")


def _dated(roles: Roles) -> Outcomes | None:
    won, lost = (roles.by_heading(f"{n} on", holds_dates) for n in ("won", "lost"))
    if not won or not lost or headings.ranks("outcome", roles.table.headings):
        return None
    wins, losses = won.dates.is_date, lost.dates.is_date
    is_garbled = (wins & losses) | (~wins & ~losses & (won.is_error | lost.is_error))
    kinds = np.select([is_garbled, wins, losses], ["", "won", "lost"], "open")
    return Outcomes(kinds.astype(object), None, "the outcome from which closing date is filled")


def _won_or_not(roles: Roles) -> Outcomes | None:
    """A lone flag will do if open records can be told by their blank closing date."""
    won, closed = roles.by_heading("is won", is_flag), roles.by_heading("closed", holds_dates)
    if not won or not closed:
        return None
    flags, has_closed = won.map(labels.flag), closed.dates.is_date
    if has_closed[~flags.astype(bool) & (won.labels != "")].all():
        return None
    cases = [pd.isna(flags) | closed.is_error, flags.astype(bool), has_closed]
    kinds = np.select(cases, ["", "won", "lost"], "open").astype(object)
    return Outcomes(kinds, None, f"the outcome from the flag {won} and that closing date")


def _by_values(roles: Roles, suits: Callable[[Roles, Column], bool]) -> Column | None:
    found = [column for column in roles.unclaimed() if suits(roles, column)]
    # A deal that is merely named "Sold-out range" should not compete with a real outcome.
    found = [c for c in found if "lost" in map(roles.meaning, c.labels.categories)] or found
    if any((c.map(roles.meaning) != found[0].map(roles.meaning)).any() for c in found[1:]):
        raise UnclearError(
            f"{listed(found)} could each be the outcome; choose with {hint('outcome')}",
            {f"if it is {column}": {"outcome": column.heading} for column in found},
        )
    roles.inferred += found[:1]
    return found[0] if found else None


def _flags(column: Column) -> np.ndarray:
    """True, False or None. A blank is False only in a column that never spells that out."""
    is_spelled = any(label and labels.flag(label) is False for label in column.labels.categories)
    return column.map(lambda label: None if is_spelled and not label else labels.flag(label))

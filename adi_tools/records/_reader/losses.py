"""Does an unread column contradict the outcomes? It may show losses, or say when they came."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adi_tools.records._reader import headings, labels
from adi_tools.records._reader.columns import Column
from adi_tools.records._reader.outcomes import Outcomes
from adi_tools.records._reader.roles import Roles, holds_dates, is_flag
from adi_tools.records._reader.timing import Timing
from adi_tools.records._reader.unclear import UnclearError, hint
from adi_tools.records._report import Serious, plural

_MOST_LABELS = 20  # of a status
_FEWEST = 5  # rows that can show a habit
_MATERIAL = 0.05  # of the wins


@dataclass
class Fates:
    """Each row's outcome and dates, as the checks correct them."""

    kinds: np.ndarray
    opened: np.ndarray
    closed: np.ndarray
    used: list[Column] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumed: list[int] = field(default_factory=list)  # the rows whose closing date is
    booked_for: Column | None = None  # the closing date, if it is set when a record opens

    def lose(self, rows: np.ndarray, column: Column) -> None:
        if (rows := rows & (self.kinds != "lost")).any():
            self.kinds = np.where(rows, "lost", self.kinds)
            self.used.append(column)
            self.warnings.append(
                f"Took {plural(rows.sum(), 'row')} as lost, since {column} says so. If it does not "
                f"mean that, name it with {hint('ignore')}."
            )


def loss_date_columns(roles: Roles, kinds: np.ndarray, timing: Timing) -> list[Column]:
    """Those that are named, or headed, as the date of a loss, or are filled for losses alone."""
    if named := roles.named.get("lost_on"):
        return [named]
    is_lost, found = kinds == "lost", []
    for column in (c for c in roles.telling() if c not in timing and holds_dates(c)):
        is_dated = column.dates.is_date
        if headings.is_loss(column.heading):
            fits = is_dated.mean() < 0.95 and not headings.is_unreliable(column.heading)
        else:
            # It is needed only where the closing date does not already say when.
            is_better = not headings.is_familiar(timing.lost.heading) or (
                not timing.lost.dates.is_date[is_lost].any()
            )
            fits = is_better and is_lost.any() and is_dated[is_lost].mean() >= 0.5
            fits = fits and is_dated[~is_lost].mean() <= 0.02
        found += [column] if fits and column is not roles.named.get("due") else []
    return found


def apply_dates(
    fates: Fates, roles: Roles, column: Column, days: np.ndarray, is_final: np.ndarray
) -> None:
    """A cancellation ends a record, unless it was won first, or its win `is_final`."""
    is_cancelled = (days >= fates.opened) & ~(fates.closed < days)
    is_open, is_won = (fates.kinds == "open") & (days >= fates.opened), fates.kinds == "won"
    fates.lose(is_open | (is_won & is_cancelled & ~is_final), column)
    if (disputed := is_won & is_cancelled & is_final).any():
        _dispute(fates, roles, column, disputed, {"lost_on": column.heading})
    is_dated = (fates.kinds == "lost") & (days >= fates.opened)
    fates.closed = np.where(is_dated, days, fates.closed)
    fates.used += [column] if is_dated.any() else []


def apply_labels(fates: Fates, roles: Roles, outcomes: Outcomes) -> None:
    """A second status, or a flag, can end an open record. It does not overrule a worded win."""
    is_worded = outcomes.is_stated
    for column in (c for c in roles.telling() if c is not outcomes.source):
        if headings.is_loss(column.heading) and is_flag(column):
            says_lost = says_cancelled = column.rows_where(labels.flag)
        elif len(column.labels.categories) <= _MOST_LABELS:
            is_status = headings.is_status(column.heading)
            test = labels.is_loss if is_status else labels.is_cancellation
            says_lost = column.rows_where(test) & (is_status or not is_worded)
            says_cancelled = says_lost & ~column.rows_where(labels.can_follow_a_sale)
        else:
            continue
        is_won = fates.kinds == "won"
        fates.lose(says_lost & np.isin(fates.kinds, ["open", ""]), column)
        if not is_worded:
            fates.lose(says_cancelled & is_won, column)
        elif (disputed := says_cancelled & is_won).any():
            words = column.labels[disputed].unique().tolist()
            _dispute(fates, roles, column, disputed, {"outcome": column.heading, "lost": words})


def check_unread_dates(fates: Fates, roles: Roles) -> None:
    """For a file read by its dates alone: some rows that seem open may have ended another way."""
    is_open = fates.kinds == "open"
    for column in (c for c in roles.telling() if c not in roles.named.values()):
        is_dated = column.dates.is_date
        is_for_open = is_dated[is_open].sum() >= max(_FEWEST, 0.98 * is_dated.sum())
        if is_for_open and not headings.is_unreliable(column.heading):
            doubt = f"only rows that seem open have a date in {column}, so perhaps they were lost"
            raise _either_way(doubt, column, {"lost_on": column.heading})


def _either_way(doubt: str, column: Column, if_lost: dict[str, Any]) -> UnclearError:
    return UnclearError(
        f"{doubt}. If they were, name it with {hint(next(iter(if_lost)))}, or else with "
        f"{hint('ignore')}.",
        {"if those were lost": if_lost, "if they were not": {"ignore": [column.heading]}},
    )


def _dispute(
    fates: Fates, roles: Roles, column: Column, disputed: np.ndarray, if_lost: dict[str, Any]
) -> None:
    doubt = f"{column} marks {plural(disputed.sum(), 'win')} as lost"
    is_material = disputed.sum() > _MATERIAL * (fates.kinds == "won").sum()
    if is_material and "outcome" not in roles.named:
        raise _either_way(doubt, column, if_lost)
    warning = f"{doubt}. They count as won, so if they were lost the advice errs high."
    fates.warnings.append(Serious(warning) if is_material else warning)

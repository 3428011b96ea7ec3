"""What a status means, where its words leave that open and its closing dates show it."""

import numpy as np
import pandas as pd

from adi_tools._files.text import listed
from adi_tools.records._history import OUTCOMES
from adi_tools.records._reader import headings, labels
from adi_tools.records._reader.columns import Column
from adi_tools.records._reader.losses import Fates
from adi_tools.records._reader.roles import Roles
from adi_tools.records._reader.unclear import UnclearError, hint
from adi_tools.records._report import Serious

_FEWEST = 3  # rows that can show a label's habit
_MOST = 0.8
_MATERIAL = 0.02  # of the records


def settle(
    fates: Fates, roles: Roles, status: Column, closing: Column, today: np.datetime64
) -> None:
    """Decide the labels that are not plainly won or lost, or stop if their dates do not."""
    if unclear := status.labels[fates.kinds == "unclear"].unique().tolist():
        cause = f"cannot tell whether {_quoted(unclear)} in {status} means"
        raise _either_way(cause, unclear, ("won", "lost"))
    is_sent, has_wins = _is_sent(fates, roles, status, closing, today), (fates.kinds == "won").any()
    # A refund after shipping was demand all the same.
    _win(fates, status, closing, is_sent & status.rows_where(labels.can_follow_a_sale))

    is_pending = (fates.kinds == "open") & ~np.isnat(fates.opened) & ~status.is_blank
    habits, is_real = _habits(fates, status, is_pending, today)
    habits = habits.drop(list(filter(roles.is_taken, habits.index)))
    ended, dated = habits[habits.past >= _MOST], habits[habits.dated > 0.5]

    wins = list(filter(labels.is_done, ended.index if has_wins else dated.index))
    if is_real and (is_sent.any() or (headings.is_win(closing.heading) and not has_wins)):
        wins += list(ended.index)  # it was sent, whatever it is called now
    elif not wins and not has_wins:
        happened = dated[dated.past > 1 - _MOST].sort_values("rows", ascending=False)
        wins = _only_win(status, list(happened.index))
    _win(fates, status, closing, is_pending & status.labels.isin(wins))

    left = [label for label in ended.index if label not in wins and label.casefold() != "open"]
    _doubt(fates, status, closing, ended.rows[left], may_be_overdue=has_wins and not is_real)


def _habits(
    fates: Fates, status: Column, is_pending: np.ndarray, today: np.datetime64
) -> tuple[pd.DataFrame, bool]:
    """Each label's `rows`, and the shares of them with a closing date (`dated`) and a `past` one.

    With them comes whether the date is real: blank while a record is open, and never ahead.
    """
    facts = pd.DataFrame({"dated": ~np.isnat(fates.closed), "past": fates.closed <= today})
    by_label = facts[is_pending].groupby(status.labels[is_pending], observed=True)
    habits = by_label.mean().assign(rows=by_label.size())
    is_blank_while_open = ((habits.dated <= 1 - _MOST) & (habits.rows >= _FEWEST)).any()
    is_never_ahead = all(map(labels.is_done, habits.index[habits.dated > habits.past]))
    return habits, bool(is_blank_while_open and is_never_ahead)


def _doubt(
    fates: Fates, status: Column, closing: Column, rows: pd.Series, may_be_overdue: bool
) -> None:
    """Stop or warn. `rows` counts those of each label that is open, yet has past closing dates."""
    material = max(_FEWEST, _MATERIAL * len(fates.kinds))
    unknown = [label for label in rows.index if not labels.is_waiting(label)]
    if rows[unknown].sum() >= material and not may_be_overdue:
        cause = f"rows with {_quoted(unknown)} in {status} have closed. That may mean"
        raise _either_way(cause, unknown, OUTCOMES)
    # A deal may be overdue, but an order whose shipping date has passed has probably gone.
    suspect = list(rows.index) if headings.is_sending(closing.heading) else unknown
    if suspect != unknown and rows[suspect].sum() >= 5 * material:
        cause = f"rows with {_quoted(suspect)} in {status} have a past {closing}. That may mean"
        raise _either_way(cause, suspect, ("won", "open"))
    if doubted := list(rows.index[rows >= _FEWEST]):
        warning = (
            f"Took {_quoted(doubted)} as open, though those rows have past closing dates. "
            f"Say which they are with {hint('won', 'lost', 'still_open')}."
        )
        fates.warnings.append(Serious(warning) if rows[suspect].sum() >= material else warning)


def _is_sent(
    fates: Fates, roles: Roles, status: Column, closing: Column, today: np.datetime64
) -> np.ndarray:
    """The rows with a past date of sending, unless cancelled rows have such dates too."""
    is_past, is_lost = fates.closed <= today, fates.kinds == "lost"
    is_cancelled = is_lost & ~status.rows_where(labels.can_follow_a_sale)
    is_for_wins = (
        is_past[is_cancelled].sum() <= (1 - _MOST) * is_cancelled.sum()
        and is_past[is_lost].sum() < _MOST * is_lost.sum()
    )
    is_named = status.rows_where(roles.is_taken)
    return is_past & ~is_named & (is_for_wins and headings.is_sending(closing.heading))


def _win(fates: Fates, status: Column, closing: Column, rows: np.ndarray) -> None:
    fates.kinds = np.where(rows, "won", fates.kinds)
    if guessed := [label for label in status.labels[rows].unique() if not labels.is_done(label)]:
        fates.warnings.append(f"Took {_quoted(guessed)} as won where a row has {closing}.")


def _only_win(status: Column, closed: list[str]) -> list[str]:
    """With no word for a win, one label alone must be left whose rows have closed."""
    candidates = [label for label in closed if not labels.is_waiting(label)]
    if len(candidates) == 1:
        return candidates
    first, others, every = candidates[:1], candidates[1:], candidates or closed
    remedies = {f"if {_quoted(every)} means won": {"won": every}} if every else {}
    if first:
        remedies[f"if only {_quoted(first)} means won"] = {"won": first, "lost": others}
    raise UnclearError(
        f"no label in {status} is recognisable as a win; it has "
        f"{_quoted(status.labels.categories.tolist())}. Name them with {hint('won', 'lost')}.",
        remedies,
    )


def _either_way(cause: str, names: list[str], kinds: tuple[str, ...]) -> UnclearError:
    options = {kind: "still_open" if kind == "open" else kind for kind in kinds}
    return UnclearError(
        f"{cause} {' or '.join(kinds)}. Name each with one of {hint('won', 'lost', 'still_open')}.",
        {f"if {_quoted(names)} means {kind}": {own: names} for kind, own in options.items()},
    )


def unread_status(fates: Fates, roles: Roles) -> list[str]:
    """For a file read by its dates alone: a column that parts the open rows from the closed."""
    is_open, is_won = (fates.kinds == "open") & ~np.isnat(fates.opened), fates.kinds == "won"
    warnings: list[str] = []
    for column in roles.unclaimed() if is_open.sum() >= _FEWEST else ():
        waiting, closed = (set(column.labels[rows].unique()) for rows in (is_open, is_won))
        is_worded = not column.is_blank[is_open].any() and not column.dates.is_date.any()
        if is_worded and waiting.isdisjoint(closed) and 1 < len(closed) <= 8 and len(waiting) <= 8:
            warnings.append(
                Serious(
                    f"{column} looks like a status, and the rows that count as won have "
                    f"{_quoted(sorted(closed))} in it. If some of those were lost, the advice is "
                    f"too high: give {hint('outcome', 'won', 'lost')}."
                )
            )
    return warnings


def _quoted(names: list[str]) -> str:
    return listed(map(repr, names))

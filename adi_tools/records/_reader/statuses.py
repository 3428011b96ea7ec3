"""What a status means, where its words leave that open and its closing dates show it."""

import numpy as np
import pandas as pd

from adi_tools._files.text import listed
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
        raise _either_way(f"cannot tell whether {_quoted(unclear)} in {status} means", unclear)
    is_dated, has_wins = ~np.isnat(fates.closed), (fates.kinds == "won").any()
    is_pending = (fates.kinds == "open") & ~np.isnat(fates.opened) & ~status.is_blank
    facts = pd.DataFrame({"dated": is_dated, "past": fates.closed <= today, "rows": 1})
    sums = facts[is_pending].groupby(status.labels[is_pending], observed=True).sum()
    # A real closing date is blank while a record is open. A forecast or a booking's day is not.
    is_real = ((sums.dated <= (1 - _MOST) * sums.rows) & (sums.rows >= _FEWEST)).any()
    sums = sums.drop([label for label in sums.index if label.casefold() in roles.taken])
    ended = sums.index[sums.past >= _MOST * sums.rows].tolist()
    unknown = [label for label in ended if not labels.is_waiting(label)]

    wins = [label for label in sums.index[sums.dated > sums.rows / 2] if labels.is_done(label)]
    if has_wins:
        wins = [label for label in wins if label in ended]
    elif is_real and headings.is_win(closing.heading):
        wins += ended  # it was sent, whatever it is called now
    elif not wins:
        wins = _only_win(status, sums.dated.drop(filter(labels.is_waiting, sums.index)), sums.rows)
    fates.kinds = np.where(is_pending & status.labels.isin(wins), "won", fates.kinds)
    if guessed := [label for label in wins if not labels.is_done(label)]:
        fates.warnings.append(f"Took {_quoted(guessed)} as won, since those rows have {closing}.")

    unknown = [label for label in unknown if label not in wins]
    is_material = sums.rows[unknown].sum() >= max(_FEWEST, _MATERIAL * len(is_dated))
    if is_material and (is_real or not has_wins):
        cause = f"rows with {_quoted(unknown)} in {status} have closed. That may mean"
        raise _either_way(cause, unknown)
    doubted = [label for label in ended if label not in wins and sums.rows[label] >= _FEWEST]
    if doubted := [label for label in doubted if label.casefold() != "open"]:
        warning = (
            f"Took {_quoted(doubted)} as open, though those rows have past closing dates. "
            f"Say which they are with {hint('won', 'lost', 'still_open')}."
        )
        fates.warnings.append(Serious(warning) if is_material else warning)


def _only_win(status: Column, dated: pd.Series, rows: pd.Series) -> list[str]:
    """With no word for a win, one label alone must be left that has closing dates."""
    candidates = dated[dated > rows[dated.index] / 2].sort_values(ascending=False).index.tolist()
    if len(candidates) == 1:
        return candidates
    first, others = candidates[:1], candidates[1:]
    remedies = {
        f"if only {_quoted(first)} is a win": {"won": first, "lost": others},
        "if every row that closed is a win": {"won": candidates},
    }
    raise UnclearError(
        f"no label in {status} is recognisable as a win; it has "
        f"{_quoted(status.labels.categories.tolist())}. Name them with {hint('won', 'lost')}.",
        remedies if candidates else None,
    )


def _either_way(cause: str, names: list[str]) -> UnclearError:
    return UnclearError(
        f"{cause} won or lost. Name each with one of {hint('won', 'lost', 'still_open')}.",
        {f"if {_quoted(names)} means {kind}": {kind: names} for kind in ("won", "lost")},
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

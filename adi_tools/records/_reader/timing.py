"""Which columns say when a record opened and when it closed."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from adi_tools._files.text import listed
from adi_tools.records._history import OUTCOMES
from adi_tools.records._reader import headings, labels
from adi_tools.records._reader.columns import Column
from adi_tools.records._reader.dates import ORDERS, MixedOrdersError, choose_order
from adi_tools.records._reader.outcomes import Outcomes
from adi_tools.records._reader.roles import Roles, holds_dates, is_flag
from adi_tools.records._reader.unclear import UnclearError, hint

_Pair = tuple[Column, Column]  # of opening and closing dates


class Timing(NamedTuple):
    """The columns with the opening date, and with the closing date of a win and of a loss."""

    opened: Column
    won: Column
    lost: Column


def find_timing(roles: Roles, outcomes: Outcomes, order: str | None) -> Timing:
    kinds = outcomes.values

    def dated(outcome: str) -> Callable[[Column], bool]:
        return lambda column: bool(column.dates.is_date[kinds == outcome].any())

    opened = roles.named.get("opened") or roles.by_heading("opened", holds_dates)
    won, lost = (
        roles.named.get("closed")
        or roles.by_heading(f"{outcome} on", dated(outcome))
        or roles.by_heading("closed", holds_dates)
        for outcome in ("won", "lost")
    )
    pairs = [(opened, won)] if opened and won else _fitting(roles, outcomes, order, opened, won)
    # With no outcome, a closing date must be named, or be headed as a win's.
    is_vouched = outcomes.is_stated or "closed" in roles.named
    if len(pairs) != 1 or not (is_vouched or headings.is_win(pairs[0][1].heading)):
        raise _unclear(roles, pairs, is_vouched)
    [(opening, closing)] = pairs
    if not opened and not headings.is_opening(opening.heading):
        roles.inferred.append(opening)
    if not won and not headings.is_win(closing.heading) and closing is not opening:
        roles.inferred.append(closing)
    return Timing(opening, closing, lost or closing)


def _fitting(
    roles: Roles, outcomes: Outcomes, order: str | None, *known: Column | None
) -> list[_Pair]:
    """The best pairs of columns by which every record opens, and a win closes afterwards."""
    dated = list(filter(holds_dates, roles.unclaimed()))
    if (due := roles.named.get("due")) and headings.is_arrival(due.heading):
        dated.append(due)  # a booking is won on the day that it is due
    columns = [
        column
        for column in dated
        if not headings.is_unreliable(column.heading) and not headings.is_loss(column.heading)
    ]
    everything = list(dict.fromkeys([*columns, *filter(None, known)]))
    days, _ = read_columns(everything, order)
    is_record = np.any([column.dates.is_date for column in everything], axis=0)
    won, lost, still_open = (is_record & (outcomes.values == kind) for kind in OUTCOMES)
    is_an_order_book = False
    if not won.any():  # then the labels have yet to be settled, by these very dates
        status, won = outcomes.source, still_open
        if status and (is_done := status.rows_where(labels.is_done)).any():
            won, is_an_order_book = won & is_done, True
        elif status:
            won = won & ~status.rows_where(labels.is_waiting)
        still_open = still_open & ~won

    def share(facts: np.ndarray, rows: np.ndarray) -> float:
        return float(facts[rows].mean()) if rows.any() else 1.0

    def is_kept(column: Column, rows: np.ndarray) -> bool:
        """Gaps, or words such as "Not captured", must not rule the true column out."""
        dated = share(column.dates.is_date, rows)
        return dated >= 0.5 or (dated >= 0.1 and share(~column.is_blank, rows) >= 0.8)

    def closes(column: Column, opened: Column, rows: np.ndarray) -> bool:
        both = rows & column.dates.is_date & opened.dates.is_date
        follows = share(days[column] >= days[opened], both) >= 0.9
        return column is not opened and is_kept(column, rows) and follows

    def merit(pair: _Pair) -> tuple[object, ...]:
        opened, closed = pair
        # A forecast fits as a closing date too, but only the real one is blank while open.
        is_real = share(closed.dates.is_date, still_open) < 0.1
        return (
            is_kept(opened, lost | still_open),
            is_real,
            closes(closed, opened, lost),
            headings.is_opening(opened.heading),
            -headings.win_rank(closed.heading),
            closed is due,
        )

    openings, closings = ([column] if column else columns for column in known)
    placed = [column for column in openings if headings.is_opening(column.heading)]
    if is_an_order_book and len(placed) == 1 and not any(known):
        is_ever_sent = any(headings.is_win(column.heading) for column in closings)
        openings = openings if is_ever_sent else placed  # and not, say, the day of signing up
    pairs = [
        (opened, closed)
        for opened, closed in itertools.product(openings, closings)
        if is_kept(opened, won | lost) and closes(closed, opened, won)
    ]
    if not pairs and is_an_order_book and len(openings) == 1:
        return [(openings[0], openings[0])]
    best = max(map(merit, pairs), default=None)
    return [pair for pair in pairs if merit(pair) == best]


def _unclear(roles: Roles, pairs: list[_Pair], is_vouched: bool) -> UnclearError:
    if pairs and not is_vouched:
        cause = (
            "no column has a label that is recognisable as a win; the headings are "
            f"{listed(map(repr, roles.table.headings))}. Give {hint('outcome', 'won', 'lost')}. "
            f"If every record that closes is won, give only {hint('opened', 'closed')}."
        )
    else:
        cause = "more than one reading fits" if pairs else "no pair of date columns fits"
        cause = (
            f"cannot tell when records opened and closed: {cause}. {_describe_dates(roles)} "
            f"Name the columns with {hint('opened', 'closed')}."
        )
    dated = list(filter(holds_dates, roles.unclaimed()))
    pairs = pairs or list(itertools.permutations(dated, 2)) or [(own, own) for own in dated]
    closing = "close" if is_vouched else "are all won"
    return UnclearError(
        cause,
        {
            f"if records open on {a} and {closing} on {b}": {
                "opened": a.heading,
                "closed": b.heading,
            }
            for a, b in pairs
        },
    )


def read_columns(
    columns: list[Column], given: str | None
) -> tuple[dict[Column, np.ndarray], list[str]]:
    """Each column's dates, and a note on their order. They share one, unless none fits them all."""
    try:
        shared = choose_order([column.dates for column in columns], given) if columns else None
        orders = dict.fromkeys(columns, shared)
    except MixedOrdersError as error:
        orders = {column: _own_order(column, given, error) for column in columns}
        if given and given not in orders.values():
            raise
    days = {column: column.dates.read(order or "ymd") for column, order in orders.items()}
    stated = {column: ORDERS[order] for column, order in orders.items() if order}
    descriptions = set(stated.values())
    if len(descriptions) > 1:
        descriptions = {listed(f"{order} in {column}" for column, order in stated.items())}
    return days, [f"Dates are {description}." for description in descriptions]


def _own_order(column: Column, given: str | None, mixed: ValueError) -> str | None:
    try:
        return choose_order([column.dates], None)
    except UnclearError:  # it fits either, so the user must say
        if given:
            return given
        raise
    except MixedOrdersError:
        raise mixed from None


def _describe_dates(roles: Roles) -> str:
    columns = roles.table.columns(roles.table.might_matter)
    dated = list(filter(holds_dates, columns))
    sentences = [f"Columns of dates: {listed(dated) or 'none'}."]
    if aside := [column for column in dated if headings.is_unreliable(column.heading)]:
        sentences.append(f"Set aside as forecasts or edits: {listed(aside)}.")
    for role in ("opened", "closed"):
        for group in headings.ranks(role, roles.table.headings)[:1]:
            column = roles.table.columns(group)[0]
            example = next(filter(str.strip, column.cells), "")
            if not holds_dates(column) and not is_flag(column):
                sentences.append(f"{example[:40]!r} in {column} is not a full date.")
    return " ".join(sentences)

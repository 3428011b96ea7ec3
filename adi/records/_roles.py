"""Which columns hold the outcome and the dates: by option, else by heading, else by value."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from adi._checks import unknown
from adi.records import _headings, _labels
from adi.records._dates import choose_order
from adi.records._table import Column, Table

_MOST_LABELS = 200


class Outcomes(NamedTuple):
    values: np.ndarray
    source: Column | None  # the column of labels, unless flags or dates decided
    note: str


class Timing(NamedTuple):
    """The columns with the opening date, and with the closing date of a win and of a loss."""

    opened: Column
    won: Column
    lost: Column


def hint(*options: str) -> str:
    flags = ", ".join(f"--{option.replace('_', '-')}" for option in options)
    return f"{flags} ({', '.join(f'{option}=' for option in options)} in Python)"


def listed(items: Iterable[object], most: int = 8) -> str:
    shown = [str(item)[:60] for item in items]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


class Roles:
    def __init__(self, table: Table, named: Mapping[str, str], taken: Mapping[str, str]) -> None:
        """`named` maps a role to a heading, and `taken` maps a label to an outcome."""
        self.table, self.taken = table, {label.casefold(): kind for label, kind in taken.items()}
        self.inferred: list[Column] = []
        indices = {role: table.find(heading) for role, heading in named.items()}
        for column in table.columns([*indices.values(), *_headings.all_familiar(table.headings)]):
            column.is_named = True
        self.named = dict(zip(indices, table.columns(indices.values()), strict=True))

    def meaning(self, label: str) -> str:
        return self.taken.get(label.casefold()) or _labels.meaning(label)

    def outcomes(self) -> Outcomes:
        column = self.named.get("outcome")
        if column is None and not self.taken and (flagged := self._flagged()):
            return flagged
        column = column or self._by_heading("outcome", self._has_both)
        column = column or self._by_heading("outcome", self._has_a_win)
        if column is None and not self.taken and (dated := self._dated() or self._won_or_not()):
            return dated
        column = column or self._outcome_by_values()
        labels = list(column.labels.categories)
        if len(labels) > _MOST_LABELS:
            raise ValueError(f"{column} has {len(labels):,} labels, too many for an outcome")
        for label in self.taken.keys() - {label.casefold() for label in labels}:
            raise unknown(f"label in {column},", label, labels)
        if not self._has_a_win(column):
            raise ValueError(
                f"no label in {column} is recognisable as a win; it has "
                f"{listed(map(repr, labels))}. Name them with {hint('won', 'lost')}."
            )
        return Outcomes(column.map(self.meaning), column, f"the outcome from {column}")

    def timing(self, outcomes: np.ndarray, order: str | None) -> Timing:
        def dated(outcome: str) -> Callable[[Column], bool]:
            rows = outcomes == outcome
            return lambda column: bool(column.dates.is_date[rows].any())

        opened = self.named.get("opened") or self._by_heading("opened", _holds_dates)
        closed = self.named.get("closed")
        won, lost = (
            closed
            or self._by_heading(f"{outcome} on", dated(outcome))
            or self._by_heading("closed", _holds_dates)
            for outcome in ("won", "lost")
        )
        lost = lost if (outcomes == "lost").any() else won
        if opened and won and lost:
            return Timing(opened, won, lost)
        return self._timing_by_values(outcomes, order, opened, won, lost)

    def _by_heading(self, role: str, suits: Callable[[Column], bool]) -> Column | None:
        for group in _headings.ranks(role, self.table.headings):
            found = [column for column in self.table.columns(group) if suits(column)]
            if any((column.cells != found[0].cells).any() for column in found[1:]):
                option = role if role in ("opened", "outcome") else "closed"
                raise ValueError(
                    f"{listed(found)} could each be {role}; choose with {hint(option)}"
                )
            if found:
                return found[0]
        return None

    def _has_a_win(self, column: Column) -> bool:
        labels = column.labels.categories
        return len(labels) <= _MOST_LABELS and "won" in map(self.meaning, labels)

    def _has_both(self, column: Column) -> bool:
        return self._has_a_win(column) and "lost" in map(self.meaning, column.labels.categories)

    def _flagged(self) -> Outcomes | None:
        won, lost, closed = (
            self._by_heading(f"is {n}", _is_flag) for n in ("won", "lost", "closed")
        )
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

    def _dated(self) -> Outcomes | None:
        won, lost = (self._by_heading(f"{n} on", _holds_dates) for n in ("won", "lost"))
        if not won or not lost or _headings.ranks("outcome", self.table.headings):
            return None
        wins, losses = won.dates.is_date, lost.dates.is_date
        kinds = np.select([wins & losses, wins, losses], ["", "won", "lost"], "open")
        return Outcomes(kinds.astype(object), None, "the outcome from which closing date is filled")

    def _won_or_not(self) -> Outcomes | None:
        """A lone flag will do if open records can be told by their blank closing date."""
        won, closed = self._by_heading("is won", _is_flag), self._by_heading("closed", _holds_dates)
        if not won or not closed:
            return None
        flags, has_closed = won.map(_labels.flag), closed.dates.is_date
        if has_closed[~flags.astype(bool) & (won.labels != "")].all():
            return None
        cases = [pd.isna(flags), flags.astype(bool), has_closed]
        kinds = np.select(cases, ["", "won", "lost"], "open").astype(object)
        return Outcomes(kinds, None, f"the outcome from the flag {won} and that closing date")

    def _outcome_by_values(self) -> Column:
        columns = self.table.columns(self.table.might_matter())
        found = [column for column in columns if self._has_a_win(column)]
        # A deal that is merely named "Sold-out range" should not compete with a real outcome.
        found = list(filter(self._has_both, found)) or found
        if any((c.map(self.meaning) != found[0].map(self.meaning)).any() for c in found[1:]):
            raise ValueError(
                f"{listed(found)} could each be the outcome; choose with {hint('outcome')}"
            )
        if found:
            self.inferred.append(found[0])
            return found[0]
        if likely := self._by_heading("outcome", lambda _: True):
            return likely
        raise ValueError(
            f"no column has a label that is recognisable as a win; the headings are "
            f"{listed(map(repr, self.table.headings), 12)}. Give {hint('outcome', 'won', 'lost')}."
        )

    def _timing_by_values(
        self, outcomes: np.ndarray, order: str | None, *known: Column | None
    ) -> Timing:
        """The one reading in which every record opens, and a settled one closes afterwards."""
        columns = [
            column
            for column in self.table.columns(self.table.might_matter())
            if _holds_dates(column) and not _headings.is_unreliable(column.heading)
        ]
        everything = {*columns, *filter(None, known)}
        order = (
            choose_order([c.dates for c in everything], order) if everything else None
        ) or "ymd"
        days = {column: column.dates.read(order) for column in everything}
        won, lost, still_open = (outcomes == name for name in ("won", "lost", "open"))

        def share(facts: np.ndarray, rows: np.ndarray, default: float) -> float:
            return float(facts[rows].mean()) if rows.any() else default

        def closes(column: Column, opened: Column, rows: np.ndarray) -> bool:
            both = rows & column.dates.is_date & opened.dates.is_date
            follows = share(days[column] >= days[opened], both, 1) >= 0.9
            return column is not opened and share(both, rows, 1) >= 0.6 and follows

        def belong_together(a: Column, b: Column) -> bool:
            apart = max(share(a.dates.is_date, lost, 1), share(b.dates.is_date, won, 1)) < 0.1
            return a is b or apart

        openings, wins, losses = ([column] if column else columns for column in known)
        readings = [
            Timing(opened, a, b)
            for opened in openings
            if share(opened.dates.is_date, won | lost, 1) >= 0.8
            for a, b in itertools.product(
                [column for column in wins if closes(column, opened, won)],
                [column for column in losses if closes(column, opened, lost)],
            )
            if belong_together(a, b)
        ]
        # A forecast fits as a closing date too, but only the real one is blank while open.
        still_open &= np.any([column.dates.is_date for column in everything], axis=0)
        real = [
            timing for timing in readings if share(timing.won.dates.is_date, still_open, 1) < 0.1
        ]
        readings = real or readings
        if len(readings) != 1:
            cause = "more than one reading fits" if readings else "no pair of date columns fits"
            raise ValueError(
                f"cannot tell when records opened and closed: {cause}. {self._describe_dates()} "
                f"Name the columns with {hint('opened', 'closed')}."
            )
        self.inferred += [column for column in dict.fromkeys(readings[0]) if column not in known]
        return readings[0]

    def _describe_dates(self) -> str:
        columns = self.table.columns(self.table.might_matter())
        dated = list(filter(_holds_dates, columns))
        sentences = [f"Columns of dates: {listed(dated) or 'none'}."]
        if aside := [column for column in dated if _headings.is_unreliable(column.heading)]:
            sentences.append(f"Set aside as forecasts or edits: {listed(aside)}.")
        for role in ("opened", "closed"):
            for group in _headings.ranks(role, self.table.headings)[:1]:
                column = self.table.columns(group)[0]
                example = next(filter(str.strip, column.cells), "")
                if not _holds_dates(column) and not _is_flag(column):
                    sentences.append(f"{example[:40]!r} in {column} is not a full date.")
        return " ".join(sentences)


def _holds_dates(column: Column) -> bool:
    is_date = column.dates.is_date
    others = pd.Series(column.cells[~is_date]).value_counts()
    # Placeholders repeat, whatever they are, so count each kind of non-date once.
    return bool(is_date.any() and len(others) <= 6 + is_date.sum() / 2)


def _flags(column: Column) -> np.ndarray:
    """True, False or None. A blank is False only in a column that never spells that out."""
    is_spelled = any(label and _labels.flag(label) is False for label in column.labels.categories)
    return column.map(lambda label: None if is_spelled and not label else _labels.flag(label))


def _is_flag(column: Column) -> bool:
    if len(column.labels.categories) > 20:
        return False
    flags = column.map(_labels.flag)
    return bool(flags.astype(bool).any() and pd.isna(flags).mean() < 0.5)

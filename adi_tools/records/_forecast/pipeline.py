"""Equation (5), with chances that depend on the record and are learnt as the history unfolds.

Demand over the lead time comes from records that are open now, from records yet to open, and from
customers who give no notice. All products share the chances. A product departs from them by one
factor, as far as its own wins bear that out, so a thin product borrows its rates from the rest.
"""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from adi_tools._arrays import Floats, Ints
from adi_tools.records._forecast import hazard_rates
from adi_tools.records._forecast.arrival_rates import arrival_rate
from adi_tools.records._forecast.bulk_imports import BEFORE_THE_START, BulkImports
from adi_tools.records._forecast.hazard_rates import HazardRates
from adi_tools.records._forecast.order_lines import OrderLines
from adi_tools.records._forecast.sums import ratio

PRIOR_LINES = 10  # a product's own wins count as much as the rest's once it has this many


class Pipeline(NamedTuple):
    """Expected units over the lead time, and their variance if the chances were exact."""

    from_open: Floats
    from_new: Floats
    variance: Floats
    booked: Floats  # for the coming period alone: the units of wins that are booked ahead
    doubted: int  # how many of the records open at the end are in a flood, and not yet believed
    excused: int  # how many more would be doubted, but for their due dates

    @property
    def mean(self) -> Floats:
        return self.from_open + self.from_new


def forecast_demand(order_lines: OrderLines, tau: Ints) -> Pipeline:
    learner = _Learner(order_lines, tau)
    from_open, variance, converts = np.zeros((3, len(order_lines) + 1, len(order_lines.products)))
    for t, live in enumerate(_open_lines(order_lines)):
        u = learner.chances_of_open(live, t)
        if t == len(order_lines):
            is_sure = live.booked & (live.due < t + tau[live.product])
            u[is_sure] = 1
        from_open[t] = learner.by_product(live, live.units * u)
        variance[t] = learner.by_product(live, live.squares * u * (1 - u))
        converts[t] = learner.chances_of_new(t)
        if t < len(order_lines):
            learner.learn(live, t)

    lines, imports = order_lines.table, learner.imports
    believed = (
        order_lines.gave_notice * imports.at_first[lines["first"].clip(lower=BEFORE_THE_START)]
    )
    arrivals = arrival_rate(order_lines.flow(believed, "first"), tau)
    regular = arrival_rate(order_lines.flow(~order_lines.gave_notice & lines["won"], "first"), tau)
    from_new = converts * arrivals + tau * regular
    booked = learner.by_product(live, live.units * is_sure)
    doubted = live.count @ (1 - learner.belief(live))
    excused = live.count @ (1 - imports.belief[live.cohort]) - doubted
    variance += from_new * order_lines.line_size
    return Pipeline(from_open, from_new, variance, booked, round(doubted), round(excused))


class _Learner:
    """What the history has taught so far."""

    def __init__(self, order_lines: OrderLines, tau: Ints) -> None:
        self._tau, self._line_size = tau, order_lines.line_size
        self.imports = BulkImports(
            order_lines.flow(order_lines.gave_notice, "first", "count").sum(axis=1)
        )
        # Open records go by their due date, or failing that their age. Those yet to open have
        # no due date to show, so they go by how all young records have fared.
        self._dated, self._undated, self._young = HazardRates(), HazardRates(), HazardRates()
        self._kept = np.ones(2)  # sums for regressing wins on what due dates add to age
        # For each product, the units won and the units that the shared chances would have won.
        self._of_open, self._of_young = np.zeros((2, 2, len(tau)))

    @property
    def reliance(self) -> float:
        """How far a record's due date, and not its age, has told when it would be won."""
        return float(np.clip(self._kept[0] / self._kept[1], 0, 1))

    def chances_of_open(self, live: SimpleNamespace, t: int) -> Floats:
        """Each open line's chance of a win within its product's lead time."""
        u = np.zeros(len(live.product))
        for rates, rows, readings in self._rates_for(live, t):
            u[rows] = rates.chances(readings, self._tau[live.product[rows]])
        by_age = self._young.chances(t - live.first, self._tau[live.product])
        u = np.where(np.isnan(live.due), u, by_age + self.reliance * (u - by_age))
        factor = self._factor(self._of_open, t)[live.product]
        return np.minimum(u * factor * self.belief(live), 1)

    def chances_of_new(self, t: int) -> Floats:
        """The wins within the lead time, if one record opens in each of its periods."""
        periods_left = np.arange(self._tau.max())
        sums = np.append(0, self._young.chances(1, periods_left).cumsum())
        most = np.maximum(self._tau - 1, 0)
        return np.minimum(sums[self._tau] * self._factor(self._of_young, t), most)

    def learn(self, live: SimpleNamespace, t: int) -> None:
        age = t - live.first
        wins, losses = (live.last == t) & live.won, (live.last == t) & live.lost
        weight = np.where(wins, 1, self.belief(live))
        outcomes = np.array([wins, losses, ~wins & ~losses]) * weight * live.count
        by_age = self._young.chances(age, 1)
        self.imports.learn(live.cohort, outcomes[0], live.count * by_age)
        self.imports.admit(t)
        rates, dated, readings = self._rates_for(live, t)[0]
        added = rates.chances(readings, 1) - by_age[dated]
        self._kept += np.array([(wins - by_age)[dated], added]) @ (added * live.count[dated])

        def tally(before: Floats, units: Floats, share_won: Floats) -> Floats:
            now = [self.by_product(live, units * won) for won in (wins, weight * share_won)]
            return hazard_rates.MEMORY * before + now

        share_won = np.zeros(len(age))
        for rates, rows, readings in self._rates_for(live, t):
            share_won[rows] = rates.learn(readings, outcomes[:, rows])
        self._of_open = tally(self._of_open, live.units, share_won)
        young_units = live.units * (age < self._tau[live.product])
        self._of_young = tally(self._of_young, young_units, self._young.learn(age, outcomes))

    def belief(self, live: SimpleNamespace) -> Floats:
        """A record with a due date is no idle name on a list, even if it came in a flood."""
        return np.where(np.isnan(live.due), self.imports.belief[live.cohort], 1)

    def by_product(self, live: SimpleNamespace, values: Floats) -> Floats:
        return np.bincount(live.product, values, len(self._tau)).astype(float)

    def _rates_for(
        self, live: SimpleNamespace, t: int
    ) -> list[tuple[HazardRates, np.ndarray, Ints]]:
        """Each set of rates for open lines, the lines that go by it, and their readings."""
        has_due = ~np.isnan(live.due)
        return [
            (self._dated, has_due, t - live.due[has_due].astype(int)),
            (self._undated, ~has_due, t - live.first[~has_due]),
        ]

    def _factor(self, tally: Floats, t: int) -> Floats:
        won, expected = tally + PRIOR_LINES * self._line_size[t]
        return ratio(won, expected)


def _open_lines(order_lines: OrderLines) -> Iterator[SimpleNamespace]:
    """For each period and the coming one, the columns of the lines that are open as it begins."""
    columns = {name: order_lines.table[name].to_numpy() for name in order_lines.table}
    columns["cohort"] = np.maximum(columns["first"], BEFORE_THE_START)
    entered = np.searchsorted(
        columns["first"], np.arange(len(order_lines) + 1)
    )  # they are in order
    rows, before = np.zeros(0, dtype=int), 0
    for t, now in enumerate(entered):
        rows = np.append(rows, np.arange(before, now))
        rows, before = rows[columns["last"][rows] >= t], now
        yield SimpleNamespace(**{name: column[rows] for name, column in columns.items()})

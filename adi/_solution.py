"""The optimal policy and its cost, for any state that a caller asks about."""

from collections import deque
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from adi import _grid
from adi._banded import Ints, integers, within
from adi._checks import TooLargeError, instance, whole
from adi._distribution import Distribution
from adi._problem import Problem
from adi._recursion import Chooser, Result, Rule, recurse

Records = int | Sequence[int]

# A state off the grid is solved with its neighbours, since callers tend to ask for those next.
_NEIGHBOURS = 8


def solve(problem: Problem) -> "Solution":
    """Solve the recursion (15)-(17) exactly. Costs are right to a relative 1e-8.

    Raises `TooLargeError`, before allocating, if a period needs more than 50 million states.

    Examples
    --------
    >>> import adi
    >>> problem = adi.Problem(adi.Model(p=0.3, r=0.2, arrivals=10), supply_lead_time=5, periods=5,
    ...                       holding_cost=2, backorder_cost=10, unit_cost=1, discount=0.99)
    >>> solution = adi.solve(problem)
    >>> round(solution.cost(), 2)
    78.7
    >>> solution.level(k=12, period=1), solution.order(x=3, k=12, period=1)
    (22, 19)
    """
    return Solution(problem)


class Solution:
    """The optimal policy of a `Problem`. A state outside the solved grid gets a grid of its own.

    Periods count from 1, x is the effective inventory position, and k is the number of open
    records, or a tuple of them for `Segments`.
    """

    def __init__(self, problem: Problem) -> None:
        instance("problem", problem, Problem)
        self.problem = problem
        _grid.check_rough_size(problem)
        self._main = run(problem)
        self._others: deque[tuple[int, Result]] = deque(maxlen=8)

    def cost(self, x: int = 0, k: Records | None = None) -> float:
        """f₁(x, k), the least expected discounted cost. With `k=None`, its average over K₁."""
        if self._main.average_cost is not None:
            raise ValueError(
                "cost() needs a discount below 1 when periods is None; got discount = 1. "
                "Use average_cost."
            )
        x = whole("x", x)
        if k is None:
            if x >= self._main.value.xs.stop:
                self._main = run(self.problem, x=x + _NEIGHBOURS)
            return mean_cost(self.problem, self._main, x)
        counts = self.problem.model._split(k)
        value = self._covering(1, _points(counts), x)[0].value
        index = [count - ks.start for count, ks in zip(counts, value.ks, strict=True)]
        return float(value.values[*index, max(0, x - value.xs.start)]) - self.problem.unit_cost * x

    @property
    def average_cost(self) -> float:
        """The long-run cost a period, when `periods` is None and `discount` is 1."""
        if self._main.average_cost is None:
            raise ValueError(
                "average_cost needs periods=None and discount=1; got periods = "
                f"{self.problem.periods} and discount = {self.problem.discount}. Use cost()."
            )
        return self._main.average_cost

    def level(self, k: Records, period: int = 1) -> int:
        """The position y(k) to order up to. Of levels that tie, the smallest."""
        return int(self._rule_at(k, period).level.item())

    def reorder_point(self, k: Records, period: int = 1) -> int:
        """The largest x at which it orders. With no fixed cost, that is one below the level."""
        return int(self._rule_at(k, period).reorder_point.item())

    def order(self, x: int, k: Records, period: int = 1) -> int:
        """The optimal order quantity."""
        x, rule = whole("x", x), self._rule_at(k, period)
        return int(rule.level.item()) - x if x <= rule.reorder_point.item() else 0

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The levels, with a row for each plausible k and a column for each period."""
        trusted = zip(*(stage.trusted for stage in self._main.stages), strict=True)
        ks = tuple(range(min(t.start for t in ts), max(t.stop for t in ts)) for ts in trusted)
        if len(ks) == 1:
            index = pd.Index(integers(ks[0]), name="k")
        else:
            index = pd.MultiIndex.from_product(ks, names=[f"k{i + 1}" for i in range(len(ks))])
        periods = pd.RangeIndex(1, len(self._main.stages) + 1, name="period")
        levels = np.column_stack([self._rule(period, ks).level.ravel() for period in periods])
        return pd.DataFrame(levels, index, periods)

    def __repr__(self) -> str:
        average = self._main.average_cost
        summary = f"cost={self.cost():.6g}" if average is None else f"average_cost={average:.6g}"
        return f"Solution({summary}, periods={self.problem.periods})"

    def _orders(self, x: Ints, k: Ints, period: int) -> Ints:
        """`order` for many states at once; k has a row for each segment."""
        ks = tuple(range(row.min(), row.max() + 1) for row in k)
        rule = self._rule(period if self.problem.periods else 1, ks)
        index = tuple(row - span.start for row, span in zip(k, ks, strict=True))
        return np.where(x <= rule.reorder_point[index], rule.level[index] - x, 0)

    def _rule_at(self, k: Any, period: Any) -> Rule:
        return self._rule(check_period(self.problem, period), _points(self.problem.model._split(k)))

    def _rule(self, period: int, ks: tuple[range, ...]) -> Rule:
        result, n = self._covering(period, ks)
        index = tuple(map(within, ks, result.stages[n].ks))
        return Rule(result.rules[n].reorder_point[index], result.rules[n].level[index])

    def _covering(
        self, period: int, ks: tuple[range, ...], x: int | None = None
    ) -> tuple[Result, int]:
        """A result that is exact for these states, and the index of `period` in it."""
        for first_period, result in [(1, self._main), *self._others]:
            n = period - first_period
            if n < 0 or (x is not None and x >= result.value.xs.stop):
                continue
            if all(
                k[0] in t and k[-1] in t for k, t in zip(ks, result.stages[n].trusted, strict=True)
            ):
                return result, n
        start = tuple(
            Distribution(max(0, k.start - _NEIGHBOURS), np.ones(len(k) + 2 * _NEIGHBOURS))
            for k in ks
        )
        result = run(self.problem, first_period=period, start=start, x=(x or 0) + _NEIGHBOURS)
        self._others.appendleft((period, result))
        return result, 0


def run(
    problem: Problem,
    *,
    first_period: int = 1,
    start: _grid.Laws | None = None,
    x: int = 0,
    choose: Chooser | None = None,
    levels: list[range] | None = None,
) -> Result:
    """Lay out the grid and run the recursion on it. `levels` are the ranges that `choose` uses."""
    try:
        stages = _grid.stages(problem, first_period, start)
        ranges = _grid.position_ranges(stages, levels or _grid.level_ranges(problem, stages), x)
        return recurse(problem, stages, ranges, x, choose)
    except MemoryError:
        raise TooLargeError(
            "too large for the memory that this process may use. Try the last period's rule, "
            "adi.myopic_policy(problem), which costs almost nothing."
        ) from None


def mean_cost(problem: Problem, result: Result, x: int = 0) -> float:
    """The cost from x, averaged over K₁; or the long-run average, where there is no total."""
    if result.average_cost is not None:
        return result.average_cost
    costs = result.value.values[..., max(0, x - result.value.xs.start)]
    for model, ks in reversed(list(zip(problem.model._segments, result.value.ks, strict=True))):
        costs = costs @ model._first_records.pmf(integers(ks))
    return float(costs) - problem.unit_cost * x


def check_period(problem: Problem, period: Any) -> int:
    """The period whose rule applies. An infinite horizon has one rule for all."""
    if problem.periods is None:
        whole("period", period, low=1)
        return 1
    return whole("period", period, 1, problem.periods)


def _points(counts: tuple[int, ...]) -> tuple[range, ...]:
    return tuple(range(count, count + 1) for count in counts)

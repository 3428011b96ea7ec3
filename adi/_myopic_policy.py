"""The last period's rule, for problems too large to solve, and bounds on what it loses.

If stock could be returned at cost, that rule would be optimal in every period. So its cost with
returns is a lower bound on the true optimum, and its cost without them is an upper bound.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adi import _grid
from adi._banded import Ints
from adi._checks import TooLargeError, complaint, instance, whole
from adi._distribution import Distribution, binomial
from adi._model import total
from adi._problem import Problem
from adi._recursion import Rule, best_rule
from adi._simulation import horizon, period_weights, play, standard_error
from adi._solution import Records, check_period, mean_cost, run
from adi._step import Table

_SAMPLED_STATES = 10_000
_MOST_SAMPLING_WORK = 3e11  # products in the convolutions; about a minute


@dataclass(frozen=True)
class Bounds:
    """The optimal cost lies between `lower` and `upper`, and the last period's rule costs `upper`.

    If `simulated` is false the bounds are certain. Otherwise they are estimates: `standard_error`
    is that of `upper`, and `gap_standard_error` that of the gap, which is usually far smaller.
    """

    lower: float
    upper: float
    simulated: bool = False
    standard_error: float = 0.0
    gap_standard_error: float = 0.0

    @property
    def gap(self) -> float:
        """The most that the rule can lose against the optimal policy."""
        return max(0.0, self.upper - self.lower)

    def __repr__(self) -> str:
        kind = f"simulated, ±{self.standard_error:.2g}" if self.simulated else "certain"
        return f"Bounds(lower={self.lower:.6g}, upper={self.upper:.6g}; {kind})"


def myopic_policy(problem: Problem) -> "MyopicPolicy":
    """Order up to the fractile of Corollary 1 in every period. This is not, in general, optimal.

    It needs only the law of W(k), so it works far past the size limit of `solve`.

    Examples
    --------
    >>> import adi
    >>> problem = adi.Problem(adi.Model(p=0.3, r=0.2, arrivals=1e6), supply_lead_time=2, periods=5,
    ...                       holding_cost=2, backorder_cost=10)
    >>> adi.myopic_policy(problem).level(k=1_250_000)
    750742
    """
    return MyopicPolicy(problem)


class MyopicPolicy:
    """The last period's rule. It can be passed to `simulate` as the policy."""

    def __init__(self, problem: Problem) -> None:
        instance("problem", problem, Problem)
        if problem.fixed_cost:
            allowed = "0 for the last period's rule, which cannot batch orders"
            raise ValueError(complaint("fixed_cost", problem.fixed_cost, allowed))
        self.problem = problem
        self._known_level = lru_cache(100_000)(self._level)
        self._binomial = lru_cache(1000)(binomial)

    def level(self, k: Records, period: int = 1) -> int:
        """The position to order up to."""
        period = check_period(self.problem, period)
        return self._known_level(
            self.problem.model._split(k), period if self.problem._varies else 1
        )

    def order(self, x: int, k: Records, period: int = 1) -> int:
        """The order quantity."""
        return max(0, self.level(k, period) - whole("x", x))

    __call__ = order

    def bounds(self, replications: int | None = None, seed: int = 0) -> Bounds:
        """Bracket the optimal cost from x = 0.

        The bounds are exact where the recursion fits. Past that, or if `replications` is given,
        they are simulated; by default over about 10,000 periods in all.
        """
        if replications is None:
            try:
                _grid.check_rough_size(self.problem)
                return Bounds(self._exact_cost(returns=True), self._exact_cost(returns=False))
            except TooLargeError:
                replications = max(20, _SAMPLED_STATES // horizon(self.problem))
        return self._simulated_bounds(
            whole("replications", replications, 2), whole("seed", seed, 0)
        )

    def __repr__(self) -> str:
        return f"MyopicPolicy(fractile={self.problem.fractile:.4g}; not the exact optimum)"

    def _exact_cost(self, returns: bool) -> float:
        def choose(_: int, now: Table, _total: Table) -> Rule:
            rule = best_rule(now, 0)
            return rule._replace(reorder_point=np.array(now.xs[-1])) if returns else rule

        return mean_cost(self.problem, run(self.problem, choose=choose))

    def _simulated_bounds(self, replications: int, seed: int) -> Bounds:
        problem, models = self.problem, self.problem.model._segments
        width = len(self._demand(tuple(round(m._first_moments[0]) for m in models), 1)._span)
        each = horizon(problem) * len(models) * (width**2 / 2 + 2e5)
        if replications * each > _MOST_SAMPLING_WORK:
            most = int(_MOST_SAMPLING_WORK / each)
            raise TooLargeError(f"too large: at this size, replications must be at most {most:,}")
        weight = period_weights(problem, replications, seed)
        costs = np.zeros((2, replications))  # with returns, and without

        def orders(x: Ints, k: Ints, period: int) -> Ints:
            states = zip(x.tolist(), map(tuple, k.T.tolist()), strict=True)
            rows = np.array(
                [self._visit(*state, period if self.problem._varies else 1) for state in states]
            )
            costs[:] += weight(period) * rows[:, 1:].T
            return rows[:, 0].astype(np.int64)

        for _ in play(problem, orders, replications, seed):
            pass
        lower, upper = costs.mean(axis=1).tolist()
        return Bounds(
            lower, upper, True, standard_error(costs[1]), standard_error(costs[1] - costs[0])
        )

    def _visit(self, x: int, k: tuple[int, ...], period: int) -> tuple[int, float, float]:
        """The order, and the period's expected cost G at the level and at the position reached."""
        problem, demand = self.problem, self._demand(k, period)
        level = int(demand.ppf(problem.fractile))
        costs = _grid.mismatch(problem, demand, range(level, max(level, x) + 1))
        pairs = zip(problem.model._segments, k, strict=True)
        sold = sum(m.p * count + m._law("regular_demand", period).mean() for m, count in pairs)
        costs += problem._interest * demand.mean() + problem.discount * problem.unit_cost * sold
        return max(0, level - x), costs[0], costs[-1]

    def _level(self, k: tuple[int, ...], period: int) -> int:
        return int(self._demand(k, period).ppf(self.problem.fractile))

    def _demand(self, k: tuple[int, ...], period: int) -> Distribution:
        tau, models = self.problem.effective_lead_time, self.problem.model._segments
        announced = (self._binomial(n, m.conversion(tau)) for m, n in zip(models, k, strict=True))
        return total(announced) + total(m._unannounced(tau, period) for m in models)

"""The recursion (15)-(17), written for V = f + cx so that V is 0 after the last period.

    J_n(y, k) = G(y, k) + α E V_{n+1}(y − D, K')
    V_n(x, k) = min over y ≥ x of J_n(y, k), plus the fixed cost if y > x
    G(y, k)   = c(1 − α) y + αc E[D] + α^L E[h (y − W)⁺ + b (W − y)⁺]

The minimum has a simple form (Theorem 1): at or below a reorder point, order up to a level.
V is therefore constant in x below the reorder point, and its table can stop there.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from adi._banded import Floats, Ints, integers
from adi._checks import TooLargeError
from adi._distribution import NOTHING
from adi._grid import MOST_WORK, Stage, mismatch
from adi._problem import Problem
from adi._step import Step, Table

_TIE = 1e-12  # costs this close, relative to their size, count as equal
_SETTLED = 1e-11
_MOST_PASSES = 100_000


class Rule(NamedTuple):
    """For each k: if x ≤ reorder_point, order up to level."""

    reorder_point: Ints
    level: Ints


# Picks a period's rule, given its index from 0, the table of G and the table of J.
Chooser = Callable[[int, Table, Table], Rule]


@dataclass(frozen=True)
class Result:
    """The rule of each stage, and V in the first of them."""

    stages: list[Stage]
    rules: list[Rule]
    value: Table
    average_cost: float | None = None


def best_rule(table: Table, fixed_cost: float) -> Rule:
    """The smallest minimiser, and the largest x from which going there is worth an order."""
    least = table.values.min(axis=-1, keepdims=True)
    level = (table.values <= least * (1 + _TIE)).argmax(axis=-1)
    if not fixed_cost:
        return Rule(table.xs.start + level - 1, table.xs.start + level)
    stays = (table.values <= (least + fixed_cost) * (1 + _TIE)).argmax(axis=-1)
    return Rule(table.xs.start + stays - 1, table.xs.start + level)


def recurse(
    problem: Problem, stages: list[Stage], ranges: list[range], x: int, choose: Chooser | None
) -> Result:
    """Work backwards through the stages, optimally or under the rules that `choose` gives."""
    step = lru_cache(1)(lambda stage: Step(stage.flows, stage.regular))
    period_cost = lru_cache(1)(lambda stage, xs: _period_cost(problem, stage, xs))

    def back_up(n: int, later: Table | None) -> tuple[Table, Rule]:
        stage, xs = stages[n], ranges[n]
        now = period_cost(stage, xs)
        future = 0.0 if later is None else problem.discount * step(stage).expect(later, xs)
        total = Table(stage.ks, xs, now.values + future)
        rule = choose(n, now, total) if choose else best_rule(total, problem.fixed_cost)
        return _follow(rule, total, problem.fixed_cost), rule

    if problem.periods is None:
        return _settle(problem, stages, x, lambda later: back_up(0, later))
    value, rule = back_up(len(stages) - 1, None)
    rules = [rule]
    for n in reversed(range(len(stages) - 1)):
        value, rule = back_up(n, value)
        rules.append(rule)
    return Result(stages, rules[::-1], value)


def _period_cost(problem: Problem, stage: Stage, xs: range) -> Table:
    """G, as the cost of missing W plus the purchases that no policy can avoid."""
    lead_time = Step(stage.lead_flows, NOTHING)
    after = lead_time.positions_after(xs)
    costs = mismatch(problem, stage.unannounced, after)
    no_records = (range(1),) * len(stage.flows)
    values = lead_time.expect(
        Table(no_records, after, np.array(costs, ndmin=len(no_records) + 1)), xs
    )

    price = problem.discount * problem.unit_cost
    purchases: Floats = np.array(
        problem._interest * stage.unannounced.mean() + price * stage.regular.mean()
    )
    for flow, lead_flow in zip(stage.flows, stage.lead_flows, strict=True):
        per_record = problem._interest * lead_flow.p + price * flow.p
        purchases = np.add.outer(purchases, per_record * integers(flow.ks))
    return Table(stage.ks, xs, values + purchases[..., None])


def _follow(rule: Rule, total: Table, fixed_cost: float) -> Table:
    """Turn J into V, in place."""
    index = np.broadcast_to(rule.level - total.xs.start, total.values.shape[:-1])
    ordering = fixed_cost + np.take_along_axis(total.values, index[..., None], axis=-1)
    orders = integers(total.xs) <= np.asarray(rule.reorder_point)[..., None]
    np.copyto(total.values, ordering, where=orders)
    return total


def _settle(
    problem: Problem,
    stages: list[Stage],
    x: int,
    back_up: Callable[[Table | None], tuple[Table, Rule]],
) -> Result:
    """An infinite horizon: repeat the step until it raises V by the same amount everywhere.

    The least and the greatest rise bracket the true cost a period, so the stop is certified.
    """
    # Half steps stop V from swinging for ever when orders fall into a cycle.
    pace = 0.5 if problem.fixed_cost else 1.0
    value, _ = back_up(None)
    passes = min(_MOST_PASSES, MOST_WORK // value.values.size)
    for _ in range(passes):
        values = value.values - value.values.min()
        following, rule = back_up(value._replace(values=values))
        rise = following.values - values
        reachable = range(value.xs.start, max(x, rule.level.max(), value.xs.start) + 1)
        values_in, rise_in = values[..., : len(reachable)], rise[..., : len(reachable)]
        if rise_in.max() - rise.min() <= _SETTLED * abs(rise.min()) + 1e-14 * values_in.max():
            break
        value = value._replace(values=values + pace * rise)
    else:
        raise TooLargeError(
            f"too large: with periods=None the costs had not settled after {passes:,} passes, "
            "because records or orders turn over very slowly. Use longer periods or a finite "
            "horizon."
        )
    if problem.discount < 1:
        discounted = values_in + rise_in / (1 - problem.discount)
        return Result(stages, [rule], Table(value.ks, reachable, discounted))
    average = float(rise_in.flat[values_in.argmin()])
    return Result(stages, [rule], Table(value.ks, reachable, values_in), average)

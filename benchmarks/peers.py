"""The same problems, put to QuantEcon and stockpyl. Each function returns the call to time."""

import warnings
from collections.abc import Callable

import numpy as np
from quantecon.markov import DiscreteDP, backward_induction
from scipy import sparse, stats
from stockpyl.demand_source import DemandSource
from stockpyl.finite_horizon import finite_horizon_dp

import adi

NEGLIGIBLE = 1e-13  # dropping less likely transitions keeps the cost right to 1e-8


def quantecon(problem: adi.Problem, split: bool) -> Callable[[], float]:
    """The paper's model as a sparse DiscreteDP.

    It gets the economies that adi uses: a window of k, positions only across the levels, and
    the function V = f + cx. With `split`, ordering and chance are separate stages, so that each
    row of probabilities is stored once and not once for every x that can order up to it.
    """
    model, alpha, periods = problem.model, problem.discount, problem.periods
    records = model.open_records()
    ks = np.arange(*records.ppf([1e-12, 1 - 1e-12]).astype(int))
    demands = [model.lead_time_demand(k, problem.effective_lead_time) for k in ks]
    xs = np.arange(demands[0].ppf(problem.fractile), demands[-1].ppf(problem.fractile) + 1)
    chance = _transitions(model, ks, len(xs))
    costs = np.concatenate(
        [_costs(problem, k, law, xs) for k, law in zip(ks, demands, strict=True)]
    )

    size = len(costs)
    x, y = np.triu_indices(len(xs))
    before, after = ((len(xs) * np.arange(len(ks))[:, None] + i).ravel() for i in (x, y))
    actions = np.tile(y, len(ks))
    if split:
        ordering = sparse.eye_array(size, format="csr")[after]
        matrix = sparse.block_array([[None, ordering], [chance, None]], format="csr")
        rewards = np.concatenate([-costs[after], np.zeros(size)])
        states = np.concatenate([before, size + np.arange(size)])
        actions = np.concatenate([actions, np.zeros(size, dtype=int)])
        program, stages = DiscreteDP(rewards, matrix, alpha**0.5, states, actions), 2 * periods - 1
    else:
        program, stages = DiscreteDP(-costs[after], chance[after], alpha, before, actions), periods
    weights = records.pmf(ks)
    return lambda: float(-backward_induction(program, stages)[0][0, : size : len(xs)] @ weights)


def _costs(problem: adi.Problem, k: int, demand: adi.Distribution, xs: np.ndarray) -> np.ndarray:
    w, alpha, c = np.arange(demand.support()[1] + 1), problem.discount, problem.unit_cost
    surplus = xs[:, None] - w
    loss = np.maximum(problem.holding_cost * surplus, -problem.backorder_cost * surplus)
    purchases = c * (1 - alpha) * xs + alpha * c * problem.model.p * k
    return purchases + alpha**problem.supply_lead_time * loss @ demand.pmf(w)


def _transitions(model: adi.Model, ks: np.ndarray, positions: int) -> sparse.csr_array:
    """From (k, y) to (k', x), where the lowest x stands for all those below it."""
    n = np.arange(ks[-1] + 1)
    staying = stats.binom.pmf(n, n[:, None], model.r / (1 - model.p))
    renewal = staying @ model.arrivals.pmf(ks - n[:, None])
    blocks = []
    for k in ks:
        d = n[: k + 1]
        joint = stats.binom.pmf(d, k, model.p)[:, None] * renewal[k - d]
        block = np.zeros((positions, positions, len(ks)))
        for y in range(positions):
            np.add.at(block[y], np.maximum(y - d, 0), joint)
        block[block < NEGLIGIBLE] = 0
        blocks.append(sparse.csr_array(block.swapaxes(1, 2).reshape(positions, -1)))
    return sparse.vstack(blocks, format="csr")


def stockpyl(mean: float, periods: int, h: float, b: float) -> Callable[[], float]:
    """Poisson demand with no records. The backlog at the end is free, as c is 0."""

    def solve() -> float:
        demand = DemandSource(type="P", mean=mean)
        with warnings.catch_warnings(action="ignore"):
            return float(finite_horizon_dp(periods, h, b, 0, 0, 0, 0, demand_source=demand)[2])

    return solve

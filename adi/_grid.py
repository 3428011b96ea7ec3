"""Which states the recursion must visit: a window of k and a range of x for each period.

The windows follow the law of K forward from its start, and leave out a negligible tail.
The ranges follow from the last period's rule, which bounds every level (Corollary 1).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from adi._banded import TAIL, Floats, binomial_span, integers, within
from adi._checks import TooLargeError
from adi._distribution import NOTHING, Distribution, binomial
from adi._model import total
from adi._problem import Problem
from adi._step import Flow

MOST_STATES = 50_000_000  # in one period
MOST_WORK = 4_000_000_000  # states, summed over the periods

Laws = tuple[Distribution, ...]


@dataclass(frozen=True, eq=False)
class Stage:
    """The randomness of one period."""

    flows: tuple[Flow, ...]  # each segment's records over this period
    regular: Distribution  # the rest of this period's demand
    lead_flows: tuple[Flow, ...]  # the same records over the whole lead time
    unannounced: Distribution  # the rest of the lead time's demand
    trusted: tuple[range, ...]  # the k that are too far from a window's edge to feel it

    @property
    def ks(self) -> tuple[range, ...]:
        return tuple(flow.ks for flow in self.flows)

    @cached_property
    def least_demand(self) -> int:
        return self.regular.support()[0] + sum(flow.demands.start for flow in self.flows)


def stages(problem: Problem, first_period: int, start: Laws | None) -> list[Stage]:
    """The stages from `first_period` on, with K drawn from `start` or else from its own law.

    An infinite horizon has a single stage.
    """
    models, tau = problem.model._segments, problem.effective_lead_time
    result: list[Stage] = []
    previous = None
    for period, laws in enumerate(record_laws(problem, first_period, start), first_period):
        if laws is previous and not problem._varies:
            result.append(result[-1])
            continue
        previous, tail = laws, _tail(problem, laws)
        ks = [_window(law, tail) for law in laws]
        # From a k with probability 1e9 × tail beyond it, the edge is reached once in 1e9 times.
        trusted = [law._window(1e9 * tail) for law in laws]
        if problem.periods is None and start is not None:
            ks = [_hull(k, m._stationary._span) for k, m in zip(trusted, models, strict=True)]
        elif start is None and not problem._varies:
            trusted = [t if k.start else range(t.stop) for k, t in zip(ks, trusted, strict=True)]
        flows, lead_flows = [], []
        for model, window in zip(models, ks, strict=True):
            is_last = period == problem.periods and problem._varies
            arrivals = NOTHING if is_last else _cut(model._law("arrivals", period + 1), tail)
            flows.append(Flow(window, model.p, model.r, arrivals))
            lead_flows.append(Flow(window, model.conversion(tau), 0.0, NOTHING))
        for flow in flows + lead_flows:
            _check_matrices(flow)
        regular = total(model._law("regular_demand", period) for model in models)
        unannounced = total(model._unannounced(tau, period) for model in models)
        result.append(Stage(tuple(flows), regular, tuple(lead_flows), unannounced, tuple(trusted)))
    return result


def record_laws(problem: Problem, first_period: int, start: Laws | None) -> Iterator[Laws]:
    """Each segment's law of K, period by period."""
    models = problem.model._segments
    laws = start or tuple(model._first_records for model in models)
    stationary = start is None and not any("arrivals" in m._list_lengths for m in models)
    yield laws
    for period in range(first_period + 1, (problem.periods or 0) + 1):
        if not stationary:
            laws = tuple(m._advance(law, period) for m, law in zip(models, laws, strict=True))
        yield laws


def level_ranges(problem: Problem, stages: list[Stage]) -> list[range]:
    """For each period, a range that holds the reorder point and the level for every k."""

    @cache
    def myopic(stage: Stage, end: int) -> tuple[int, int, int]:
        """The last period's level at one end of the windows, and the room a fixed cost needs."""
        demand = stage.unannounced + total(binomial(f.ks[end], f.p) for f in stage.lead_flows)
        level = int(demand.ppf(problem.fractile))
        if not problem.fixed_cost:
            return level, 0, 0
        # The cost lies above its asymptotes, so beyond these it is a fixed cost over its least.
        height = problem.fixed_cost + mismatch(problem, demand, range(level, level + 1))[0]
        below = level - demand.mean() + height / problem._underage
        above = demand.mean() - level + height / problem._overage
        return level, math.ceil(below), math.ceil(above)

    ranges, floor = [], math.inf
    for stage in reversed(stages):
        (lowest, below, _), (highest, _, above) = myopic(stage, 0), myopic(stage, -1)
        # A level falls below the myopic one only to avoid overshooting a later level.
        floor = min(lowest, floor + stage.least_demand)
        ranges.append(range(int(floor) - below - 1, highest + above + 2))
    return ranges[::-1]


def position_ranges(stages: list[Stage], levels: list[range], x: int) -> list[range]:
    """Stretch the ranges up to the stock that can be carried in, starting from `x`."""
    ranges, work = [], 0
    for stage, span in zip(stages, levels, strict=True):
        top = max(span.stop - 1, x)
        check_size([len(ks) for ks in stage.ks], top + 1 - span.start)
        ranges.append(range(span.start, top + 1))
        work += math.prod(map(len, stage.ks)) * len(ranges[-1])
        x = top - stage.least_demand
    _check_work(work)
    return ranges


def mismatch(problem: Problem, demand: Distribution, ys: range) -> Floats:
    """The expected cost of stocking y too much or too little, for y in `ys`."""
    span, y = demand._span, integers(ys)
    # Summing each from its own tail keeps it accurate when the other cost is far larger.
    left_over = np.concatenate([[0], demand._cumulative[:-1].cumsum()])
    short = np.concatenate([demand._masses[:0:-1].cumsum().cumsum()[::-1], [0]])
    left_over = left_over.take(y - span.start, mode="clip") + np.maximum(y - span[-1], 0)
    short = short.take(y - span.start, mode="clip") + np.maximum(span.start - y, 0)
    return problem._overage * left_over + problem._underage * short


def check_rough_size(problem: Problem) -> None:
    """Refuse from the moments (2) and (3) alone, before any law is tabulated."""
    widths, positions = [], 1.0
    for model in problem.model._segments:
        mean, deviation = model._first_moments
        width = deviation * (12 if mean > 6 * deviation else 2)
        widths.append(math.ceil(width) + 1)
        positions += width * model.conversion(problem.effective_lead_time)
    check_size(widths, int(positions), "at least ")
    if not problem._varies:
        _check_work(math.prod(widths) * int(positions) * (problem.periods or 1), "at least ")


def check_size(widths: list[int], positions: int, qualifier: str = "") -> None:
    states = math.prod(widths) * positions
    if states > MOST_STATES:
        shape = f"{' × '.join(f'{w:,}' for w in widths) or 1} values of k, {positions:,} of x"
        size = f"{qualifier}{states:,} states a period ({shape}; about {states * 60 / 1e9:,.1f} GB)"
        raise too_large(size, MOST_STATES)


def _check_work(states: int, qualifier: str = "") -> None:
    if states > MOST_WORK:
        raise too_large(f"{qualifier}{states:,} states over all the periods", MOST_WORK)


def _check_matrices(flow: Flow) -> None:
    band = max(len(binomial_span(flow.ks[-1:], chance)) for chance in (flow.p, flow.r))
    if len(flow.ks) * band > MOST_STATES:
        raise too_large(f"{len(flow.ks) * band:,} transition probabilities", MOST_STATES)


def too_large(size: str, limit: int) -> TooLargeError:
    return TooLargeError(
        f"too large to solve exactly: it needs {size}, and the limit is {limit:,}. Try the last "
        "period's rule, adi.myopic_policy(problem), which costs almost nothing, or count in "
        "larger units."
    )


def _tail(problem: Problem, laws: Laws) -> float:
    if math.prod(len(law._span) for law in laws) < 300:
        return TAIL  # small enough to keep everything
    # A lopsided cost ratio puts weight on rarer events.
    return max(TAIL, 1e-13 * min(problem.fractile, 1 - problem.fractile))


def _window(law: Distribution, tail: float) -> range:
    window = law._window(tail)
    return window if window.start > 20 else range(window.stop)  # tables read best from k = 0


def _hull(asked: range, stationary: range) -> range:
    """A window that K, started in `asked`, never leaves on its way back to its own law."""
    low = min(asked.start, stationary.start) - len(stationary) // 2
    return range(max(0, low), max(asked.stop, stationary.stop) + len(stationary))


def _cut(law: Distribution, tail: float) -> Distribution:
    window = law._window(tail)
    if window == law._span:
        return law
    return Distribution(window.start, law._masses[within(window, law._span)])

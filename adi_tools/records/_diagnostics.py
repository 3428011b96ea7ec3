"""Tests of what the model assumes: chances that depend on neither age nor date, steady arrivals.

One failure can pass for another. Stale records pile up, so the share that is won falls with the
date, and a rising mean widens the spread of arrivals. Each test therefore compares like with like:
ages within a period, dates within an age, and arrivals with their neighbours.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betaincinv, chdtrc, fdtrc

from adi_tools._arrays import Floats, Ints
from adi_tools.records._history import BANDS, History

_LEVEL = 0.005  # a true model fails one of the four tests at most about once in fifty times
_FEWEST = 8  # closings expected in a group, for the chi-squared approximation to hold
_LEAST_VARIANCE = 3  # of a difference in counts, for the same reason
_STRETCHES = 6
_QUARTER = {"day": 91, "week": 13, "month": 3}


class Comparison(NamedTuple):
    """Groups of trials, and the p-value of the hypothesis that they have the same chances."""

    table: pd.DataFrame
    p_value: float


def interval(successes: Any, trials: Any) -> tuple[Any, Any]:
    """Clopper and Pearson's 95% interval for a chance."""
    low = betaincinv(np.maximum(successes, 1), trials - successes + 1, 0.025)
    high = betaincinv(successes + 1, np.maximum(trials - successes, 1), 0.975)
    return np.where(successes > 0, low, 0.0), np.where(successes < trials, high, 1.0)


def by_age(history: History) -> Comparison:
    table, p_value = _compare(_trials(history), BANDS - 1, strata=slice(None))
    return Comparison(table.set_axis(table.index + 1).rename_axis("age"), p_value)


def by_date(history: History) -> Comparison:
    # The oldest records are counted together whatever their ages, so they are not alike.
    trials, starts = _trials(history).swapaxes(0, 1), _stretches(history, _STRETCHES)
    table, p_value = _compare(trials, starts, strata=slice(-1))
    return Comparison(table.set_axis(history.days[table.index]), p_value)


def findings(history: History) -> dict[str, str]:
    unit, found = history.period, {}
    if contrast := _contrast(by_age(history), "the date", lambda age: f"around age {age}"):
        found["age"] = (
            f"A record's age in {unit}s matters, though the model ignores it: {contrast}."
        )
    drifts = [
        _contrast(by_date(history), "age", lambda day: f"in the stretch from {day:%Y-%m-%d}"),
        _trend(history),
    ]
    if any(drifts):
        details = "; ".join(filter(None, drifts))
        found["drift"] = f"The rates drift, though the model holds them fixed: {details}."
    if spread := _overdispersion(history.arrivals):
        found["dispersion"] = (
            f"Arrivals show overdispersion: from {unit} to {unit} they vary {spread:,.1f} times as "
            "much as Poisson arrivals would. The fitted distribution has the variance of the whole "
            "history, but takes the periods to be independent."
        )
    return found


def _trials(history: History) -> Ints:
    """The exposure, wins and losses, along the last axis, for each period and age."""
    return np.stack([history.at_risk[:-1], history.won, history.lost], axis=-1)


def _stretches(history: History, count: int) -> Ints:
    return np.unique(np.linspace(0, len(history), count, endpoint=False).astype(int))


def _compare(trials: Ints, starts: Ints, strata: slice) -> Comparison:
    """Group the second axis, and compare the groups within each stratum of the first."""
    cuts = _cuts(trials.sum(axis=0), starts)
    grouped = np.add.reduceat(trials, cuts, axis=1)
    surplus, p_value = _mantel_haenszel(grouped[strata])
    table = pd.DataFrame(grouped.sum(axis=0), cuts, ["exposure", "won", "lost"])
    table[["expected_won", "expected_lost"]] = table[["won", "lost"]].to_numpy() - surplus
    return Comparison(table, p_value)


def _cuts(sums: Ints, starts: Ints) -> list[int]:
    """Those of `starts` that leave enough data on both sides."""
    exposure, won, lost = sums.sum(axis=0)
    rarest = min(won, lost or won) / exposure
    before, cuts = np.append(0, sums[:, 0].cumsum()) * rarest, [0]
    for start in starts:
        if min(before[start] - before[cuts[-1]], before[-1] - before[start]) >= _FEWEST:
            cuts.append(start)
    return cuts


def _mantel_haenszel(trials: Ints) -> tuple[Floats, float]:
    """Each group's wins and losses beyond those expected, and the p-value of so large a surplus.

    If the groups are alike, a stratum's closings fall on its trials at random, and their counts are
    hypergeometric. This is the generalised Cochran–Mantel–Haenszel test.
    """
    trials = trials[trials[..., 0].sum(axis=1) > 1]
    exposure, closings = trials[..., 0], trials[..., 1:]
    size = exposure.sum(axis=1, keepdims=True)
    shares, chances = exposure / size, closings.sum(axis=1) / size
    surplus = closings.sum(axis=0) - exposure.T @ chances

    def multinomial(p: Floats) -> Floats:
        return p[:, :, None] * (np.eye(p.shape[1]) - p[:, None, :])

    weights = (size / (size - 1) * size)[..., None]
    covariance = np.einsum("sgh,sij->gihj", weights * multinomial(shares), multinomial(chances))
    variances, directions = np.linalg.eigh(covariance.reshape(surplus.size, surplus.size))
    is_usable = variances >= _LEAST_VARIANCE
    if not is_usable.any():
        return surplus, 1.0
    squares = (surplus.ravel() @ directions[:, is_usable]) ** 2 / variances[is_usable]
    return surplus, float(chdtrc(len(squares), squares.sum()))


def standardised(table: pd.DataFrame, outcome: str, counts: Any) -> pd.Series:
    """Counts as chances: the overall chance, times their ratio to the counts expected."""
    overall = table[outcome].sum() / table.exposure.sum()
    expected = table[f"expected_{outcome}"]
    return (overall * counts / expected.where(expected > 0)).clip(upper=1)


def _contrast(comparison: Comparison, other: str, name: Callable[[Any], str]) -> str:
    """If the groups' chances differ by more than luck allows, say where they differ most."""
    table, p_value = comparison
    if p_value >= _LEVEL:
        return ""

    def surprise(outcome: str) -> float:
        expected = table[f"expected_{outcome}"]
        return ((table[outcome] - expected) ** 2 / expected).sum()

    outcome = max(["won", "lost"], key=surprise)
    chances = standardised(table, outcome, table[outcome])
    first, second = sorted([chances.idxmin(), chances.idxmax()])
    return (
        f"allowing for {other}, the chance of being {outcome} ranges between "
        f"{chances[first]:.1%} {name(first)} and {chances[second]:.1%} {name(second)}"
    )


def _trend(history: History) -> str:
    """An analysis of variance of the arrivals, which does not assume that they are Poisson."""
    # Stretches of a year would hide the seasons.
    count = max(_STRETCHES, len(history) // _QUARTER[history.period])
    arrivals = history.arrivals
    stretches = np.split(arrivals, _stretches(history, count)[1:])
    within = sum(len(stretch) * stretch.var() for stretch in stretches)
    between = len(history) * arrivals.var() - within
    freedom = len(stretches) - 1, len(history) - len(stretches)
    if min(freedom) < 2 or between <= 1e-9:
        return ""
    # A few small counts can be equal by luck, so the noise is taken to be at least Poisson's.
    noise = max(within / freedom[1], arrivals.mean())
    if fdtrc(*freedom, between / freedom[0] / noise) >= _LEVEL:
        return ""
    means = [stretch.mean() for stretch in stretches]
    return f"mean arrivals range from {min(means):,.1f} to {max(means):,.1f} a {history.period}"


def _overdispersion(arrivals: Ints) -> float:
    """The variance about the local mean as a multiple of Poisson's, or 0 if luck explains it.

    Given the total of three Poisson counts in a row, the middle one is binomial with chance 1/3,
    even if their means lie on a slope.
    """
    totals = arrivals[:-2] + arrivals[1:-1] + arrivals[2:]
    squares = (arrivals[1:-1] - totals / 3)[totals > 0] ** 2
    variances = 2 / 9 * totals[totals > 0]
    # A step in the mean is drift, and spoils two terms.
    terms = np.sort(squares / variances)[:-2]
    # The terms overlap, with correlations (2/3)² and (1/6)², so each is worth less than one.
    worth = 1 / (1 + 2 * (2 / 3) ** 2 + 2 * (1 / 6) ** 2)
    if not len(terms) or chdtrc(worth * len(terms), worth * terms.sum()) >= _LEVEL:
        return 0.0
    return float(squares.sum() / variances.sum())

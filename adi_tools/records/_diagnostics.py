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
_PASSES = 100
_TINY = 1e-12  # in place of a divisor of 0, whose dividend is 0 too
_ADJUSTED = {"won": "adjusted_p", "lost": "adjusted_q"}
_STRETCHES = 6
_SHORT_STRETCH = 7  # periods, so that with days the pattern of the week cancels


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
        what = "rates" if drifts[0] else "arrivals"
        found["drift"] = f"The {what} drift, though the model holds them fixed: {details}."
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
    table = pd.DataFrame(grouped.sum(axis=0), cuts, ["exposure", "won", "lost"])
    alike = grouped[strata]
    for column, outcome in enumerate(_ADJUSTED, 1):
        ratios = _rate_ratios(alike[..., 0], alike[..., column])
        # Scaled so that, over all the trials, the chances give the closings that were seen.
        scale = table[outcome].sum() / (np.nansum(ratios * table.exposure) or np.nan)
        table[_ADJUSTED[outcome]] = np.minimum(scale * ratios, 1) if table[outcome].any() else 0.0
    return Comparison(table, _mantel_haenszel(alike))


def _rate_ratios(exposure: Ints, closings: Ints) -> Floats:
    """Fit a chance as its stratum's rate times its group's ratio, by proportional fitting."""
    ratios = np.ones(exposure.shape[1])
    for _ in range(_PASSES):
        rates = closings.sum(axis=1) / np.maximum(exposure @ ratios, _TINY)
        expected = rates @ exposure
        ratios = closings.sum(axis=0) / np.maximum(expected, _TINY)
    return np.where(expected > 0, ratios, np.nan)


def _cuts(sums: Ints, starts: Ints) -> list[int]:
    """Those of `starts` that leave enough data on both sides."""
    exposure, won, lost = sums.sum(axis=0)
    rarest = min(won, lost or won) / exposure
    before, cuts = np.append(0, sums[:, 0].cumsum()) * rarest, [0]
    for start in starts:
        if min(before[start] - before[cuts[-1]], before[-1] - before[start]) >= _FEWEST:
            cuts.append(start)
    return cuts


def _mantel_haenszel(trials: Ints) -> float:
    """The p-value of the generalised Cochran–Mantel–Haenszel test.

    If the groups are alike, a stratum's closings fall on its trials at random, and their counts are
    hypergeometric.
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
        return 1.0
    squares = (surplus.ravel() @ directions[:, is_usable]) ** 2 / variances[is_usable]
    return float(chdtrc(len(squares), squares.sum()))


def _contrast(comparison: Comparison, other: str, name: Callable[[Any], str]) -> str:
    """If the groups' chances differ by more than luck allows, say where they differ most."""
    table, p_value = comparison
    if p_value >= _LEVEL:
        return ""

    def surprise(outcome: str) -> float:
        overall = table[outcome].sum() / table.exposure.sum()
        return (table.exposure * (table[_ADJUSTED[outcome]] - overall) ** 2 / overall).sum()

    outcome = max(_ADJUSTED, key=surprise)
    chances = table[_ADJUSTED[outcome]]
    first, second = sorted([chances.idxmin(), chances.idxmax()])
    return (
        f"allowing for {other}, the chance of being {outcome} ranges between "
        f"{chances[first]:.1%} {name(first)} and {chances[second]:.1%} {name(second)}"
    )


def _trend(history: History) -> str:
    """Long stretches show a slow change best, but can hide a cycle, so short ones are tried too."""
    counts = sorted({_STRETCHES, max(_STRETCHES, len(history) // _SHORT_STRETCH)})
    for count in counts:
        stretches = np.split(history.arrivals, _stretches(history, count)[1:])
        if _analysis_of_variance(stretches) < _LEVEL / len(counts):
            means = [stretch.mean() for stretch in stretches]
            low, high = min(means), max(means)
            return f"mean arrivals range from {low:,.1f} to {high:,.1f} a {history.period}"
    return ""


def _analysis_of_variance(stretches: list[Ints]) -> float:
    """The p-value for equal means. It does not assume that the arrivals are Poisson."""
    arrivals = np.concatenate(stretches)
    within = sum(len(stretch) * stretch.var() for stretch in stretches)
    between = len(arrivals) * arrivals.var() - within
    freedom = len(stretches) - 1, len(arrivals) - len(stretches)
    if min(freedom) < 2 or between <= 1e-9:
        return 1.0
    # A few small counts can be equal by luck, so the noise is taken to be at least Poisson's.
    noise = max(within / freedom[1], arrivals.mean())
    return float(fdtrc(*freedom, between / freedom[0] / noise))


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

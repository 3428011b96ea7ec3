"""Scores `recommend` on simulated histories, and writes the results for the book's records chapter.

None of these seeds was used in choosing the constants of `recommend`.
"""

import itertools

import numpy as np
import pandas as pd
from scipy.stats import poisson

import adi
from adi_tools import records as tools
from histories import FIRST_DAY, KINDS, RISING_RATES, STALE, history, rising_business, window
from run import OUT

COSTS = {"holding_cost": 2, "backorder_cost": 10}
# Mean arrivals, (p, r) and τ
SETTINGS = list(itertools.product([5, 30, 200], [(0.3, 0.2), (0.2, 0.6), (0.06, 0.88)], [1, 2, 4]))
FIRST_SEED = 1000
RISING_SEEDS = range(5000, 5200)


def against_smoothing(
    kind: str, seed: int, mean: float, rates: tuple[float, float], tau: int
) -> float:
    records = history(kind, seed, 100, mean, *rates)
    costs = tools.backtest(records, **window(100), supply_lead_time=tau, **COSTS).scores.cost
    return costs["recommend"] / costs["smoothing"]


def against_the_truth(seed: int, mean: float, rates: tuple[float, float], tau: int) -> float:
    """On the paper's model, over the 100 weeks that follow the first 100."""
    records = history("the paper's model", seed, 200, mean, *rates)
    test = tools.backtest(records, **window(200), supply_lead_time=tau, warm_up=100, **COSTS)
    problem = adi.Problem(adi.Model(*rates, mean), supply_lead_time=tau, periods=1, **COSTS)
    policy = adi.myopic_policy(problem)
    ks = [((records.opened < day) & ~(records.closed < day)).sum() for day in test.paths.index]
    true_levels = [policy.level(k) for k in ks]
    return test.scores.cost["recommend"] / mean_cost(true_levels, test.paths.demand)


def mean_cost(levels: list[int], demand: pd.Series) -> float:
    spare = np.array(levels) - demand
    return np.maximum(COSTS["holding_cost"] * spare, -COSTS["backorder_cost"] * spare).mean()


def on_the_rising_business(seed: int, tau: int = 4) -> dict[str, float]:
    """The cost over that of the true parameters, and the coverage as arrivals rise and fall."""
    records, arrivals = rising_business(seed)
    paths = tools.backtest(records, **window(len(arrivals)), supply_lead_time=tau, **COSTS).paths
    weeks = (paths.index - FIRST_DAY).days // 7
    opened, closed = ((records[day] - FIRST_DAY).dt.days // 7 for day in ("opened", "closed"))
    true_levels = [
        true_level(t - opened[(opened < t) & ~(closed < t)], arrivals[t : t + tau]) for t in weeks
    ]
    is_covered = paths.recommend >= paths.demand
    is_rising = arrivals[weeks + 1] > arrivals[weeks]
    return {
        "ratio": mean_cost(paths.recommend, paths.demand) / mean_cost(true_levels, paths.demand),
        "coverage": is_covered.mean(),
        "rising": is_covered[is_rising].mean(),
        "falling": is_covered[~is_rising].mean(),
    }


def true_level(ages: pd.Series, arrivals: np.ndarray) -> int:
    """For one who knows p, r and the coming arrival rates, but not which records are stale."""
    (p, r), tau = RISING_RATES, len(arrivals)
    u = p * (1 - r ** np.arange(tau + 1)) / (1 - r)  # the chance of a win within 0 to τ weeks
    from_new = (1 - STALE) * arrivals @ u[:tau][::-1]
    pmf = poisson.pmf(np.arange(poisson.isf(1e-12, from_new)), from_new)
    waited = (1 - STALE) * r ** (ages - 1)
    for chance in u[tau] * waited / (waited + STALE):
        pmf = np.convolve(pmf, [1 - chance, chance])
    return int(np.searchsorted(pmf.cumsum(), COSTS["backorder_cost"] / sum(COSTS.values())))


def main() -> None:
    cases = [(seed, *setting) for seed, setting in enumerate(SETTINGS, FIRST_SEED)]
    ratios = {kind: [against_smoothing(kind, *case) for case in cases] for kind in KINDS}
    ratios["against the true parameters"] = [against_the_truth(*case) for case in cases]
    table = pd.DataFrame(ratios)
    table.round(3).to_csv(OUT / "advice.csv", index=False)
    print(table.describe().T.assign(over_by_5_percent=(table > 1.05).sum()).round(2).to_string())
    rising = pd.DataFrame(map(on_the_rising_business, RISING_SEEDS))
    rising.round(3).to_csv(OUT / "rising.csv", index=False)
    print(rising.agg(["mean", "sem"]).round(3))


if __name__ == "__main__":
    main()

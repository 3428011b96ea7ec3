"""Chooses the constants of `recommend`, and scores that choice by leaving one history out.

    python benchmarks/constants.py FOLDER

FOLDER is as for real.py. A history counts twice: whole, and cut into stretches of 30 weeks. The
choice is the cheapest setting that covers 76% to 90% on each whole history, and passes a guard: on
simulated histories it costs at most 5% more than smoothing where the records mislead, and 10% more
than knowing the parameters where the paper's model holds.

Between settings within 0.1% of each other, prefer the one that does better on the paper's model.
"""

import functools
import itertools
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from adi_tools.records._decision import prepare
from adi_tools.records._forecast import arrival_rates, hazard_rates, levels, pipeline
from adi_tools.records._forecast.sums import ahead
from adi_tools.records._terms import Arguments
from advice import against_smoothing, against_the_truth
from real import COSTS, RIVALS, WINDOWS, Case, cases, geometric_mean
from run import OUT

OF_THE_PIPELINE = {
    (hazard_rates, "MEMORY"): [0.9, 0.95, 0.97, 0.99],
    (arrival_rates, "FLOW_MEMORY"): [0.7, 0.8, 0.9],
}
OF_THE_LEVELS = {
    (levels, "SALES_MEMORY"): [0.6, 0.7, 0.8],
    (levels, "ERROR_MEMORY"): [0.9, 0.95, 0.97],
    (levels, "PRIOR_TRUST"): [0.5, 0.75, 1],
}
GRID = OF_THE_PIPELINE | OF_THE_LEVELS
NAMES = [name for _, name in GRID]
GUARD_SEEDS = range(2000, 2024)
MISLEADING = ["sales set by capacity", "junk imports", "drifting win rate", "mostly unannounced"]


def use(constants: dict, values: tuple) -> None:
    for (module, name), value in zip(constants, values, strict=True):
        setattr(module, name, value)


def try_all(case: Case) -> pd.DataFrame:
    """Each setting's cost over the best rival's, and its coverage."""
    best = case.scores().cost.reindex(RIVALS).min()
    order_lines, terms = prepare(case.records, "week", case.start, case.end, Arguments(**COSTS))
    scored = slice(case.warm_up, len(order_lines) - COSTS["supply_lead_time"] + 1)
    demand, rows = ahead(order_lines.demand, terms.tau)[scored], []
    for first in itertools.product(*OF_THE_PIPELINE.values()):
        use(OF_THE_PIPELINE, first)
        forecast_by_records = pipeline.forecast_demand(order_lines, terms.tau)
        for second in itertools.product(*OF_THE_LEVELS.values()):
            use(OF_THE_LEVELS, second)
            y = levels.replay(order_lines, forecast_by_records, terms.tau, terms.fractile).levels[
                scored
            ]
            rows.append([first + second, terms.cost(y, demand).mean() / best, (y >= demand).mean()])
    table = pd.DataFrame(rows, columns=["setting", "ratio", "coverage"])
    return table.assign(history=case.history, test=case.test)


@functools.cache
def passes_the_guard(setting: tuple) -> bool:
    use(GRID, setting)
    for kind in MISLEADING:
        ratios = [against_smoothing(kind, seed, 30, (0.2, 0.6), 2) for seed in GUARD_SEEDS]
        if np.mean(ratios) > 1.05:
            return False
    return np.mean([against_the_truth(seed, 100, (0.3, 0.2), 4) for seed in GUARD_SEEDS]) <= 1.1


def choose(results: pd.DataFrame) -> tuple:
    ratios = results.groupby(["setting", "history", "test"]).ratio.agg(geometric_mean)
    ranked = ratios.groupby("setting").agg(geometric_mean).sort_values().index
    whole = results[results.test == "in records"]
    uneven = set(whole.setting[~whole.coverage.between(0.76, 0.9)])
    return next(one for one in ranked if one not in uneven and passes_the_guard(one))


def main(folder: Path) -> None:
    used = (case for case in cases(folder) if case.test in ("in records", "30 weeks"))
    results = pd.concat(map(try_all, used), ignore_index=True)
    whole, rows = results[results.test == "in records"], {}
    for name in WINDOWS:
        setting = choose(results[results.history != name])
        [scores] = whole[(whole.history == name) & whole.setting.map(setting.__eq__)].itertuples()
        rows[name] = [scores.ratio, scores.coverage, *setting]
    table = pd.DataFrame(rows, ["ratio", "coverage", *NAMES]).T.rename_axis("left out")
    table.round(3).to_csv(OUT / "left_out.csv")
    spread = whole.groupby("setting").ratio.agg(geometric_mean)
    print(table.round(3).to_string(), f"Left out: {geometric_mean(table.ratio):.3f}", sep="\n")
    print(f"Over the grid: {spread.min():.3f} to {spread.max():.3f}")
    print("Chosen on all six:", dict(zip(NAMES, choose(results), strict=True)))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))

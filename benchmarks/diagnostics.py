"""Measures the false alarms and the power of the tests behind `fit(...).findings`."""

import numpy as np
import pandas as pd

from adi_tools import records as tools
from histories import FIRST_DAY, history
from run import write

SEEDS = range(1000, 1200)
AGE, CHANCES, ARRIVALS, DISPERSION = "age", "drift in chances", "drift in arrivals", "dispersion"
# The assumptions that fail in each business. Any other finding is a false alarm.
FAILURES = {
    "the paper's model": set(),
    "stale records": {AGE},
    "wins at a set age": {AGE},
    "wins fade with age": {AGE},
    "drifting win rate": {CHANCES},
    "drifting loss rate": {CHANCES},
    "growth": {ARRIVALS},
    "decline": {ARRIVALS},
    "seasons": {ARRIVALS},
    "sudden change": {ARRIVALS},
    "bursts": {DISPERSION},
    "stale records and bursts": {AGE, DISPERSION},
    "growth, seasons and stale records": {AGE, ARRIVALS},
    "age, drift and bursts": {AGE, CHANCES, DISPERSION},
    "sales set by capacity": {CHANCES, ARRIVALS, DISPERSION},
}
# The period, the number of them, mean arrivals, p and r
SIZES = {
    "100 weeks, 30 a week": ("week", 100, 30, 0.2, 0.6),
    "60 weeks, 200 a week": ("week", 60, 200, 0.2, 0.6),
    "16 weeks, 30 a week": ("week", 16, 30, 0.2, 0.6),
    "52 weeks, 2 a week": ("week", 52, 2, 0.2, 0.6),
    "300 days, 4 a day": ("day", 300, 4, 0.03, 0.94),
}


def simulate(kind: str, seed: int, *size: float) -> pd.DataFrame:
    """A weekly history, with records that opened before its first day."""
    if kind == "drifting loss rate":
        records = history("drifting win rate", seed, *size)
        return records.replace({"outcome": {"won": "lost", "lost": "won"}})
    if kind == "stale records and bursts":
        records, rng = history("stale records", seed, *size), np.random.default_rng(seed)
        weeks, labels = pd.factorize(records.opened.dt.to_period("W"))
        return records[rng.random(len(records)) < rng.random(len(labels))[weeks]]
    return history(kind, seed, *size)


def fitted(kind: str, seed: int, period: str, length: int, *rates: float) -> tools.Fit:
    records, days = simulate(kind, seed, length, *rates), 7 * length
    if period == "day":  # each simulated week becomes a day
        days = length
        for name in ("opened", "closed"):
            records = records.assign(**{name: FIRST_DAY + (records[name] - FIRST_DAY) / 7})
    return tools.fit(records, period, FIRST_DAY, FIRST_DAY + pd.Timedelta(days=days - 1))


def alarms(fit: tools.Fit) -> dict[str, bool]:
    drift = fit.findings.get("drift", "")
    return {
        AGE: "age" in fit.findings,
        CHANCES: "the chance of being" in drift,
        ARRIVALS: "mean arrivals" in drift,
        DISPERSION: "dispersion" in fit.findings,
    }


def alarm_rates(kind: str, size: tuple, seeds: range = SEEDS) -> pd.Series:
    return pd.DataFrame([alarms(fitted(kind, seed, *size)) for seed in seeds]).mean()


def main() -> None:
    rates = {}
    for name, size in SIZES.items():
        rates[name] = pd.DataFrame({kind: alarm_rates(kind, size) for kind in FAILURES}).T
        print(name, rates[name].to_string(), sep="\n", flush=True)
    rows = [["test", "history", "false alarms", "at most", "power", "at least"]]
    for test in (AGE, CHANCES, ARRIVALS, DISPERSION):
        fails = np.array([test in failures for failures in FAILURES.values()])
        for name, table in rates.items():
            false, true = table[test][~fails], table[test][fails]
            figures = [false.mean(), false.max(), true.mean(), true.min()]
            rows.append([test, name, *(f"{figure:.1%}" for figure in figures)])
    footer = (
        f"\nEach test is at the 0.5% level. There are {len(FAILURES)} simulated businesses, and "
        f"{len(SEEDS)} histories of each at each size. False alarms are averaged over the "
        "businesses in which the tested assumption holds, and power over those in which it fails. "
        "*At most* and *at least* are for the worst business.\n"
    )
    write("diagnostics.md", rows, footer)


if __name__ == "__main__":
    main()

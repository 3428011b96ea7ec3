"""Simulated record histories: the paper's model, and the ways that businesses depart from it."""

import numpy as np
import pandas as pd

from adi_tools import records as tools

FIRST_DAY = pd.Timestamp("2023-01-02")  # a Monday
RUN_IN = 30  # weeks before the first day, so that the pipeline starts full
STALE = 0.25  # the share of records that never close, where any do not
RISING_RATES = 0.25, 0.6  # p and r in the rising business

DEPARTURES = [
    "growth",
    "decline",
    "seasons",
    "sudden change",
    "bursts",
    "drifting win rate",
    "wins at a set age",
    "wins fade with age",
    "stale records",
    "unrecorded losses",
    "quarter-end rushes",
    "junk imports",
    "sales set by capacity",
    "mostly unannounced",
    "new business",
]
KINDS = {
    "the paper's model": set(),
    **{name: {name} for name in DEPARTURES},
    "age, drift and bursts": {"wins fade with age", "drifting win rate", "bursts"},
    "growth, seasons and stale records": {"growth", "seasons", "stale records"},
    "decline, drift and no losses": {"decline", "drifting win rate", "unrecorded losses"},
}


def history(
    kind: str, seed: int, weeks: int = 100, mean: float = 30, p: float = 0.2, r: float = 0.6
) -> pd.DataFrame:
    """Records from a run-in until `weeks` after FIRST_DAY."""
    rng, has = _generator(kind, seed), KINDS[kind]
    t = np.arange(-RUN_IN, weeks)

    def product(factors: dict[str, np.ndarray]) -> np.ndarray:
        return np.prod(
            [np.ones(len(t)), *(f for name, f in factors.items() if name in has)], axis=0
        )

    def wander(step: float) -> np.ndarray:
        shocks = rng.normal(0, step, len(t))
        return np.exp(np.convolve(shocks, 0.95 ** np.arange(len(t)))[: len(t)])

    interest = product(
        {
            "growth": _growth(t, weeks),
            "decline": 0.3 ** (t / weeks),
            "seasons": _seasons(t, rng),
            "sudden change": np.where(t < weeks * 0.6, 1, rng.choice([0.4, 2])),
            "bursts": rng.gamma(2, 0.5, len(t)),
            "sales set by capacity": 1.5 * wander(0.1) * rng.gamma(4, 0.25, len(t)),
            "new business": t >= 0,
        }
    )
    rushes = np.where(t % 13 == 12, 2.5, 0.8)
    keenness = product({"drifting win rate": wander(0.12), "quarter-end rushes": rushes})
    opened = np.repeat(t, rng.poisson(mean * interest))
    stale = rng.random(len(opened)) < (STALE if "stale records" in has else 0)
    if "junk imports" in has:
        junk = np.repeat(t, (rng.random(len(t)) < 0.04) * round(8 * mean))
        opened, stale = np.append(opened, junk), np.append(stale, np.ones(len(junk), bool))

    closed, outcome = np.full(len(opened), np.nan), np.full(len(opened), "open", dtype=object)
    if "mostly unannounced" in has:
        at_once = rng.random(len(opened)) < 0.85
        closed[at_once], outcome[at_once] = opened[at_once], "won"
    for week, keen in zip(t, keenness, strict=True):
        live = np.flatnonzero((opened < week) & np.isnan(closed) & ~stale)
        chance = np.full(len(live), p * keen)
        if "wins at a set age" in has:
            chance = 0.6 * np.exp(-((week - opened[live] - 5) ** 2) / 3)
        if "wins fade with age" in has:
            chance *= 2 / (week - opened[live]) ** 0.7
        if "sales set by capacity" in has:
            chance[:] = 0.4 * mean / max(1, len(live))
        luck = rng.random(len(live))
        won, lost = luck < chance, (luck >= chance) & (luck > p + r)
        closed[live[won | lost]] = week
        outcome[live[won]], outcome[live[lost]] = "won", "lost"
    if "unrecorded losses" in has:
        closed[outcome == "lost"], outcome[outcome == "lost"] = np.nan, "open"

    days = np.sort(rng.integers(0, 7, (2, len(opened))), axis=0) + 7 * np.array([opened, closed])
    days[0] = np.where(np.isnan(days[0]), 7 * opened, days[0])
    dates = [FIRST_DAY + pd.to_timedelta(row, unit="D") for row in days]
    records = pd.DataFrame({"opened": dates[0], "closed": dates[1], "outcome": outcome})
    return records.sort_values("opened", kind="stable", ignore_index=True)


def rising_business(seed: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Two years of the business that comes with the package, and its true weekly arrival rates."""
    kind, weeks, mean = "growth, seasons and stale records", 104, 10
    records = history(kind, seed, weeks, mean, *RISING_RATES)
    t = np.arange(weeks)
    arrivals = mean * _growth(t, weeks) * _seasons(t, _generator(kind, seed))
    return records[records.opened >= FIRST_DAY], arrivals


def _generator(kind: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, list(KINDS).index(kind)])


def _growth(t: np.ndarray, weeks: int) -> np.ndarray:
    return 3 ** (t / weeks)


def _seasons(t: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The phase is a history's first draw, so a fresh generator gives the same seasons."""
    return 1 + 0.6 * np.sin(2 * np.pi * (t / 52 + rng.random()))


def order_book(seed: int, weeks: int, products: int, mean: float) -> pd.DataFrame:
    """Lines with lumpy quantities, and due dates that slip. Most products are thin."""
    rng = np.random.default_rng(seed)
    opened = np.sort(rng.integers(-7 * RUN_IN, 7 * weeks, round(mean * (RUN_IN + weeks))))
    size, shares = len(opened), 1 / np.arange(1, products + 1)
    due = opened + rng.integers(7, 70, size)
    is_won = rng.random(size) < 0.8
    closed = np.where(is_won, due + rng.poisson(2, size), rng.integers(opened, due))
    is_settled = closed < 7 * weeks
    days = {"opened": opened, "closed": np.where(is_settled, closed, np.nan), "due": due}
    return pd.DataFrame(
        {name: FIRST_DAY + pd.to_timedelta(day, unit="D") for name, day in days.items()}
    ).assign(
        outcome=np.where(is_settled, np.where(is_won, "won", "lost"), "open"),
        quantity=np.ceil(rng.lognormal(2, 1, size)).astype(int),
        product=[f"P{n + 1}" for n in rng.choice(products, size, p=shares / shares.sum())],
    )


def window(weeks: int) -> dict[str, pd.Timestamp]:
    return {"start": FIRST_DAY, "end": FIRST_DAY + pd.Timedelta(days=7 * weeks - 1)}


if __name__ == "__main__":  # writes the history that comes with the package
    rising_business(seed=0)[0].to_csv(tools.SIMULATED, index=False)

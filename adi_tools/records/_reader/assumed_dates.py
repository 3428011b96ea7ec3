"""Likely closing dates for settled records that have none. To drop them would bias the advice."""

import numpy as np

from adi_tools.records._reader.losses import Fates
from adi_tools.records._reader.unclear import hint
from adi_tools.records._report import plural

_DAY = np.timedelta64(1, "D")
_MANY = 30  # dated wins, to show how long a win takes


def for_losses(fates: Fates, undated: np.ndarray) -> None:
    """The share of records that are already lost rises with their age.

    How fast it rises gives the mean time to a loss, which is taken to be exponential.
    """
    age = _ages(fates) + 0.5
    is_record = ~np.isnan(age)
    ages, which, counts = np.unique(age[is_record], return_inverse=True, return_counts=True)
    lost = np.bincount(which, fates.kinds[is_record] == "lost")

    def misfit(mean: float) -> float:
        curve = -np.expm1(-ages / mean)
        fitted = curve * (curve @ lost) / (curve**2 @ counts)
        return float(counts @ (lost / counts - fitted) ** 2)

    mean = min(np.geomspace(0.25, ages[-1], 60), key=misfit)
    rows, chances = _spread_over(undated, age)
    planned = (fates.closed - fates.opened) / _DAY + 0.5
    longest = np.fmin(age, planned)[rows].clip(0)  # a booking is cancelled before its day
    _assume(fates, rows, -mean * np.log1p(chances * np.expm1(-longest / mean)))
    fates.warnings.append(
        f"The file does not say when {plural(len(rows), 'lost record')} ended. Their dates are "
        "assumed, from how many records of each age are lost. If a column has them, give "
        f"{hint('lost_on')}."
    )


def for_wins(fates: Fates, is_blank: np.ndarray) -> None:
    """They took as long as the dated wins did, and no longer than they have existed."""
    is_won, age = (fates.kinds == "won") & ~np.isnat(fates.opened), _ages(fates)
    lives = ((fates.closed - fates.opened) / _DAY)[is_won & (fates.closed >= fates.opened)]
    rows, chances = _spread_over(is_won & is_blank, age)
    if 0 < len(rows) < len(lives) and len(lives) >= _MANY:
        lives = np.sort(np.append(lives, 0))
        possible = np.searchsorted(lives, age[rows], side="right")
        _assume(fates, rows, lives[(chances * possible).astype(int)])
        fates.warnings.append(
            f"The file does not say when {plural(len(rows), 'win')} closed. They are assumed to "
            "have taken as long as the other wins."
        )


def _ages(fates: Fates) -> np.ndarray:
    return (np.nanmax(fates.opened) - fates.opened) / _DAY


def _spread_over(chosen: np.ndarray, age: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows by age, each with a chance. Multiples of the golden ratio fill (0, 1) evenly."""
    rows = np.flatnonzero(chosen)[np.argsort(age[chosen], kind="stable")]
    return rows, np.arange(1, len(rows) + 1) * (np.sqrt(5) - 1) / 2 % 1


def _assume(fates: Fates, rows: np.ndarray, days: np.ndarray) -> None:
    fates.closed[rows] = fates.opened[rows] + days.astype(int) * _DAY
    fates.assumed += rows.tolist()

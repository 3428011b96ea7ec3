"""The rows that cannot be used, and which way the advice errs without them."""

import numpy as np

from adi_tools._files.text import listed
from adi_tools.records._report import Serious, plural

_MATERIAL = 0.05


def lines(numbers: list[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {listed(numbers, 10)}"


def leave_out(
    faults: dict[str, np.ndarray], is_record: np.ndarray, line_numbers: np.ndarray
) -> tuple[np.ndarray, dict[str, list[int]], list[str]]:
    """Which rows are usable, the lines of the others by their first fault, and warnings."""
    usable, unusable = is_record.copy(), {}
    for reason, rows in faults.items():
        if (rows & usable).any():
            unusable[reason] = line_numbers[rows & usable].tolist()
            usable &= ~rows
    warnings = [
        f"Left out {plural(len(own), 'row')} with {reason}: {lines(own)}."
        for reason, own in unusable.items()
    ]
    if not usable.any():
        raise ValueError(f"no row is usable. {' '.join(warnings)}")
    if is_record.sum() >= 20 and usable.sum() < is_record.sum() / 2:
        grouped = " If the report is grouped, export it again without the grouping."
        raise ValueError(
            f"most rows are unusable, so the rest would mislead. {' '.join(warnings)}"
            + (grouped if "no readable outcome" in unusable else "")
        )
    return usable, unusable, warnings


def effects(kinds: np.ndarray, usable: np.ndarray) -> list[str]:
    """Which way the advice errs for want of those rows."""
    nouns = {"won": "win", "open": "open record", "lost": "lost record", "": "unclear record"}
    missing = {kind: ((kinds == kind) & ~usable).sum() for kind in nouns}
    counts = [f"{n:,} of {plural((kinds == k).sum(), nouns[k])}" for k, n in missing.items() if n]
    is_serious = (
        missing["won"] > _MATERIAL * (kinds == "won").sum() or usable.mean() < 1 - _MATERIAL
    )
    if missing["won"] or missing["open"] or (missing[""] and is_serious):
        effect = "Demand looks smaller than it is, so the advice errs low."
    elif missing["lost"]:
        effect = "The rest look likelier to be won, so the advice errs high."
    else:
        return []
    warning = f"The rows that were left out hold {' and '.join(counts)}. {effect}"
    return [Serious(warning) if is_serious else warning]

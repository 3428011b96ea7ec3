"""Where the file's rows went, and a few of them beside their reading."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from adi_tools._files.text import listed
from adi_tools.records._advice import Advice
from adi_tools.records._history import OUTCOMES
from adi_tools.records._reader import Reading

_LINES_LISTED = 20


class Destination(NamedTuple):
    name: str
    rows: int
    parts: list[tuple[int, str]]  # how many of them, and what became of those


class Sample(NamedTuple):
    line: int
    cells: dict[str, str]
    record: dict[str, Any]  # without its blanks; empty if the row was left out
    reason: str


def destinations(reading: Reading, advice: Advice) -> list[Destination]:
    """Each row is counted once. The parts say why the advice may count fewer, or more as open."""
    records, found = _by_line(reading), []
    start, after = pd.Timestamp(advice.start), pd.Timestamp(advice.end) + pd.Timedelta(days=1)
    is_late = records["opened"] >= after
    exceptions = {
        "closed before the history starts": records["closed"] < start,
        "closed after the history ends, so counted as open": (
            ~is_late & (records["closed"] >= after)
        ),
        "opened after the history ends, so not used": is_late,
    }
    for outcome in OUTCOMES:
        chosen = records["outcome"] == outcome
        parts = [(int((chosen & rows).sum()), what) for what, rows in exceptions.items()]
        found.append(Destination(outcome, int(chosen.sum()), [part for part in parts if part[0]]))
    left_out = reading.rows[reading.rows["record"] < 0]
    reasons = [
        (len(lines), f"{reason}, on line{'s' * (len(lines) > 1)} {listed(lines, _LINES_LISTED)}")
        for reason, lines in left_out.groupby("reason").groups.items()
    ]
    return [*found, Destination("left out", len(left_out), sorted(reasons, reverse=True))]


def samples(reading: Reading, advice: Advice) -> list[Sample]:
    """For each outcome, its middle row and its last; and the first row left out for each reason."""
    records, rows, lines = _by_line(reading), reading.rows, []
    is_used = records["opened"].dt.normalize() <= pd.Timestamp(advice.end)
    for outcome in OUTCOMES:
        own = records.index[is_used & (records["outcome"] == outcome)]
        lines += list(own[np.unique([(len(own) - 1) // 2, len(own) - 1])]) if len(own) else []
    lines += list(rows[rows["record"] < 0].drop_duplicates("reason").index)
    return [
        Sample(
            line,
            reading.cells.loc[line].to_dict(),
            records.loc[line].dropna().to_dict() if line in records.index else {},
            rows["reason"][line],
        )
        for line in lines
    ]


def _by_line(reading: Reading) -> pd.DataFrame:
    places = reading.rows["record"][reading.rows["record"] >= 0]
    return reading.records.iloc[places.to_numpy()].set_axis(places.index)

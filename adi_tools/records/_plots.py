"""The three pictures behind the findings. In each, the dashed line is what the model assumes."""

from typing import Any

import matplotlib.dates
import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.ticker import MaxNLocator

from adi_tools.records._diagnostics import by_age, by_date, interval
from adi_tools.records._history import History

_NEIGHBOURS = 9  # periods in the moving average of the arrivals


def draw(history: History, axes: Any = None) -> Any:
    if axes is None:
        axes = plt.subplots(3, 1, figsize=(5.8, 6.4), layout="constrained")[1]
    age, date, arrivals = axes
    _draw_chances(age, by_age(history).table, "allowing for the date")
    _draw_chances(date, by_date(history).table, "allowing for age")
    age.set_xlabel(f"age in {history.period}s, at the start of each band")
    age.xaxis.set_major_locator(MaxNLocator(integer=True))
    date.set_xlabel("start of each stretch of time")

    arrivals.plot(history.days, history.arrivals, marker="")
    arrivals.axhline(history.arrivals.mean(), color="0.3", linestyle="--")
    # Poisson's band follows the local mean, or else drift would look like overdispersion.
    mean = pd.Series(history.arrivals).rolling(_NEIGHBOURS, min_periods=1, center=True).mean()
    low, high = mean - 2 * mean**0.5, mean + 2 * mean**0.5
    arrivals.fill_between(history.days, low, high, color="0.5", alpha=0.2, linewidth=0)
    arrivals.set(xlabel=history.period, ylabel="arrivals", ylim=(0, None))
    for ax in (date, arrivals):
        label_dates(ax)
    return axes


def _draw_chances(ax: Any, groups: pd.DataFrame, label: str) -> None:
    counted, chance = groups.won / groups.exposure, groups.adjusted_p
    scale = (chance / counted).fillna(1)
    bars = [scale * abs(end - counted) for end in interval(groups.won, groups.exposure)]
    ax.errorbar(groups.index, chance, bars, marker="o", label=label)
    ax.plot(groups.index, counted, color="0.5", marker="x", linestyle="", label="as counted")
    ax.axhline(groups.won.sum() / groups.exposure.sum(), color="0.3", linestyle="--")
    ax.set(ylabel="chance of a win", ylim=(0, None))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)


def label_dates(ax: Any) -> None:
    ticks = matplotlib.dates.AutoDateLocator(minticks=2, maxticks=9)
    ax.xaxis.set_major_locator(ticks)
    ax.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(ticks, show_offset=False))

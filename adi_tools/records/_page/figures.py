"""The pictures, as SVG whose colours follow the page's. They hold none of the user's text."""

import io
import re
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from adi_tools.records._advice import Advice
from adi_tools.records._backtest import Backtest
from adi_tools.records._decision import Decision
from adi_tools.records._forecast.order_lines import OrderLines
from adi_tools.records._forecast.sums import ahead
from adi_tools.records._plots import label_dates

_BLUE, _RED, _GREEN, _GREY = "#0072b2", "#d55e00", "#009e73", "#444444"
_COLOURS = {_BLUE: "blue", _RED: "red", _GREEN: "green", _GREY: "faint"}
_COLOURS |= {"#000000": "ink", "#e8e8e8": "line"}
_STYLE = Path(__file__).parents[2] / "book.mplstyle"
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "adi", "figure.figsize": (5, 3)}
_RECENT = 52  # periods
_MOST_BARS = 30


def draw(decision: Decision, advice: Advice, test: Backtest | None) -> dict[str, str]:
    with matplotlib.style.context(["default", _STYLE, _SETTINGS]):
        drawn = {"flows": _flows(decision.as_read)}
        if advice.open_records:
            drawn["ages"] = _ages(decision.order_lines)
        if advice.effective_lead_time:
            drawn["demand"] = _demand(decision, advice, test)
        return {name: _as_svg(ax) for name, ax in drawn.items()}


def _demand(decision: Decision, advice: Advice, test: Backtest | None) -> Any:
    """Each lead time is drawn at its last day, so that the coming one lies beyond the history."""
    order_lines, tau = decision.order_lines, advice.effective_lead_time
    periods = pd.period_range(order_lines.periods[0], periods=len(order_lines) + 1)
    ends = (periods + tau - 1).end_time.normalize()
    demand = pd.Series(ahead(order_lines.demand, decision.terms.tau).sum(axis=1), ends)
    demand = demand.iloc[:-tau].tail(max(_RECENT, 3 * tau))

    ax = Figure().subplots()
    ax.fill_between(demand.index, demand, color=_GREY, alpha=0.15, linewidth=0)
    ax.plot(demand, color=_GREY, marker="", label="demand")
    if test:
        levels = pd.Series(test.paths["recommend"].to_numpy(), ends[:-tau][-len(test.paths) :])
        ax.plot(levels.tail(len(demand)), color=_BLUE, marker="", label="past levels")
    coming: dict[str, Any] = {"markersize": 8, "linestyle": "", "clip_on": False}
    ax.plot(ends[-1], advice.level, color=_BLUE, marker="o", label="level", **coming)
    ax.plot(ends[-1], advice.forecast, color=_RED, marker="X", label="forecast", **coming)
    ax.set(xlabel="end of the lead time", ylabel="units")
    label_dates(ax)
    return ax


def _flows(order_lines: OrderLines) -> Any:
    ax, lines = Figure().subplots(), order_lines.table
    for label, chosen, when, colour, dashes in [
        ("opened", lines["count"] > 0, "first", _BLUE, "-"),
        ("won", lines["won"], "last", _GREEN, "-"),
        ("lost", lines["lost"], "last", _RED, (0, (3, 1))),
    ]:
        counts = order_lines.flow(chosen, when, "count").sum(axis=1)
        ax.plot(order_lines.days, counts, color=colour, marker="", ls=dashes, lw=1.3, label=label)
    ax.set(xlabel=order_lines.period, ylabel="records")
    label_dates(ax)
    return ax


def _ages(order_lines: OrderLines) -> Any:
    """A record that is older than nearly every past win may be one that nobody closed."""
    lines, now = order_lines.table, len(order_lines)
    ages = lines["last"] - lines["first"]
    is_open, is_won = lines["last"] == now, lines["won"] & order_lines.gave_notice
    width = int(np.ceil(ages[is_open].max() / _MOST_BARS))
    edges = np.arange(0, ages[is_open].max() + width, width) + 0.5
    counts = np.histogram(ages[is_open], edges, weights=lines["count"][is_open])[0]

    ax = Figure().subplots()
    ax.bar(edges[:-1] + width / 2, counts, 0.85 * width, color=_BLUE, label="open records")
    if is_won.any():
        usual = np.quantile(
            ages[is_won], 0.95, weights=lines["count"][is_won], method="inverted_cdf"
        )
        ax.axvline(usual + 0.5, color=_GREY, ls="--", marker="", label="95% of wins came sooner")
    ax.set(xlabel=f"age in {order_lines.period}s", ylabel="records")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return ax


def _as_svg(ax: Any) -> str:
    ax.set_ylim(0, max(1, ax.get_ylim()[1]))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.grid(visible=False, axis="x")
    ax.figure.legend(loc="outside upper left", ncols=4, columnspacing=1.2, handlelength=1.4)
    stream = io.StringIO()
    blank = dict.fromkeys(["Creator", "Date", "Format", "Type"])
    ax.figure.savefig(stream, format="svg", transparent=True, metadata=blank)
    svg = stream.getvalue()
    # Every figure numbers its groups alike, and a page's ids must differ.
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    for colour, name in _COLOURS.items():
        svg = svg.replace(colour, f"var(--{name})")
    return svg

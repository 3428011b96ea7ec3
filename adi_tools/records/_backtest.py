"""The history replayed period by period, each level set from the past alone."""

import datetime
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from adi.checks import whole
from adi_tools._arrays import Floats
from adi_tools.records._decision import prepare, require_wins, warm_up_periods
from adi_tools.records._forecast.baselines import baseline_levels
from adi_tools.records._forecast.levels import replay
from adi_tools.records._forecast.order_lines import OrderLines
from adi_tools.records._forecast.pipeline import forecast_demand
from adi_tools.records._forecast.sums import ahead
from adi_tools.records._report import Report, plural
from adi_tools.records._terms import Arguments, Terms, TermsTable, percent

_FEWEST_SCORED = 4


@dataclass(frozen=True, repr=False)
class Backtest(Report):
    """How each way of setting the level would have done.

    Attributes
    ----------
    scores
        For each method, the mean `cost` h(y − W)⁺ + b(W − y)⁺ and the `coverage`, which is the
        share of periods with W ≤ y. With a unit cost and a discount, h and b are net of interest.
        Over several products, costs are summed and coverage is averaged. A service level s
        stands for h = 1 and b = s / (1 − s), so that the cost is in units of stock and not money.
    service
        For each method, the `coverage` again, which is the service level reached, the mean `stock`
        held, (y − W)⁺, and the mean `backorders`, (W − y)⁺. Those are summed over products.
    by_product
        If the records name products, each one's cost by method, and its `coverage` by `recommend`.
    difference, interval
        The cost of `recommend` less that of smoothing, and a 95% interval for it.
    records_help
        Whether `recommend` clearly beats smoothing, and also beats itself without the records.
    verdict
        The conclusion in words.
    """

    scores: pd.DataFrame
    difference: float
    interval: tuple[float, float]
    records_help: bool
    verdict: str
    fractile: float
    scored_periods: int
    period: str
    start: datetime.date
    end: datetime.date
    notes: tuple[str, ...]
    _paths: pd.DataFrame
    by_product: pd.DataFrame | None = None
    service: pd.DataFrame = field(default_factory=pd.DataFrame)
    _meaning_of_cost: tuple[str, ...] = ()

    @property
    def paths(self) -> pd.DataFrame:
        """For each period scored, the lead-time `demand` and each method's level, in total."""
        return self._paths

    def _lines(self) -> list[str]:
        width = max(11, len(f" {self.scores.cost.max():,.2f}"))
        rows = [
            f"{name:<26}{self.scores.cost[name]:>{width},.2f}{share:>10.0%} {stock:>11,.1f} "
            f"{backorders:>11,.1f}"
            for name, share, stock, backorders in self.service.itertuples()
        ]
        return [
            f"The history is {self.start} to {self.end}, and "
            f"{plural(self.scored_periods, self.period)} are scored. "
            "Coverage is the service level reached: how often the level covered lead-time "
            f"demand. It should be near {percent(self.fractile)}.",
            f"{'':<26}{'cost':>{width}}{'coverage':>10}{'stock held':>12}{'backorders':>12}",
            *rows,
            *self._meaning_of_cost,
            f"Against smoothing, recommend saves {-self.difference:z,.2f} a {self.period}, with a "
            f"95% interval from {-self.interval[1]:z,.2f} to {-self.interval[0]:z,.2f}.",
            self.verdict,
        ]


def backtest(
    records: pd.DataFrame,
    period: str = "week",
    start: Any = None,
    end: Any = None,
    *,
    supply_lead_time: int | None = None,
    demand_lead_time: int = 0,
    holding_cost: float | None = None,
    backorder_cost: float | None = None,
    unit_cost: float = 0.0,
    discount: float = 1.0,
    service_level: float | str | None = None,
    warm_up: int | None = None,
    terms: TermsTable | None = None,
) -> Backtest:
    """Compare `recommend` with the paper's plain model and with the rules that a planner uses.

    The plain model is fitted to the last 26 periods and trusts its own variance. The other rules
    take their safety stock from their last 26 errors. Smoothing has a weight of 0.3. The pipeline
    rule multiplies what is open by the share that was won in time over the last 13 periods. "On
    the books" does so for what is due within the lead time, and so needs due dates.

    The arguments are those of `plan`. The first `warm_up` periods are not scored: by default 12,
    or 2τ if that is more.
    """
    prices = holding_cost, backorder_cost, unit_cost, discount
    given = Arguments(supply_lead_time, demand_lead_time, *prices, service_level)
    order_lines, own = prepare(records, period, start, end, given, terms)
    if not own.tau.any():
        raise ValueError(
            "supply_lead_time must exceed demand_lead_time, or there is nothing to forecast; "
            f"got {supply_lead_time} and {demand_lead_time}"
        )
    return score(order_lines, own, warm_up)


def score(order_lines: OrderLines, own: Terms, warm_up: int | None = None) -> Backtest:
    tau = int(own.tau.max())
    first = warm_up_periods(tau) if warm_up is None else whole("warm_up", warm_up, tau + 3)
    require_wins(order_lines, first + tau + _FEWEST_SCORED - 1, "a backtest")
    scored = slice(first, len(order_lines) - tau + 1)
    demand = ahead(order_lines.demand, own.tau)[scored]
    levels = {name: y[scored] for name, y in _methods(order_lines, own).items()}
    by_period = {name: own.cost(y, demand) for name, y in levels.items()}
    covered = {name: y >= demand for name, y in levels.items()}

    costs = pd.DataFrame({name: cost.sum(axis=1) for name, cost in by_period.items()})
    coverage = {name: is_covered.mean() for name, is_covered in covered.items()}
    scores = pd.DataFrame({"cost": costs.mean(), "coverage": coverage})
    service = scores[["coverage"]].assign(
        stock=[(y - demand).clip(0).sum(axis=1).mean() for y in levels.values()],
        backorders=[(demand - y).clip(0).sum(axis=1).mean() for y in levels.values()],
    )
    by_product = pd.DataFrame(
        {name: cost.mean(axis=0) for name, cost in by_period.items()}, order_lines.products
    ).assign(coverage=covered["recommend"].mean(axis=0))
    totals = {name: y.sum(axis=1) for name, y in (levels | {"demand": demand}).items()}
    paths = pd.DataFrame(totals, order_lines.days[scored])
    differences = (costs["recommend"] - costs["smoothing"]).to_numpy()
    low, high = _interval(differences, tau)
    is_ahead = (
        scores.cost["recommend"] < scores.cost[["smoothing", "recommend without records"]].min()
    )
    margin = _interval((costs["recommend"] - costs["recommend without records"]).to_numpy(), tau)
    helps = bool(high < 0 and margin[1] < 0)
    if helps:
        verdict = "The records help: the saving is too large to put down to chance."
    elif is_ahead:
        verdict = "The records may help, but the saving is small enough to be chance."
    else:
        verdict = "The records do not help here: ignoring them costs no more."
    if (cheapest := scores.cost.idxmin()) in ("pipeline", "on the books"):
        verdict += f" The simple rule “{cheapest}”, which uses them, cost least."
    return Backtest(
        scores=scores.rename_axis("method"),
        difference=float(differences.mean()),
        interval=(low, high),
        records_help=helps,
        verdict=verdict,
        fractile=own.typical_fractile,
        scored_periods=len(demand),
        period=order_lines.period,
        start=order_lines.start,
        end=order_lines.end,
        notes=order_lines.notes + own.notes,
        _paths=paths if order_lines.table["fractions"].any() else paths.astype(int),
        by_product=by_product if "product" in order_lines.uses else None,
        service=service.rename_axis("method"),
        _meaning_of_cost=meaning_of_cost(own),
    )


def meaning_of_cost(terms: Terms) -> tuple[str, ...]:
    if terms.has_costs.all():
        return ()
    weights = np.unique(terms.underage[~terms.has_costs])
    weight = f"{round(weights[0], 2):,g}" if len(weights) == 1 else "s / (1 − s)"
    meaning = (
        f"With a service level{'' if len(weights) == 1 else ' s'}, the cost is not money. It is "
        f"the stock held plus {weight} times the backorders, the weight at which that service "
        "level is best."
    )
    if terms.has_costs.any():
        meaning += " Other products have costs, so the total mixes the two: compare by product."
    return (meaning,)


def _methods(order_lines: OrderLines, terms: Terms) -> dict[str, Floats]:
    def advised(seen: OrderLines) -> Floats:
        return replay(seen, forecast_demand(seen, terms.tau), terms.tau, terms.fractile).levels

    simple = baseline_levels(order_lines, terms.tau, terms.fractile)
    return {
        "plain model": simple.pop("plain model"),
        "recommend": advised(order_lines),
        "smoothing": simple.pop("smoothing"),
        "recommend without records": advised(order_lines.without_notice()),
        **simple,
    }


def _interval(differences: Floats, tau: int) -> tuple[float, float]:
    """A 95% interval for the mean. Neighbours are correlated, so it compares long stretches."""
    stretches = np.array_split(differences, np.clip(len(differences) // (2 * tau), 2, 20))
    means = np.array([stretch.mean() for stretch in stretches])
    half = stdtrit(len(means) - 1, 0.975) * means.std(ddof=1) / np.sqrt(len(means))
    return float(differences.mean() - half), float(differences.mean() + half)

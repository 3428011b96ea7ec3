"""This period's level and order, with an account of how they were reached."""

import datetime
from dataclasses import dataclass
from typing import Any

import pandas as pd

from adi._checks import whole
from adi._model import Model
from adi._problem import Problem
from adi.records._history import History, count
from adi.records._levels import FROM_RECORDS, replay
from adi.records._report import Report, plural


@dataclass(frozen=True, repr=False)
class Advice(Report):
    """What to stock for the period that begins the day after `end`.

    Attributes
    ----------
    level
        The inventory position to order up to.
    order
        The quantity to order from `position`, if that was given.
    forecast, safety_stock
        Expected demand over the effective lead time, and the level's excess over it.
    fractile
        The chance of covering that demand which the costs call for.
    method, weights
        What was chosen, in words and as each method's share.
    """

    level: int
    order: int | None
    position: int | None
    forecast: float
    safety_stock: float
    fractile: float
    effective_lead_time: int
    open_records: int
    method: str
    weights: dict[str, float]
    period: str
    start: datetime.date
    end: datetime.date
    notes: tuple[str, ...]

    def _lines(self) -> list[str]:
        begins = self.end + datetime.timedelta(days=1)
        lines = [f"Order up to {self.level:,} for the {self.period} that begins {begins}."]
        if self.order is not None:
            lines.append(
                f"From a position of {self.position:,}, that is an order of {self.order:,}."
            )
        return [
            *lines,
            f"Expected demand over {plural(self.effective_lead_time, self.period)} is "
            f"{self.forecast:,.1f}, with {plural(self.open_records, 'record')} open. A safety "
            f"stock of {self.safety_stock:z,.1f} aims to cover it {self.fractile:.0%} of the time.",
            self.method,
            f"The history used is {self.start} to {self.end}.",
        ]


def recommend(
    records: pd.DataFrame,
    period: str = "week",
    start: Any = None,
    end: Any = None,
    *,
    supply_lead_time: int,
    demand_lead_time: int = 0,
    holding_cost: float,
    backorder_cost: float,
    unit_cost: float = 0.0,
    discount: float = 1.0,
    position: int | None = None,
) -> Advice:
    """The last period's rule, on a forecast that allows for age and drift.

    It weighs forecasts that use the records against forecasts that ignore them, by their errors
    up to `end`, and sets the safety stock from those errors. Each win counts as one unit.

    Parameters
    ----------
    records, period, start, end
        As for `fit`.
    supply_lead_time, demand_lead_time, holding_cost, backorder_cost, unit_cost, discount
        As for `Problem`, in the same periods.
    position
        Stock on hand and on order, less all that is owed to customers.
    """
    problem = economics(
        supply_lead_time, demand_lead_time, holding_cost, backorder_cost, unit_cost, discount
    )
    position = None if position is None else whole("position", position)
    history, tau = count(records, period, start, end), problem.effective_lead_time
    require_wins(history, tau + 3, "advice")
    levels, forecasts, weights = replay(history, problem)
    level, shares, notes = int(levels[-1]), weights.iloc[-1], history.notes
    if len(history) < warm_up_periods(tau):
        notes += ("The history is short, so the safety stock is rough.",)
    informed = shares[list(FROM_RECORDS)].sum()
    method = (
        f"Forecasts from the records have {informed:.0%} of the weight, and smoothing of past "
        f"sales has {max(0, 1 - informed):.0%}. The largest share goes to “{shares.idxmax()}”."
    )
    return Advice(
        level=level,
        order=None if position is None else max(0, level - position),
        position=position,
        forecast=float(forecasts[-1]),
        safety_stock=float(level - forecasts[-1]),
        fractile=problem.fractile,
        effective_lead_time=tau,
        open_records=int(history.at_risk[-1].sum()),
        method=method if tau else "Orders can follow known demand, so no forecast is needed.",
        weights=shares.to_dict(),
        period=period,
        start=history.start,
        end=history.end,
        notes=notes,
    )


def economics(supply: int, demand: int, h: float, b: float, c: float, discount: float) -> Problem:
    """A problem with no demand, which checks the costs and knows their fractile."""
    costs = {"holding_cost": h, "backorder_cost": b, "unit_cost": c, "discount": discount}
    return Problem(
        Model(0, 0, 0), supply_lead_time=supply, demand_lead_time=demand, periods=1, **costs
    )


def warm_up_periods(tau: int) -> int:
    return max(12, 2 * tau)


def require_wins(history: History, periods: int, purpose: str) -> None:
    if len(history) < periods:
        raise ValueError(
            f"too little data: {purpose} at this lead time needs "
            f"{plural(periods, history.period)}, and there are only {history.describe()}"
        )
    if not history.demand.any():
        raise ValueError(f"no wins: no record was won in the {history.describe()}")

"""This period's level and order, with an account of how they were reached."""

import datetime
from dataclasses import dataclass
from typing import Any

import pandas as pd

from adi.checks import whole
from adi_tools.records._decision import Decision, decide, prepare
from adi_tools.records._report import Report, plural
from adi_tools.records._terms import Arguments, percent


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
        The chance of covering that demand: the service level, or what the costs call for.
    method, weights
        How the forecast was reached, in words, and the shares of "records" and "sales" in it.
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
        if self.safety_stock >= 0:
            margin = f"A safety stock of {self.safety_stock:,.1f} aims to cover it"
        elif self.safety_stock > -0.5:
            margin = "Rounded to a whole number, that is enough to cover it about"
        else:
            margin = "The level is less, since the aim is to cover it only"
        return [
            *lines,
            f"Expected demand over {plural(self.effective_lead_time, self.period)} is "
            f"{self.forecast:,.1f}, with {plural(self.open_records, 'record')} open. {margin} "
            f"{percent(self.fractile)} of the time.",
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
    holding_cost: float | None = None,
    backorder_cost: float | None = None,
    unit_cost: float = 0.0,
    discount: float = 1.0,
    service_level: float | str | None = None,
    position: int | None = None,
) -> Advice:
    """The last period's rule, on a forecast that allows for age and drift.

    It weighs the demand that the records foretell against smoothed sales, by their errors up to
    `end`, and sets the safety stock from those errors.

    Three more columns are used if the records have them. With `quantity` the level is in units,
    and otherwise each win is one. With `due` a record's chance depends on the time left. With
    `product` the level is the total of the levels that `plan` gives.

    Parameters
    ----------
    records, period, start, end
        As for `fit`.
    supply_lead_time, demand_lead_time, holding_cost, backorder_cost, unit_cost, discount
        As for `Problem`, in the same periods.
    service_level
        In place of the costs: the chance of covering demand over the effective lead time, as 0.95,
        95 or "95%". It is not the fill rate, which is the share of units delivered on time.
        `unit_cost` and `discount` then play no part.
    position
        Stock on hand and on order, less wins not yet delivered. Do not subtract open records.
    """
    costs = holding_cost, backorder_cost, unit_cost, discount
    given = Arguments(supply_lead_time, demand_lead_time, *costs, service_level)
    position = None if position is None else whole("position", position)
    return summarise(decide(*prepare(records, period, start, end, given)), position)


def summarise(decision: Decision, position: int | None) -> Advice:
    """The totals over all products."""
    order_lines, terms, totals = decision.order_lines, decision.terms, decision.table.sum()
    level, notes = int(totals["level"]), decision.notes
    if len(order_lines.products) > 1:
        notes += (
            f"These are totals over {len(order_lines.products):,} products, whose stocks cannot "
            "stand in for each other. Order from their own levels, which plan() gives.",
        )
    floor = ", raised to the wins booked ahead," if totals["is_raised"] else ""
    method = (
        f"The records foretell {totals['from_open'] + totals['from_new']:,.1f}, and smoothing of "
        f"past sales{floor} {totals['from_sales']:,.1f}. Going by past errors, the records have "
        f"{decision.trust:.0%} of the weight."
    )
    if order_lines.is_closed_only:
        method = "The forecast is smoothed from past sales."
    tau = int(terms.tau.max())
    return Advice(
        level=level,
        order=None if position is None else max(0, level - position),
        position=position,
        forecast=float(totals["forecast"]),
        safety_stock=float(level - totals["forecast"]),
        fractile=terms.typical_fractile,
        effective_lead_time=tau,
        open_records=int(totals["open_records"]),
        method=method if tau else "Orders can follow known demand, so no forecast is needed.",
        weights={"records": decision.trust, "sales": 1 - decision.trust},
        period=order_lines.period,
        start=order_lines.start,
        end=order_lines.end,
        notes=notes,
    )

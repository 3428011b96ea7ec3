"""A level and an order for each product."""

from typing import Any

import numpy as np
import pandas as pd

from adi_tools.records._decision import Decision, decide, prepare
from adi_tools.records._report import plural
from adi_tools.records._terms import Arguments, TermsTable


def plan(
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
    terms: TermsTable | None = None,
) -> pd.DataFrame:
    """What `recommend` does, for each product. A thin product borrows its rates from the rest.

    The result is indexed by product. It has the `level` to order up to, the `position` and the
    `order` (blank if no position is given), the `forecast`, the `safety_stock`, the `open_records`
    and `open_units`, and `why` in words. Its `attrs["notes"]` says what was used, and any doubts.

    Parameters
    ----------
    records, period, start, end
        As for `recommend`.
    supply_lead_time, demand_lead_time, holding_cost, backorder_cost, unit_cost, discount
        As for `recommend`. They hold for any product to which `terms` gives no value of its own.
    service_level
        Likewise. A product's own service level displaces the costs, and its own costs this.
    terms
        A DataFrame, or the path of a CSV or xlsx file, with a row for each product. It has a column
        or index `product`, and any of `position` and the seven names above.
    """
    costs = holding_cost, backorder_cost, unit_cost, discount
    given = Arguments(supply_lead_time, demand_lead_time, *costs, service_level)
    return tabulate(decide(*prepare(records, period, start, end, given, terms)))


def tabulate(decision: Decision) -> pd.DataFrame:
    order_lines, terms, parts = decision.order_lines, decision.terms, decision.table
    position = pd.Series(terms.position, parts.index)
    table = pd.DataFrame(
        {
            "level": parts["level"].astype(int),
            "position": position.convert_dtypes(),
            "order": np.ceil((parts["level"] - position).clip(lower=0)).astype("Int64"),
            "forecast": parts["forecast"],
            "safety_stock": parts["level"] - parts["forecast"],
            "open_records": parts["open_records"].astype(int),
            "open_units": parts["open_units"].convert_dtypes(),
            "why": [
                _why(row, plural(tau, order_lines.period), decision.trust)
                for row, tau in zip(parts.itertuples(), terms.tau, strict=True)
            ],
        }
    )
    table.attrs = {
        "period": order_lines.period,
        "start": order_lines.start.isoformat(),
        "end": order_lines.end.isoformat(),
        "notes": list(decision.notes),
    }
    return table


def _why(row: Any, lead_time: str, trust: float) -> str:
    if max(row.from_open, row.from_new, row.from_sales) < 0.05 and not row.level:
        return f"Next to no demand is expected within {lead_time}."
    margin = row.level - row.forecast
    sales = "Wins booked ahead exceed past sales, at" if row.is_raised else "Past sales suggest"
    return (
        f"Within {lead_time}, {plural(round(row.open_records), 'open record')} should bring "
        f"{row.from_open:,.1f}, and new ones {row.from_new:,.1f}. {sales} "
        f"{row.from_sales:,.1f}. With {trust:.0%} of the weight on the records, that is "
        f"{row.forecast:,.1f}"
        + (f", plus a safety stock of {margin:,.1f}." if margin >= 0.05 else ".")
    )

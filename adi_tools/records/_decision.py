"""Each product's level for the coming period, and the parts that it is made of."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from adi_tools.records._forecast.levels import replay
from adi_tools.records._forecast.order_lines import OrderLines, order_lines_of
from adi_tools.records._forecast.pipeline import Pipeline, forecast_demand
from adi_tools.records._report import Serious, plural
from adi_tools.records._terms import Arguments, Terms, TermsTable, read_terms, resolve_terms


class Decision(NamedTuple):
    order_lines: OrderLines
    terms: Terms
    table: pd.DataFrame  # a row for each product
    trust: float
    notes: tuple[str, ...]
    as_read: OrderLines  # the same as `order_lines`, unless the advice went by the wins alone


def prepare(
    records: pd.DataFrame,
    period: str,
    start: Any,
    end: Any,
    arguments: Arguments,
    terms: TermsTable | None = None,
) -> tuple[OrderLines, Terms]:
    rows, notes = read_terms(terms)
    order_lines = order_lines_of(records, period, start, end, also=rows)
    if rows and "product" not in order_lines.uses:
        raise ValueError(
            "terms is a table by product, but the records name none; give --product "
            "(product= in read_records)"
        )
    return order_lines, resolve_terms(order_lines, arguments, rows, notes)


def decide(order_lines: OrderLines, terms: Terms) -> Decision:
    tau, as_read = int(terms.tau.max()), order_lines
    require_wins(order_lines, tau + 3, "advice")
    if order_lines.is_closed_only:  # an empty pipeline would be taken for a slump
        by_sales = "With no open records to go by, the advice rests on past sales alone."
        order_lines = replace(order_lines.without_notice(), notes=(*order_lines.notes, by_sales))
    pipeline = forecast_demand(order_lines, terms.tau)
    advised = replay(order_lines, pipeline, terms.tau, terms.fractile)
    columns = {
        "level": advised.levels,
        "forecast": advised.forecasts,
        "from_open": pipeline.from_open,
        "from_new": pipeline.from_new,
        "from_sales": advised.from_sales,
        "open_records": order_lines.open("count"),
        "open_units": order_lines.open(),
    }
    table = pd.DataFrame(
        {name: column[-1] for name, column in columns.items()}, order_lines.products
    )
    table["is_raised"] = (pipeline.booked > 0) & (table["from_sales"] == pipeline.booked)
    table["level"] = np.maximum(table["level"], np.ceil(pipeline.booked.round(6)))
    notes = order_lines.notes + terms.notes + tuple(filter(None, [order_lines.unseen]))
    if len(order_lines) < warm_up_periods(tau):
        notes += ("The history is short, so the safety stock is rough.",)
    floods = _bulk_import_notes(pipeline, table["open_records"].sum(), order_lines.period)
    notes += floods or _rise_notes(order_lines)
    return Decision(order_lines, terms, table, float(advised.trust[-1, 0]), notes, as_read)


def _rise_notes(order_lines: OrderLines) -> tuple[str, ...]:
    """Whether the last stretch had a fifth more openings than the two before, beyond chance."""
    span = {"day": 14, "week": 4, "month": 2}[order_lines.period]
    openings = order_lines.on(order_lines.table["count"], order_lines.table["first"])[:-1].sum(1)
    lately, before = openings[-span:].sum(), openings[-3 * span : -span].sum() / 2
    if len(openings) < 3 * span or lately <= max(1.2 * before, before + 3 * np.sqrt(lately)):
        return ()
    return (
        f"Business is rising: {lately / span:,.1f} records a {order_lines.period} have opened "
        f"lately, against {before / span:,.1f} before. The forecast follows a rise late, so if you "
        "expect it to go on, order more.",
    )


def _bulk_import_notes(pipeline: Pipeline, open_records: int, period: str) -> tuple[str, ...]:
    flood = f"Records have come in a flood, far beyond any earlier {period} that proved real."
    many = max(5, open_records / 10)
    notes: tuple[str, ...] = ()
    if pipeline.doubted >= many:
        notes += (
            Serious(
                f"{flood} Until more of it is won, {pipeline.doubted:,} of those open are not "
                "counted. If they are firm orders, the level is too low: give their due dates."
            ),
        )
    if pipeline.excused >= many:
        notes += (
            Serious(
                f"{flood} Those with due dates count in full, and {pipeline.excused:,} of them "
                "are beyond the usual. If they are an imported list, the level is too high: leave "
                "it out."
            ),
        )
    return notes


def warm_up_periods(tau: int) -> int:
    return max(12, 2 * tau)


def require_wins(order_lines: OrderLines, periods: int, purpose: str) -> None:
    if len(order_lines) < periods:
        raise ValueError(
            f"too little data: {purpose} at this lead time needs "
            f"{plural(periods, order_lines.period)}, and there are only {order_lines.describe()}"
        )
    if not order_lines.table["won"].any():
        raise ValueError(f"no wins: no record was won in the {order_lines.describe()}")

"""The records by period and product, in units."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from adi import TooLargeError
from adi_tools._arrays import Floats
from adi_tools.records._forecast.optional_columns import (
    EXTRAS,
    booked_ahead_notes,
    due_dates,
    is_booked_ahead,
    product_names,
    quantities,
    remarks,
    spelling,
    without_hindsight,
)
from adi_tools.records._forecast.sums import ratio
from adi_tools.records._history import Calendar, as_dates, assign_periods

_MOST_CELLS = 5_000_000


@dataclass(frozen=True, eq=False)
class OrderLines(Calendar):
    """`table` has a row for each group of records that differ only in quantity.

    Its columns are those of `assign_periods`, the period in which they are `due` (NaN if unknown),
    whether they are wins `booked` ahead, the `product`'s number, their `count`, their `units`, the
    `squares` of their quantities, and how many of those are `fractions`.
    """

    table: pd.DataFrame
    products: pd.Index
    uses: tuple[str, ...]  # which of quantity, product and due the records have

    def during(self, values: pd.Series, start: pd.Series, stop: pd.Series) -> Floats:
        """Add each line's value to its product, in each period from `start` to `stop` inclusive."""
        start, stop = start.clip(lower=0), stop.clip(upper=len(self))
        values = values.where(start <= stop, 0)
        changes = self.on(values, start) - self.on(values, stop + 1)
        # Fractions that are added and later taken away can leave a trace.
        return changes.cumsum(axis=0).round(9).clip(0)

    def on(self, values: pd.Series, periods: pd.Series) -> Floats:
        """Add each line's value to its product in one period, which may be the coming one."""
        shape = (len(self) + 1, len(self.products))
        inside = periods.between(0, len(self))
        cells = (periods * shape[1] + self.table["product"])[inside].astype(int)
        return np.bincount(cells, values[inside], shape[0] * shape[1]).astype(float).reshape(shape)

    def open(self, column: str = "units") -> Floats:
        """What is open as each period begins."""
        return self.during(self.table[column], self.table["first"] + 1, self.table["last"])

    def flow(self, chosen: pd.Series, when: str, column: str = "units") -> Floats:
        """The chosen lines' total, in the period in which they open ("first") or close ("last")."""
        return self.on(self.table[column] * chosen, self.table[when])[:-1]

    @property
    def gave_notice(self) -> pd.Series:
        return self.table["last"] > self.table["first"]

    @cached_property
    def demand(self) -> Floats:
        return self.flow(self.table["won"], "last")

    @cached_property
    def line_size(self) -> Floats:
        """The size of the line to which a unit belongs, on average over the lines so far.

        If lines come as a Poisson stream, demand's variance is its mean times this.
        """
        lines = self.table
        # Once a line is lost, its size says nothing of demand.
        until = lines["last"].where(lines["lost"], len(self))
        return ratio(
            *(self.during(lines[c], lines["first"] + 1, until) for c in ("squares", "units"))
        )

    def without_notice(self) -> "OrderLines":
        """What a firm that keeps no records would see: each win, as it happens."""
        wins = self.table[self.table["won"]].sort_values("last")
        return replace(self, table=wins.assign(first=wins["last"], due=np.nan), uses=())

    def so_far(self, column: str) -> Floats:
        """The total of the lines that opened before each period."""
        return self.on(self.table[column], (self.table["first"] + 1).clip(lower=0)).cumsum(axis=0)


def order_lines_of(
    records: pd.DataFrame, period: str, start: Any, end: Any, also: Iterable[object] = ()
) -> OrderLines:
    """`also` names products that need a level even if they have no record."""
    calendar, lines = assign_periods(records, period, start, end)
    is_present = end is None or _last_event(records) <= pd.Timestamp(calendar.end)
    booked = booked_ahead_notes(records) if is_present and not calendar.is_closed_only else ()
    is_known = (lines["first"] < len(calendar)).to_numpy()  # it opened by the end
    records = records[is_known]
    lines = lines[is_known].set_index(records.index)
    numbers, products = pd.factorize(product_names(records), sort=True)
    spelled = set(map(spelling, products))
    products = pd.Index([*products, *(name for name in also if spelling(name) not in spelled)])
    if len(products) * len(calendar) > _MOST_CELLS:
        raise TooLargeError(
            f"too large: {len(products):,} products over {calendar.describe()}, and the limit is "
            f"{_MOST_CELLS:,} products times periods. Give a later start or a longer period."
        )
    records, set_aside = without_hindsight(records)
    units, due = quantities(records), due_dates(records)
    lines = lines.assign(
        due=np.where(due.isna(), np.nan, calendar.number(due.fillna(calendar.days[0]))),
        booked=is_booked_ahead(records, calendar) & is_present,
        product=numbers,
        count=1,
        units=units,
        squares=units**2,
        fractions=units % 1 > 0,
    )
    alike = ["first", "last", "won", "lost", "due", "booked", "product"]
    return OrderLines(
        period,
        calendar.periods,
        notes=calendar.notes + booked + set_aside + remarks(records, lines, products),
        unseen=calendar.unseen,
        is_closed_only=calendar.is_closed_only,
        table=lines.groupby(alike, dropna=False).sum().reset_index(),
        products=products.rename("product"),
        uses=tuple(column for column in EXTRAS if column in records),
    )


def _last_event(records: pd.DataFrame) -> pd.Timestamp:
    """An end before it hides what came later. A win may be booked ahead, so it is no sign."""
    lost_on = records["closed"].where(records["outcome"] == "lost")
    return pd.concat([as_dates(records["opened"]), as_dates(lost_on)]).max()

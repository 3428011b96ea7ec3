"""Each product's lead time, costs and position: from a table if it has them, else the arguments."""

import functools
import os
import re
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adi import Model, Problem
from adi.checks import complaint, number
from adi_tools._arrays import Floats, Ints
from adi_tools._files.numbers import read_numbers
from adi_tools._files.sheets import Row, Sheets
from adi_tools._files.table import Table
from adi_tools._files.text import listed, plain, unguarded
from adi_tools.records._forecast.optional_columns import spelling
from adi_tools.records._forecast.order_lines import OrderLines
from adi_tools.records._report import plural

TermsTable: TypeAlias = pd.DataFrame | str | os.PathLike[str]
Rows = dict[str, dict[str, Any]]  # for each product, the values that it has of its own


class Arguments(NamedTuple):
    supply_lead_time: int | None = None
    demand_lead_time: int = 0
    holding_cost: float | None = None
    backorder_cost: float | None = None
    unit_cost: float = 0.0
    discount: float = 1.0
    service_level: float | str | None = None


_NAMES = ("position", *Arguments._fields)
COSTS = ("holding_cost", "backorder_cost")


class Terms(NamedTuple):
    """Arrays with an entry for each product. The costs are net of interest.

    A service level s stands for the costs that call for it: 1 to hold, and s / (1 − s) to owe.
    """

    tau: Ints
    fractile: Floats
    overage: Floats
    underage: Floats
    position: Floats  # NaN if not given
    has_costs: NDArray[np.bool_]  # or else a service level
    notes: tuple[str, ...]

    @property
    def typical_fractile(self) -> float:
        return float(np.median(self.fractile))

    def cost(self, levels: Floats, demand: Floats) -> Floats:
        return np.maximum(self.overage * (levels - demand), self.underage * (demand - levels))


def resolve_terms(
    order_lines: OrderLines, arguments: Arguments, rows: Rows, notes: tuple[str, ...]
) -> Terms:
    names, found = [spelling(product) for product in order_lines.products], []
    economics = functools.lru_cache(typed=True)(_economics) if rows else _economics
    common = override({}, arguments._asdict())
    for name in names if rows else names[:1]:
        try:
            own = override(common, rows.get(name, {}))
            position = own.pop("position", None)
            if position is not None:
                position = number("position", position, "a number", lambda x: abs(x) < 1e15)
            found.append((*economics(**own), np.nan if position is None else position))
        except (TypeError, ValueError) as error:
            raise type(error)(f"for {name!r}, {error}" if rows else error) from None
    tau, *rest = np.broadcast_to(found, (len(names), 6)).T
    fractile, overage, underage, has_costs, positions = rest

    unlisted = [name for name in names if name not in rows]
    if rows and unlisted:
        notes += (f"The terms have no row for {_some(unlisted)}.",)
    if unseen := names[order_lines.table["product"].max() + 1 :]:
        notes += (f"The terms list {_some(unseen)}, which no record names.",)
    if {name.casefold() for name in unseen} & {name.casefold() for name in unlisted}:
        notes += ("Some of those differ only in capitals. Spell them alike if they are the same.",)
    return Terms(tau.astype(int), fractile, overage, underage, positions, has_costs > 0, notes)


def override(general: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """The `own` values prevail. A service level displaces the costs, and a cost displaces it."""
    costs = [name for name in COSTS if own.get(name) is not None]
    has_level = own.get("service_level") is not None
    if has_level and costs:
        raise ValueError(
            f"service_level takes the place of the two costs, so give it or {costs[0]}, not both"
        )
    displaced = COSTS if has_level else ["service_level"] if costs else []
    return {name: value for name, value in general.items() if name not in displaced} | own


def _economics(service_level: Any = None, **arguments: Any) -> tuple[float, ...]:
    """A problem with no demand checks the arguments, and knows what follows from them."""
    if service_level is not None:
        chance = as_chance(service_level)
        tau = _economics(**arguments | dict.fromkeys(COSTS, 1) | {"unit_cost": 0})[0]
        return tau, chance, 1, chance / (1 - chance), False
    for name, value in (arguments | {cost: arguments.get(cost) for cost in COSTS}).items():
        if value is None:
            instead = "; or give service_level in place of both costs" if name in COSTS else ""
            raise TypeError(f"{name} is needed, as an argument or in a table of terms{instead}")
    problem = Problem(Model(0, 0, 0), periods=1, **arguments)
    delay = problem.discount**problem.supply_lead_time
    overage, underage = problem.overage_cost / delay, problem.underage_cost / delay
    return problem.effective_lead_time, problem.fractile, overage, underage, True


def as_chance(service_level: Any) -> float:
    """0.95, 95 and "95%" are the same. A bare 1.65 is refused, since it may be a safety factor."""
    allowed = "a chance above 0 and below 1, such as 0.95, or a percentage such as 95%"
    value, is_percentage = service_level, False
    if isinstance(value, str) and (typed := re.fullmatch(r"\s*(\d*[.,]?\d+)\s*(%?)\s*", value)):
        value, is_percentage = float(typed[1].replace(",", ".")), bool(typed[2])
    value = number("service_level", value, allowed, lambda _: True)
    chance = round(value / 100, 12) if is_percentage or value >= 50 else value
    if not 0 < chance < 1 or (is_percentage and value < 1):
        raise ValueError(complaint("service_level", service_level, allowed))
    return chance


def percent(fractile: float) -> str:
    """A chosen 99.5% must not be shown as 100%."""
    is_exact = round(fractile, 6) == fractile or fractile > 0.99
    return f"{100 * fractile:g}%" if is_exact else f"{fractile:.0%}"


def _some(names: list[str]) -> str:
    return f"{plural(len(names), 'product')} ({listed(map(repr, names), 8)})"


def read_terms(terms: TermsTable | None) -> tuple[Rows, tuple[str, ...]]:
    if terms is None:
        return {}, ()
    notes: list[str] = []
    if isinstance(terms, str | os.PathLike):
        try:
            terms = _from_file(Path(terms).expanduser(), notes)
        except ValueError as error:
            raise ValueError(f"{terms}: {error}") from None
    if not isinstance(terms, pd.DataFrame):
        raise TypeError(complaint("terms", terms, "a DataFrame or a path"))
    headings, table = terms.columns, terms.rename(columns=_name)
    if not table.columns.isin(_NAMES).any() or table.empty:
        allowed = f"a table with a row for each product, and some of {', '.join(_NAMES)}"
        raise ValueError(complaint("terms", list(headings), allowed))
    if repeated := {*table.columns[table.columns.duplicated()]} & {"product", *_NAMES}:
        raise ValueError(f"terms has two columns for {min(repeated)}")
    if "product" in table:
        table = table.set_index("product")
    elif isinstance(table.index, pd.RangeIndex) and table.index.name is None:
        raise ValueError(complaint("terms", list(headings), "a table with a column `product`"))
    table = table.set_axis([spelling(name) for name in table.index])
    if table.index.has_duplicates:
        raise ValueError(f"terms has two rows for {table.index[table.index.duplicated()][0]!r}")
    if ignored := [heading for heading in headings if _name(heading) not in ("product", *_NAMES)]:
        notes.append(f"Ignored these columns of the terms: {listed(map(repr, ignored))}.")
    values = table.loc[:, table.columns.isin(_NAMES)].astype(object)
    return {str(name): row.dropna().to_dict() for name, row in values.iterrows()}, tuple(notes)


def _name(heading: object) -> str:
    return plain(str(heading)).replace(" ", "_")


def _from_file(path: Path, notes: list[str]) -> pd.DataFrame:
    """Products are in the column of that name, or else in the first."""

    def find_header(rows: list[Row]) -> Row:
        known = (row for row in rows if len(row[1]) > 1 and {*map(_name, row[1])} & {*_NAMES})
        return next(known, rows[0])

    sheets = Sheets(path)
    table = Table(sheets, sheets.names[0], find_header)
    rows, headings = dict(table.rows()), table.headings
    if not rows:
        raise ValueError("it has no row for any product")
    names = [_name(heading) for heading in headings]
    key = names.index("product") if "product" in names else 0
    if names[key] in _NAMES:
        raise ValueError("it has no column headed product")
    for line, cells in rows.items():
        if table.overflows(cells) or not cells[key].strip():
            raise ValueError(f"line {line} has no product, or more cells than there are headings")
    frame = pd.DataFrame([cells[: len(names)] for cells in rows.values()], list(rows), dtype=object)
    frame[key] = frame[key].str.strip().map(unguarded)
    for i in (i for i, name in enumerate(names) if name in _NAMES):
        if names[i] == "service_level":  # `as_chance` reads it, with any per cent sign
            frame[i] = frame[i].where(frame[i].str.strip().ne(""))
            continue
        values, doubt = read_numbers(frame[i].to_numpy(), table.separator)
        for line, cell in frame[i][np.isnan(values) & frame[i].str.strip().ne("")].items():
            raise ValueError(f"{cell[:40]!r}, under {headings[i]!r} on line {line}, is no number")
        notes += [f"In the terms, {doubt}."] if doubt else []
        frame[i] = values
    return frame.set_axis([*headings[:key], "product", *headings[key + 1 :]], axis=1)

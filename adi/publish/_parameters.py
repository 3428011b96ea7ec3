"""Checks a notebook's parameters. The same code runs before a notebook starts and inside it."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

import adi
from adi import _checks, _grid
from adi._checks import unknown
from adi._laws import as_distribution
from adi._model import LONGEST_LEAD_TIME, feasible
from adi._myopic import METHODS, check_costs
from adi.publish import _sources
from adi.publish._values import interpret, read_mapping, to_law

Values = dict[str, Any]
Reader = Callable[[str, Any], Any]


# The other notebooks draw one steady model, or period by period, and so cannot show these.
_TAKE_LISTS = ("general", "life_cycle")
_TAKE_NO_HORIZON = ("general", "regular", "batching", "segments_over_time")


def _law(name: str, value: Any) -> adi.Distribution:
    return as_distribution(name, to_law(name, value))


def _laws(name: str, value: Any) -> Any:
    return [_law(name, item) for item in value] if isinstance(value, list) else _law(name, value)


def _periods(name: str, value: Any) -> int | None:
    return None if value is None else _checks.whole(name, value, 1, 1000)


def _shares(name: str, value: Any) -> list[float]:
    if not isinstance(value, list) or not value:
        raise ValueError(_checks.complaint(name, value, "a list of numbers from 0 to 1"))
    return [_chance(f"each of {name}", item) for item in value]


def _whole(low: int, high: int) -> Reader:
    return lambda name, value: _checks.whole(name, value, low, high)


def _chance(name: str, value: Any) -> float:
    return _checks.number(name, value, "a number from 0 to 1", lambda v: 0 <= v <= 1)


def _positive(name: str, value: Any) -> float:
    return _checks.number(name, value, "a number above 0", lambda v: v > 0)


def _method(name: str, value: Any) -> str:
    if value not in METHODS:
        raise unknown(name, value, METHODS)
    return value


def _reading(name: str, value: Any) -> Values:
    if not isinstance(value, dict):
        raise ValueError(_checks.complaint(name, value, "a mapping, such as {date_order: dmy}"))
    known = list(inspect.signature(adi.read_records).parameters)[1:]
    for option in value.keys() - set(known):
        raise unknown(f"option of {name}", option, known)
    return value


def _list_of(read: Reader) -> Reader:
    def read_list(name: str, value: Any) -> list[Any]:
        if value == []:
            raise ValueError(f"{name} must hold at least one value; got []")
        items = value if isinstance(value, list) else [value]
        return sorted({read(f"each of {name}", item) for item in items})

    return read_list


_READERS: dict[str, Reader] = {
    "p": _chance,
    "r": _chance,
    "arrivals": _laws,
    "regular_demand": _laws,
    "life_cycle_shape": _shares,
    "supply_lead_time": _whole(0, LONGEST_LEAD_TIME),
    "demand_lead_time": _whole(0, LONGEST_LEAD_TIME),
    "short_lead_time": _whole(1, LONGEST_LEAD_TIME),
    "periods": _periods,
    "longest_horizon": _whole(2, 1000),
    "many_segments": _whole(2, 100),
    "fixed_cost": _checks.non_negative,
    "holding_cost": _checks.non_negative,
    "backorder_cost": _checks.non_negative,
    "unit_cost": _checks.non_negative,
    "discount": _checks.non_negative,
    "p_values": _list_of(_chance),
    "r_values": _list_of(_chance),
    "k": _whole(0, 1_000_000),
    "seed": _whole(0, 2**63),
    "random_problems": _whole(1, 100_000),
    "effective_lead_time": _whole(1, LONGEST_LEAD_TIME),
    "lead_times": _list_of(_whole(1, LONGEST_LEAD_TIME)),
    "cost_ratios": _list_of(_positive),
    "method": _method,
    "reading": _reading,
    "start": lambda _, value: value or None,
    "end": lambda _, value: value or None,
    "position": _checks.whole,
    "memory": _chance,
    "second_p": _chance,
    "second_r": _chance,
    "second_arrivals": _law,
}


def read(notebook: str, given: Mapping[str, Any]) -> Values:
    """All of the notebook's parameters as Python values, or an error that names the bad one."""
    declared = _sources.parameters(notebook)
    for name in given:
        if name not in declared:
            if not declared:
                raise ValueError(f"{notebook} takes no parameters; got {name!r}")
            raise unknown(f"parameter of {notebook}", name, declared)
    values = {name: read_one(name, given.get(name, d.default)) for name, d in declared.items()}
    _check_options(notebook, values)
    _check_together(values)
    return values


def try_records(values: Values) -> None:
    """Find any fault in a file of records before its notebook starts."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        file = values["records_file"] or adi.records.SIMULATED
        records = adi.read_records(file, **values["reading"])
        adi.fit(records, values["period"], values["start"], values["end"]).posterior(
            memory=values["memory"]
        )
    names = inspect.signature(adi.recommend).parameters
    adi.recommend(records, **{name: values[name] for name in names if name in values})


def read_one(name: str, value: Any) -> Any:
    return _READERS.get(name, lambda _, value: value)(name, plain(name, value))


def plain(name: str, value: Any) -> Any:
    """The value as papermill should write it into the notebook."""
    if name in ("records_file", "start", "end"):  # 2025-10-10 is no subtraction
        return "" if value in (None, "None", "null") else str(value)
    if name == "reading":  # a label such as "yes" or "007" stays text
        return read_mapping(value, name) if isinstance(value, str) else value
    return interpret(value)


def for_book(contents: Mapping[str, Any]) -> dict[str, Values]:
    """Share a parameter file out: top-level keys to all, a notebook's own section to it alone."""
    declared = {notebook: _sources.parameters(notebook) for notebook in _sources.chapters()}
    known = {*declared, *(name for names in declared.values() for name in names)}
    for key, value in contents.items():
        if key not in known:
            raise unknown("parameter or notebook", key, known)
        if key in declared and value != "" and not isinstance(value, dict):
            raise ValueError(f"{key} must hold parameters for that notebook; got {value!r}")
    return {
        notebook: {k: v for k, v in contents.items() if k in names} | (contents.get(notebook) or {})
        for notebook, names in declared.items()
    }


def problem_from(values: Mapping[str, Any]) -> adi.Problem:
    """The problem that parameters with the package's own names describe."""
    if "cost_ratios" in values:  # the sliders' first stops
        values = {
            **values,
            "p": values["p_values"][0],
            "r": values["r_values"][0],
            "supply_lead_time": values["demand_lead_time"] + values["lead_times"][0],
            "holding_cost": values["backorder_cost"] / values["cost_ratios"][0],
        }

    def pick(kind: type) -> Values:
        return {field.name: values[field.name] for field in fields(kind) if field.name in values}

    model: adi.Model | adi.Segments = adi.Model(**pick(adi.Model))
    if "second_p" in values:
        model = adi.Segments([*model._segments, _second_segment(values)])
    endless: Values = {"periods": None}
    return adi.Problem(model, **endless | pick(adi.Problem))


def _second_segment(values: Mapping[str, Any]) -> adi.Model:
    try:
        return adi.Model(values["second_p"], values["second_r"], values["second_arrivals"])
    except ValueError as error:
        raise ValueError(f"with second_p and second_r, {error}") from None


def _check_options(notebook: str, values: Values) -> None:
    def refuse(name: str, allowed: str, other: str, able: tuple[str, ...]) -> None:
        if notebook not in able:
            raise ValueError(
                f"{name} must be {allowed} in this notebook; {other} suits only "
                f"{', '.join(able)}, so set it under one of those names"
            )

    for name in ("arrivals", "regular_demand"):
        if isinstance(values.get(name), list):
            refuse(name, "one law", "a list", _TAKE_LISTS)
    if values.get("periods", 1) is None:
        refuse("periods", "a whole number", "None", _TAKE_NO_HORIZON)


def _check_together(values: Values) -> None:
    if "salvage_cost" in values:
        adi.Model(values["p"], values["r"], values["arrivals"])
        check_costs(values["backorder_cost"], values["salvage_cost"], values["unit_cost"])
    if "second_p" in values:
        _second_segment(values)
    if "p_values" in values:
        if values["r_values"][-1] == 1:
            raise ValueError("each of r_values must be below 1; got 1")
        if not feasible(values["p_values"][0], values["r_values"][0]):
            raise ValueError("p_values and r_values must hold a pair with p + r at most 1")
    if "discount" in values and "arrivals" in values:
        problem = problem_from(values)
        _grid.check_rough_size(problem)
        if "short_lead_time" in values:
            problem.replace(effective_lead_time=values["short_lead_time"])

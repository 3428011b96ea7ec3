"""Checks of parameters taken together. A notebook lists those that apply to it."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

import adi
from adi.checks import unknown

Values = Mapping[str, Any]

SLOW = {"history"}  # worth doing before a build, but not again inside the notebook


def check(words: str, values: Values) -> None:
    """Run a check such as "model p=second_p", in which second_p stands in for p."""
    name, *pairs = words.split()
    if name not in _CHECKS:
        raise unknown("check", name, _CHECKS)
    stand_ins = dict(pair.split("=") for pair in pairs)
    # A list of values to try is stood for by its first.
    replaced = {role: _first(values[other]) for role, other in stand_ins.items()}
    try:
        _CHECKS[name]({**values, **replaced})
    except ValueError as error:
        if not stand_ins:
            raise
        roles = ", ".join(f"{other} as {role}" for role, other in stand_ins.items())
        raise ValueError(f"with {roles}, {error}") from None


def arguments_for(kind: type, values: Values) -> dict[str, Any]:
    return {field.name: values[field.name] for field in fields(kind) if field.name in values}


def _first(value: Any) -> Any:
    return value[0] if isinstance(value, list) else value


def _model(values: Values) -> adi.Model:
    return adi.Model(**arguments_for(adi.Model, values))


def _problem(values: Values) -> None:
    arguments = {"supply_lead_time": 0, "periods": None, **arguments_for(adi.Problem, values)}
    problem = adi.Problem(_model(values), **arguments)
    if "effective_lead_time" in values:
        problem = problem.replace(effective_lead_time=values["effective_lead_time"])
    adi.check_size(problem)


def _lost_sales(values: Values) -> None:
    adi.check_size(adi.LostSales(_model(values), **arguments_for(adi.LostSales, values)))


def _one_order(values: Values) -> None:
    costs = [values[name] for name in ("backorder_cost", "salvage_cost", "unit_cost")]
    adi.myopic_value(_model(values), 1, *costs)


def _rate_grid(values: Values) -> None:
    if max(values["r_values"]) == 1:
        raise ValueError("each of r_values must be below 1; got 1")
    try:
        adi.Model(min(values["p_values"]), min(values["r_values"]), arrivals=0)
    except ValueError:
        raise ValueError("p_values and r_values must hold a pair with p + r at most 1") from None


def _history(values: Values) -> None:
    from adi_tools import records  # slow to import

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        file = values["records_file"] or records.SIMULATED
        deals = records.read_records(file, **values["reading"])
        fit = records.fit(deals, values["period"], values["start"], values["end"])
        fit.posterior(memory=values["memory"])
        names = inspect.signature(records.recommend).parameters
        records.recommend(deals, **{name: values[name] for name in names if name in values})


_CHECKS: dict[str, Callable[[Values], object]] = {
    "model": _model,
    "problem": _problem,
    "lost_sales": _lost_sales,
    "one_order": _one_order,
    "rate_grid": _rate_grid,
    "history": _history,
}

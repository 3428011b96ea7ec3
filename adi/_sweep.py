"""One problem solved over a grid of parameter values."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from adi._checks import InfeasibleError, complaint, instance, unknown, whole
from adi._model import Model, Segments
from adi._problem import Problem
from adi._value import value_of_information

_MODEL_NAMES = [field.name for field in fields(Model)]
_NAMES = [*_MODEL_NAMES, *(field.name for field in fields(Problem)), "effective_lead_time"]
_VALUE_NAMES = ["with_adi", "without_adi", "delta", "fraction"]


def sweep(
    problem: Problem,
    *,
    measure: Callable[[Problem], Mapping[str, Any]] | None = None,
    executor: Executor | None = None,
    progress: bool = True,
    **axes: Iterable[Any],
) -> pd.DataFrame:
    """Solve every combination of the values given, and return a row for each.

    Combinations that describe no problem, such as p + r > 1, are left out.

    Parameters
    ----------
    measure
        What to work out for each problem, as a mapping from column name to value. The default
        gives `with_adi`, `without_adi`, `delta` and `fraction`.
    executor
        Any `concurrent.futures` executor, such as a Dask client's `get_executor()`.
    progress
        Whether to show a progress bar once two seconds have passed.
    **axes
        A list of values for any argument of `Model` or `Problem`. A model's argument is set in
        every segment. `effective_lead_time` sets L to l + τ.

    Examples
    --------
    >>> import adi
    >>> problem = adi.Problem(adi.Model(p=0.3, r=0.2, arrivals=10), supply_lead_time=2, periods=5,
    ...                       holding_cost=2, backorder_cost=10, unit_cost=1, discount=0.99)
    >>> adi.sweep(problem, p=[0.3, 1.0], r=[0.0, 0.2]).round(2)
         p    r  with_adi  without_adi  delta  fraction
    0  0.3  0.0     48.93        52.26   3.33      0.07
    1  0.3  0.2     54.77        59.96   5.18      0.09
    2  1.0  0.0     97.06       116.23  19.17      0.20
    """
    from tqdm import tqdm

    instance("problem", problem, Problem)
    for name, values in axes.items():
        if name not in _NAMES:
            raise unknown("parameter", name, _NAMES)
        if not isinstance(values, Iterable) or isinstance(values, str | Mapping):
            raise TypeError(complaint(name, values, "a list of values to try"))
    if {"effective_lead_time", "supply_lead_time"} <= set(axes):
        raise ValueError("give effective_lead_time or supply_lead_time, not both")

    cells, problems = [], []
    for values in itertools.product(*axes.values()):
        cell = dict(zip(axes, values, strict=True))
        with suppress(InfeasibleError):
            problems.append(_changed(problem, cell))
            cells.append(cell)
    results = (executor.map if executor else map)(measure or _value_fields, problems)
    shown = tqdm(results, total=len(cells), delay=2, unit="problem") if progress else results
    rows = [{**cell, **result} for result, cell in zip(shown, cells, strict=True)]
    return pd.DataFrame(rows or None, columns=None if rows else [*axes, *_VALUE_NAMES])


def _changed(problem: Problem, cell: Mapping[str, Any]) -> Problem:
    changes = dict(cell)
    model = changes.pop("model", problem.model)
    instance("model", model, Model, Segments)
    if of_model := {name: changes.pop(name) for name in _MODEL_NAMES if name in changes}:
        models = [replace(segment, **of_model) for segment in model._segments]
        model = Segments(models) if isinstance(model, Segments) else models[0]
    if "effective_lead_time" in changes:
        tau = whole("effective_lead_time", changes.pop("effective_lead_time"), low=0)
        notice = changes.get("demand_lead_time", problem.demand_lead_time)
        changes["supply_lead_time"] = whole("demand_lead_time", notice) + tau
    return replace(problem, model=model, **changes)


def _value_fields(problem: Problem) -> dict[str, float]:
    value = value_of_information(problem)
    return {name: getattr(value, name) for name in _VALUE_NAMES}

"""Stocking with imperfect advance demand information, after Tan, Güllü and Erkip (2007).

The names in `__all__` are the public interface. To read the mathematics beside the paper,
take `_model`, `_problem`, `_recursion`, `_step` and `_grid`, in that order.
"""

from adi._checks import TooLargeError
from adi._distribution import Distribution
from adi._laws import counts
from adi._model import Model, Segments
from adi._myopic import myopic_value
from adi._myopic_policy import Bounds, MyopicPolicy, myopic_policy
from adi._problem import Problem
from adi._simulation import Simulation, simulate
from adi._solution import Solution, solve
from adi._sweep import sweep
from adi._value import Value, blind_levels, value_of_information
from adi.records import Advice, Backtest, Fit, Posterior, backtest, fit, read_records, recommend

__all__ = [
    "Advice",
    "Backtest",
    "Bounds",
    "Distribution",
    "Fit",
    "Model",
    "MyopicPolicy",
    "Posterior",
    "Problem",
    "Segments",
    "Simulation",
    "Solution",
    "TooLargeError",
    "Value",
    "backtest",
    "blind_levels",
    "counts",
    "fit",
    "myopic_policy",
    "myopic_value",
    "read_records",
    "recommend",
    "simulate",
    "solve",
    "sweep",
    "value_of_information",
]

"""What each parameter may be, taken alone. A reader checks a value and returns it ready to use."""

from collections.abc import Callable
from typing import Any

import adi
from adi import _checks
from adi._checks import unknown
from adi._laws import as_distribution
from adi._model import LONGEST_LEAD_TIME
from adi._myopic import METHODS
from adi.publish._values import to_law
from adi.records._read import READING_OPTIONS

Reader = Callable[[str, Any], Any]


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


def _reading(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(_checks.complaint(name, value, "a mapping, such as {date_order: dmy}"))
    for option in value.keys() - set(READING_OPTIONS):
        raise unknown(f"option of {name}", option, READING_OPTIONS)
    return value


def _list_of(read: Reader) -> Reader:
    def read_list(name: str, value: Any) -> list[Any]:
        if value == []:
            raise ValueError(f"{name} must hold at least one value; got []")
        items = value if isinstance(value, list) else [value]
        return sorted({read(f"each of {name}", item) for item in items})

    return read_list


READERS: dict[str, Reader] = {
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

"""Argument checks. Each error names the argument, its value and what is allowed."""

import difflib
import math
import reprlib
from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Real


class TooLargeError(ValueError):
    """The exact answer needs more memory or time than the package will spend."""


class InfeasibleError(ValueError):
    """Each value is allowed, but together they describe no problem."""


def unknown(kind: str, name: object, known: Iterable[str]) -> ValueError:
    nearest = difflib.get_close_matches(str(name).lower(), sorted(known), n=1, cutoff=0)
    return ValueError(f"unknown {kind} {name!r}; the nearest is {nearest[0]!r}")


def complaint(name: str, value: object, allowed: str) -> str:
    return f"{name} must be {allowed}; got {reprlib.repr(value)}"


def number(name: str, value: object, allowed: str, accepts: Callable[[float], bool]) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise TypeError(complaint(name, value, allowed))
    # Far past any real use, and keeps sums of products clear of overflow.
    if value != value or not -1e100 < value < 1e100 or not accepts(float(value)):  # type: ignore[operator]
        raise ValueError(complaint(name, value, allowed))
    return float(value)


def non_negative(name: str, value: object) -> float:
    return number(name, value, "a finite number, 0 or more", lambda v: v >= 0)


def whole(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> int:
    """Return `value` as an int. A float such as 12.0 counts as whole."""
    allowed = "a whole number"
    if high < math.inf:
        allowed += f" from {low:,} to {high:,}"
    elif low > -math.inf:
        allowed += f", {low} or more"
    number(name, value, allowed, lambda v: v.is_integer() and low <= v <= high)
    return int(value)  # type: ignore[call-overload]


def instance(name: str, value: object, *kinds: type) -> None:
    if not isinstance(value, kinds):
        allowed = " or ".join(f"an adi.{kind.__name__}" for kind in kinds)
        raise TypeError(complaint(name, value, allowed))

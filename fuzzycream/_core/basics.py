"""Type aliases and small helpers that every layer uses."""

import dataclasses
import math
import numbers
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from fuzzycream._core.names import quoted
from fuzzycream.errors import FuzzyCreamError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Array = NDArray[Any]

DATA = Path(__file__).parent.parent / "data"  # the folder of the bundled files
# A result this close to a target, in proportion, meets it: two paths to a number round differently.
TARGET_ROUNDING = 1e-11

_Value = TypeVar("_Value")


class lazy(Generic[_Value]):
    """A property computed on first use.

    `functools.cached_property` holds a lock on Python 3.11, which a forked child can inherit
    in the locked state. Here two threads may both compute, and one result wins.
    """

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> _Value: ...
    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            return self
        return vars(instance).setdefault(self._compute.__name__, self._compute(instance))


class PicklesFields:
    """For dataclasses: leave lazily built plans out of a pickle."""

    def __getstate__(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}


def frozen(values: Any, dtype: Any = None) -> Array:
    """A read-only copy."""
    array = np.array(values, dtype=dtype, order="C")
    array.setflags(write=False)
    return array


def is_real(value: object) -> bool:
    """True for real numbers (Decimal too), False for booleans, text and everything else."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Number):
        return False
    return isinstance(value, numbers.Real) or not isinstance(value, numbers.Complex)


def as_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def finite_number(name: str, value: object) -> float:
    if not is_real(value) or not math.isfinite(as_float(value)):
        raise FuzzyCreamError(f"{name} must be a finite number, not {quoted(value)}.")
    return as_float(value)


def positive_number(name: str, value: object) -> float:
    number = finite_number(name, value)
    if number <= 0:
        raise FuzzyCreamError(f"{name} must be above 0, not {number:g}.")
    return number


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    span = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise FuzzyCreamError(f"{name} must be a whole number {span}, not {quoted(value)}.")


def exact_text(number: float) -> str:
    """The shortest text that reads back as the same float: 57, not 57.0."""
    return repr(float(number)).removesuffix(".0")

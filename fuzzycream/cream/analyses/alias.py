"""CREAM's names for the neutral fields of a result."""

from typing import Any, Generic, TypeVar

from fuzzycream._core.freezing import freeze

_Value = TypeVar("_Value")


class Alias(Generic[_Value]):
    """A read-only second name for an attribute."""

    def __init__(self, neutral: str) -> None:
        self._neutral = neutral

    def __get__(self, result: Any, owner: type) -> _Value:
        return self if result is None else getattr(result, self._neutral)  # type: ignore[return-value]


def recast(kind: type[_Value], neutral: object, **fields: Any) -> _Value:
    """A neutral result as its subclass for CREAM. Only the `fields` that are new need freezing."""
    result = object.__new__(kind)
    vars(result).update(vars(neutral), **freeze(fields))
    return result

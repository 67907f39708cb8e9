"""CREAM's names for the neutral fields of a result."""

from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class Alias(Generic[_Value]):
    """A read-only second name for an attribute."""

    def __init__(self, neutral: str) -> None:
        self._neutral = neutral

    def __get__(self, result: Any, owner: type) -> _Value:
        return self if result is None else getattr(result, self._neutral)  # type: ignore[return-value]

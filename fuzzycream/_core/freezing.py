"""Containers that cannot be changed, for results that may be shared or cached.

They are subclasses of dict and list, so they compare, print and convert to JSON as those do.
"""

from typing import Any, NoReturn, TypeVar, cast

import numpy as np

_Value = TypeVar("_Value")


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("a result cannot be changed. Change a copy: call .copy() on this first.")


class FrozenDict(dict[Any, Any]):
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return freeze, (dict(self),)


class FrozenList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return freeze, (list(self),)


_IMMUTABLE = frozenset({type(None), bool, int, float, str})


def _rebuilt(value: Any, frozen: bool) -> Any:
    if type(value) in _IMMUTABLE:
        return value
    if isinstance(value, dict):
        items = {key: _rebuilt(item, frozen) for key, item in value.items()}
        return FrozenDict(items) if frozen else items
    if isinstance(value, list):
        members = [_rebuilt(item, frozen) for item in value]
        return FrozenList(members) if frozen else members
    if isinstance(value, tuple):
        make = getattr(value, "_make", tuple)  # a named tuple keeps its class
        return make([_rebuilt(item, frozen) for item in value])
    if frozen and isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    if not frozen and isinstance(value, str):
        return str(value)  # a note becomes plain text
    return value


def freeze(value: _Value) -> _Value:
    """The same value, with each dict, list and array in it read-only. Arrays are not copied."""
    return cast(_Value, _rebuilt(value, True))


def thaw(value: _Value) -> _Value:
    """A copy of the value, with ordinary dicts and lists in place of frozen ones."""
    return cast(_Value, _rebuilt(value, False))


class Frozen:
    """A base for frozen dataclasses, which freezes what their fields hold too."""

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = vars(self)
        fields.update(state)
        for name, value in state.items():
            if type(value) not in _IMMUTABLE:
                fields[name] = freeze(value)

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


def _rebuilt(value: Any, frozen: bool) -> Any:
    if isinstance(value, dict):
        items = {key: _rebuilt(item, frozen) for key, item in value.items()}
        return FrozenDict(items) if frozen else items
    if isinstance(value, list | tuple):
        members = [_rebuilt(item, frozen) for item in value]
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(members)
        return FrozenList(members) if frozen else members
    if frozen and isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    return value


def freeze(value: _Value) -> _Value:
    """The same value, with each dict, list and array in it read-only. Arrays are not copied."""
    return cast(_Value, _rebuilt(value, True))


def thaw(value: _Value) -> _Value:
    """The same value, with ordinary dicts and lists of its own."""
    return cast(_Value, _rebuilt(value, False))


class Frozen:
    """A base for frozen dataclasses, which freezes what their fields hold too."""

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: freeze(value) for name, value in state.items()})

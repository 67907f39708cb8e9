"""Tables of keys and values, as model and study files hold them, checked as they are read.

An error names its place twice: in words, and as a path such as "steps.2.failure" in its `key`.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from fuzzycream._core.basics import as_float, is_real
from fuzzycream._core.names import Names, choose, quoted
from fuzzycream.errors import FuzzyCreamError, Place, located

_REQUIRED: Any = object()


class Section:
    """A TOML table whose keys are known, and whose values are checked as they are taken."""

    def __init__(self, table: object, keys: Iterable[str]) -> None:
        names = Names("key", keys)
        entries = as_table(table)
        found = names.indices(entries)
        self._values = {names.labels[at]: v for at, v in zip(found, entries.values(), strict=True)}

    def __contains__(self, key: str) -> bool:
        return self._values.get(key) is not None

    def get(self, key: str, default: Any = _REQUIRED) -> Any:
        if key in self:
            return self._values[key]
        if default is _REQUIRED:
            raise FuzzyCreamError(f"the key {quoted(key)} is missing. Add it.", Place(key=key))
        return default

    @contextmanager
    def at(self, key: str, default: Any = _REQUIRED) -> Iterator[Any]:
        """The key's value, with the key named in any error raised while it is used."""
        value = self.get(key, default)
        with located(key, key=key):
            yield value

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        with self.at(key, default) as value:
            return as_text(value) if key in self else str(default)

    def texts(self, key: str) -> tuple[str, ...]:
        with self.at(key, []) as value:
            return tuple(map(as_text, [value] if isinstance(value, str) else as_list(value)))

    def choice(self, key: str, choices: Iterable[str], default: Any = _REQUIRED) -> str:
        text = self.text(key, default)
        with located(key=key):
            return choose(key, text, choices)

    def flag(self, key: str, default: bool) -> bool:
        with self.at(key, default) as value:
            if not isinstance(value, bool):
                raise FuzzyCreamError(f"write true or false, without quotes, not {quoted(value)}.")
            return value

    def number(self, key: str, low: float, high: float, default: Any = _REQUIRED) -> float:
        with self.at(key, default) as value:
            return as_number(value, low, high)

    def optional_number(self, key: str, low: float, high: float) -> float | None:
        return self.number(key, low, high) if key in self else None

    def span(self, key: str, low: float, high: float) -> tuple[float, float]:
        with self.at(key) as value:
            return as_span(value, low, high)


def as_table(value: object) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise FuzzyCreamError(f"expected a table of keys and values, got {quoted(value)}.")
    return value


def as_list(value: object) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise FuzzyCreamError(f"expected a list in square brackets, got {quoted(value)}.")
    return list(value)


def as_text(value: object) -> str:
    if not isinstance(value, str):
        raise FuzzyCreamError(f"expected text in double quotes, got {quoted(value)}.")
    return value.strip()


def as_number(value: object, low: float, high: float) -> float:
    if not is_real(value) or not low <= as_float(value) <= high:
        span = "" if math.isinf(low) and math.isinf(high) else f" from {low:g} to {high:g}"
        raise FuzzyCreamError(f"expected a number{span}, got {quoted(value)}.")
    return as_float(value)


def as_span(value: object, low: float, high: float) -> tuple[float, float]:
    ends = [as_number(end, low, high) for end in as_list(value)]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise FuzzyCreamError(f"expected [low, high], got {quoted(value)}.")
    return ends[0], ends[1]


def item_place(noun: str, number: int, item: object, key: str) -> Place:
    """One table of a list such as "steps". A message names it by its own `key`, if it has one."""
    label = item.get(key) if isinstance(item, Mapping) else None
    name = label.strip()[:60] if isinstance(label, str) and label else f"number {number}"
    return Place(f"{noun} {name}", key=f"{noun}s.{number}")


def within(place: Place) -> AbstractContextManager[None]:
    return located(**place._asdict())

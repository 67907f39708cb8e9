"""Reading TOML with messages that name the place: the layer under model and study files."""

import math
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from fuzzycream._core.basics import as_float, is_real
from fuzzycream._core.names import Names, choose, quoted
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.text import PathLike, decode, read_bytes, split_lines

FORMAT = 1
MOST_BYTES = 16 << 20
_REQUIRED: Any = object()


def read_toml(path: PathLike) -> dict[str, Any]:
    text = "\n".join(split_lines(decode(read_bytes(path, MOST_BYTES), str(path))))
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text pasted from a page, or typed with a Chinese keyboard
            return tomllib.loads(text.replace("\u00a0", " ").replace("\u3000", " "))
    except ValueError as error:
        raise FuzzyCreamError(
            f"it is not valid TOML: {error}. Text needs straight double quotes, as does a key "
            "with spaces or Chinese characters; a key may appear only once."
        ) from None
    except RecursionError:
        raise FuzzyCreamError("its brackets nest too deeply to read. Flatten them.") from None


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
            raise FuzzyCreamError(f"the key {quoted(key)} is missing. Add it.")
        return default

    @contextmanager
    def at(self, key: str, default: Any = _REQUIRED) -> Iterator[Any]:
        """The key's value, with the key named in any error raised while it is used."""
        value = self.get(key, default)
        with located(key):
            yield value

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        with self.at(key, default) as value:
            return as_text(value) if key in self else str(default)

    def texts(self, key: str) -> tuple[str, ...]:
        with self.at(key, []) as value:
            return tuple(map(as_text, [value] if isinstance(value, str) else as_list(value)))

    def choice(self, key: str, choices: Iterable[str], default: Any = _REQUIRED) -> str:
        return choose(key, self.text(key, default), choices)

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


def check_format(table: Mapping[str, Any]) -> None:
    """This comes before any other check: a newer file may have keys that this version lacks."""
    version = next((v for key, v in table.items() if str(key).strip().lower() == "format"), None)
    if type(version) is int and version > FORMAT:
        raise FuzzyCreamError(
            f"format = {version} is newer than this fuzzycream reads ({FORMAT}). Upgrade "
            "fuzzycream."
        )
    if type(version) is not int or version != FORMAT:
        raise FuzzyCreamError(f"its first line should be format = {FORMAT}, with no quotes.")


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


def item_place(noun: str, number: int, item: object, key: str) -> str:
    """How a message names one table of a list: by its own id if it has one."""
    label = item.get(key) if isinstance(item, Mapping) else None
    return (
        f"{noun} {label.strip()[:60]}"
        if isinstance(label, str) and label
        else f"{noun} number {number}"
    )

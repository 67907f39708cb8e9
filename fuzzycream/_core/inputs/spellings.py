"""Matching a file's or a frame's headings, such as "x value", that add words to a name."""

import re
import tomllib
from collections.abc import Callable, Iterable, Sequence
from numbers import Number
from typing import Any

from fuzzycream._core.basics import DATA
from fuzzycream._core.inputs.arrays import as_array
from fuzzycream._core.names import Names, normalise, quoted
from fuzzycream.errors import warn

_MOST_KEYS = 500  # reading loosely is slow, and a longer index labels rows
_WORDS = tomllib.loads((DATA / "headings.toml").read_text(encoding="utf-8"))
INPUT_DIMENSION = re.compile("|".join(_WORDS["input_dimensions"]), re.IGNORECASE)
_NUMBERED = {
    letter: re.compile(rf"^(?:{'|'.join(words)})0*(?=[1-9])")
    for letter, words in _WORDS["numbered"].items()
}
_FILLER = "|".join(_WORDS["fillers"])
_PADDED = re.compile(rf"(?:(?:{_FILLER})(?:of|for)?)?(.*?)(?:{_FILLER})?", re.DOTALL)
_ITEM_NUMBER = re.compile(r"^\s*[(（]?\d{1,2}\s*[.)）、．:\s]\s*(?=[^\W\d_])")  # as in "1. Name"
_NAME_LENGTH = 200
_BRACKETED = re.compile(r"(.*?)[(\[（【](.*)[)\]）】]\s*", re.DOTALL)
_LETTER = re.compile(r"[^\W\d_]")

Candidates = dict[int, list[tuple[int, int]]]  # by name: how loosely, and at which cell


def find_loosely(text: str, names: Names) -> int | None:
    """The name in a heading that numbers it, or pads it with a word of `data/headings.toml`."""
    unnumbered = _ITEM_NUMBER.sub("", text)
    padded = _PADDED.fullmatch(normalise(unnumbered))
    core = padded[1] if padded else ""
    shortened = [pattern.sub(letter, core) for letter, pattern in _NUMBERED.items()]
    found = map(names.find, (text, unnumbered, core, *shortened))
    return next((position for position in found if position is not None), None)


def candidates(cells: Iterable[str], names: Names) -> Candidates:
    """The cells that spell each name, plainest first: "x", then "x value", then "Length (x)"."""
    found: Candidates = {}
    for at, cell in enumerate(cells):
        if not 0 < len(cell) <= _NAME_LENGTH:
            continue
        looseness = 0
        position = names.find(cell)
        if position is None and _LETTER.search(cell):
            looseness = 1
            position = find_loosely(cell, names)
            parts = _BRACKETED.fullmatch(cell) if position is None else None
            if parts:
                named = {find_loosely(part, names) for part in parts.groups()} - {None}
                looseness = 2
                position = named.pop() if len(named) == 1 else None
        if position is not None:
            found.setdefault(position, []).append((looseness, at))
    return {position: sorted(spellings) for position, spellings in found.items()}


def respelled(keys: Sequence[Any], names: Names) -> list[Any]:
    """Replace loose keys by their names ("CPC1" by "C1"), unless another key has that name."""
    plain = {names.find(key) for key in keys} - {None}
    if len(plain) == len(names):
        return list(keys)
    loose = (find_loosely(key, names) if isinstance(key, str) else None for key in keys)
    return [
        key if at is None or at in plain else names.labels[at]
        for key, at in zip(keys, loose, strict=True)
    ]


def spell_most(keys: Sequence[Any], names: Names) -> bool:
    """Whether the keys loosely spell most names. A few matches may only be row labels."""
    if not len(names) < 2 * len(keys) <= 2 * _MOST_KEYS:
        return False
    found = {find_loosely(key, names) for key in keys if isinstance(key, str)} - {None}
    return 2 * len(found) > len(names)


def warn_of_rivals(
    keys: Sequence[Any], get: Callable[[int], Any], chosen: dict[int, int], names: Names
) -> None:
    """Name each unread column of numbers, such as "C6 (revised)", that spells a name too."""
    if len(keys) == len(chosen):
        return
    unread = (
        key if isinstance(key, str) and at not in chosen.values() else ""
        for at, key in zip(range(_MOST_KEYS), keys, strict=False)
    )
    for position, spellings in candidates(unread, names).items():
        if position not in chosen:
            continue
        for _, at in spellings:
            if any(isinstance(cell, Number) and cell == cell for cell in as_array(get(at)).flat):
                warn(
                    f"{names.labels[position]} is read from {quoted(keys[chosen[position]])}, not "
                    f"from {quoted(keys[at])}. Delete or rename the one that is not meant."
                )

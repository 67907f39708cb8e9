"""Text as numbers, however a spreadsheet spelled them."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fuzzycream._core.basics import Array, Floats

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_TEXT_MARKS = re.compile(r"""'(.*)|="(.*)"|(.*)""", re.DOTALL)  # how Excel keeps a number as text
_WIDE = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
MARKS = {",": "，", ".": "．"}  # each with its full-width form
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[,.][0-9]{3}")
_MISSING = frozenset(("", "-", "–", "—", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"))


def tidied(text: str) -> str:
    text = text.strip().translate(_WIDE)
    if text.startswith(("'", "=")) and (parts := _TEXT_MARKS.fullmatch(text)):
        return "".join(parts.groups(""))
    return text


def as_number(text: str) -> float:
    """The cell's value, or NaN if it is not a number. A comma is a decimal point."""
    text = tidied(text)
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan


def as_share(text: str) -> float:
    """As `as_number`, but 57% is 0.57."""
    text = text.strip()
    return as_number(text[:-1]) / 100 if text.endswith(("%", "％")) else as_number(text)


def are_numbers(cells: Iterable[str]) -> Array:
    return np.array([math.isfinite(as_number(cell)) for cell in cells], bool)


def means_missing(text: str) -> bool:
    """True for an empty cell, and for what programs and people write in place of one."""
    return text.strip().casefold() in _MISSING


def may_be_thousands(columns: Sequence[Sequence[str]], candidates: Array) -> Array:
    """Which cells, such as 1,234 or 1.234, have a mark that could group thousands.

    A number such as 0,5 anywhere in the table proves its decimal mark. The other mark is then in
    doubt wherever it could group. With no proof, or with proof of both marks, only the
    `candidates` are in doubt: the cells that would be in range either way.
    """
    used = {mark for mark in MARKS if any(_numbers_with(mark, columns))}
    proven = {
        mark
        for mark in used
        if any(not _GROUPED.fullmatch(text) for _, text in _numbers_with(mark, columns))
    }
    doubtful = np.zeros_like(candidates)
    for mark in used:
        if proven == {mark}:
            continue
        is_contradicted = len(used) > 1 and mark not in proven
        if is_contradicted or candidates.any():
            for cell, text in _numbers_with(mark, columns):
                if _GROUPED.fullmatch(text):
                    doubtful[cell] = is_contradicted or candidates[cell]
    return doubtful


def _numbers_with(
    mark: str, columns: Sequence[Sequence[str]]
) -> Iterator[tuple[tuple[int, int], str]]:
    """The row and column, and the tidied text, of each number that is written with `mark`."""
    wide = MARKS[mark]
    for at, column in enumerate(columns):
        whole = "".join(column)
        if mark not in whole and wide not in whole:
            continue
        for row, cell in enumerate(column):
            if mark in cell or wide in cell:
                text = tidied(cell)
                if _NUMBER.fullmatch(text):
                    yield (row, at), text


def in_range_as_thousands(values: Floats, low: Floats, high: Floats) -> Array:
    """Which values would be in range, too, if they were a thousand times as large."""
    if np.maximum(high, -low).max() < 1000:
        return np.zeros(values.shape, dtype=bool)
    with np.errstate(over="ignore"):
        small = (abs(values) >= 1) & (abs(values) < 1000)
        return small & (values * 1000 >= low) & (values * 1000 <= high)

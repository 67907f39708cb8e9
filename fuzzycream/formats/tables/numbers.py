"""Text as numbers, however a spreadsheet spelled them."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from fuzzycream._core.basics import Array, Floats

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_TEXT_MARKS = re.compile(r"""'(.*)|="(.*)"|(.*)""", re.DOTALL)  # how Excel keeps a number as text
_WIDE = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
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


def are_numbers(cells: Iterable[str]) -> Array:
    return np.array([math.isfinite(as_number(cell)) for cell in cells], bool)


def means_missing(text: str) -> bool:
    """True for an empty cell, and for what programs and people write in place of one."""
    return text.strip().casefold() in _MISSING


def may_be_thousands(columns: Sequence[Sequence[str]], candidates: Array) -> Array:
    """Which of the `candidates` are cells such as 1,234 or 1.234, whose mark could group thousands.

    A cell such as 0,5 anywhere in the table proves what the comma means.
    """
    texts = [[tidied(text) for text in column] for column in columns]
    plain = "".join(text for column in texts for text in column if not _GROUPED.fullmatch(text))
    unproven = ("," if "," not in plain or "." in plain else "") + ("." if "," in plain else "")
    doubtful = np.zeros_like(candidates)
    for row, at in np.argwhere(candidates).tolist():
        text = texts[at][row]
        doubtful[row, at] = bool(_GROUPED.fullmatch(text)) and text[-4] in unproven
    return doubtful


def in_range_as_thousands(values: Floats, low: Floats, high: Floats) -> Array:
    """Which values would be in range, too, if they were a thousand times as large."""
    if np.maximum(high, -low).max() < 1000:
        return np.zeros(values.shape, dtype=bool)
    with np.errstate(over="ignore"):
        small = (abs(values) >= 1) & (abs(values) < 1000)
        return small & (values * 1000 >= low) & (values * 1000 <= high)

"""Columns of text as numbers, however a spreadsheet spelled them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fuzzycream._core.basics import Array, Floats

_NUMBER = r"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?$"
_TEXT_MARKS = r"""^'(.*)$|^="(.*)"$"""  # how Excel is told to keep a number as text
_WIDE = dict(zip("０１２３４５６７８９．，＋－−", "0123456789.,+--", strict=True))


def _matches(column: Any, pattern: str) -> Array:
    return np.asarray(pc.match_substring_regex(column, pattern))


def tidied(column: Any) -> Any:
    column = pc.utf8_trim_whitespace(column)
    if not pc.all(pc.string_is_ascii(column)).as_py():
        for wide, plain in _WIDE.items():
            column = pc.replace_substring(column, wide, plain)
    if any(pc.any(pc.starts_with(column, mark)).as_py() for mark in "'="):
        column = pc.replace_substring_regex(column, _TEXT_MARKS, r"\1\2")
    return column


def as_numbers(column: Any) -> Floats:
    """A tidied column's values; NaN where a cell is not a number. A comma is a decimal point."""
    pointed = pc.replace_substring(column, ",", ".")
    try:
        return np.asarray(pc.cast(pointed, pa.float64()))
    except pa.ArrowInvalid:
        readable = pc.if_else(pc.match_substring_regex(column, _NUMBER), pointed, "nan")
        return np.asarray(pc.cast(readable, pa.float64()))


def are_numbers(cells: Sequence[str]) -> Array:
    return np.isfinite(as_numbers(tidied(pa.array(cells, pa.string()))))


def may_be_thousands(columns: Sequence[Any], values: Floats, low: Floats, high: Floats) -> Array:
    """Cells such as 1,234 or 1.234 that would be in range, too, if the mark grouped thousands."""
    doubtful = np.zeros(values.shape, dtype=bool)
    if np.maximum(high, -low).max() < 1000:
        return doubtful
    grouped = {
        mark: np.column_stack(
            [_matches(c, rf"^[+-]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}$") for c in columns]
        )
        for mark in ",."
    }
    proven = {
        mark: (np.column_stack([_matches(c, f"[{mark}]") for c in columns]) & ~grouped[mark]).any()
        for mark in ",."
    }
    if not proven[","] or proven["."]:
        doubtful |= grouped[","]
    if proven[","]:
        doubtful |= grouped["."]
    return doubtful & (values * 1000 >= low) & (values * 1000 <= high)

"""Tables as CSV that is safe to open in a spreadsheet."""

import itertools
import math
import re
from typing import Any, BinaryIO

import numpy as np
import orjson

from fuzzycream._core.basics import Array, is_real
from fuzzycream._core.results import Table, as_list

_CHUNK_ROWS = 4096
_NEED_QUOTES = frozenset('",;\t\r\n')
_JOINED_FORMULA = re.compile(r"\0\s*[=+\-@]")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"\s*[+-]([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?\s*")


def _number_rows(columns: list[Array]) -> list[bytes]:
    """Several columns as one text a row, each number as short as will read back the same.

    orjson writes numbers about twenty times faster than Python does, and an array of rows in JSON
    is nearly CSV already.
    """
    text = bytearray(orjson.dumps(np.column_stack(columns), option=orjson.OPT_SERIALIZE_NUMPY))
    codes = np.frombuffer(text, np.uint8)
    ends_cell = (codes[2:] == ord(",")) | (codes[2:] == ord("]"))
    whole = np.flatnonzero((codes[:-2] == ord(".")) & (codes[1:-1] == ord("0")) & ends_cell)
    codes[whole] = codes[whole + 1] = 0  # 57, not 57.0
    return bytes(text[:-2]).translate(None, b"\0[nul").split(b"],")


def _cell(value: Any) -> bytes:
    if isinstance(value, bool | np.bool_):
        return b"true" if value else b"false"
    if isinstance(value, float) and not math.isinf(value):
        return b"" if math.isnan(value) else orjson.dumps(float(value)).removesuffix(b".0")
    text = "" if value is None else str(value)
    # An apostrophe in front keeps a spreadsheet from running the cell as a formula.
    if not is_real(value) and _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text):
        text = f"'{text}"
    if not _NEED_QUOTES.isdisjoint(text):
        text = '"{}"'.format(text.replace('"', '""'))
    return text.encode("utf-8", "replace")


def _cells(column: Any) -> list[bytes]:
    values = as_list(column)
    if {str}.issuperset(map(type, values)):
        joined = "\0" + "\0".join(values)
        is_plain = not any(mark in joined for mark in _NEED_QUOTES)
        is_plain &= not (any(mark in joined for mark in "=+-@") and _JOINED_FORMULA.search(joined))
        if is_plain and joined.count("\0") == len(values):
            return joined[1:].encode("utf-8", "replace").split(b"\0")
    return [_cell(value) for value in values]


def _number_type(column: Any) -> Any:
    """The type of an array that `_number_rows` can take, or None."""
    is_numeric = isinstance(column, np.ndarray) and column.dtype.kind in "fiu"
    return column.dtype.str if is_numeric and not np.isinf(column).any() else None


def write_header(table: Table, stream: BinaryIO) -> None:
    stream.write(b",".join(map(_cell, table.columns)) + b"\n")


def write_rows(table: Table, stream: BinaryIO) -> None:
    for start in range(0, table.length, _CHUNK_ROWS):
        columns, parts = table.part(start, start + _CHUNK_ROWS).columns.values(), []
        for kind, run in itertools.groupby(columns, _number_type):
            alike = list(run)
            parts += [_number_rows(alike)] if kind else list(map(_cells, alike))
        stream.write(b"\n".join(map(b",".join, zip(*parts, strict=True))) + b"\n")

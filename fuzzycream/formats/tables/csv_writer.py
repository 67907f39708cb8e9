"""Tables as CSV that is safe to open in a spreadsheet."""

import itertools
import math
import re
from typing import Any, BinaryIO

import numpy as np
import orjson

from fuzzycream._core.basics import Array, is_real
from fuzzycream._core.results import Table, as_list

_CHUNK_ROWS = 20_000
_NEEDS_CARE = re.compile(r'[",;\t\r\n]|\0\s*[=+\-@]')
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"\s*[+-]([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?\s*")


def _number_rows(columns: list[Array]) -> list[bytes]:
    """Several columns as one text a row, each number as short as will read back the same.

    orjson writes numbers about twenty times faster than Python does, and an array of rows in JSON
    is nearly CSV already.
    """
    text = orjson.dumps(np.column_stack(columns), option=orjson.OPT_SERIALIZE_NUMPY)
    text = text.replace(b".0,", b",").replace(b".0]", b"]").replace(b"null", b"")
    return text[2:-2].split(b"],[")


def _cell(value: Any) -> bytes:
    if isinstance(value, bool | np.bool_):
        return b"true" if value else b"false"
    if isinstance(value, float) and not math.isinf(value):
        return _number_rows([np.array([value])])[0]
    text = "" if value is None else str(value)
    # An apostrophe in front keeps a spreadsheet from running the cell as a formula.
    if not is_real(value) and _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text):
        text = f"'{text}"
    if _NEEDS_QUOTES.search(text):
        text = '"{}"'.format(text.replace('"', '""'))
    return text.encode("utf-8", "replace")


def _cells(column: Any) -> list[bytes]:
    values = as_list(column)
    if {str}.issuperset(map(type, values)):
        joined = "\0" + "\0".join(values)
        if not _NEEDS_CARE.search(joined) and joined.count("\0") == len(values):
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

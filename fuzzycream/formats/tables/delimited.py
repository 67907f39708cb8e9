"""CSV and TSV text as a Grid."""

import csv
import io
import re
from collections.abc import Callable, Iterator

import numpy as np

from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.fields import FieldColumn, Fields
from fuzzycream.formats.tables.grid import MOST_CELL_LENGTH, Grid, check_size

_DELIMITERS = ("\t", ";", ",", "|")
_HEAD_ROWS = 200
_MOST_LINE_LENGTH = 1 << 22

Rows = list[list[str]]


def _likeliest_delimiter(text: str, merit: Callable[[Rows], tuple[float, ...]]) -> str:
    sample = text[:100_000].split("\n")[:_HEAD_ROWS]

    def rows(delimiter: str) -> Rows:
        return [row[:1000] for row in csv.reader(sample, delimiter=delimiter)]

    present = [each for each in _DELIMITERS if any(each in line for line in sample)] or [","]
    return max(present, key=lambda each: merit(rows(each))) if present[1:] else present[0]


def _row_fault(row: int, cause: str) -> FuzzyCreamError:
    return FuzzyCreamError(cause, Place(f"row {row + 1}", row=row + 1))


def _too_long(row: int) -> FuzzyCreamError:
    return _row_fault(row, f"it is longer than the limit of {_MOST_LINE_LENGTH:,} characters.")


def _regular(text: str, delimiter: str) -> bytes:
    """The same cells, with commas and regular quotes. Python's reader takes what `Fields` won't."""
    count, rewritten = 0, io.StringIO()

    def lines() -> Iterator[str]:
        for line in re.finditer(r".*\n", text):
            if len(line[0]) > _MOST_LINE_LENGTH:
                raise _too_long(count)
            yield line[0]

    writer = csv.writer(rewritten, lineterminator="\n")
    try:
        for row in csv.reader(lines(), delimiter=delimiter, strict=True):
            writer.writerow(row)
            count += 1
    except csv.Error as error:
        cause = "a quoted cell does not end where it should"
        if "limit" in str(error):
            cause = f"a cell is longer than the limit of {MOST_CELL_LENGTH:,} characters"
        fix = "Close each quote, and double any quote in a cell."
        raise _row_fault(count, f"{cause}. {fix}") from None
    return rewritten.getvalue().encode()


def read_delimited(text: str, merit: Callable[[Rows], tuple[float, ...]]) -> Grid:
    """`merit` scores the first rows as split by each possible delimiter."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a")
    text += "" if text.endswith("\n") else "\n"
    if declared := re.match(r'"?sep=([^\n"])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared.group(1), text[declared.end() :]  # its line keeps its number
    else:
        delimiter = _likeliest_delimiter(text, merit)
    fields = Fields(text.encode(), ord(delimiter)) if delimiter.isascii() else None
    if fields is None or not fields.is_regular:
        fields = Fields(_regular(text, delimiter), ord(","))
    height, width = len(fields.widths), int(fields.widths.max())
    line_ends = fields.bounds[fields.first]
    for row in np.flatnonzero(np.diff(line_ends) > _MOST_LINE_LENGTH).tolist():
        if len(fields.data[line_ends[row] + 1 : line_ends[row + 1]].decode()) > _MOST_LINE_LENGTH:
            raise _too_long(row)
    check_size(height, width)
    grid = Grid([FieldColumn(fields, at) for at in range(width)], height, widths=fields.widths)
    grid.check_lengths(fields.cells_longer_than(MOST_CELL_LENGTH))
    return grid

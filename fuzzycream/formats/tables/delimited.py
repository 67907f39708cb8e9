"""CSV and TSV text as a Grid."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.grid import MOST_CELL_LENGTH, Grid, check_size, text_columns

_DELIMITERS = ("\t", ";", ",", "|")
_HEAD_ROWS = 200
_CHUNK_ROWS = 20_000
_MOST_LINE_LENGTH = 1 << 22

Rows = list[list[str]]


class _Records:
    """Python's reader, which takes rows of any length. `offset` is how far it has read."""

    def __init__(self, text: str, delimiter: str) -> None:
        self._text, self.offset = text, 0
        self._reader = csv.reader(self._lines(), delimiter=delimiter, strict=True)
        self.count = 0

    def _lines(self) -> Iterator[str]:
        while self.offset < len(self._text):
            start = self.offset
            self.offset = self._text.find("\n", start) + 1 or len(self._text)
            if self.offset - start > _MOST_LINE_LENGTH:
                raise FuzzyCreamError(
                    f"row {self.count + 1} is longer than the limit of {_MOST_LINE_LENGTH:,} "
                    "characters.",
                    Place(row=self.count + 1),
                )
            yield self._text[start : self.offset]

    def take(self, count: int) -> Rows:
        rows = []
        try:
            for row in itertools.islice(self._reader, count):
                rows.append(row)
                self.count += 1
        except csv.Error as error:
            cause = "a quoted cell does not end where it should"
            if "limit" in str(error):
                cause = f"a cell is longer than the limit of {MOST_CELL_LENGTH:,} characters"
            raise FuzzyCreamError(
                f"{cause}. Close each quote, and double any quote in a cell.",
                Place(f"row {self.count + 1}", row=self.count + 1),
            ) from None
        return rows


def _likeliest_delimiter(text: str, merit: Callable[[Rows], tuple[float, ...]]) -> str:
    sample = text[:100_000].split("\n")[:_HEAD_ROWS]

    def rows(delimiter: str) -> Rows:
        return [row[:1000] for row in csv.reader(sample, delimiter=delimiter)]

    present = [each for each in _DELIMITERS if any(each in line for line in sample)]
    return max(present or [","], key=lambda delimiter: merit(rows(delimiter)))


def _regular_rest(text: str, delimiter: str, width: int) -> list[Any] | None:
    """Arrow's far faster reader, for text with one row of `width` cells on every line."""
    names = [str(at) for at in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    lines = text.count("\n") + (not text.endswith("\n"))
    # Arrow lets a quote that is never closed swallow lines, or run to the end.
    last_line = text[text.rfind("\n", 0, len(text) - 1) + 1 :]
    return table.columns if table.num_rows == lines and last_line.count('"') % 2 == 0 else None


def read_delimited(text: str, merit: Callable[[Rows], tuple[float, ...]]) -> Grid:
    """`merit` scores the first rows as split by each possible delimiter."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a")
    if declared := re.match(r'"?sep=([^\n"])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared.group(1), text[declared.end() :]  # its line keeps its number
    else:
        delimiter = _likeliest_delimiter(text, merit)
    records = _Records(text, delimiter)
    blocks: list[list[Any]] = []
    widths: list[Any] = []
    height, width = 0, 0

    def add(columns: Callable[[], list[Any]], row_widths: Any) -> None:
        nonlocal height, width
        height, width = height + len(row_widths), max(width, int(row_widths.max()))
        check_size(height, width)
        widths.append(row_widths)
        blocks.append(columns())

    def add_rows(rows: Rows) -> None:
        row_widths = np.fromiter(map(len, rows), dtype=np.int32, count=len(rows))
        add(lambda: text_columns(rows, int(row_widths.max())), row_widths)

    if head := records.take(_HEAD_ROWS):
        add_rows(head)
        usual = max(map(len, head[-20:]))
        rest = None
        if records.offset < len(text) and usual and delimiter.isascii():
            rest = _regular_rest(text[records.offset :], delimiter, usual)
        if rest:
            add(lambda: rest, np.full(len(rest[0]), usual, dtype=np.int32))
        else:
            while rows := records.take(_CHUNK_ROWS):
                add_rows(rows)

    def chunks(at: int) -> Iterator[Any]:
        for block, row_widths in zip(blocks, widths, strict=True):
            column = block[at] if at < len(block) else pa.repeat("", len(row_widths))
            yield from getattr(column, "chunks", [column])

    columns = [pa.chunked_array(chunks(at), pa.string()) for at in range(width)]
    return Grid(columns, widths=np.concatenate(widths) if widths else None)

"""The NumPy splitter and the fast writer, against Python's own csv module."""

import csv
import io
import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fuzzycream._core.results import Table
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.csv_writer import write_rows
from fuzzycream.formats.tables.delimited import read_delimited
from fuzzycream.formats.tables.numbers import as_number

PIECES = [",", ",", "\n", '"', '""', " ", "\u3000", "1", "57", ".", "-", "e", "é", "_", "7" * 33]


@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_splits_as_python_splits_it(text):
    try:
        expected = list(csv.reader(io.StringIO(text + "\n"), strict=True))
    except csv.Error:
        expected = None
    try:
        grid = read_delimited(text + "\n", lambda rows: (0,))
    except FuzzyCreamError:
        assert expected is None
        return
    rows = np.arange(grid.height)
    for at, column in enumerate(grid.columns):
        cells = [row[at] if at < len(row) else "" for row in expected]
        assert column.texts(rows) == cells
        assert column.filled(rows).tolist() == [bool(cell.strip()) for cell in cells]
        np.testing.assert_equal(column.numbers(rows), [as_number(cell) for cell in cells])


@given(
    st.lists(st.tuples(st.floats(), st.integers(-(2**62), 2**62), st.text('a,;"\né')), min_size=1)
)
def test_what_is_written_reads_back(rows):
    floats, integers, texts = map(list, zip(*rows, strict=True))
    columns = [np.array(floats), np.array(floats), texts, np.array(integers), floats]
    write_rows(Table("", dict(zip("abcde", columns, strict=True))), stream := io.BytesIO())
    written = csv.reader(io.StringIO(stream.getvalue().decode()))
    for (number, whole, text), cells in zip(rows, written, strict=True):
        assert cells[0] == cells[1] == cells[4] and not cells[0].endswith(".0")
        assert cells[0] == "" if math.isnan(number) else float(cells[0]) == number
        assert cells[2:4] == [text, str(whole)]

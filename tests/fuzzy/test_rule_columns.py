"""Rules from a table with a column for each variable."""

import collections

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import fuzzycream as fc
from two_inputs import Y, small

SQUARE = {"y": [1, 2, 1], "a": [1, 2, 2], "b": [2, 1, 2]}
WORDS = {
    "b": [None, "Low", "very high"],
    "y": ["low", "high", "not low"],
    "a": ["low", "not high", "high"],
    "Weight": [1, 0.1 + 0.2, None],
    "connective": ["and", "OR", None],
    "source": ["panel", "panel", "standard"],
}
TEXT = [
    "if a is low then y is low",
    "if a is not high or b is low then y is high with 0.30000000000000004",
    "if a is high and b is very high then y is not low",
]


def records(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


CONTAINERS = {
    "mapping": dict,
    "pandas": pd.DataFrame,
    "nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "polars": lambda columns: pl.DataFrame(columns, strict=False),
    "lazy": lambda columns: pl.LazyFrame(columns, strict=False),
    "pyarrow": pa.table,
    "records": records,
    "sparse records": lambda c: [{k: v for k, v in r.items() if v} for r in records(c)],
    "named tuples": lambda c: [collections.namedtuple("Rule", c)(**r) for r in records(c)],
    "structured": lambda columns: pd.DataFrame(columns).to_records(index=False),
    "transposed": lambda columns: pd.DataFrame(columns).T,
    "indexed": lambda columns: pd.DataFrame(columns).set_index("y"),
    "list of series": lambda columns: [pd.Series(v, name=k) for k, v in columns.items()],
    "xarray": lambda columns: xr.DataArray(pd.DataFrame(columns, dtype=object)),
    "series": lambda c: {k: pd.Series(v)[:: -1 if k == "y" else 1] for k, v in c.items()},
}


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_the_labels_decide(container):
    assert small(container(SQUARE)) == small([[1, 2, 1], [2, 1, 2], [2, 2, 1]])
    assert small(container(WORDS)).rules == tuple(TEXT)


def test_a_square_table_is_read_by_rows():
    rows = [[1, 2, 1], [2, 1, 2], [2, 2, 1]]
    unnamed = pl.DataFrame(rows, orient="row")
    tuples = list(map(collections.namedtuple("Rule", "first second result")._make, rows))
    for table in (pl.DataFrame(SQUARE), pd.DataFrame(rows), unnamed, unnamed.to_arrow(), tuples):
        assert small(table).evaluate([1, 9]) == pytest.approx(2.966102)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"b": None}, "no column for b"),
        ({"wieght": [1, 1, 1]}, "Did you mean 'weight'"),
        ({"a": [1, "hihg", 2]}, "rule 2, a: unknown a term 'hihg'"),
        ({"a": [1, 2, 3]}, "rule 3, a: there is no term 3"),
        ({"a": [1, True, 2]}, "rule 2, a: there is no term True"),
        ({"weight": [1, 1, 5]}, "rule 3, weight: .*0–1"),
        ({"connective": [1, "xor", 2]}, "rule 2, connective"),
        ({"a": [0, 1, 1], "b": ["-", 1, 1]}, "rule 1: it names no input"),
        ({"a": [1, 2]}, "differ in length"),
    ],
)
def test_bad_tables(change, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        small({key: cells for key, cells in (SQUARE | change).items() if cells})


def test_a_masked_cell_is_not_read():
    with pytest.raises(fc.FuzzyCreamError, match="rule 1: 'b' has no term nan"):
        small(np.ma.array([[1, 2, 1]], mask=[[0, 1, 0]]))


def test_cells_that_could_mean_two_things():
    crew = fc.Variable.even("crew", (0, 2), ["0", "1", "None"])
    assert fc.System(crew, Y, {"crew": ["1", "None"], "y": [1, 2]}) == fc.System(
        crew, Y, [[2, 1], [3, 2]]
    )
    with pytest.raises(fc.FuzzyCreamError, match="name or its place"):
        fc.System(crew, Y, {"crew": [1], "y": [1]})
    with pytest.raises(fc.FuzzyCreamError, match="may be the term 'None'"):
        fc.System(crew, Y, {"crew": [np.nan], "y": [1]})
    with pytest.warns(fc.FuzzyCreamWarning, match="column 'confidence' is not used"):
        small(SQUARE | {"confidence": [1, 0.5, 0.5]})

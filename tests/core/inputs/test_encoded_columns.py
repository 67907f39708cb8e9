"""A null in an encoded column stays a hole, and never becomes one of the other values."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fuzzycream as fc
from fuzzycream._core.inputs.arrays import as_array, is_missing
from two_inputs import small


def chunked(values, **options):
    encoded = pa.array(values).dictionary_encode(**options)
    return pa.chunked_array([encoded[:1], encoded[1:]])


TABLES = {
    "table": lambda columns: pa.table({k: chunked(v) for k, v in columns.items()}),
    "null in the dictionary": lambda columns: pa.table(
        {k: chunked(v, null_encoding="encode") for k, v in columns.items()}
    ),
    "batch": lambda columns: pa.record_batch(
        {k: pa.array(v).dictionary_encode() for k, v in columns.items()}
    ),
    "mapping": lambda columns: {k: chunked(v) for k, v in columns.items()},
    "pandas on Arrow": lambda columns: pd.DataFrame(
        {k: pd.arrays.ArrowExtensionArray(chunked(v)) for k, v in columns.items()}
    ),
    "pandas categories": lambda columns: pd.DataFrame(columns, dtype="category"),
}
TEXT_TABLES = TABLES | {
    "polars": lambda columns: pl.DataFrame(columns).cast(pl.Categorical),
    "polars as Arrow": lambda columns: pa.table(pl.DataFrame(columns).cast(pl.Categorical)),
}
NUMBER_TABLES = TABLES | {
    "Int128": lambda columns: pl.DataFrame(columns).cast(pl.Int128),
    "unnamed Int128": lambda columns: pl.DataFrame(list(columns.values())).cast(pl.Int128),
}


@pytest.mark.parametrize("kind", NUMBER_TABLES)
def test_a_null_among_numbers(kind):
    table = NUMBER_TABLES[kind]({"a": [1, None, 9], "b": [2, 3, 4]})
    with pytest.raises(fc.FuzzyCreamError, match="row 1, a"):
        small().evaluate(table)
    found = np.ravel(small().evaluate(table, missing="nan"))
    expected = small().evaluate([[1, 2], [np.nan, 3], [9, 4]], missing="nan")
    np.testing.assert_equal(found, np.ravel(expected))


@pytest.mark.parametrize("kind", TEXT_TABLES)
def test_a_null_among_levels(kind):
    first, hole, last = as_array(TEXT_TABLES[kind]({"C7": ["day", None, "night"]})["C7"])
    assert [first, last] == ["day", "night"]
    assert is_missing(hole) or hole != hole


@pytest.mark.parametrize("kind", TEXT_TABLES)
def test_a_null_in_a_rule_adds_no_condition(kind):
    rules = {"a": ["low", "high", None], "b": [None, "low", "high"], "y": ["low", "high", "low"]}
    rows = [[1, 2], [9, 4], [3, 8]]
    found = small(TEXT_TABLES[kind](rules)).evaluate(rows)
    np.testing.assert_equal(found, small().evaluate(rows))


def test_a_null_among_numbered_rules_is_refused():
    table = TABLES["table"]({"f0": [1, None], "f1": [1, 2], "f2": [1, 2]})
    for rules in (table, [chunked([1, None, 2])]):
        with pytest.raises(fc.FuzzyCreamError, match="no term nan"):
            small(rules)

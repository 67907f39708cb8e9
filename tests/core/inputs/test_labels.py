"""If data carries labels, the labels decide. All the data is invented."""

import dataclasses
import pickle
import sqlite3
from collections import deque, namedtuple

import dask.array
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import fuzzycream as fc
from fuzzycream._core.inputs.batch import Batch
from fuzzycream._core.inputs.columns import columns_of
from fuzzycream._core.inputs.containers import named_entries
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import Names

NAMES = Names("input", ["a", "b"])
SCHEMA = Schema(NAMES, np.zeros(2), np.full(2, 10.0), "value")
ROWS = [[1, 2], [3, 4]]  # square, so that reading it the wrong way round goes unseen by shape
FRAME = pd.DataFrame({"site": ["x", "y"], "b": [2, 4], "a": [1, 3]}, index=["p", "q"])
COLUMNS = FRAME.to_dict("list")
Pair = namedtuple("Pair", "b a")
Fields = dataclasses.make_dataclass("Fields", ["b", "a"])


def rows(values, **options):
    return Batch(values, SCHEMA, **options).all_rows().tolist()


def from_database():
    connection = sqlite3.connect(":memory:")
    connection.row_factory = sqlite3.Row
    return connection.execute("select 2 as b, 1 as a union select 4, 3").fetchall()


def stacked(**coordinates):
    return xr.DataArray([[2, 4], [1, 3]], coordinates, dims=("kind", "case"))


SAME = {
    "Series in a mapping": {"b": FRAME.b[::-1], "a": FRAME.a},
    "mappings in a mapping": {"b": {"q": 4, "p": 2}, "a": {"p": 1, "q": 3}},
    "a Series beside a DataArray": {"a": FRAME.a.to_xarray(), "b": FRAME.b[::-1]},
    "levels in another order": {
        "a": pd.Series([1, 3], pd.MultiIndex.from_tuples([(0, 1), (1, 0)], names=["u", "v"])),
        "b": pd.Series([4, 2], pd.MultiIndex.from_tuples([(0, 1), (1, 0)], names=["v", "u"])),
    },
    "labels that repeat alike": FRAME.set_axis([7, 7])[["b", "a"]].to_dict("series"),
    "names down the index": FRAME[["b", "a"]].T.set_axis([0, 1], axis=1),
    "named Series in a list": [FRAME.b.reset_index(drop=True), FRAME.a.reset_index(drop=True)],
    "dicts": FRAME.to_dict("records"),
    "dicts in differing orders": [{"b": 2, "a": 1}, {"a": 3, "b": 4}],
    "a dict beside a list": [{"b": 2, "a": 1}, [3, 4]],
    "a Series of dicts": pd.Series(FRAME.to_dict("records")),
    "named tuples": [Pair(2, 1), Pair(4, 3)],
    "a named tuple of columns": Pair([2, 4], [1, 3]),
    "itertuples": list(FRAME.itertuples()),
    "Series": [row for _, row in FRAME.iterrows()],
    "dataclasses": [Fields(2, 1), Fields(4, 3)],
    "database rows": from_database(),
    "structured": FRAME.to_records(),
    "structured rows": list(FRAME.to_records()),
    "polars": pl.DataFrame(COLUMNS),
    "polars, lazy": pl.LazyFrame(COLUMNS),
    "polars, no names": pl.DataFrame(np.array(ROWS), orient="row"),
    "polars struct": pl.DataFrame(COLUMNS).to_struct(),
    "Arrow": pa.table(COLUMNS),
    "Arrow batch": pa.record_batch(COLUMNS),
    "Arrow struct": pa.array(FRAME.to_dict("records")),
    "Dataset": FRAME.to_xarray(),
    "Dataset, an input as coordinate": FRAME.set_index("a").to_xarray(),
    "DataArray": stacked(kind=["b", "a"]),
    "DataArray, transposed": stacked(kind=["b", "a"]).T,
    "DataArray, a second coordinate": stacked(title=("kind", ["b", "a"])),
    "DataArray of bands": xr.DataArray([[1, 3], [2, 4]], dims=("band", "x")),
    "DataArray rows": list(stacked(kind=["b", "a"]).T),
    "deque": deque(FRAME.to_dict("records")),
    "an input as the index": FRAME.set_index("a"),
    "Dask": dask.array.from_array(np.array(ROWS)),
}


@pytest.mark.parametrize("name", SAME)
def test_every_container_gives_the_same_rows(name):
    assert rows(SAME[name]) == ROWS


def test_single_records_and_deep_lists():
    for record in (Pair(2, 1), Fields(2, 1), FRAME.iloc[0], FRAME.to_records()[0]):
        assert rows(record) == ROWS[:1]
    assert rows(FRAME.itertuples()) == ROWS
    batch = Batch([[Pair(2, 1)], [{"b": 4, "a": 3}]], SCHEMA)
    assert (batch.shape, batch.all_rows().tolist()) == ((2, 1), ROWS)
    assert rows([{"a": FRAME.a, "b": FRAME.b[::-1]}, FRAME]) == ROWS * 2


def test_rasters_align_by_dimension_and_coordinate():
    a = xr.DataArray([[1, 9], [2, 8]], {"y": [5, 6], "x": [0.5, 1.5]}, ("y", "x"))
    b = a.copy(data=[[0, 1], [7, 3]])
    expected = [[1, 0], [9, 1], [2, 7], [8, 3]]
    assert rows({"b": b.T[::-1], "a": a}) == expected
    assert rows({"a": a.to_pandas(), "b": b.to_pandas().iloc[::-1, ::-1]}) == expected
    assert rows({"a": a.to_pandas(), "b": b.to_pandas().T}) == expected
    assert rows({"a": a.variable, "b": b.variable.T}) == expected
    with pytest.warns(fc.FuzzyCreamWarning, match="a coordinate has its name"):
        wrapped = Batch(xr.Dataset({"a": a, "b": b}), SCHEMA).labels.wrap({"y": np.arange(4)})
    assert wrapped["y (output)"].sel(y=6, x=0.5) == 2
    assert rows({"a": a, "b": b.isel(x=0)}) == [[1, 0], [9, 0], [2, 7], [8, 7]]
    assert rows({"a": a[:, 0], "b": b[0]}) == [[1, 0], [1, 1], [2, 0], [2, 1]]
    with pytest.raises(fc.FuzzyCreamError, match=r"row \(1, 0\) \(y 6, x 0.5\), b: 14 is out"):
        rows({"a": a, "b": b * 2})
    index = Batch({"a": a, "b": b.T}, SCHEMA).labels.index
    assert index.equals(a.to_series().index) and index.names == ["y", "x"]


def test_chunks_of_a_transposed_raster():
    a, b = np.random.default_rng(0).uniform(0, 10, (2, 7, 5, 3))
    batch = Batch({"a": np.asfortranarray(a), "b": b[:, :1]}, SCHEMA)
    whole = np.stack(np.broadcast_arrays(a, b[:, :1]), -1).reshape(-1, 2)
    for size in (1, 4, 16, 200):
        parts = [batch.rows(start, min(start + size, 105)) for start in range(0, 105, size)]
        assert np.array_equal(np.concatenate(parts), whole)


LINE = xr.DataArray([1, 3], dims="x")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"a": FRAME.a, "b": FRAME.b.set_axis(["p", "r"])}, "b: .*differ from those of a.*'q'"),
        ({"a": FRAME.a[:1], "b": FRAME.b}, "a lacks 'q'"),
        ({"a": FRAME.a, "b": FRAME.b.set_axis(["p", "p"])}, "repeat"),
        ({"a": FRAME.a, "b": FRAME[["a", "b"]]}, "some are Series"),
        ({"a": LINE, "b": xr.DataArray([1], dims="x")}, "dimension x has length 1"),
        ({"a": LINE * LINE.rename(x="y"), "b": FRAME.b}, "not named after one of x, y"),
        (
            {"a": LINE.assign_coords(at=("x", [0, 1])), "b": LINE.assign_coords(at=("x", [1, 0]))},
            "differ in their coordinate at",
        ),
        (stacked(kind=["u", "v"]).T, "the labels are 'u', 'v'"),
        (namedtuple("Point", "u v")(1, 2), "the labels are 'u', 'v'"),
        ([namedtuple("Point", "u v")(1, 2)], "labelled 'u', 'v'"),
        ([pd.Series([1, 2], [1, 0])], "labelled 1, 0"),
        ([{"a": 1, "b": 2}, {"a": 3}], "row 1: missing input b"),
        (pa.table([[1], [2], [3]], names=["a", "b", "a"]), "a is given twice"),
    ],
)
def test_labels_that_cannot_be_aligned(values, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        rows(values)


def test_a_plain_list_among_labels_in_two_orders_is_refused():
    names = Names("input", "abc")
    columns, _ = columns_of({"a": FRAME.a, "b": FRAME.b, "c": ["u", "v"]}, names, "value")
    assert columns[2].tolist() == ["u", "v"]
    with pytest.raises(fc.FuzzyCreamError, match="c: it has no labels"):
        columns_of({"a": FRAME.a, "b": FRAME.b[::-1], "c": ["u", "v"]}, names, "value")


def test_a_square_array_with_no_names_is_doubted():
    with pytest.warns(fc.FuzzyCreamWarning, match="in order along the dimension v"):
        assert rows(xr.DataArray(ROWS, dims=("u", "v"))) == ROWS


def test_partial_entries():
    assert named_entries(pd.Series({"b": 2}), NAMES, partial=True) == {1: 2}
    assert named_entries([{"low": 0.5}, "high"], NAMES) is None
    with pytest.raises(fc.FuzzyCreamError, match="unknown input 'site'"):
        named_entries(FRAME[["site", "a"]], NAMES, partial=True)


def test_results_go_back_into_the_callers_container():
    def wrapped(name):
        given = SAME.get(name, FRAME)
        labels = pickle.loads(pickle.dumps(Batch(given, SCHEMA).labels))
        return labels.wrap({"y": np.array([5.0, 6.0])})

    assert wrapped("frame").equals(pd.DataFrame({"y": [5.0, 6.0]}, FRAME.index))
    assert wrapped("Series in a mapping")["y"].to_dict() == {"p": 5, "q": 6}
    assert wrapped("mappings in a mapping") == {"y": {"p": 5, "q": 6}}
    assert wrapped("dicts") == [{"y": 5}, {"y": 6}]
    assert wrapped("Dataset").y.sel(index="q") == 6
    assert wrapped("DataArray").y.dims == ("case",)
    assert wrapped("structured")["y"].tolist() == [5, 6]
    assert wrapped("polars, lazy").collect().equals(wrapped("polars"))
    for name in ("polars", "Arrow", "Arrow batch"):
        assert type(wrapped(name)) is type(SAME[name])
        assert np.asarray(wrapped(name)["y"]).tolist() == [5, 6]
    assert Batch([1, 2], SCHEMA).labels.wrap({"y": np.array([5.0])}) == {"y": 5}


MASKED = np.ma.array([9, 1], mask=[True, False])


@pytest.mark.parametrize(
    "values",
    [
        MASKED[None],
        [MASKED],
        [[MASKED]],
        deque([MASKED]),
        [list(MASKED)],
        {"a": [MASKED[:1]], "b": 1},
        [{"a": np.ma.masked, "b": 1}],
        np.ma.array([(9, 1)], [("a", int), ("b", int)], mask=[(True, False)]),
        dask.array.ma.masked_equal(dask.array.from_array(np.array([[9, 1]])), 9),
        {"a": xr.DataArray([9], attrs={"_FillValue": 9}), "b": 1},
        [[None, 1]],
        pd.DataFrame({"a": [None], "b": 1}, dtype="Int64"),
        pd.Series({"a": pd.NA, "b": 1}),
        pl.DataFrame({"a": [None], "b": [1]}),
        pa.table({"a": pa.array([None], pa.int8()), "b": [1]}),
    ],
)
def test_a_hole_is_never_dropped(values):
    with pytest.raises(fc.FuzzyCreamError, match=r'a: .*missing="nan"'):
        rows(values, missing="error")
    np.testing.assert_equal(rows(values, missing="nan"), [[np.nan, 1]])


def test_nodata():
    with pytest.raises(fc.FuzzyCreamError, match="pass nodata=-9999"):
        rows([-9999, 1], missing="error")
    with pytest.raises(fc.FuzzyCreamError, match=r'missing \(nodata=0\).*missing="nan"'):
        rows([0, 1], missing="error", nodata=0)
    with pytest.raises(fc.FuzzyCreamError, match="b: 11 is out of range"):
        rows([-1, 11], missing="nan", nodata=-1)
    narrow = np.array([[-3.4e38, 1]], np.float32)
    for values in (narrow, {"a": narrow[:, 0], "b": 1}):
        np.testing.assert_equal(rows(values, missing="nan", nodata=-3.4e38), [[np.nan, 1]])


def test_float32_at_the_end_of_a_range():
    schema = SCHEMA._replace(low=np.array([0, 0.7]), high=np.array([0.1, 1]))
    ends = np.array([0.1, 0.7], np.float32)
    for values in (ends, list(ends), [ends], dict(zip("ab", ends, strict=True))):
        assert Batch(values, schema).all_rows().tolist() == [[0.1, 0.7]]
    with pytest.raises(fc.FuzzyCreamError, match="out of range"):
        Batch(np.nextafter(ends, 1), schema).all_rows()

"""Users' values as NumPy arrays, with nothing lost: text stays text, and a mask leaves holes."""

import functools
import sys
from collections import UserList, deque
from collections.abc import Iterator, ValuesView
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, is_real
from fuzzycream._core.names import listed, quoted
from fuzzycream.errors import FuzzyCreamError

PLAIN_NUMBERS = frozenset((int, float))
PLAIN_LISTS = frozenset((list, tuple))
_USUAL = PLAIN_NUMBERS | PLAIN_LISTS | {dict, str, np.ndarray, np.float64}
_FILL_ATTRIBUTES = ("_FillValue", "missing_value", "nodata")  # as NetCDF and GeoTIFF readers say it


def is_a(value: object, library: str, *classes: str) -> bool:
    """`isinstance`, for a library that may not be installed, and must not be imported for this."""
    kind: type = type(value)
    return _is_kind(kind, library, classes)


@functools.lru_cache(1024)
def _is_kind(kind: type, library: str, classes: tuple[str, ...]) -> bool:
    module = sys.modules.get(library)
    return issubclass(kind, tuple(getattr(module, name, ()) for name in classes))


def is_missing(value: object) -> bool:
    """True for the things other than NaN that stand for an empty cell."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType")


def counts_from_zero(labels: Any) -> bool:
    """True for the labels 0, 1, 2 and so on, which only restate positions."""
    return all(is_real(label) and label == at for at, label in enumerate(labels))


def computed(values: Any) -> Any:
    """The usual form of an iterator, a rarer container, a lazy table or a Dask collection."""
    if type(values) in _USUAL:
        return values
    if isinstance(values, Iterator | ValuesView | deque | UserList):
        return list(values)
    if is_a(values, "xarray", "Variable"):
        return sys.modules["xarray"].DataArray(values)
    if is_a(values, "polars", "LazyFrame"):
        return values.collect()
    return values.compute() if type(values).__module__.startswith("dask") else values


def decoded(values: Any) -> Any:
    """`values`, without the encodings that their library cannot hand to NumPy faithfully."""
    if is_a(values, "pyarrow", "Array", "ChunkedArray"):
        return _without_dictionary(values)
    if is_a(values, "pyarrow", "Table", "RecordBatch") and values.num_columns:
        return np.column_stack([as_array(column) for column in values.columns])
    # NumPy has no 128-bit integers.
    if is_a(values, "polars", "Series") and "Int128" in str(values.dtype):
        return values.to_list()
    if is_a(values, "polars", "DataFrame") and "Int128" in str(values.dtypes):
        return values.rows()
    return values


def _without_dictionary(column: Any) -> Any:
    """pyarrow's own conversion turns a null in a dictionary column into one of the other values."""
    if "dictionary<" not in str(column.type):
        return column
    if is_a(column.type, "pyarrow", "DictionaryType"):
        with suppress(NotImplementedError):  # some types of value have no such cast
            return column.cast(column.type.value_type)
    return column.to_pylist()


def as_array(values: Any) -> Array:
    """Like `np.asarray`. A masked number becomes NaN, and any other masked value None."""
    if type(values) is np.ndarray:
        return values
    try:
        values = computed(values)
        if type(values) not in _USUAL:
            values = decoded(values)
        if isinstance(values, list | tuple):
            return _from_list(values)
        if is_a(values, "pandas", "Series") and type(values.values) is np.ndarray:
            return values.values  # several times faster than asking NumPy
        if is_a(values, "xarray", "DataArray"):
            return _without_fill(as_array(values.data), values.attrs)
        array = np.asanyarray(values)
    except FuzzyCreamError:
        raise
    except (ValueError, RecursionError):
        raise FuzzyCreamError("the rows differ in length. Give each the same values.") from None
    if isinstance(array, np.ma.MaskedArray) and array.dtype.names is None:
        return _with_holes(np.asarray(array.data), np.ma.getmask(array))
    return np.asarray(array)


def _with_holes(array: Array, holes: Any) -> Array:
    if not holes.any():
        return array
    if array.dtype.kind in "fiu":
        return np.where(holes, np.nan, array)  # which keeps float32, and makes integers float64
    return np.where(holes, np.array(None), array.astype(object))


def _without_fill(array: Array, attributes: dict[Any, Any]) -> Array:
    """A raster that declares its fill value has a mask, as surely as a masked array has."""
    for name in _FILL_ATTRIBUTES:
        if array.dtype.kind in "fiu" and is_real(fill := attributes.get(name)):
            with np.errstate(over="ignore"):
                array = _with_holes(array, array == float(fill))  # type: ignore[arg-type]
    return array


def _from_list(values: Any) -> Array:
    kinds = set(map(type, values))
    if kinds <= PLAIN_NUMBERS:
        return np.array(values)
    if kinds <= PLAIN_LISTS and PLAIN_NUMBERS.issuperset(map(type, chain.from_iterable(values))):
        return np.array(values, dtype=None if len(set(map(len, values))) == 1 else object)
    items = [_item(item) for item in values]
    if all(type(item) is np.ndarray for item in items):
        alike = len({(item.shape, item.dtype) for item in items}) == 1
        return np.array(items, dtype=None if alike else object)
    return np.array(items, dtype=object)  # so that text and booleans among numbers keep their type


def _item(item: Any) -> Any:
    """A member of a list. Labels on it were matched to nothing, so they must not be dropped."""
    if type(item) in PLAIN_NUMBERS or isinstance(item, str | np.generic):
        return item
    if (labels := _inner_labels(item)) is not None:
        raise FuzzyCreamError(
            f"a member of a list is labelled {listed(map(quoted, labels), 4)}, which cannot be "
            "matched to anything. Label it with the inputs' names, or give plain numbers."
        )
    if not isinstance(item, list | tuple | deque | UserList) and not hasattr(item, "__array__"):
        return item
    array = as_array(item)
    return array if array.ndim else array[()]


def _inner_labels(item: Any) -> Any:
    if isinstance(item, tuple):
        fields = getattr(item, "_fields", ())
        return None if all(field[0] == "_" for field in fields) else fields
    if is_a(item, "pandas", "Series", "DataFrame"):
        return next((axis[:5] for axis in item.axes if not counts_from_zero(axis)), None)
    if is_a(item, "xarray", "DataArray") and (item.ndim > 1 or set(item.dims) & set(item.coords)):
        return item.dims
    return None

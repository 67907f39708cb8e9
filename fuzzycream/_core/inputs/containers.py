"""Finding each input's entry, by name, in whatever container a user gives."""

import dataclasses
import functools
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array
from fuzzycream._core.inputs.alignment import aligned, has_axes
from fuzzycream._core.inputs.arrays import (
    PLAIN_LISTS,
    PLAIN_NUMBERS,
    as_array,
    computed,
    counts_from_zero,
    is_a,
)
from fuzzycream._core.inputs.spellings import INPUT_DIMENSION, respelled, spell_most, warn_of_rivals
from fuzzycream._core.names import Names, counted, listed, normalise, quoted
from fuzzycream.errors import FuzzyCreamError, located, warn

_SINGLE_VALUES = PLAIN_NUMBERS | {str, type(None), np.float64, np.int64}
_DEFAULT_KEY = re.compile(r"(?:_|f|column_)(\d+)")  # named tuples', NumPy's and polars' own
_MOST_DEPTH = 32
_MOST_KEYS = 20_000  # a longer index labels rows, and is not searched for the inputs' names


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CheckedTable:
    """Values that a reader has checked, with the names of their columns."""

    values: Array
    _names: Sequence[str]
    roster: Any  # the rows' names and weights, as an analysis takes them
    kept_rows: Sequence[int]  # those that the user says are no summaries

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)


class _Keyed(NamedTuple):
    keys: Sequence[Any]
    get: Callable[[int], Any]  # the entry of the key at a position
    strict: bool = False  # whether a key that names no input is an error

    def entry(self, at: int) -> Any:
        value = self.get(at)
        is_wrapped = type(value) not in _SINGLE_VALUES and is_a(value, "xarray", "DataArray")
        return as_array(value)[()] if is_wrapped and not value.ndim else value


def named_entries(values: Any, names: Names, partial: bool = False) -> dict[int, Any] | None:
    """The entries of `values`, untouched, by the position of their names; None if it has no names.

    Every name must be there, and a table may have other columns too. With `partial`, names may
    be absent; every key must then be one of them, as it could be a mistyped one.
    """
    values = computed(values)
    keyed = _keyed(values, names)
    if keyed is not None:
        chosen = _matched(keyed, names, partial)
        warn_of_rivals(keyed.keys, keyed.get, chosen, names)
        return {at: keyed.entry(key) for at, key in chosen.items()}
    if isinstance(values, np.ndarray) or is_a(values, "pandas", "Series"):
        values = values.tolist() if values.dtype == object else ()
    if isinstance(values, list | tuple) and _holds_records(values, names):
        return _from_records(values, names, partial)
    return None


def keys_of(values: Any, names: Names) -> list[Any]:
    """The labels among which `named_entries` would look for `names`; none for plain data."""
    keyed = _keyed(values, names)
    if keyed is not None:
        return list(keyed.keys)
    if type(values) not in PLAIN_LISTS:
        return []
    records = (_keyed(item, names) for item in values)
    return list(dict.fromkeys(key for record in records if record for key in record.keys))


def other_columns(values: Any, names: Names) -> dict[str, list[Any]]:
    """The columns of a table, or the fields of records, that name no input."""
    if type(values) in PLAIN_LISTS and not _named_columns(values, names):
        columns: dict[str, list[Any]] = {}
        for row, record in enumerate(_keyed(each, names) for each in values):
            for at, key in enumerate(record.keys if record else ()):
                if record and names.find(key) is None:
                    columns.setdefault(str(key), [None] * len(values))[row] = record.get(at)
        return columns
    keyed = _keyed(values, names)
    if keyed is None:
        return {}
    unnamed = [(at, key) for at, key in enumerate(keyed.keys) if names.find(key) is None]
    arrays = {str(key): as_array(keyed.get(at)) for at, key in unnamed}
    return {title: array.tolist() for title, array in arrays.items() if array.ndim == 1}


def _by_key(values: Any, keys: Sequence[Any], strict: bool = False) -> _Keyed:
    return _Keyed(keys, lambda at: values[keys[at]], strict)


def _keyed(values: Any, names: Names) -> _Keyed | None:
    if isinstance(values, Mapping) and not is_a(values, "xarray", "Dataset"):
        return _by_key(values, list(values), strict=True)
    keyed = _table(values, names)
    if keyed is None or _names_any(keyed.keys, names):
        return keyed
    numbers = [_DEFAULT_KEY.fullmatch(key) if isinstance(key, str) else None for key in keyed.keys]
    positions = [int(n[1]) if n else key for n, key in zip(numbers, keyed.keys, strict=True)]
    if not counts_from_zero(positions) and not (all(numbers) and positions == sorted(positions)):
        return keyed
    is_array = not isinstance(values, np.ndarray | np.void) and not _is_arrow(values)
    return None if is_array or len(positions) != len(names) else keyed._replace(keys=names.labels)


def _is_arrow(values: Any) -> bool:
    return is_a(values, "pyarrow", "Table", "RecordBatch")


def _names_any(keys: Any, names: Names) -> bool:
    if len(keys) > _MOST_KEYS:
        return False
    return any(names.find(key) is not None for key in keys) or spell_most(keys, names)


def _table(values: Any, names: Names) -> _Keyed | None:
    """The keys of any container but a plain mapping."""
    if isinstance(values, np.ndarray | np.void):
        return _by_key(values, values.dtype.names) if values.dtype.names else None
    if isinstance(values, list | tuple):
        if hasattr(values, "_fields"):
            return _Keyed(values._fields, values.__getitem__)
        return _named_columns(values, names)
    if isinstance(values, CheckedTable):
        return _Keyed(values._names, values.values.T.__getitem__)
    if is_a(values, "pandas", "DataFrame"):
        if not _names_any(values.columns, names) and _names_any(values.index, names):
            values = values.T
        return _frame(values, names)
    if is_a(values, "pandas", "Series"):
        if len(names) == 1 and names.find(values.name) == 0:
            return _Keyed(names.labels, lambda _: values)
        return _Keyed(values.index, values.array.__getitem__)
    if is_a(values, "xarray", "Dataset"):
        given = {names.find(key) for key in values.data_vars} | {None}
        coordinates = [key for key in values.coords if names.find(key) not in given]
        return _by_key(values, [*values.data_vars, *coordinates])
    if is_a(values, "xarray", "DataArray"):
        return _data_array(values, names)
    if is_a(values, "polars", "Series") and hasattr(values.dtype, "fields"):
        values = values.struct.unnest()
    if is_a(values, "pyarrow", "Array", "ChunkedArray") and hasattr(values.type, "names"):
        return _Keyed(values.type.names, values.flatten().__getitem__)
    if isinstance(values, type):
        return None
    if hasattr(values, "columns"):
        return _by_key(values, list(getattr(values, "column_names", None) or values.columns))
    if hasattr(values, "keys"):  # such as a row from sqlite3, or an HDF5 group
        return _by_key(values, list(values.keys()))
    if dataclasses.is_dataclass(values):
        fields = [field.name for field in dataclasses.fields(values)]
        return _Keyed(fields, lambda at: getattr(values, fields[at]))
    return None


def _frame(frame: Any, names: Names) -> _Keyed:
    """A DataFrame's columns, and the levels of its index that stand in for a missing one."""
    keys = list(frame.columns)
    levels = [key for key in frame.index.names if names.find(key) is not None]
    levels = [key for key in levels if names.find(key) not in map(names.find, keys)]

    def get(at: int) -> Any:
        if at < len(keys):
            return frame[keys[at]] if frame.columns.is_unique else frame.iloc[:, at]
        return frame.index.get_level_values(levels[at - len(keys)]).to_series(frame.index)

    return _Keyed([*keys, *levels], get)


def _named_columns(items: Sequence[Any], names: Names) -> _Keyed | None:
    """Key a list of Series or DataArrays by their names, if those name inputs."""
    if not items or not all(hasattr(item, "name") and hasattr(item, "shape") for item in items):
        return None
    keys = [item.name for item in items]
    if not _names_any(keys, names) or _names_any(getattr(items[0], "axes", [()])[0], names):
        return None
    return _Keyed(keys, items.__getitem__)


def _data_array(array: Any, names: Names) -> _Keyed | None:
    """Key a DataArray along the dimension whose coordinate names the inputs, or else its last."""

    def along(dimension: Any, keys: Sequence[Any]) -> _Keyed:
        return _Keyed(keys, lambda at: array.isel({dimension: at}, drop=True))

    for coordinate in array.coords.values():
        is_text = coordinate.ndim == 1 and coordinate.dtype.kind in "OSUT"
        if not is_text:
            continue
        keys = coordinate.values.astype(str).tolist()
        if _names_any(keys, names):
            return along(coordinate.dims[0], keys)
    fitting = [name for name, size in array.sizes.items() if size == len(names)]
    if len(names) == 1 and (names.find(array.name) == 0 or not fitting):
        return _Keyed(names.labels, lambda _: array)
    hinted = [name for name in fitting if INPUT_DIMENSION.fullmatch(str(name))]
    if not fitting or (not hinted and fitting[-1] != array.dims[-1]):
        return None
    dimension = (hinted or fitting)[-1]
    bands = array.attrs.get("long_name")  # where rioxarray keeps the names of a raster's bands
    if isinstance(bands, tuple | list) and len(bands) == len(names) and _names_any(bands, names):
        return along(dimension, bands)
    keys = array[dimension].values.tolist()
    if array[dimension].dtype.kind not in "fiu" or keys != sorted(keys):
        return along(dimension, keys)  # labels that name nothing, which is an error
    if len(hinted or fitting) > 1:
        warn(
            f"no coordinate names the {names.noun}s, so they were taken in order along the "
            f"dimension {dimension}. Give that dimension their names as its coordinate."
        )
    return along(dimension, names.labels)


def _matched(keyed: _Keyed, names: Names, partial: bool) -> dict[int, int]:
    """Which key goes with each name, in the order of the names."""
    keys = list(keyed.keys[:_MOST_KEYS])
    found = [at for at, key in enumerate(keys) if names.find(key) is not None]
    if len(found) < len(keys):
        keys = respelled(keys, names)
        found = [at for at, key in enumerate(keys) if names.find(key) is not None]
        # A table may carry other columns, but not one that reads as a mistyped or further name.
        families = {_family(label) for label in names.labels}
        for key in [key for key in keys if names.find(key) is None][:200]:
            mistyped = len(found) < len(names) and (partial or names.closest(key))
            if keyed.strict or mistyped or _family(str(key)) in families:
                names.index(key)
    positions = names.indices(keys[at] for at in found)
    if not partial:
        if not found and keys:
            raise FuzzyCreamError(
                f"missing {names.noun} {listed(names.labels)}: the labels are "
                f"{listed(map(quoted, keys), 6)}. Rename them, or give a plain array."
            )
        names.require_all(positions)
    return dict(sorted(zip(positions, found, strict=True)))


def _family(name: str) -> str:
    return re.sub(r"[\d.]+$", "#", normalise(name))


def _holds_records(items: Sequence[Any], names: Names) -> bool:
    """Whether any member of a list, at any depth, has keys that name inputs."""
    for _ in range(_MOST_DEPTH):
        kinds = set(map(type, items))
        if kinds <= _SINGLE_VALUES:
            return False
        if not kinds <= PLAIN_LISTS:
            keyed = (_keyed(item, names) for item in items if type(item) not in _SINGLE_VALUES)
            if any(each and _names_any(each.keys, names) for each in keyed):
                return True
            items = [item for item in items if type(item) in PLAIN_LISTS]
        elif _named_columns(items[0], names):
            return True
        items = list(chain.from_iterable(items))
    return False


def _from_records(records: Sequence[Any], names: Names, partial: bool) -> dict[int, list[Any]]:
    """Each name's column of a list of records. Like a table, they may have other fields."""
    matches: dict[tuple[Any, ...], dict[int, int]] = {}
    alike: dict[tuple[Any, ...], list[Any]] = {}
    rows = []
    for number, record in enumerate(records):
        try:
            keyed = _keyed(record, names)
            if keyed is None:
                row = named_entries(record, names, partial) or _in_order(record, names)
            else:
                keys = tuple(keyed.keys)
                if keys not in matches:
                    matches[keys] = _matched(keyed._replace(strict=False), names, partial)
                row = {at: keyed.entry(key) for at, key in matches[keys].items()}
                if len(keys) > len(row):
                    alike.setdefault(keys, []).append(record)
            if any(type(value) not in _SINGLE_VALUES and has_axes(value) for value in row.values()):
                row = aligned(row, names)[0]
        except FuzzyCreamError:
            with located(f"row {number}", row=number):
                raise
        rows.append(row)
    for keys, group in alike.items():
        warn_of_rivals(keys, functools.partial(_field, group, names), matches[keys], names)
    return {at: [row.get(at) for row in rows] for at in sorted(set().union(*rows))}


def _field(records: Sequence[Any], names: Names, at: int) -> Array:
    keyed = (_keyed(record, names) for record in records)
    return np.fromiter((each.entry(at) for each in keyed if each), dtype=object)


def _in_order(values: Any, names: Names) -> dict[int, Array]:
    array = as_array(values)
    if array.shape[-1:] != (len(names),):
        raise FuzzyCreamError(f"expected {counted(len(names), 'value')}, got {quoted(values)}.")
    return dict(enumerate(np.moveaxis(array, -1, 0)))

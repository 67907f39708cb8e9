"""Users' inputs (arrays, lists, mappings, DataFrames) as chunks that a kernel can take."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, as_float, exact_text, is_real
from fuzzycream._core.names import Names, counted, listed, normalise, quoted
from fuzzycream.errors import FuzzyCreamError, Place

_FLOAT64 = np.dtype(np.float64)
_PLAIN = frozenset((int, float))


class InvalidInput(Exception):
    """A kernel met NaN or a value out of range. `Batch.range_fault` can name it."""


class Schema(NamedTuple):
    """What a batch must hold."""

    names: Names
    low: Floats
    high: Floats
    noun: str  # what one value is called


def plain_row(values: Any, width: int) -> Floats | None:
    """One case as a kernel's row, if it is a plain list or array. A Batch takes all the rest."""
    if type(values) is np.ndarray:
        if values.size == width and values.shape[-1:] == (width,) and values.dtype.kind in "fiu":
            return np.array(values, _FLOAT64, order="C", ndmin=2) if values.ndim <= 2 else None
    elif type(values) in (list, tuple) and len(values) == width:
        try:
            return (
                np.array(values, _FLOAT64, ndmin=2)
                if _PLAIN.issuperset(map(type, values))
                else None
            )
        except OverflowError:
            return None
    return None


def named_columns(values: Any, names: Names) -> list[Any] | None:
    """Each name's entry, if `values` carries names; otherwise None."""
    if isinstance(values, np.ndarray):
        if values.dtype.names is None:
            return None
        keys, strict = list(values.dtype.names), False
    elif isinstance(values, Mapping):
        keys, strict = list(values), True
    elif hasattr(values, "columns"):
        keys, strict = list(getattr(values, "column_names", values.columns)), False
    elif hasattr(values, "keys") and hasattr(values, "index"):  # a pandas Series
        keys, strict = list(values.keys()), False
    else:
        return None
    if not isinstance(values, Mapping) and keys == list(range(len(keys))):
        return None
    found = [key for key in keys if names.find(key) is not None]
    others = [key for key in keys if names.find(key) is None]
    # A table may carry other columns, but not one that reads as a mistyped or further name.
    families = {re.sub(r"[\d.]+$", "#", normalise(label)) for label in names.labels}
    for key in others:
        numbered = re.sub(r"[\d.]+$", "#", normalise(str(key))) in families
        if strict or numbered or (len(found) < len(names) and names.closest(key)):
            names.index(key)
    positions = names.indices(found)
    names.require_all(positions)
    return [values[key] for _, key in sorted(zip(positions, found, strict=True))]


def _as_array(values: Any) -> Array:
    """Like `np.asarray`, but text and booleans among numbers keep their type."""
    if isinstance(values, np.ma.MaskedArray):
        kind = float if values.dtype.kind in "fiu" else object
        return np.asarray(np.ma.filled(values.astype(kind), np.nan))
    try:
        if not isinstance(values, list | tuple):
            return np.asarray(values)
        return np.array(values, dtype=None if _PLAIN.issuperset(map(type, values)) else object)
    except ValueError:
        raise FuzzyCreamError("the rows differ in length. Give each the same values.") from None


def shape_fault(shape: tuple[int, ...], names: Names, noun: str) -> FuzzyCreamError:
    given = shape[-1] if shape else 1
    message = f"expected {counted(len(names), noun)} ({listed(names.labels)}), got {given:,}."
    if len(shape) > 1 and shape[-2] == len(names):
        message += f" The array, of shape {shape}, looks transposed: each row should be one case."
    elif len(shape) == 1 and len(names) == 1:
        message += " For several cases, give a column: x[:, None]."
    elif len(shape) > 1:
        message += f" The array has shape {shape}; its last axis should be {len(names)}."
    return FuzzyCreamError(message)


def row_name(shape: tuple[int, ...], row: int, labels: Any = None) -> str:
    """How a message names a row, with a comma to follow; nothing for a single case."""
    if not shape:
        return ""
    if labels is not None and labels[row] != row:
        return f"row {row} (index {quoted(labels[row])}), "
    index = tuple(int(at) for at in np.unravel_index(row, shape))
    return f"row {index if len(index) > 1 else row}, "


class Batch:
    """Cases of any leading shape. Rows are converted a chunk at a time, so no full copy is made."""

    def __init__(self, values: Any, schema: Schema) -> None:
        self.schema, self._labels = schema, None
        self._columns: Sequence[Array] = ()
        entries = named_columns(values, schema.names)
        if entries is None:
            self._take_array(_as_array(values))
        else:
            self._take_columns(entries)
            if hasattr(values, "columns") and hasattr(values, "index"):
                self._labels = values.index
        self.count = math.prod(self.shape)

    def _take_array(self, array: Array) -> None:
        width = len(self.schema.low)
        if array.shape == (0,):
            array = array.reshape(0, width)
        if array.shape[-1:] != (width,) or array.dtype.kind == "O":
            self._check_shape(array)
        self.shape: tuple[int, ...] = array.shape[:-1]
        if array.ndim <= 2 or array.flags.c_contiguous:
            self._array = array.reshape(-1, width)
        else:
            self._columns = [array[..., column] for column in range(width)]

    def _check_shape(self, array: Array) -> None:
        names, noun = self.schema.names, self.schema.noun
        if array.ndim == 0 and not is_real(array.item()):
            raise FuzzyCreamError(
                f"expected {counted(len(names), noun)} as a list, array, mapping or DataFrame, "
                f"got {quoted(array.item())}."
            )
        if array.ndim == 1 and any(isinstance(row, list | tuple | np.ndarray) for row in array):
            for at, row in enumerate(array):
                if (shape := np.array(row, dtype=object).shape) != (len(names),):
                    cause = shape_fault(shape, names, noun).cause
                    raise FuzzyCreamError(cause, Place(f"row {at}", row=at))
        if array.shape[-1:] != (len(names),):
            raise shape_fault(array.shape, names, noun)

    def _take_columns(self, entries: list[Any]) -> None:
        arrays = [_as_array(entry) for entry in entries]
        try:
            self._columns = np.broadcast_arrays(*arrays)
        except ValueError:
            sizes = zip(self.schema.names.labels, (array.shape for array in arrays), strict=True)
            raise FuzzyCreamError(
                f"the columns differ in length: {listed(f'{name} {size}' for name, size in sizes)}."
            ) from None
        self.shape = self._columns[0].shape

    def rows(self, start: int, stop: int) -> Floats:
        """C-ordered, writable float64 rows; numba would compile again for any other kind."""
        if self._columns:
            columns = [
                column[start:stop] if column.ndim == 1 else column.flat[start:stop]
                for column in self._columns
            ]
        else:
            chunk = self._array[start:stop]
            if chunk.dtype is _FLOAT64 and chunk.flags.carray:
                return chunk
            if chunk.dtype.kind in "fiu":
                return chunk.astype(_FLOAT64, order="C")
            columns = list(chunk.T)
        rows = np.empty((stop - start, len(columns)))
        for at, column in enumerate(columns):
            rows[:, at] = column if column.dtype.kind in "fiu" else self._numbers(column, start, at)
        return rows

    def _numbers(self, column: Array, start: int, at: int) -> list[float]:
        values = column.tolist() if column.dtype.kind in "Ob" else list(column)
        if not _PLAIN.issuperset(map(type, values)):
            for row, value in enumerate(values, start):
                if not is_real(value):
                    kind = "text" if isinstance(value, str | bytes) else "not a real number"
                    raise self._fault(row, at, f"{quoted(value)} is {kind}")
        return [as_float(value) for value in values]

    def _fault(self, row: int, column: int, cause: str, hint: str = "") -> FuzzyCreamError:
        names, low, high, noun = self.schema
        label = row_name(self.shape, row, self._labels) + names.labels[column]
        return FuzzyCreamError(
            f"{cause}. Give a {noun} from {exact_text(low[column])} to "
            f"{exact_text(high[column])}{hint}.",
            Place(label, row=row if self.shape else None, column=names.labels[column]),
        )

    def range_fault(self, rows: Floats, start: int, hint: str = "") -> FuzzyCreamError:
        """The error for the first value of `rows` that is NaN or out of range."""
        row, column = np.argwhere(~self._in_range(rows))[0].tolist()
        value = rows[row, column]
        if math.isfinite(value):
            return self._fault(start + row, column, f"{exact_text(value)} is out of range", hint)
        cause = "is NaN or missing" if math.isnan(value) else "is infinite"
        return self._fault(start + row, column, f"the {self.schema.noun} {cause}")

    def _in_range(self, rows: Floats) -> Array:
        return (rows >= self.schema.low) & (rows <= self.schema.high)

    def all_rows(self) -> Floats:
        """A validated copy of the whole batch."""
        rows = self.rows(0, self.count).copy()
        if not self._in_range(rows).all():
            raise self.range_fault(rows, 0)
        return rows

    def only_row(self, instead: str) -> Floats:
        if self.count != 1:
            raise FuzzyCreamError(f"expected one case, got {self.count:,}. {instead}")
        return self.all_rows()[0]  # type: ignore[no-any-return]

"""Users' inputs, in any container, as chunks of rows that a kernel can take."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, as_float, exact_text, is_real
from fuzzycream._core.inputs.arrays import PLAIN_NUMBERS, is_missing
from fuzzycream._core.inputs.columns import cases_of
from fuzzycream._core.inputs.containers import CheckedTable
from fuzzycream._core.inputs.holes import Holes, checked_holes, looks_like_nodata
from fuzzycream._core.inputs.labels import Labels
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import quoted
from fuzzycream.errors import FuzzyCreamError, Place, warn

_FLOAT64 = np.dtype(np.float64)


class InvalidInput(Exception):
    """A kernel met NaN or a value out of range. `Batch.range_fault` can name it."""


def plain_row(values: Any, width: int) -> Floats | None:
    """Convert one case, in a plain list or array, to a kernel's row.

    Any other input gives None, and needs a `Batch`.
    """
    if type(values) is np.ndarray:
        if values.size == width and values.shape[-1:] == (width,) and values.dtype.kind in "fiu":
            return np.array(values, _FLOAT64, order="C", ndmin=2) if values.ndim <= 2 else None
    elif type(values) in (list, tuple) and len(values) == width:
        try:
            is_plain = PLAIN_NUMBERS.issuperset(map(type, values))
            return np.array(values, _FLOAT64, ndmin=2) if is_plain else None
        except OverflowError:
            return None
    return None


def plain_values(table: Any, names: Sequence[str]) -> list[Any] | None:
    """The values of a plain dict that has exactly these keys, in their order; or else None."""
    if type(table) is not dict or len(table) != len(names):
        return None
    try:
        return [table[name] for name in names]
    except KeyError:
        return None


class Batch:
    """Cases of any leading shape. Rows are converted a chunk at a time, so no full copy is made.

    A caller that does not offer `missing` to its users leaves it None, so no error suggests it.
    """

    def __init__(
        self, values: Any, schema: Schema, missing: str | None = None, nodata: object = None
    ) -> None:
        self.schema = schema
        self._offers_missing = missing is not None
        self._holes: Holes = checked_holes(missing, nodata)
        self.allows_missing, self.nodata = self._holes
        self._was_checked = isinstance(values, CheckedTable)
        self._labels: Labels | None = None
        self._columns: Sequence[Array] = ()
        width = len(schema.low)
        is_plain = type(values) is np.ndarray and values.dtype.kind in "fiu"
        if not is_plain or values.shape[-1:] != (width,):
            values, self._labels = cases_of(values, schema.names, schema.noun)
        self.shape: tuple[int, ...] = self._labels.shape if self._labels else values.shape[:-1]
        self.count = math.prod(self.shape)
        if isinstance(values, list):
            self._columns = [_flat_if_free(column) for column in values]
        elif values.ndim <= 2 or values.flags.c_contiguous:
            self._array: Array = values.reshape(-1, width)
        else:
            self._columns = [_flat_if_free(values[..., at]) for at in range(width)]

    @property
    def labels(self) -> Labels:
        return self._labels or Labels(self.shape)

    def rows(self, start: int, stop: int) -> Floats:
        """C-ordered, writable float64 rows; numba would compile again for any other kind.

        A missing cell holds NaN or `nodata`.
        """
        if self._columns:
            columns = [_part(column, start, stop) for column in self._columns]
        else:
            chunk = self._array[start:stop]
            if chunk.dtype is _FLOAT64 and chunk.flags.carray:
                return chunk
            if chunk.dtype.kind in "fiu":
                rows = chunk.astype(_FLOAT64, order="C")
                self._undo_rounding(rows, slice(None), chunk.dtype)
                return rows
            columns = list(chunk.T)
        rows = np.empty((stop - start, len(columns)))
        for at, column in enumerate(columns):
            rows[:, at] = column if column.dtype.kind in "fiu" else self._numbers(column, start, at)
            self._undo_rounding(rows[:, at : at + 1], slice(at, at + 1), column.dtype)
        return rows

    def _undo_rounding(self, rows: Floats, inputs: slice, dtype: np.dtype[Any]) -> None:
        """Restore the range's ends and `nodata` where a narrow float has rounded them.

        float32 cannot hold 0.1, so its nearest value is taken to mean 0.1.
        """
        if dtype.kind != "f" or dtype.itemsize >= 8:
            return
        low = self.schema.low[inputs]
        high = self.schema.high[inputs]
        if math.isnan(self.nodata) and _are_small_and_whole(*low.tolist(), *high.tolist()):
            return
        meant = np.array([low, high, np.full(len(low), self.nodata)])
        with np.errstate(over="ignore"):
            stored = meant.astype(dtype).astype(_FLOAT64)
        rounded = np.array([stored[0] < low, stored[1] > high, stored[2] != meant[2]])
        for end, at in np.argwhere(rounded & np.isfinite(stored)).tolist():
            rows[rows[:, at] == stored[end, at], at] = meant[end, at]

    def _numbers(self, column: Array, start: int, at: int) -> list[float]:
        values = column.tolist() if column.dtype.kind in "Ob" else list(column)
        if PLAIN_NUMBERS.issuperset(map(type, values)):
            return [as_float(value) for value in values]
        return [self._number(value, row, at) for row, value in enumerate(values, start)]

    def _number(self, value: Any, row: int, at: int) -> float:
        if isinstance(value, np.float32 | np.float16):
            cell = np.array([[value]], _FLOAT64)
            self._undo_rounding(cell, slice(at, at + 1), value.dtype)
            return float(cell[0, 0])
        if is_real(value):
            return as_float(value)
        if is_missing(value) and self.allows_missing:
            return math.nan
        kind = "text" if isinstance(value, str | bytes) else "not a real number"
        hint = self._missing_hint() if is_missing(value) else ""
        raise self._fault(row, at, f"{quoted(value)} is {kind}", hint)

    def _missing_hint(self) -> str:
        return ', or pass missing="nan" to get NaN for such rows' if self._offers_missing else ""

    def _fault(self, row: int, column: int, cause: str, hint: str = "") -> FuzzyCreamError:
        names, low, high, noun, _ = self.schema
        label = self.labels.row_name(row) + names.labels[column]
        return FuzzyCreamError(
            f"{cause}. Give a {noun} from {exact_text(low[column])} to "
            f"{exact_text(high[column])}{hint}.",
            Place(label, row=row if self.shape else None, column=names.labels[column]),
        )

    def range_fault(
        self, rows: Floats, start: int, hint: str = "", any_finite: bool = False
    ) -> FuzzyCreamError:
        """The error for the first refused value of `rows`. `hint` is for one out of range."""
        row, column = np.argwhere(self._refused(rows, any_finite))[0].tolist()
        value = rows[row, column]
        noun = self.schema.noun
        text = exact_text(value)
        if math.isnan(value):
            cause = f"the {noun} is NaN or missing"
            hint = self._missing_hint()
        elif value == self.nodata:
            cause = f"the {noun} is missing (nodata={text})"
            hint = self._missing_hint()
        elif math.isinf(value):
            cause = f"the {noun} is infinite"
            hint = ""
        else:
            cause = f"{text} is out of range"
            if looks_like_nodata(value):
                advice = f'. If it marks a missing value, pass nodata={text} and missing="nan"'
                hint = advice if self._offers_missing else ""
        return self._fault(start + row, column, cause, hint)

    def _refused(self, rows: Floats, any_finite: bool = False) -> Array:
        """Mark the invalid cells. Allowing a missing cell does not excuse the rest of its row."""
        in_range = (rows >= self.schema.low) & (rows <= self.schema.high)
        refused = ~(np.isfinite(rows) if any_finite else in_range)
        if self.allows_missing:
            return refused & ~self._holes.among(rows)
        return refused if math.isnan(self.nodata) else refused | (rows == self.nodata)

    def check(self, rows: Floats) -> None:
        if self._refused(rows).any():
            raise self.range_fault(rows, 0)

    def all_rows(self) -> Floats:
        """A validated copy of the whole batch, with NaN in each missing cell."""
        rows = self.rows(0, self.count).copy()
        self.check(rows)
        if not math.isnan(self.nodata):
            rows[rows == self.nodata] = np.nan
        return rows

    def only_row(self, instead: str) -> Floats:
        if self.count != 1:
            raise FuzzyCreamError(f"expected one case, got {self.count:,}. {instead}")
        return self.all_rows()[0]  # type: ignore[no-any-return]

    def warn_of_scale(self) -> None:
        """Warn if every value fits the schema's smaller scale.

        The first value is usually enough to rule that out.
        """
        if self._was_checked or not self.count:
            return
        smaller_scale = self.schema.smaller_scale
        first = (self._columns[0] if self._columns else self._array).item(0)
        if type(first) in PLAIN_NUMBERS and first > smaller_scale and first != self.nodata:
            return
        highest = 0.0
        for rows in self._samples():
            highest = np.max(rows, where=~self._holes.among(rows), initial=highest)
            if highest > smaller_scale:
                return
        if doubt := self.schema.scale_doubt(highest):
            warn(doubt)

    def _samples(self) -> Iterator[Floats]:
        """Yield a few rows from across the batch, and then every row.

        The spread comes first because a raster may begin with many missing cells.
        """
        for start in range(0, self.count, max(self.count // 16, 8)):
            yield self.rows(start, min(start + 8, self.count))
        for start in range(0, self.count, 4096):
            yield self.rows(start, min(start + 4096, self.count))


def _are_small_and_whole(*numbers: float) -> bool:
    """Whether all are whole numbers that even float16 holds exactly."""
    return all(number % 1 == 0 and abs(number) <= 2048 for number in set(numbers))


def _flat_if_free(column: Array) -> Array:
    return column.reshape(-1) if column.flags.c_contiguous else column


def _part(column: Array, start: int, stop: int) -> Array:
    """Some rows of a column of any shape, copying little more than those."""
    if column.ndim == 1:
        return column[start:stop]
    inner = math.prod(column.shape[1:])
    if not 0 < inner <= 4 * (stop - start):
        return column.flat[start:stop]
    first = start // inner
    return column[first : -(-stop // inner)].reshape(-1)[start - first * inner :][: stop - start]

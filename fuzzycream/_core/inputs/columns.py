"""Any container as one column for each input, with the labels to put back on results."""

from dataclasses import replace
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, is_real
from fuzzycream._core.inputs.alignment import aligned
from fuzzycream._core.inputs.arrays import PLAIN_NUMBERS, as_array, computed, is_a
from fuzzycream._core.inputs.containers import CheckedTable, named_entries
from fuzzycream._core.inputs.labels import Axis, Labels, container_of
from fuzzycream._core.names import Names, counted, listed, quoted
from fuzzycream.errors import FuzzyCreamError, Place


def columns_of(values: Any, names: Names, noun: str) -> tuple[list[Array], Labels]:
    """An array for each name, all of one shape and of any type. `noun` names one value."""
    cases, labels = cases_of(values, names, noun)
    if isinstance(cases, np.ndarray):
        cases = [cases[..., at] for at in range(len(names))]
    return cases, labels


def cases_of(values: Any, names: Names, noun: str) -> tuple[Array | list[Array], Labels]:
    """As `columns_of`, but it may give one array, with the inputs on its last axis."""
    if isinstance(values, CheckedTable) and tuple(values._names) == names.labels:
        return values.values, Labels((len(values),))
    is_lazy = is_a(values, "polars", "LazyFrame")
    values = computed(values)
    container = "polars.LazyFrame" if is_lazy else container_of(values)
    if (entries := named_entries(values, names)) is None:
        array = _checked_shape(as_array(values), names, noun)
        axes = (Axis("index", values.index),) if container == "pandas.DataFrame" else ()
        return array, Labels(array.shape[:-1], axes, container=container)
    if PLAIN_NUMBERS.issuperset(map(type, entries.values())):  # one case, with nothing to align
        return np.array(list(entries.values())), Labels((), container=container)
    if container == "pandas.DataFrame":  # whose columns share one index
        index = entries[0].index
        labels = Labels((len(index),), (Axis("index", index),), container=container)
        return [as_array(entry) for entry in entries.values()], labels
    columns, labels = aligned(entries, names)
    if isinstance(entries[0], list) and len(labels.shape) == 1:  # perhaps a list of records
        if container == "pandas.Series" and isinstance(values.iloc[0], dict | tuple):
            labels = Labels(labels.shape, (Axis("index", values.index),))
        elif type(values) in (list, tuple):
            container, labels = "records", _labels_of_rows(values) or labels
    return list(columns.values()), replace(labels, container=container)


def _labels_of_rows(records: Any) -> Labels | None:
    """A DataFrame's rows remember its index: `iterrows` as their name, `itertuples` as Index."""
    labels = [
        record.name if is_a(record, "pandas", "Series") else getattr(record, "Index", None)
        for record in records
    ]
    has_all = all(label is not None for label in labels)
    return Labels((len(labels),), (Axis("index", labels),)) if has_all else None


def _checked_shape(array: Array, names: Names, noun: str) -> Array:
    width = len(names)
    if array.shape == (0,):
        return array.reshape(0, width)
    if array.ndim == 0:
        if not is_real(array.item()):
            raise FuzzyCreamError(
                f"expected {counted(width, noun)} as a list, array, mapping or DataFrame, "
                f"got {quoted(array.item())}."
            )
        array = array.reshape(1)
    is_ragged = array.ndim == 1 and array.dtype == object
    if is_ragged and any(isinstance(row, list | tuple | np.ndarray) for row in array):
        for at, row in enumerate(array):
            if (shape := np.array(row, dtype=object).shape) != (width,):
                cause = shape_fault(shape, names, noun).cause
                raise FuzzyCreamError(cause, Place(f"row {at}", row=at))
        array = as_array(list(array))
    if array.shape[-1] != width:
        raise shape_fault(array.shape, names, noun)
    return array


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

"""Lining up the entries of several inputs, so that each row holds values with the same labels.

The result takes its order of dimensions from the first input that has the most of them, and
its order of labels from the first input that has labels. "First" is by the model's order of
inputs, so the order of a mapping's keys never matters.
"""

import sys
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array
from fuzzycream._core.inputs.arrays import as_array, computed, is_a
from fuzzycream._core.inputs.labels import Axis, Labels
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.errors import FuzzyCreamError, Place, located


class _Entry(NamedTuple):
    name: str
    array: Array
    axes: tuple[Axis, ...]  # none for a plain array or a single value
    coordinates: Any = None  # a DataArray's


def has_axes(value: Any) -> bool:
    return is_a(value, "pandas", "Series", "DataFrame") or is_a(value, "xarray", "DataArray")


def _entry(name: str, value: Any) -> _Entry:
    value = computed(value)
    with located(name, column=name):
        if isinstance(value, Mapping):
            return _Entry(name, as_array(list(value.values())), (Axis("index", list(value)),))
        array = as_array(value)
    if is_a(value, "xarray", "DataArray"):
        labels = (value[each].to_index() if each in value.coords else None for each in value.dims)
        return _Entry(name, array, tuple(map(Axis, value.dims, labels)), value.coords)
    if has_axes(value):
        return _Entry(name, array, tuple(map(Axis, ("index", "columns"), value.axes)))
    return _Entry(name, array, ())


def _unalignable(entry: _Entry, cause: str) -> FuzzyCreamError:
    return FuzzyCreamError(cause, Place(entry.name, column=entry.name))


def aligned(entries: Mapping[int, Any], names: Names) -> tuple[dict[int, Array], Labels]:
    """The entries as arrays of one shape, by the position of their names; and their labels."""
    parts = {at: _entry(names.labels[at], entries[at]) for at in sorted(entries)}
    labelled = _in_one_naming({at: part for at, part in parts.items() if part.axes})
    arrays = {at: part.array for at, part in parts.items()}
    axes, sizes = _common_axes(list(labelled.values()))
    coordinates, moved = [], None
    for at, part in labelled.items():
        orders = _orders(part, axes, sizes)
        dimensions = [axis.name for axis in part.axes]
        in_order = [name for name in axes if name in dimensions]
        if orders or dimensions != in_order:
            moved = part
        for name, order in orders.items():
            arrays[at] = arrays[at].take(order, dimensions.index(name))
        spread = tuple(slice(None) if name in dimensions else None for name in axes)
        arrays[at] = arrays[at].transpose([dimensions.index(name) for name in in_order])[spread]
        if part.coordinates is not None:
            coordinates.append(part.coordinates.to_dataset().isel(orders, missing_dims="ignore"))
    for part in parts.values():
        if moved and not part.axes and part.array.size > 1:
            raise _unordered(part, moved)
    try:
        columns = np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = listed(f"{part.name} {part.array.shape}" for part in parts.values())
        raise FuzzyCreamError(f"the columns differ in length: {shapes}.") from None
    shape = columns[0].shape if columns else ()
    if shape != tuple(sizes.values()):  # plain arrays added dimensions, so no label names a row
        return dict(zip(arrays, columns, strict=True)), Labels(shape)
    found = tuple(axis for axis, _ in axes.values())
    return dict(zip(arrays, columns, strict=True)), Labels(shape, found, _merged(coordinates))


def _unordered(entry: _Entry, other: _Entry) -> FuzzyCreamError:
    return _unalignable(
        entry,
        f"it has no labels, and those of {other.name} are in another order than the rest, so "
        "its own order is unknown. Give it labels too.",
    )


def _in_one_naming(entries: dict[int, _Entry]) -> dict[int, _Entry]:
    """pandas does not name its dimensions. Beside xarray, each must find its namesake."""
    known = {a.name for e in entries.values() if e.coordinates is not None for a in e.axes}
    if not known:
        if len({len(entry.axes) for entry in entries.values()}) > 1:
            raise FuzzyCreamError(
                "some inputs are DataFrames and some are Series, whose labels could mean rows or "
                "columns. Give all in one form."
            )
        return _transposed_alike(entries)
    renamed = dict(entries)
    for at, entry in entries.items():
        if entry.coordinates is None:
            names = [getattr(axis.labels, "name", None) for axis in entry.axes]
            names = list(known) if len(known) == 1 and names == [None] else names
            if not known.issuperset(names) or len(set(names)) < len(names):
                cause = f"its index is not named after one of {listed(sorted(map(str, known)))}"
                raise _unalignable(entry, f"{cause}. Name it, or give it as a DataArray.")
            labels = (axis.labels for axis in entry.axes)
            renamed[at] = entry._replace(axes=tuple(map(Axis, names, labels)))
    return renamed


def _transposed_alike(entries: dict[int, _Entry]) -> dict[int, _Entry]:
    """A DataFrame whose axes have the first one's names, swapped, has been transposed."""
    first = next(iter(entries.values()), None)
    if first is None or len(first.axes) != 2:
        return entries
    rows, columns = (axis.labels.name for axis in first.axes)

    def alike(entry: _Entry) -> _Entry:
        if rows == columns or [axis.labels.name for axis in entry.axes] != [columns, rows]:
            return entry
        labels = (axis.labels for axis in entry.axes)
        return entry._replace(axes=tuple(map(Axis, ("columns", "index"), labels)))

    return {at: alike(entry) for at, entry in entries.items()}


def _common_axes(
    entries: list[_Entry],
) -> tuple[dict[Hashable, tuple[Axis, _Entry]], dict[Hashable, int]]:
    """Each dimension's labels with the entry that they come from, and its size."""
    widest_first = sorted(entries, key=lambda entry: -len(entry.axes))
    order = dict.fromkeys(axis.name for entry in widest_first for axis in entry.axes)
    axes: dict[Hashable, tuple[Axis, _Entry]] = {}
    for entry in entries:
        if len({axis.name for axis in entry.axes}) != entry.array.ndim:
            raise _unalignable(entry, "its labels do not fit its values. Give one value a label.")
        for axis in entry.axes:
            held = axes.get(axis.name)
            if held is None or (held[0].labels is None and axis.labels is not None):
                axes[axis.name] = axis, entry
    return {name: axes[name] for name in order}, {
        name: _size(axes[name][1], name) for name in order
    }


def _size(entry: _Entry, dimension: Hashable) -> int:
    return int(entry.array.shape[[axis.name for axis in entry.axes].index(dimension)])


def _orders(
    entry: _Entry, axes: dict[Hashable, tuple[Axis, _Entry]], sizes: dict[Hashable, int]
) -> dict[Hashable, Array]:
    """For each dimension whose labels are in another order: the positions that restore it."""
    orders = {}
    for name, labels in entry.axes:
        wanted, first = axes[name]
        if labels is None:
            if _size(entry, name) != sizes[name]:
                raise _unalignable(
                    entry,
                    f"its dimension {name} has length {_size(entry, name):,}, and that of "
                    f"{first.name} has {sizes[name]:,}. Give them the same.",
                )
        elif (order := _order(labels, wanted.labels, entry, first.name, name)) is not None:
            orders[name] = order
    return orders


def _order(labels: Any, wanted: Any, entry: _Entry, first: str, axis: Hashable) -> Array | None:
    if labels is wanted:
        return None
    if isinstance(labels, list) or isinstance(wanted, list):
        labels, wanted = list(labels), list(wanted)
        if labels == wanted:
            return None
        positions = {label: at for at, label in enumerate(labels)}
        unique = len(positions) == len(labels) and len(set(wanted)) == len(wanted)
        order = np.array([positions.get(label, -1) for label in wanted], dtype=np.intp)
    else:
        if labels.nlevels > 1 and len(set(labels.names) & set(wanted.names)) == labels.nlevels:
            labels = labels.reorder_levels([n for n in wanted.names if n in labels.names])
        if labels.equals(wanted):
            return None
        labels, wanted = labels.to_flat_index(), wanted.to_flat_index()
        unique = labels.is_unique and wanted.is_unique
        order = labels.get_indexer(wanted) if unique else np.empty(0, np.intp)
    if not unique:
        cause = "some of them repeat, so they cannot be matched. Make them unique"
    elif (order < 0).any():
        cause = f"it lacks {quoted(wanted[int(order.argmin())])}. Give both the same labels"
    elif len(labels) > len(wanted):
        extra = labels[int(np.setdiff1d(np.arange(len(labels)), order)[0])]
        cause = f"{first} lacks {quoted(extra)}. Give both the same labels"
    else:
        return order
    raise _unalignable(entry, f"its labels along {axis} differ from those of {first}: {cause}.")


def _merged(coordinates: list[Any]) -> Any:
    """The inputs' xarray coordinates as one set. Single values that differ are dropped."""
    if not coordinates:
        return None
    merged = sys.modules["xarray"].merge(coordinates, compat="minimal", join="override")
    for each in coordinates:
        for name, values in each.coords.items():
            if values.ndim and name not in merged.coords:
                raise FuzzyCreamError(
                    f"the inputs differ in their coordinate {name}, so their cells may not be the "
                    "same places. Align them, or drop that coordinate."
                )
    return merged.coords

"""The labels that came with a user's data, to name its rows and to put back on results."""

import sys
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array
from fuzzycream._core.inputs.arrays import is_a
from fuzzycream._core.names import quoted, unused_name
from fuzzycream.errors import warn


class Axis(NamedTuple):
    """One dimension of labelled data."""

    name: Hashable
    labels: Any  # a pandas Index, a list of a mapping's keys, or None


_CONTAINERS = (
    ("pandas", "DataFrame"),
    ("pandas", "Series"),
    ("polars", "DataFrame"),
    ("polars", "LazyFrame"),
    ("pyarrow", "Table"),
    ("pyarrow", "RecordBatch"),
    ("xarray", "Dataset"),
    ("xarray", "DataArray"),
)


def container_of(values: Any) -> str:
    """The kind of container in which `Labels.wrap` will give results for `values`."""
    if isinstance(values, np.ndarray | np.void):
        return "structured" if values.dtype.names else "dict"
    for library, name in _CONTAINERS:
        if is_a(values, library, name):
            return f"{library}.{name}"
    return "dict"


@dataclass(frozen=True, eq=False)
class Labels:
    """The shape of a batch and the labels along each axis. It holds none of the batch's values."""

    shape: tuple[int, ...]
    axes: tuple[Axis, ...] = ()  # one for each dimension, or none if the data had no labels
    coordinates: Any = None  # xarray's, if any input came from xarray
    container: str = "dict"

    @property
    def index(self) -> Any:
        """The rows' labels as one flat pandas index, or None."""
        if len(self.axes) < 2:
            return self.axes[0].labels if self.axes else None
        import pandas

        levels = [
            range(size) if axis.labels is None else pandas.Index(axis.labels).to_flat_index()
            for axis, size in zip(self.axes, self.shape, strict=True)
        ]
        return pandas.MultiIndex.from_product(levels, names=[axis.name for axis in self.axes])

    def row_name(self, row: int) -> str:
        """How a message names a row, with a comma to follow; nothing for a single case."""
        if not self.shape:
            return ""
        position = tuple(int(at) for at in np.unravel_index(row, self.shape))
        labels = [
            f"{axis.name} {quoted(axis.labels[at])}"
            for axis, at in zip(self.axes, position, strict=False)
            if axis.labels is not None and str(axis.labels[at]) != str(at)
        ]
        known_as = f" ({', '.join(labels)})" if labels else ""
        return f"row {position if len(position) > 1 else row}{known_as}, "

    def wrap(self, outputs: Mapping[str, Array]) -> Any:
        """Named results, each with a value for every row, in a container like the caller's."""
        shaped = {name: np.reshape(values, self.shape) for name, values in outputs.items()}
        library, _, kind = self.container.partition(".")
        if library == "structured":
            table = np.empty(self.shape, [(name, array.dtype) for name, array in shaped.items()])
            for name, array in shaped.items():
                table[name] = array
            return table[()]
        if library == "records":
            rows = zip(*(array.tolist() for array in shaped.values()), strict=True)
            return [dict(zip(shaped, row, strict=True)) for row in rows]
        if library == "polars":
            table = sys.modules["polars"].DataFrame(shaped)
            return table.lazy() if kind == "LazyFrame" else table
        if library == "pyarrow":
            return getattr(sys.modules["pyarrow"], kind).from_pydict(shaped)
        labelled = {name: self._labelled(array, name) for name, array in shaped.items()}
        if library == "xarray":
            return sys.modules["xarray"].Dataset({self._free(n): a for n, a in labelled.items()})
        if library == "pandas" and not self.shape:
            return sys.modules["pandas"].Series(labelled)
        if library == "pandas":
            return sys.modules["pandas"].DataFrame(shaped, index=self.index)
        return labelled

    def _free(self, name: str) -> str:
        """A Dataset cannot hold a variable and a coordinate of one name."""
        if self.coordinates is None or name not in set(self.coordinates):
            return name
        free = unused_name(f"{name} (output)", set(self.coordinates))
        warn(f"the output {quoted(name)} is named {quoted(free)}, as a coordinate has its name.")
        return free

    def _labelled(self, array: Array, name: str) -> Any:
        """One result, in the form that each input had."""
        if self.coordinates is not None:
            dimensions = [axis.name for axis in self.axes]
            return sys.modules["xarray"].DataArray(array, self.coordinates, dimensions, name)
        if not self.axes:
            return array if array.ndim else array.item()
        labels = [axis.labels for axis in self.axes]
        if isinstance(labels[0], list):
            return dict(zip(labels[0], array.tolist(), strict=True))
        pandas = sys.modules["pandas"]
        if array.ndim == 1:
            return pandas.Series(array, labels[0], name=name)
        return pandas.DataFrame(array, *labels)

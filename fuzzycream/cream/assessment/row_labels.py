"""Choosing rows of a batch result, and keeping the user's labels with them."""

import operator
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array
from fuzzycream._core.inputs.labels import Labels
from fuzzycream._core.names import counted, quoted
from fuzzycream.errors import FuzzyCreamError


class RowLabels(NamedTuple):
    """The labels of a batch, and which of its rows a result holds."""

    labels: Labels | None = None
    rows: Array | None = None  # None for all

    @property
    def index(self) -> Any:
        """The labels of those rows, for a DataFrame; None if the user gave none."""
        index = None if self.labels is None else self.labels.index
        if index is None or self.rows is None:
            return index
        return [index[row] for row in self.rows] if isinstance(index, list) else index[self.rows]

    def choose(self, key: Any, count: int) -> int | Array:
        """The row that an integer means, or the rows that a slice, a mask or a list means."""
        if hasattr(key, "__index__") and not np.ndim(key):
            if not -count <= operator.index(key) < count:
                raise IndexError(f"there is no row {key} among {counted(count, 'context')}.")
            return operator.index(key)
        if isinstance(key, slice):
            return np.arange(count)[key]
        chosen = np.asarray(key)
        if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "biu"):
            raise FuzzyCreamError(
                f"index these results by position, slice or mask, not by {quoted(key)}. "
                "to_frame() gives a DataFrame, which takes labels."
            )
        is_series = chosen.dtype == bool and hasattr(key, "reindex_like")
        if is_series and self.index is not None and list(key.index) != list(self.index):
            raise FuzzyCreamError("the mask's index differs from the results'. Align them.")
        return np.arange(count)[chosen if chosen.size else []]

    def of(self, rows: Array | list[int]) -> "RowLabels":
        """The labels of some of these rows."""
        if self.labels is None or not self.labels.axes:
            return UNLABELLED
        return RowLabels(self.labels, np.asarray(rows) if self.rows is None else self.rows[rows])


UNLABELLED = RowLabels()

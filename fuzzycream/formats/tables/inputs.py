"""Tables of numbers: a fuzzy system's inputs."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.freezing import thaw
from fuzzycream._core.inputs.holes import Holes
from fuzzycream._core.inputs.schema import Schema
from fuzzycream.formats.tables.cells import Cells
from fuzzycream.formats.tables.numbers import as_number
from fuzzycream.formats.tables.reading import TableSchema
from fuzzycream.formats.tables.values import UNBOUNDED, check_values, numbers_of

SAMPLED_ROWS = 50


class InputsSchema(TableSchema):
    """A column of numbers for each input."""

    may_lack_header = True

    def __init__(self, inputs: Schema, check_range: bool = True) -> None:
        self.names = inputs.names
        self.ids = inputs.names.labels
        self.noun = inputs.noun
        self.subjects = [[at] for at in range(len(inputs.names))]
        self.may_be_numbered = inputs.guards_scale
        self.scale = inputs if inputs.guards_scale else None
        self._inputs = inputs
        limits = np.full(len(inputs.names), UNBOUNDED)
        self._allowed = inputs if check_range else inputs._replace(low=-limits, high=limits)

    def is_value(self, position: int, text: str) -> bool:
        return math.isfinite(as_number(text))

    def holds_data(self, cells: Cells) -> bool:
        """A legend's only numbers, if any, count, weigh or bound the conditions."""
        inputs = self._inputs
        named = [at for at in cells.named if at < len(inputs.names)]
        columns = [cells.numbers(at, slice(SAMPLED_ROWS)) for at in named]
        for row in np.transpose(columns):
            is_end = (row == inputs.low[named]) | (row == inputs.high[named])
            is_legend = is_end.all() or (inputs.guards_scale and np.fmax.reduce(row) <= len(row))
            if np.isfinite(row).mean() > 0.5 and not is_legend:
                return True
        return False

    def numbers(self, cells: Cells) -> Floats:
        return numbers_of(cells)

    def values(
        self, cells: Cells, numbers: Floats, holes: Holes | None, summaries: Collection[int]
    ) -> Array:
        check_values(cells, numbers, self._allowed, holes, summaries)
        return numbers

    def context(self, values: Array, row: int) -> dict[str, Any]:
        """One case's values, by each input's id."""
        pairs = zip(self.ids, values[row].tolist(), strict=True)
        return {id: thaw(entry) for id, entry in pairs if entry is not None and entry == entry}

    def reasons(self, cells: Cells) -> dict[str, list[str]]:
        """The evidence for each input's values, by its id."""
        return {}

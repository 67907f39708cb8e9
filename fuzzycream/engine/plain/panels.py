"""Stretches of an output's range, on which a row's joined set is integrated or searched."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.plain.joined import JoinedSets
from fuzzycream.engine.plain.sets import OutputSets

_PARTS = 4  # into which a panel is split


class Panels(NamedTuple):
    """Stretches of the range, each in one cell and of one row."""

    rows: Integers
    cells: Integers
    start: Floats
    stop: Floats

    def take(self, chosen: Any) -> "Panels":
        return Panels._make(field[chosen] for field in self)

    @staticmethod
    def together(several: Sequence["Panels"]) -> "Panels":
        return Panels._make(np.concatenate(fields) for fields in zip(*several, strict=True))

    def split(self) -> "Panels":
        edges = np.linspace(self.start, self.stop, _PARTS + 1)
        rows = np.tile(self.rows, _PARTS)
        return Panels(rows, np.tile(self.cells, _PARTS), edges[:-1].ravel(), edges[1:].ravel())


def between_clips(sets: OutputSets, joined: JoinedSets, chosen: Array) -> Panels:
    """Cut the `chosen` cells, of shape (rows, cells), wherever a set meets its clip."""
    rows, cells = np.nonzero(chosen)
    owners = [np.arange(len(rows))] * 2
    cuts = [sets.edges[cells], sets.edges[cells + 1]]
    if joined.logic.implication.selects:
        for index, heights in joined.heights.items():
            levels = heights[:, rows]
            is_clipped = (levels > sets.least[index, cells]) & (levels < sets.most[index, cells])
            _, clipped = np.nonzero(is_clipped)
            own_set = np.full(len(clipped), index)
            owners.append(clipped)
            cuts.append(sets.crossings(own_set, cells[clipped], levels[is_clipped]))
    owner = np.concatenate(owners)
    cut = np.concatenate(cuts)
    order = np.lexsort((cut, owner))
    owner = owner[order]
    cut = cut[order]
    [firsts] = np.nonzero((owner[:-1] == owner[1:]) & (cut[:-1] < cut[1:]))
    return Panels(rows[owner[firsts]], cells[owner[firsts]], cut[firsts], cut[firsts + 1])

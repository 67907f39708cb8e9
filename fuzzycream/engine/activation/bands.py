"""Recognising a table whose outcome depends only on a sum, as CREAM's control mode does on β.

Neighbouring terms of an input that lead to the same outcomes form a *level*, and levels count from
0. A *band* is a run of sums of levels with one outcome. The kernels `sorting.py` and
`counting.py` evaluate such tables.
"""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.kernels.sorting import Bands


class BandedTable(NamedTuple):
    """A table as bands of sums."""

    levels: list[list[int]]  # for each input, the level of each term
    bands: Bands
    outcomes: Integers  # of each band


def find_bands(diagram: Diagram) -> BandedTable | None:
    """Return the table as bands, or None unless each sum leads to one node in every layer."""
    node_of_sum, levels, continues = np.zeros(1, dtype=np.int64), [], []
    for children in diagram.children:
        fresh = np.append(True, (children[:, 1:] != children[:, :-1]).any(axis=0))
        reached = children[node_of_sum][:, fresh]  # (sums so far, levels)
        if reached.shape[1] < 2 or (reached[1:, :-1] != reached[:-1, 1:]).any():
            return None
        node_of_sum = np.append(reached[:, 0], reached[-1, 1:])
        levels.append((np.cumsum(fresh) - 1).tolist())
        continues += [*~fresh[1:], False]
    starts = np.flatnonzero(np.diff(node_of_sum)) + 1
    outcomes = diagram.outcomes[node_of_sum[np.append(0, starts)]]
    return BandedTable(levels, Bands(np.array(continues), starts.astype(float)), outcomes)

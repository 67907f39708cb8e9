"""The centroid of the greatest of scaled straight sets: product implication, max aggregation."""

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.jit import frugal_kernel
from fuzzycream.engine.kernels.lanes import LANES, greater, lesser, load, spread, store, where

# One set within one cell. `first` and `last` give the lines of that cell.
LINE = np.dtype(
    [(name, "i8") for name in ("set", "first", "last")]
    + [(name, "f8") for name in ("start", "width", "left", "right")]
)


@frugal_kernel
def add_envelope(lines: Array, activations: Floats, sums: Floats) -> None:
    """Fill `sums`, of shape (2, padded rows), with the area and moment of max(aᵢ μᵢ(u)).

    In a cell each scaled set is a line, which is on top over the one interval where it is above
    every other. `activations` has shape (sets, padded rows).
    """
    padded = activations.shape[1]
    for block in range(0, padded, LANES):
        area, moment = spread(0.0), spread(0.0)
        for at in range(len(lines)):
            line = lines[at]
            height = load(activations, line["set"] * padded + block)
            left, right = height * line["left"], height * line["right"]
            since, until = spread(0.0), spread(1.0)  # as shares of the cell
            for rival in range(line["first"], line["last"]):
                if rival != at:
                    height = load(activations, lines[rival]["set"] * padded + block)
                    # Both of a pair work out the same gap, so they agree on where they meet.
                    sign = 1.0 if rival < at else -1.0
                    before = left - height * lines[rival]["left"]
                    after = right - height * lines[rival]["right"]
                    meeting = before / (before - after)
                    since = where(before < after, greater(since, meeting), since)
                    until = where(before > after, lesser(until, meeting), until)
                    hidden = where(before == 0.0, sign, 0.0 - before) > 0.0  # a tie has one winner
                    until = where((before == after) & hidden, 0.0, until)
            since = lesser(since, 1.0)
            length = greater(until - since, 0.0)
            middle, slope = since + length * 0.5, right - left
            part = length * (left + slope * middle)
            turn = part * middle + slope * length * length * length * (1 / 12)
            area = area + part * line["width"]
            moment = moment + (part * line["start"] + turn * line["width"]) * line["width"]
        store(sums, block, area)
        store(sums, padded + block, moment)

"""Bounds on the centroid and the bisector of any joined set that lies between two others.

The two are L and U, the joined sets of the least and of the greatest activations. All is measured
on a range scaled to 0–1. `bounds` has shape (2, boxes), for the low and the high bound.
"""

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.output.joined import (
    FIRED,
    Joining,
    at_start,
    most_fired,
    most_kinks,
    visible,
)
from fuzzycream.engine.kernels.output.quadrature import integrals, scale_of

AREA_SLACK = 2e-7  # the bisector's accuracy, as a share of the area


@kernel
def cell_sums(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, at_edges: bool, sums: Floats
) -> None:
    """Fill `sums`, of shape (cells + 1, 2, rows), with each cell's area and moment.

    With `at_edges`, the joined set's height on the cell's left edge stands for its area.
    """
    most = most_fired(starts, sums.shape[2])
    kept, room = np.empty(most + 1, FIRED), np.empty(most_kinks(most, how))
    for row in range(sums.shape[2]):
        fired = all_fired[starts[row] : starts[row + 1]]
        scale = scale_of(pieces, fired)
        for at in range(len(pieces)):
            cell = pieces[at]
            if at_edges:
                area = at_start(cell, fired, how)
                sums[at, 0, row], sums[at, 1, row] = area, area * cell[0]["start"]
            else:
                shown = kept[: visible(cell, fired, how, kept) * (at < len(pieces) - 1)]
                area, moment = integrals(cell, shown, how, scale, cell[0]["stop"], room)
                sums[at, 0, row], sums[at, 1, row] = area / scale.gain, moment / scale.gain


@kernel
def centroid_bounds(edges: Floats, lower: Floats, upper: Floats, bounds: Floats) -> None:
    """Find the switch points of Karnik and Mendel, from the cell sums of L and U.

    The least moment about t is g(t), that of U to the left of t plus that of L to the right, and
    the least centroid is g's root. g is concave, so the root of a chord between two edges lies
    lower still. The greatest centroid is the mirror image. A box with no such root gives NaN.
    """
    cells, boxes = len(edges) - 1, bounds.shape[1]
    rest, last = np.empty((cells + 1, 2, boxes)), np.empty(boxes)
    passed = np.empty((2, boxes))
    for side in range(2):
        sign = 1.0 - 2.0 * side
        for box in range(boxes):
            rest[cells, 0, box] = rest[cells, 1, box] = passed[0, box] = passed[1, box] = 0.0
            bounds[side, box] = np.nan
        for step in range(cells - 1, -1, -1):
            at = cells - 1 - step if side else step
            for part in range(2):
                for box in range(boxes):
                    rest[step, part, box] = rest[step + 1, part, box] + lower[at, part, box]
        t = edges[cells * side]
        for box in range(boxes):
            last[box] = max(sign * (rest[0, 1, box] - t * rest[0, 0, box]), 0.0)
        for step in range(cells):
            at = cells - 1 - step if side else step
            before, t = t, edges[at + 1 - side]
            for box in range(boxes):
                passed[0, box] += upper[at, 0, box]
                passed[1, box] += upper[at, 1, box]
                area = passed[0, box] + rest[step + 1, 0, box]
                excess = sign * (passed[1, box] + rest[step + 1, 1, box] - t * area)
                if excess <= 0.0 and area > 0.0 and np.isnan(bounds[side, box]):
                    share = last[box] / (last[box] - excess) if last[box] > 0.0 else 0.0
                    bounds[side, box] = before + share * (t - before)
                last[box] = excess


@helper
def _area_up_to(
    pieces: Array, at: int, fired: Array, how: Joining, u: float, kept: Array, room: Floats
) -> float:
    scale, cell = scale_of(pieces, fired), pieces[at]
    shown = kept[: visible(cell, fired, how, kept)]
    return integrals(cell, shown, how, scale, u, room)[0] / scale.gain


@kernel
def bisector_bounds(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, areas: Floats, bounds: Floats
) -> None:
    """Solve S(t) = L's area for the low bound, and S(t) = U's area for the high one.

    S(t) is the area of L + U to the left of t. The firings list L for every box and then U for
    every box, and `areas`, of shape (cells + 1, 2 × boxes), holds the cells' areas likewise.
    """
    boxes = bounds.shape[1]
    most = most_fired(starts, 2 * boxes)
    kept, room = np.empty(most + 1, FIRED), np.empty(most_kinks(most, how))
    for box in range(boxes):
        lower, upper, first, last = 0.0, 0.0, len(pieces), -1
        for at in range(len(pieces) - 1):
            lower, upper = lower + areas[at, box], upper + areas[at, boxes + box]
            if areas[at, boxes + box] > 0.0:
                first, last = min(first, at), at
        for side in range(2 * (last >= 0)):
            wanted, at = upper * (1 + AREA_SLACK) if side else lower - AREA_SLACK * upper, first
            while at < last and areas[at, box] + areas[at, boxes + box] < wanted:
                wanted -= areas[at, box] + areas[at, boxes + box]
                at += 1
            low, high = pieces[at, 0]["start"], pieces[at, 0]["stop"]
            for _ in range(24):
                middle, area = (low + high) / 2, 0.0
                for row in (box, boxes + box):
                    fired = all_fired[starts[row] : starts[row + 1]]
                    area += _area_up_to(pieces, at, fired, how, middle, kept, room)
                low, high = (middle, high) if area < wanted else (low, middle)
            bounds[side, box] = high if side else low

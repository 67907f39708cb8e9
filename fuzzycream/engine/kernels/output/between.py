"""Bounds on the centroid of any joined set that lies between two others.

The two are L and U, the joined sets of the least and of the greatest activations. All is measured
on a range scaled to 0–1. `bounds` has shape (2, boxes), for the low and the high bound.
"""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.engine.kernels.jit import helper, kernel


@helper
def _cell_at(step: int, cells: int, from_right: bool) -> int:
    """Return the cell that a scan takes at this step."""
    return cells - 1 - step if from_right else step


@helper
def _sum_cells_ahead(lower: Floats, from_right: bool, ahead: Floats) -> None:
    """Fill `ahead[step]` with L's area and moment over the cells from that step of a scan on."""
    cells = len(ahead) - 1
    boxes = ahead.shape[2]
    for box in range(boxes):
        ahead[cells, 0, box] = 0.0
        ahead[cells, 1, box] = 0.0
    for step in range(cells - 1, -1, -1):
        at = _cell_at(step, cells, from_right)
        for part in range(2):
            for box in range(boxes):
                ahead[step, part, box] = ahead[step + 1, part, box] + lower[at, part, box]


@kernel
def centroid_bounds(edges: Floats, lower: Floats, upper: Floats, bounds: Floats) -> None:
    """Find the switch points of Karnik and Mendel, from the cell sums of L and U.

    The least moment about t is g(t), that of U to the left of t plus that of L to the right, and
    the least centroid is g's root. g is concave, so the root of a chord between two edges lies
    lower still. The greatest centroid is the mirror image. A box with no such root gives NaN.
    """
    cells = len(edges) - 1
    boxes = bounds.shape[1]
    ahead = np.empty((cells + 1, 2, boxes))
    passed = np.empty((2, boxes))  # U's area and moment over the cells that the scan has passed
    last_excess = np.empty(boxes)  # g at the edge before
    for side in range(2):
        from_right = side == 1
        sign = -1.0 if from_right else 1.0
        _sum_cells_ahead(lower, from_right, ahead)
        t = edges[cells] if from_right else edges[0]
        for box in range(boxes):
            passed[0, box] = 0.0
            passed[1, box] = 0.0
            bounds[side, box] = np.nan
            last_excess[box] = max(sign * (ahead[0, 1, box] - t * ahead[0, 0, box]), 0.0)
        for step in range(cells):
            at = _cell_at(step, cells, from_right)
            last_t = t
            t = edges[at] if from_right else edges[at + 1]
            for box in range(boxes):
                passed[0, box] += upper[at, 0, box]
                passed[1, box] += upper[at, 1, box]
                area = passed[0, box] + ahead[step + 1, 0, box]
                moment = passed[1, box] + ahead[step + 1, 1, box]
                excess = sign * (moment - t * area)
                if excess <= 0.0 and area > 0.0 and np.isnan(bounds[side, box]):
                    # This is the first edge past the root, so the chord crosses 0 in this cell.
                    before = last_excess[box]
                    share = before / (before - excess) if before > 0.0 else 0.0
                    bounds[side, box] = last_t + share * (t - last_t)
                last_excess[box] = excess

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
_BISECTIONS = 24  # of one cell


@kernel
def cell_sums(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, at_edges: bool, sums: Floats
) -> None:
    """Fill `sums`, of shape (cells + 1, 2, rows), with each cell's area and moment.

    With `at_edges`, the joined set's height on the cell's left edge stands for its area.
    """
    most = most_fired(starts, sums.shape[2])
    kept = np.empty(most + 1, FIRED)
    room = np.empty(most_kinks(most, how))
    for row in range(sums.shape[2]):
        fired = all_fired[starts[row] : starts[row + 1]]
        scale = scale_of(pieces, fired)
        for at in range(len(pieces)):
            cell = pieces[at]
            if at_edges:
                height = at_start(cell, fired, how)
                sums[at, 0, row] = height
                sums[at, 1, row] = height * cell[0]["start"]
            else:
                shown_count = visible(cell, fired, how, kept)
                if at == len(pieces) - 1:  # the last cell is only the range's right edge
                    shown_count = 0
                shown = kept[:shown_count]
                area, moment = integrals(cell, shown, how, scale, cell[0]["stop"], room)
                sums[at, 0, row] = area / scale.gain
                sums[at, 1, row] = moment / scale.gain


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


@helper
def _area_up_to(
    pieces: Array, at: int, fired: Array, how: Joining, stop: float, kept: Array, room: Floats
) -> float:
    """Return the joined set's area from the start of cell `at` to `stop`."""
    scale = scale_of(pieces, fired)
    cell = pieces[at]
    shown = kept[: visible(cell, fired, how, kept)]
    area, _ = integrals(cell, shown, how, scale, stop, room)
    return area / scale.gain


@helper
def _cell_holding(
    wanted: float, lower_areas: Floats, upper_areas: Floats, first: int, last: int
) -> tuple[int, float]:
    """Return the cell in which the area of L + U reaches `wanted`, and how much of it is left."""
    at = first
    while at < last and lower_areas[at] + upper_areas[at] < wanted:
        wanted -= lower_areas[at] + upper_areas[at]
        at += 1
    return at, wanted


@kernel
def bisector_bounds(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, areas: Floats, bounds: Floats
) -> None:
    """Solve S(t) = L's area for the low bound, and S(t) = U's area for the high one.

    S(t) is the area of L + U to the left of t. The firings list L for every box and then U for
    every box, and `areas`, of shape (cells + 1, 2 × boxes), holds the cells' areas likewise.
    The bounds of a box in which U has no area are left as they are.
    """
    boxes = bounds.shape[1]
    most = most_fired(starts, 2 * boxes)
    kept = np.empty(most + 1, FIRED)
    room = np.empty(most_kinks(most, how))
    for box in range(boxes):
        lower_areas = areas[:, box]
        upper_areas = areas[:, boxes + box]
        lower_total = 0.0
        upper_total = 0.0
        first = len(pieces)  # the first and the last cells in which U has area
        last = -1
        for at in range(len(pieces) - 1):
            lower_total += lower_areas[at]
            upper_total += upper_areas[at]
            if upper_areas[at] > 0.0:
                first = min(first, at)
                last = at
        if last < 0:
            continue
        for side in range(2):
            if side == 0:
                wanted = lower_total - AREA_SLACK * upper_total
            else:
                wanted = upper_total * (1 + AREA_SLACK)
            at, wanted = _cell_holding(wanted, lower_areas, upper_areas, first, last)
            low = pieces[at, 0]["start"]
            high = pieces[at, 0]["stop"]
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                area = 0.0
                for row in (box, boxes + box):
                    fired = all_fired[starts[row] : starts[row + 1]]
                    area += _area_up_to(pieces, at, fired, how, middle, kept, room)
                if area < wanted:
                    low = middle
                else:
                    high = middle
            # The outer end of the last bracket keeps the bound sound.
            bounds[side, box] = low if side == 0 else high

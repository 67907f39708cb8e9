"""The centroid and the bisector of any joined set, one row at a time."""

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.output.joined import (
    FIRED,
    Joining,
    at_start,
    joined,
    most_fired,
    most_kinks,
    visible,
)
from fuzzycream.engine.kernels.output.quadrature import Scale, integrals, scale_of


@helper
def _halving_point(
    pieces: Array,
    fired: Array,
    how: Joining,
    scale: Scale,
    areas: Floats,
    kept: Array,
    room: Floats,
) -> float:
    """Find the cell that holds the bisector, and solve within it by Newton's method.

    `areas` holds each cell's area, and then their total. Aiming just short of half, and just past
    it, gives the middle of a gap between two equal halves.
    """
    rounding, total = 1e-14 * areas[-1] + 2e-15, 0.0
    for side in (-1.0, 1.0):
        wanted, at = areas[-1] / 2 + side * min(rounding, 1e-8 * areas[-1]), 0
        while at < len(areas) - 2 and areas[at] < wanted:
            wanted -= areas[at]
            at += 1
        cell = pieces[at]
        shown = kept[: visible(cell, fired, how, kept)]
        low, high = cell[0]["start"], cell[0]["stop"]
        u, precision, height = low + (high - low) * wanted / areas[at], 1e-9 * (high - low), 0.0
        for _ in range(100):
            excess = integrals(cell, shown, how, scale, u, room)[0] - wanted
            height = joined(cell, shown, how, u) * scale.gain
            low, high = (u, high) if excess < 0.0 else (low, u)
            last, u = u, u - excess / height
            if not (low < u < high or u == last):
                u = (low + high) / 2
            if abs(u - last) <= precision:
                break
        if side < 0 and rounding < 1e-12 * height and wanted + 2 * rounding < areas[at]:
            return float(u + rounding / height)  # no gap is near
        total += u
    return total / 2


@kernel
def by_area(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, halves: int, results: Floats
) -> None:
    """Fill `results`, of shape (rows,), with centroids or, if `halves`, with bisectors.

    The centroid is ∫ u J du / ∫ J du, and the bisector has half of J's area on each side. Row i
    fires `all_fired[starts[i]:starts[i + 1]]`. Results are shares of the range, or NaN.
    """
    most = most_fired(starts, len(results))
    kept, room = np.empty(most + 1, FIRED), np.empty(most_kinks(most, how))
    areas = np.empty(len(pieces))
    for row in range(len(results)):
        fired = all_fired[starts[row] : starts[row + 1]]
        scale, area, moment = scale_of(pieces, fired), 0.0, 0.0
        for at in range(len(pieces) - 1):
            cell = pieces[at]
            shown = kept[: visible(cell, fired, how, kept)]
            part = integrals(cell, shown, how, scale, cell[0]["stop"], room)
            areas[at], area, moment = part[0], area + part[0], moment + part[1]
        areas[-1] = area
        if area > 0.0 and halves:
            results[row] = _halving_point(pieces, fired, how, scale, areas, kept, room)
            continue
        if area == 0.0:  # only sets of no width are active: weigh their places by their heights
            for at in range(len(pieces)):
                height = at_start(pieces[at], fired, how) * scale.gain
                area, moment = area + height, moment + height * pieces[at, 0]["start"]
        results[row] = moment / area if area > 0.0 else np.nan

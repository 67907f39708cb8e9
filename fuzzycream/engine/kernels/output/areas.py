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
from fuzzycream.engine.kernels.output.quadrature import integrals, scale_of


@helper
def _find_cell(areas: Floats, wanted: float) -> tuple[int, float]:
    """The cell in which the area from the left reaches `wanted`, and how much of it is needed."""
    at = 0
    while at < len(areas) - 2 and areas[at] < wanted:
        wanted -= areas[at]
        at += 1
    return at, wanted


@helper
def _of_spikes(pieces: Array, fired: Array, how: Joining, gain: float) -> float:
    """Where only sets of no width are active: the mean of their places, weighted by height."""
    total, moment = 0.0, 0.0
    for at in range(len(pieces)):
        height = at_start(pieces[at], fired, how) * gain
        total, moment = total + height, moment + height * pieces[at, 0]["start"]
    return moment / total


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
        results[row] = moment / area if area > 0.0 else _of_spikes(pieces, fired, how, scale.gain)
        if not (halves and area > 0.0):
            continue
        # Newton's method, within one cell. Aiming just short of half, and then just past it, gives
        # the middle of a gap between two equal halves.
        rounding = min(1e-14 * area + 2e-15, 1e-8 * area)
        for side in range(2):
            at, wanted = _find_cell(areas, area / 2 + (2 * side - 1) * rounding)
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
            results[row] = (results[row] + u) / 2 if side else u
            if rounding < 1e-12 * height and wanted + 2 * rounding < areas[at]:
                break  # no gap is near

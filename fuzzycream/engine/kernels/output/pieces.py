"""A piece is one output set within one cell of the range, where it is smooth and monotone.

Kernels take an output as an array of pieces of shape (cells + 1, sets), over a range scaled to
0–1. The last row is a cell of no width, which holds the values at the end of the range.
"""

import math
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import frugal_kernel, helper, subroutine
from fuzzycream.engine.kernels.output.formulas import apply_formula
from fuzzycream.fuzzy.shapes.shape import MOST_CURVE_PARAMETERS

LINE = 0
PIECE = np.dtype(
    [
        ("start", "f8"),
        ("stop", "f8"),
        ("left", "f8"),  # the membership just inside each end
        ("right", "f8"),
        ("least", "f8"),  # the same two values, in order
        ("most", "f8"),
        ("slope", "f8"),  # of the line between them
        ("area", "f8"),
        ("moment", "f8"),
        ("formula", "i8"),  # its address, or LINE
        ("at_start", "f8"),  # the membership on the edge itself, where a set of no width shows
        # The rest describes the whole set.
        ("peak", "f8"),
        ("whole_area", "f8"),
        ("summit", "f8"),  # the place of its one smooth peak, or NaN
        ("sigma", "f8"),  # of a Gaussian; otherwise 0
        ("centre", "f8"),
        ("negated", "i8"),
        ("low", "f8"),  # x = low + u × span
        ("span", "f8"),
        ("parameters", "f8", (MOST_CURVE_PARAMETERS,)),
    ]
)
Piece = Any  # one record of PIECE


@helper
def on_line(piece: Piece, u: float) -> float:
    """The membership of a straight piece, well inside its cell."""
    return float(piece["left"] + piece["slope"] * (u - piece["start"]))


@helper
def membership(piece: Piece, u: float) -> float:
    start, stop = piece["start"], piece["stop"]
    if u <= start or u >= stop:
        return float(piece["left"] if u <= start else piece["right"])
    if piece["formula"] == LINE:
        return float((piece["left"] * (stop - u) + piece["right"] * (u - start)) / (stop - start))
    value = apply_formula(piece["formula"], piece["low"] + u * piece["span"], piece["parameters"])
    return 1.0 - value if piece["negated"] else value


@subroutine
def meeting(one: Piece, weight: float, other: Piece, other_weight: float, level: float) -> float:
    """Solve weight × one(u) = other_weight × other(u) + level, which must change sign in the cell.

    The method is false position with the Illinois rule. A step halves the bracket instead where
    three have failed to, as happens in an exponential tail.
    """
    low, high = float(one["start"]), float(one["stop"])
    at_low: float = weight * one["left"] - other_weight * other["left"] - level
    at_high: float = weight * one["right"] - other_weight * other["right"] - level
    if one["formula"] == LINE and other["formula"] == LINE:
        return low + (high - low) * (at_low / (at_low - at_high))
    precision, width = max(1e-12 * (high - low), 3e-16), 2 * (high - low)
    starts_above, last_moved = at_low > at_high, 0
    for step in range(200):
        if high - low <= 2 * precision:
            break
        u = low + (high - low) * (at_low / (at_low - at_high))
        if step % 4 == 3:
            u, width = u if high - low < width / 4 else (low + high) / 2, high - low
        u = min(u if u > low + precision else low + precision, high - precision)
        value = weight * membership(one, u) - level
        if other_weight:
            value -= other_weight * membership(other, u)
        if (value > 0.0) == starts_above:
            low, at_low, at_high = u, value, at_high / 2 if last_moved < 0 else at_high
            last_moved = -1
        else:
            high, at_high, at_low = u, value, at_low / 2 if last_moved > 0 else at_low
            last_moved = 1
    return (low + high) / 2


@helper
def crossing(piece: Piece, level: float) -> float:
    """Where a piece passes `level`, which lies between the values at its ends."""
    if piece["formula"] == LINE:
        return float(piece["start"] + (level - piece["left"]) / piece["slope"])
    if piece["sigma"] == 0.0:
        return meeting(piece, 1.0, piece, 0.0, level)
    reach = piece["sigma"] * math.sqrt(-2 * math.log(max(level, 1e-308)))
    u = piece["centre"] + (-reach if piece["left"] < piece["right"] else reach)
    return float(min(max(u, piece["start"]), piece["stop"]))


@frugal_kernel
def crossings(pieces: Array, chosen: Integers, levels: Floats, results: Floats) -> None:
    """Fill `results` with where each chosen piece of a flat array passes its level."""
    for at in range(len(results)):
        results[at] = crossing(pieces[chosen[at]], levels[at])

"""A piece is one output set within one cell of the range, where it is smooth and monotone.

Within a cell, t runs from 0 to 1. A piece is a polynomial in t, or e to the power of one, so the
kernels need know nothing of any shape. `output/pieces.py` fits them.
"""

from typing import Any

import numpy as np

from fuzzycream.engine.kernels.jit import helper, subroutine
from fuzzycream.engine.kernels.lanes import (
    Lanes,
    everywhere,
    greater,
    lesser,
    multiply_add,
    spread,
    square_root,
    where,
)
from fuzzycream.engine.kernels.vector_math import exp, log

MOST_DEGREE = 11
PIECE = np.dtype(
    [
        ("set", "u8"),
        ("degree", "i8"),
        ("is_logarithm", "i8"),  # whether the polynomial is that of the membership's logarithm
        ("least", "f8"),  # the memberships just inside the cell's ends, in order
        ("most", "f8"),
        ("rises", "i8"),  # whether `most` is at the right end
        ("on_edge", "f8"),  # that on its left edge itself, where a set of no width shows
        ("spike", "f8"),  # these three are as `OutputSets` describes them
        ("crest", "f8"),
        ("slack", "f8"),
        ("summit", "f8"),  # the share at which the set has its one smooth peak, or NaN
        ("coefficients", "f8", (MOST_DEGREE + 1,)),  # of rising powers
    ]
)
# The last cell has no width, and holds the memberships at the end of the range.
CELL = np.dtype(
    [
        ("start", "f8"),  # as a share of the range
        ("width", "f8"),
        ("first", "i8"),  # its pieces, which leave out the sets that are 0 throughout
        ("stop", "i8"),
        ("is_simple", "i8"),  # whether the joined set is straight between its kinks
        ("in_logarithms", "i8"),  # whether the joined set can be found from the logarithms alone
        ("may_peak", "i8"),  # whether the joined set can be highest between two kinks
    ]
)
Piece = Any  # one record of PIECE
Cell = Any  # one record of CELL

_MOST_STEPS = 100
_PRECISION = 1e-10  # of t
_LAST_NEWTON_STEP = 1e-7  # the error that is left is about its square


@helper
def size(x: Lanes) -> Lanes:
    return greater(x, 0.0 - x)


@helper
def polynomial(piece: Piece, t: Lanes) -> Lanes:
    coefficients = piece["coefficients"]
    value = spread(coefficients[np.uint64(piece["degree"])])
    for power in range(piece["degree"] - 1, -1, -1):
        value = multiply_add(value, t, coefficients[np.uint64(power)])
    return value


@helper
def membership(piece: Piece, t: Lanes) -> Lanes:
    value = polynomial(piece, t)
    return exp(value) if piece["is_logarithm"] else greater(value, 0.0)


@subroutine
def logarithm(height: Lanes) -> Lanes:
    """ln height, with a number far below any other for 0."""
    return where(height > 0.0, log(greater(height, 1e-305)), -1e100)


@helper
def false_position(
    low: Lanes, high: Lanes, at_low: Lanes, at_high: Lanes, step: int, precision: float
) -> Lanes:
    """Where to try next for a root. Each fourth step halves the bracket, which a tail may need."""
    share = spread(0.5) if step % 4 == 3 else at_low / (at_low - at_high)
    t = multiply_add(high - low, share, low)
    return lesser(greater(t, low + precision), high - precision)


@subroutine
def _gap(one: Piece, weight: Lanes, other: Piece, other_weight: Lanes, t: Lanes) -> Lanes:
    """weight × one(t) − other_weight × other(t); or, of two logarithms, that of the logarithms."""
    if one["is_logarithm"] and other["is_logarithm"]:
        return polynomial(one, t) + weight - (polynomial(other, t) + other_weight)
    return weight * membership(one, t) - other_weight * membership(other, t)


@helper
def _quadratic_root(constant: Lanes, linear: Lanes, square: Lanes) -> Lanes:
    """The root that lies from 0 to 1, of a quadratic that changes its sign there."""
    root = square_root(greater(linear * linear - 4.0 * square * constant, 0.0))
    root = where(linear + square > 0.0, root, 0.0 - root)  # this is the slope at the root
    adds = root * linear > 0.0  # of the formula's two forms, take that which cancels no digits
    return where(adds, -2.0 * constant, root - linear) / where(adds, linear + root, 2.0 * square)


@helper
def _coefficient(one: Piece, weight: Lanes, other: Piece, other_weight: Lanes, power: int) -> Lanes:
    mine: float = one["coefficients"][power]
    theirs: float = other["coefficients"][power]
    if one["is_logarithm"]:
        return spread(mine - theirs)
    return weight * mine - other_weight * theirs


@subroutine
def _root(one: Piece, weight: Lanes, other: Piece, other_weight: Lanes, wanted: Lanes) -> Lanes:
    """The t at which `_gap` changes its sign, where `wanted` is above 0 and it does; or 1.

    The search is false position with the Illinois rule. Each lane stops by itself, so that its
    result does not depend on the others.
    """
    low = spread(0.0)
    high = spread(1.0)
    at_low = _gap(one, weight, other, other_weight, low)
    at_high = _gap(one, weight, other, other_weight, high)
    crosses = (wanted > 0.0) & (lesser(at_low, at_high) < 0.0) & (greater(at_low, at_high) > 0.0)
    if everywhere(~crosses):
        return high
    degree = max(one["degree"], other["degree"])
    if degree <= 2 and one["is_logarithm"] == other["is_logarithm"]:
        linear = _coefficient(one, weight, other, other_weight, 1)
        square = _coefficient(one, weight, other, other_weight, 2)
        root = _quadratic_root(at_low, linear, square) if degree == 2 else 0.0 - at_low / linear
        return where(crosses, lesser(greater(root, 0.0), 1.0), 1.0)
    low = where(crosses, low, 1.0)
    last_moved = spread(0.0)  # −1 for the low end, and 1 for the high one
    for step in range(_MOST_STEPS):
        is_open = high - low > 3 * _PRECISION
        if everywhere(~is_open):
            break
        t = false_position(low, high, at_low, at_high, step, _PRECISION)
        value = _gap(one, weight, other, other_weight, t)
        moves_low = is_open & (where(at_low > 0.0, value, 0.0 - value) > 0.0)
        moves_high = is_open & ~moves_low
        at_low = where(moves_low, value, where(last_moved > 0.0, at_low * 0.5, at_low))
        at_high = where(moves_high, value, where(last_moved < 0.0, at_high * 0.5, at_high))
        low = where(moves_low, t, low)
        high = where(moves_high, t, high)
        last_moved = where(moves_low, -1.0, 1.0)
    return high


@helper
def meeting(one: Piece, weight: Lanes, other: Piece, other_weight: Lanes, wanted: Lanes) -> Lanes:
    """The t at which two weighted pieces cross, where `wanted` is above 0 and they do; or 1."""
    if one["is_logarithm"] and other["is_logarithm"]:
        return _root(one, logarithm(weight), other, logarithm(other_weight), wanted)
    gain = 1.0 / greater(greater(weight, other_weight), 1e-305)  # so that squares do not underflow
    return _root(one, weight * gain, other, other_weight * gain, wanted)


@subroutine
def _passing(piece: Piece, level: Lanes, wanted: Lanes) -> Lanes:
    """The t at which a piece's polynomial passes `level`, by Newton's method within a bracket."""
    coefficients = piece["coefficients"]
    low = spread(0.0)
    high = spread(1.0)
    t = (level - coefficients[0]) / (polynomial(piece, high) - coefficients[0])
    t = lesser(greater(t, 0.0), 1.0)
    is_open = wanted > 0.0
    for _ in range(_MOST_STEPS):
        value = spread(coefficients[np.uint64(piece["degree"])])
        slope = spread(0.0)
        for power in range(piece["degree"] - 1, -1, -1):
            slope = multiply_add(slope, t, value)
            value = multiply_add(value, t, coefficients[np.uint64(power)])
        is_short = value < level if piece["rises"] else value > level
        low = where(is_short, t, low)
        high = where(is_short, high, t)
        better = t - (value - level) / slope
        better = where((low <= better) & (better <= high), better, (low + high) * 0.5)
        goes_on = size(better - t) > _LAST_NEWTON_STEP
        t = where(is_open, better, t)
        is_open = is_open & goes_on
        if everywhere(~is_open):
            break
    return t


@helper
def crossing(piece: Piece, level: Lanes, wanted: Lanes) -> Lanes:
    """The t at which a piece passes `level`, which it does where `wanted` is above 0; or 1."""
    coefficients = piece["coefficients"]
    if piece["is_logarithm"]:
        level = logarithm(level)
    if piece["degree"] == 1:
        t = (level - coefficients[0]) * (1.0 / coefficients[1])
    elif piece["degree"] == 2:
        gain = 1.0 if piece["is_logarithm"] else 1.0 / piece["most"]
        constant = (coefficients[0] - level) * gain
        t = _quadratic_root(
            constant, spread(coefficients[1] * gain), spread(coefficients[2] * gain)
        )
    else:
        t = _passing(piece, level, wanted)
    return where(wanted > 0.0, lesser(greater(t, 0.0), 1.0), 1.0)

"""The joined output set of any shapes and operators: its values, and its adaptive integrals."""

import math
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import helper, subroutine
from fuzzycream.engine.kernels.output.formulas import apply_formula

AGGREGATIONS = ("max", "sum", "probor")
MAX, SUM, PROBOR = range(3)
LINE = 0
# A set within a cell, where it is monotone: its values at the ends, and its formula or LINE.
PIECE = np.dtype([("left", "f8"), ("right", "f8"), ("formula", "i8")])

# Lobatto's four-point rule and its seven-point Kronrod extension. Both sample the ends, so a kink
# close to an end still shows in their difference.
_NODES = (-1.0, -math.sqrt(2 / 3), -math.sqrt(0.2), 0.0, math.sqrt(0.2), math.sqrt(2 / 3), 1.0)
_FINE = (11 / 210, 72 / 245, 125 / 294, 16 / 35, 125 / 294, 72 / 245, 11 / 210)
_COARSE = (1 / 6, 0.0, 5 / 6, 0.0, 5 / 6, 0.0, 1 / 6)
_FINEST_SHARE = 2.0**-36
_MOST_PANELS = 2000


class Sets(NamedTuple):
    """An output's sets, over a range scaled to 0–1."""

    edges: Floats
    pieces: Array  # PIECE, (cells, sets)
    at_edges: Floats  # (edges, sets): only here does a set of zero width show
    parameters: Floats  # those of all the terms, end to end
    first_parameters: Integers
    gaussians: Floats  # (sets, 2): sigma and centre, or zeros
    negated: Array
    areas: Floats  # rough, to scale the tolerance
    summits: Floats  # where a set has its one smooth peak, or NaN
    low: float
    span: float


class Joining(NamedTuple):
    """One row's fired consequents, and the operators that join them."""

    sets: Integers
    heights: Floats
    scales: bool  # implication is the product, not the minimum
    aggregation: int
    gain: float  # 1 / the greatest height, so that weak rules do not underflow


@helper
def join(total: float, height: float, membership: float, scales: bool, aggregation: int) -> float:
    implied = height * membership if scales else min(height, membership)
    if aggregation == MAX:
        return max(total, implied)
    return total + implied if aggregation == SUM else total + implied - total * implied


@helper
def membership(sets: Sets, cell: int, index: int, u: float) -> float:
    piece = sets.pieces[cell, index]
    if piece["formula"] == LINE:
        start, stop = sets.edges[cell], sets.edges[cell + 1]
        return float((piece["left"] * (stop - u) + piece["right"] * (u - start)) / (stop - start))
    x = sets.low + u * sets.span
    value = apply_formula(piece["formula"], x, sets.parameters, sets.first_parameters[index])
    return 1.0 - value if sets.negated[index] else value


@subroutine
def joined(sets: Sets, joining: Joining, cell: int, u: float) -> float:
    total, value, previous = 0.0, 0.0, -1
    for at in range(len(joining.sets)):
        if joining.sets[at] != previous:
            previous = joining.sets[at]
            value = membership(sets, cell, previous, u)
        total = join(total, joining.heights[at], value, joining.scales, joining.aggregation)
    return total * joining.gain


@subroutine
def crossing(sets: Sets, cell: int, index: int, level: float) -> float:
    """Where a set passes `level` within a cell."""
    piece = sets.pieces[cell, index]
    start, stop = float(sets.edges[cell]), float(sets.edges[cell + 1])
    if piece["formula"] == LINE:
        return float(
            start + (stop - start) * (level - piece["left"]) / (piece["right"] - piece["left"])
        )
    rising = piece["left"] < piece["right"]
    if sets.gaussians[index, 0] and not sets.negated[index]:
        reach = sets.gaussians[index, 0] * math.sqrt(-2 * math.log(level))
        x = sets.gaussians[index, 1] + (-reach if rising else reach)
        return float(min(max((x - sets.low) / sets.span, start), stop))
    for _ in range(48):
        middle = (start + stop) / 2
        if (membership(sets, cell, index, middle) < level) == rising:
            start = middle
        else:
            stop = middle
    return (start + stop) / 2


@subroutine
def integrals(
    sets: Sets, joining: Joining, cell: int, start: float, stop: float, tolerance: float
) -> tuple[float, float]:
    """Area and moment from `start` to `stop`, halving each panel until two rules agree."""
    area, moment, done, share, panels = 0.0, 0.0, 0.0, 1.0, 0
    while done < 1.0:
        half = share * (stop - start) / 2
        middle = start + done * (stop - start) + half
        fine, coarse, weighted = 0.0, 0.0, 0.0
        for node in range(7):
            u = middle + half * _NODES[node]
            value = joined(sets, joining, cell, u) * half
            fine += _FINE[node] * value
            coarse += _COARSE[node] * value
            weighted += _FINE[node] * value * u
        panels += 1
        if abs(fine - coarse) > tolerance and share > _FINEST_SHARE and panels < _MOST_PANELS:
            share /= 2
        else:
            area, moment, done = area + fine, moment + weighted, done + share
            while share < 1.0 and done % (2 * share) == 0.0:
                share *= 2
    return area, moment

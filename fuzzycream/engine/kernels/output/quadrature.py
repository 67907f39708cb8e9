"""The area ∫ J du and the moment ∫ u J du of a joined set, within one cell.

Both come multiplied by a `gain`, so that the integrals of weak rules do not underflow.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.jit import helper, kernel, subroutine
from fuzzycream.engine.kernels.output.joined import (
    FIRED,
    MAX,
    PROBOR,
    SUM,
    TIE,
    Joining,
    imply,
    joined,
    kinks,
)
from fuzzycream.engine.kernels.output.pieces import LINE, Piece, membership, on_line

# Lobatto's four-point rule and its seven-point Kronrod extension. Both sample the ends, so a kink
# close to an end still shows in their difference.
_NODES = (-1.0, -math.sqrt(2 / 3), -math.sqrt(0.2), 0.0, math.sqrt(0.2), math.sqrt(2 / 3), 1.0)
_FINE = (11 / 210, 72 / 245, 125 / 294, 16 / 35, 125 / 294, 72 / 245, 11 / 210)
_COARSE = (1 / 6, 0.0, 5 / 6, 0.0, 5 / 6, 0.0, 1 / 6)
_FINEST_SHARE = 2.0**-36
_MOST_PANELS = 2000
_TOLERANCE = 1e-10  # for the coarse rule on one panel, as a share of the area


class Scale(NamedTuple):
    gain: float
    tolerance: float  # for an area, after the gain


@helper
def scale_of(pieces: Array, fired: Array) -> Scale:
    top, area = 1e-305, 0.0
    for each in fired:
        top = max(top, each["height"])
    for each in fired:
        area = max(area, each["height"] / top * pieces[0, each["set"]]["whole_area"])
    return Scale(1 / top, _TOLERANCE * area)


@subroutine
def _adaptive(
    cell: Array, fired: Array, how: Joining, scale: Scale, start: float, stop: float
) -> tuple[float, float]:
    """Integrate any curve, halving each panel until two rules agree."""
    area, moment, done, share, panels = 0.0, 0.0, 0.0, 1.0, 0
    while done < 1.0:
        half = share * (stop - start) / 2
        middle = start + done * (stop - start) + half
        fine, coarse, weighted = 0.0, 0.0, 0.0
        for node in range(7):
            u = middle + half * _NODES[node]
            value = joined(cell, fired, how, u) * scale.gain * half
            fine += _FINE[node] * value
            coarse += _COARSE[node] * value
            weighted += _FINE[node] * value * u
        panels += 1
        if abs(fine - coarse) > scale.tolerance and share > _FINEST_SHARE and panels < _MOST_PANELS:
            share /= 2
        else:
            area, moment, done = area + fine, moment + weighted, done + share
            while share < 1.0 and done / (2 * share) == np.floor(done / (2 * share)):
                share *= 2
    return area, moment


@helper
def _under_gaussian(piece: Piece, start: float, stop: float) -> tuple[float, float]:
    width, centre = piece["sigma"] * math.sqrt(2), piece["centre"]
    one, other = abs(start - centre) / width, abs(stop - centre) / width
    area = width * math.sqrt(math.pi) / 2 * abs(math.erfc(one) - math.erfc(other))
    drop = math.exp(-one * one) - math.exp(-other * other)
    return area, centre * area + width * width / 2 * drop


@helper
def _on_top(cell: Array, fired: Array, how: Joining, start: float, stop: float) -> int:
    """Under max: which of `fired` stays above the others from `start` to `stop`, or −1."""
    best, best_least, best_most, rivals = 0, 0.0, 0.0, 0.0
    for at in range(len(fired)):
        piece, height = cell[fired[at]["set"]], fired[at]["height"]
        one = imply(how, height, membership(piece, start))
        other = imply(how, height, membership(piece, stop))
        if one + other > best_least + best_most:
            rivals = max(rivals, best_most)
            best, best_least, best_most = at, min(one, other), max(one, other)
        else:
            rivals = max(rivals, max(one, other))
    return best if rivals < best_least * (1 + TIE) else -1


@helper
def _under_line(
    cell: Array, fired: Array, how: Joining, gain: float, start: float, stop: float
) -> tuple[float, float]:
    """Integrate the highest of some lines, between two kinks.

    Gauss's two-point rule is exact, and avoids the ends, where a very low clip rounds to 0.
    """
    middle, half = (start + stop) / 2, (stop - start) / 2
    first, second = middle - half * math.sqrt(1 / 3), middle + half * math.sqrt(1 / 3)
    one, other = 0.0, 0.0
    for each in fired:
        piece, height = cell[each["set"]], each["height"]
        one = max(one, imply(how, height, on_line(piece, first)))
        other = max(other, imply(how, height, on_line(piece, second)))
    one, other = one * gain, other * gain
    return half * (one + other), half * (one * first + other * second)


@helper
def _under_curve(
    cell: Array, fired: Array, how: Joining, scale: Scale, start: float, stop: float
) -> tuple[float, float]:
    """Integrate between two kinks, in closed form if J is level there or is one Gaussian."""
    if how.aggregation == MAX and len(fired) > 1:
        best = _on_top(cell, fired, how, start, stop)
        fired = fired[best : best + 1] if best >= 0 else fired
    if len(fired) == 1:
        piece, height, middle = cell[fired[0]["set"]], fired[0]["height"], (start + stop) / 2
        if not how.scales and membership(piece, middle) >= height:
            area = height * scale.gain * (stop - start)
            return area, area * middle
        if piece["sigma"] > 0.0 and piece["formula"] != LINE:
            area, moment = _under_gaussian(piece, start, stop)
            weight = scale.gain * (height if how.scales else 1.0)
            return area * weight, moment * weight
    return _adaptive(cell, fired, how, scale, start, stop)


@subroutine
def integrals(
    cell: Array, shown: Array, how: Joining, scale: Scale, stop: float, room: Floats
) -> tuple[float, float]:
    """Area and moment from the cell's start to `stop`. `room` is scratch space for the kinks."""
    area, moment = 0.0, 0.0
    start, whole = cell[0]["start"], stop == cell[0]["stop"]
    together = 1 if how.aggregation == SUM or len(shown) < 2 else len(shown)  # sums go rule by rule
    for first in range(0, len(shown), together):
        piece, height = cell[shown[first]["set"]], shown[first]["height"]
        if together == 1 and whole and (how.scales or height >= piece["most"]):
            weight = scale.gain * (height if how.scales else 1.0)
            area, moment = area + weight * piece["area"], moment + weight * piece["moment"]
        elif together == 1 and not how.scales and height <= piece["least"]:
            flat = height * scale.gain * (stop - start)
            area, moment = area + flat, moment + flat * (start + stop) / 2
        else:
            fired, straight = shown[first : first + together], how.aggregation != PROBOR
            for each in fired:
                if cell[each["set"]]["formula"] != LINE:
                    straight = False
                    break
            for at in range(kinks(cell, fired, how, stop, room)):
                if straight:
                    part = _under_line(cell, fired, how, scale.gain, room[at], room[at + 1])
                else:
                    part = _under_curve(cell, fired, how, scale, room[at], room[at + 1])
                area, moment = area + part[0], moment + part[1]
    return area, moment


@kernel
def integrate_curves(pieces: Array) -> None:
    """Fill in the area and the moment of each curved piece."""
    fired = np.empty(1, FIRED)
    for at in range(len(pieces)):
        for index in range(pieces.shape[1]):
            piece = pieces[at, index]
            if piece["formula"] != LINE:
                fired[0]["set"], fired[0]["height"] = index, 1.0
                start, stop = piece["start"], piece["stop"]
                scale = Scale(1.0, 1e-12 * max(piece["most"], 1e-300) * (stop - start))
                found = _adaptive(pieces[at], fired, Joining(True, MAX), scale, start, stop)
                piece["area"], piece["moment"] = found

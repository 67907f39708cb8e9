"""The closed form of the max-min centroid, for linear and Gaussian sets.

In a cell where the sets keep one order, μ1 ≥ μ2 ≥ …, the joined set is a stack of strips: the
strip between μi and μi+1 is cut off at the greatest activation among sets 1…i. Slicing a clipped
piece by height h gives widths that are constant, linear in h, or linear in z = √(−2 ln h). So the
area and the moment are fixed linear sums of five rising functions of the activations, each held
below a constant. This module works out the constants; `kernels/output/centroid.py` adds up.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.engine.kernels.output import centroid
from fuzzycream.engine.kernels.output.centroid import (
    BASES,
    CUBE,
    HEIGHT,
    REACH,
    REACH_SQUARED,
    SQUARE,
)
from fuzzycream.engine.output.cells import cut_at, ordered_edges
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable

# Rounding grows with the square of this; at the limit it is about 1e-10 of the range.
_WORST_CONDITIONING = 700.0

Group = tuple[int, ...]


@dataclass
class _Run:
    """A stretch of one monotone piece of a set, on an axis scaled to −1…1."""

    start: float
    stop: float
    left: float
    right: float
    gaussian: tuple[float, float] | None  # centre and σ


def _runs(variable: Variable, origin: float, scale: float) -> Iterator[tuple[Group, int, _Run]]:
    """Each strip's upper (+1) and lower (−1) border, with the sets whose activation caps it."""
    edges, left, right, curved = cut_at(variable, ordered_edges(variable))
    middles = (edges[:-1] + edges[1:]) / 2
    values = np.where(curved, variable.memberships(middles).T, (left + right) / 2)
    pieces = [
        np.searchsorted(sorted(shape.knots()), edges[:-1], "right") for shape in variable.shapes
    ]
    u = ((edges - origin) / scale).tolist()
    runs: dict[tuple[Group, int, int, int], list[_Run]] = defaultdict(list)
    for cell in range(len(middles)):
        order = [int(term) for term in np.argsort(-values[cell]) if values[cell, term] > 0]
        for rank, term in enumerate(order):
            gaussian = None
            if curved[cell, term] and (bell := variable.shapes[term].gaussian):
                gaussian = (bell[1] - origin) / scale, bell[0] / scale
            ends = float(left[cell, term]), float(right[cell, term])
            for sign, above in ((1, order[: rank + 1]), (-1, order[:rank]))[: 1 + bool(rank)]:
                found = runs[tuple(sorted(above)), sign, term, int(pieces[term][cell])]
                if found and found[-1].stop == u[cell] and found[-1].gaussian == gaussian:
                    found[-1].stop, found[-1].right = u[cell + 1], ends[1]
                else:
                    found.append(_Run(u[cell], u[cell + 1], *ends, gaussian))
    for (group, sign, _, _), found in runs.items():
        for run in found:
            yield group, sign, run


def _basis_at(basis: int, height: float) -> float:
    if basis in (HEIGHT, SQUARE, CUBE):
        return height ** (basis - HEIGHT + 1)
    z = math.sqrt(-2 * math.log(height))
    tail = math.sqrt(math.pi / 2) * math.erfc(z / math.sqrt(2))
    return height * z + tail if basis == REACH else height * (z * z + 2)


def _summands(run: _Run) -> tuple[list[tuple[int, float, float, float]], float]:
    """The run's (basis, capping height, area, moment) terms, and how much they cancel."""
    low, high = sorted((run.left, run.right))
    width = run.stop - run.start
    terms = [(HEIGHT, low, width, width * (run.start + run.stop) / 2)]
    if high - low <= 1e-13 * high or width < 1e-15:
        return terms, 0.0
    # Between those heights the slice runs from `anchor` to p + q·w, where w is h or z.
    side, anchor = (1, run.stop) if run.left < run.right else (-1, run.start)
    if run.gaussian:
        p, q = run.gaussian[0], -side * run.gaussian[1]
        (first, once), (second, twice) = (REACH, 1.0), (REACH_SQUARED, 1.0)
        conditioning = abs(p) + abs(q)
    else:
        q = width / (run.right - run.left)
        p = run.start - q * run.left
        (first, once), (second, twice) = (SQUARE, 1 / 2), (CUBE, 1 / 3)
        conditioning = abs(q) * high if high > 1e-90 else math.inf  # h³ would underflow
    for height, sign in ((high, side), (low, -side)):
        terms += [
            (HEIGHT, height, sign * (anchor - p), sign * (anchor - p) * (anchor + p) / 2),
            (first, height, -sign * q * once, -sign * p * q * once),
            (second, height, 0.0, -sign * q * q * twice / 2),
        ]
    return terms, conditioning


def symmetry_axis(shape: Shape, low: float, high: float) -> float:
    """The axis about which the set, as far as it lies in the range, is symmetric; or NaN."""
    if shape.corners is not None:
        start, b, c, stop = shape.corners
        axis = (b + c) / 2
        if start < low or stop > high:
            return math.nan
    elif shape.gaussian:
        start, stop = max(shape.interval[0], low), min(shape.interval[1], high)
        axis = shape.gaussian[1]
    else:
        return math.nan
    return axis if abs((start + stop) / 2 - axis) <= 1e-14 * (high - low) else math.nan


def plan_strips(variable: Variable) -> centroid.Strips | None:
    """Work out the constants for an output. None means that it has no sound closed form."""
    if any(shape.formula and not shape.gaussian for shape in variable.shapes):
        return None
    low, high = variable.range
    origin, scale = (low + high) / 2, (high - low) / 2
    sums: dict[tuple[Group, int, float], list[float]] = defaultdict(lambda: [0.0, 0.0])
    conditioning = 0.0
    for group, sign, run in _runs(variable, origin, scale):
        terms, cancellation = _summands(run)
        conditioning = math.hypot(conditioning, cancellation)
        for basis, height, area, moment in terms:
            if height > 0:
                # Heights that differ only by rounding share a summand.
                total = sums[group, basis, float(f"{height:.13e}")]
                total[0] += sign * area
                total[1] += sign * moment
    if not conditioning < _WORST_CONDITIONING:
        return None

    count = len(variable.terms)
    slots: dict[tuple[Group, int], int] = {
        ((t,), basis): (t * BASES + basis) * LANES for t in range(count) for basis in range(BASES)
    }
    merges = []

    def slot(group: Group, basis: int) -> int:
        for size in range(2, len(group) + 1):
            if (group[:size], basis) not in slots:
                slots[group[:size], basis] = target = len(slots) * LANES
                merges.append(
                    (slots[group[: size - 1], basis], slots[(group[size - 1],), basis], target)
                )
        return slots[group, basis]

    summands = [
        (slot(group, basis), _basis_at(basis, height), area, moment)
        for (group, basis, height), (area, moment) in sums.items()
        if area or moment
    ]
    return centroid.Strips(
        np.array([symmetry_axis(shape, low, high) for shape in variable.shapes]),
        np.array(merges, centroid.MERGE),
        np.array(summands, centroid.SUMMAND),
        origin,
        scale,
        any(basis == REACH for _, basis, _ in sums),
    )

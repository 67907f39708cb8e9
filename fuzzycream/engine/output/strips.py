"""The closed form of the max-min centroid, for linear and Gaussian sets.

In a cell where the sets keep one order, μ1 ≥ μ2 ≥ …, the joined set is a stack of strips: the
strip between μi and μi+1 is cut off at the greatest activation among sets 1…i. Slicing a clipped
piece by height h gives widths that are constant, linear in h, or linear in z = √(−2 ln h). So the
area and the moment are fixed linear sums of five rising functions of the activations, each held
below a constant. This module works out the constants; `kernels/output/centroid.py` adds up.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Integers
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
from fuzzycream.engine.output.runs import Group, Run, borders, own_runs
from fuzzycream.fuzzy.shapes.shape import Pair, Shape
from fuzzycream.fuzzy.variable import Variable

# Rounding grows with the square of this; at the limit it is about 1e-10 of the range.
_WORST_CONDITIONING = 700.0

# (group of sets, basis, capping height) -> [area, moment]
_Sums = dict[tuple[Group, int, float], list[float]]


def _basis_at(basis: int, height: float) -> float:
    if basis in (HEIGHT, SQUARE, CUBE):
        return height ** (basis - HEIGHT + 1)
    z = math.sqrt(-2 * math.log(height))
    tail = math.sqrt(math.pi / 2) * math.erfc(z / math.sqrt(2))
    return height * z + tail if basis == REACH else height * (z * z + 2)


def _summands(
    run: Run, origin: float, scale: float
) -> tuple[list[tuple[int, float, float, float]], float]:
    """The run's (basis, capping height, area, moment) terms, and how much they cancel.

    They are measured on an axis on which the range runs from −1 to 1.
    """
    low, high = sorted((run.left, run.right))
    start, stop = (run.start - origin) / scale, (run.stop - origin) / scale
    width = stop - start
    terms = [(HEIGHT, low, width, width * (start + stop) / 2)]
    if high - low <= 1e-13 * high or width < 1e-15:
        return terms, 0.0
    # Between those heights the slice runs from `anchor` to p + q·w, where w is h or z.
    side, anchor = (1, stop) if run.left < run.right else (-1, start)
    if run.gaussian:
        p, q = (run.gaussian[1] - origin) / scale, -side * run.gaussian[0] / scale
        (first, once), (second, twice) = (REACH, 1.0), (REACH_SQUARED, 1.0)
        conditioning = abs(p) + abs(q)
    else:
        q = width / (run.right - run.left)
        p = start - q * run.left
        (first, once), (second, twice) = (SQUARE, 1 / 2), (CUBE, 1 / 3)
        conditioning = abs(q) * high if high > 1e-90 else math.inf  # h³ would underflow
    for height, sign in ((high, side), (low, -side))[: 1 + (low > 0)]:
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


def _added(strips: Iterable[tuple[Group, int, Run]], low: float, high: float) -> _Sums | None:
    """Add up the strips' summands. None means that they would cancel too much."""
    sums: _Sums = {}
    rounded: dict[float, float] = {}
    conditioning = 0.0
    for group, sign, run in strips:
        terms, cancellation = _summands(run, (low + high) / 2, (high - low) / 2)
        conditioning = math.hypot(conditioning, cancellation)
        for basis, height, area, moment in terms:
            if height > 0:
                if height not in rounded:  # heights that differ only by rounding share a summand
                    rounded[height] = float(f"{height:.13e}")
                total = sums.setdefault((group, basis, rounded[height]), [0.0, 0.0])
                total[0] += sign * area
                total[1] += sign * moment
    kept = {key: parts for key, parts in sums.items() if any(parts)}
    return kept if conditioning < _WORST_CONDITIONING else None


def _whole_sets(shapes: Sequence[Shape], span: Pair) -> list[tuple[Group, int, Run]]:
    return [((t,), 1, run) for t, shape in enumerate(shapes) for run in own_runs(shape, *span)]


def _flags(*added: _Sums) -> int:
    bases = {basis for sums in added for _, basis, _ in sums}
    sloped, curved = bool(bases & {SQUARE, CUBE}), bool(bases & {REACH, REACH_SQUARED})
    return centroid.SLOPED * sloped + centroid.CURVED * curved


def _has_closed_form(variable: Variable) -> bool:
    return all(shape.formula is None or shape.gaussian for shape in variable.shapes)


def plan_spans(
    variable: Variable, edges: Sequence[float]
) -> tuple[centroid.Strips, Integers] | None:
    """Work out the constants for max aggregation, over each span between two of `edges`.

    With them comes the start of each span's summands. None means that no closed form is sound.
    """
    if not _has_closed_form(variable):
        return None
    shapes, (low, high) = variable.shapes, variable.range
    spans = {span: list(borders(shapes, *span)) for span in itertools.pairwise(edges)}
    # Where only pairs overlap, it takes fewer summands to add whole sets and subtract the overlaps.
    # An overlap is the lower set of a pair, clipped at the lesser activation.
    overlaps = all(len(group) <= 2 for strips in spans.values() for group, _, _ in strips)
    added = []
    for span, strips in spans.items():
        if overlaps:
            strips = [(group, -1, run) for group, _, run in strips if len(group) == 2]
            strips += _whole_sets(shapes, span)
        if (sums := _added(strips, low, high)) is None:
            return None
        added.append(sums)
    slots: dict[tuple[Group, int], int] = {
        ((term,), basis): (term * BASES + basis) * LANES
        for term in range(len(shapes) + 1)
        for basis in range(BASES)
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
        for sums in added
        for (group, basis, height), (area, moment) in sums.items()
    ]
    plan = centroid.Strips(
        np.array([symmetry_axis(shape, low, high) for shape in shapes]),
        np.array(merges, centroid.MERGE),
        np.array(summands, centroid.SUMMAND),
        (low + high) / 2,
        (high - low) / 2,
        _flags(*added) + centroid.OVERLAPS * overlaps,
    )
    return plan, np.array([0, *itertools.accumulate(map(len, added))])


@functools.lru_cache(64)
def plan_strips(variable: Variable) -> centroid.Strips | None:
    """Work out the constants for the whole range, or give None as `plan_spans` does."""
    plan = plan_spans(variable, variable.range)
    return plan[0] if plan else None


class Apart(NamedTuple):
    """The summands of each set on its own, as `centroid.add_rules` takes them."""

    summands: Array
    starts: Integers
    flags: int


def plan_apart(variable: Variable) -> Apart | None:
    """Work out the constants for sum aggregation. None means that there is no sound closed form."""
    if not _has_closed_form(variable):
        return None
    if (sums := _added(_whole_sets(variable.shapes, variable.range), *variable.range)) is None:
        return None
    summands = [(basis, _basis_at(basis, h), *parts) for (_, basis, h), parts in sums.items()]
    starts = np.searchsorted([term for (term,), _, _ in sums], np.arange(len(variable.terms) + 1))
    return Apart(np.array(summands, centroid.SUMMAND), starts, _flags(sums))

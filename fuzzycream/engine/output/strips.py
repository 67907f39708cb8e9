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
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.lanes import LANES, whole_blocks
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
from fuzzycream.fuzzy.shapes.ranges import symmetry_axis
from fuzzycream.fuzzy.shapes.shape import Pair, Shape
from fuzzycream.fuzzy.variable import Variable

# Rounding grows with the square of this; at the limit it is about 1e-10 of the range.
_WORST_CONDITIONING = 700.0

# (group of sets, capping height) -> for each function of the height, its area and then its moment
_Sums = dict[tuple[Group, float], list[float]]
SpanPlan = tuple[centroid.Strips, Integers]


def _basis_at(basis: int, height: float) -> float:
    if basis <= CUBE:
        return height ** (basis - HEIGHT + 1)
    z = math.sqrt(-2 * math.log(height))
    tail = math.sqrt(math.pi / 2) * math.erfc(z / math.sqrt(2))
    return height * z + tail if basis == REACH else height * (z * z + 2)


def _rounded(height: float) -> float:
    """Keep 45 bits, so that heights that differ only by rounding share their summands."""
    return height * 257 - (height * 257 - height)


def _added(strips: Iterable[tuple[Group, int, Run]], low: float, high: float) -> _Sums | None:
    """Add up the strips' borders, on an axis on which the range runs from −1 to 1.

    None means that the summands would cancel too much.
    """
    sums: _Sums = defaultdict(lambda: [0.0] * (2 * BASES))
    origin, scale, conditioning = (low + high) / 2, (high - low) / 2, 0.0
    for group, sign, (start, stop, left, right, gaussian) in strips:
        start, stop = (start - origin) / scale, (stop - origin) / scale
        side, anchor, foot, top = (
            (1, stop, left, right) if left < right else (-1, start, right, left)
        )
        if foot > 0:  # below its lower end, the run is a rectangle
            total = sums[group, _rounded(foot)]
            total[HEIGHT] += sign * (stop - start)
            total[BASES + HEIGHT] += sign * (stop - start) * (start + stop) / 2
        if top - foot <= 1e-13 * top or stop - start < 1e-15:
            continue
        # Higher up, a slice runs from `anchor` to p + q·w, where w is h or z.
        if gaussian:
            p, q = (gaussian[1] - origin) / scale, -side * gaussian[0] / scale
            first, once, second, twice = REACH, q, REACH_SQUARED, q * q / 2
            conditioning = math.hypot(conditioning, abs(p) + 20 * abs(q))  # z may be large
        else:
            q = (stop - start) / (right - left)
            p, first, once, second, twice = start - q * left, SQUARE, q / 2, CUBE, q * q / 6
            # Below 1e-90, h³ would underflow.
            conditioning = math.hypot(conditioning, q * top if top > 1e-90 else math.inf)
        for height, weight in ((top, sign * side), (foot, -sign * side)):
            if height > 0:
                total = sums[group, _rounded(height)]
                total[HEIGHT] += weight * (anchor - p)
                total[BASES + HEIGHT] += weight * (anchor - p) * (anchor + p) / 2
                total[first] -= weight * once
                total[BASES + first] -= weight * once * p
                total[BASES + second] -= weight * twice
    return sums if conditioning < _WORST_CONDITIONING else None


def _summands(sums: _Sums) -> list[tuple[Group, int, float, float, float]]:
    """Each summand that is not 0: its group, function of the height, cap, area and moment."""
    return [
        (group, basis, _basis_at(basis, height), total[basis], total[BASES + basis])
        for (group, height), total in sums.items()
        for basis in range(BASES)
        if total[basis] or total[BASES + basis]
    ]


def _whole_sets(shapes: Sequence[Shape], span: Pair) -> list[tuple[Group, int, Run]]:
    return [((t,), 1, run) for t, shape in enumerate(shapes) for run in own_runs(shape, *span)]


def _flags(bases: set[int]) -> int:
    sloped, curved = bool(bases & {SQUARE, CUBE}), bool(bases & {REACH, REACH_SQUARED})
    return centroid.SLOPED * sloped + centroid.CURVED * curved


def _has_closed_form(variable: Variable) -> bool:
    return all(shape.formula is None or shape.gaussian for shape in variable.shapes)


def plan_spans(variable: Variable, edges: Sequence[float]) -> SpanPlan | None:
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
        added.append(_summands(sums))
    merged: dict[tuple[Group, int], int] = {}
    merges: list[tuple[int, int, int]] = []

    def slot(group: Group, basis: int) -> int:
        """A group's slot is merged from those of its last set and of the rest."""
        if len(group) == 1:
            return (group[0] * BASES + basis) * LANES
        if (group, basis) not in merged:
            for size in range(2, len(group)):  # in order of size, so that the calls never go deep
                slot(group[:size], basis)
            merged[group, basis] = ((len(shapes) + 1) * BASES + len(merges)) * LANES
            merges.append((slot(group[:-1], basis), slot(group[-1:], basis), merged[group, basis]))
        return merged[group, basis]

    summands = [
        (slot(group, basis), cap, area, moment)
        for span in added
        for group, basis, cap, area, moment in span
    ]
    plan = centroid.Strips(
        np.array([symmetry_axis(shape, low, high) for shape in shapes]),
        np.array(merges, centroid.MERGE),
        np.array(summands, centroid.SUMMAND),
        (low + high) / 2,
        (high - low) / 2,
        _flags({each[1] for span in added for each in span}) + centroid.OVERLAPS * overlaps,
    )
    return plan, np.array([0, *itertools.accumulate(map(len, added))])


def span_sums(plan: SpanPlan, activations: Floats) -> Floats:
    """Return the max-min area and moment over each span, with shape (spans, 2, padded rows)."""
    strips, starts = plan
    term_count, row_count = activations.shape
    padded = np.zeros((term_count, whole_blocks(row_count)))
    padded[:, :row_count] = activations
    sums = np.empty((len(starts) - 1, 2, padded.shape[1]))
    centroid.add_spans(padded, strips, starts, sums)
    return sums


@functools.lru_cache(64)
def plan_strips(variable: Variable) -> centroid.Strips | None:
    """Work out the constants for the whole range, or give None as `plan_spans` does."""
    plan = plan_spans(variable, variable.range)
    return plan[0] if plan else None


def plan_average(variable: Variable, wholes: Sequence[Floats]) -> centroid.Strips:
    """The constants for product implication and sum aggregation.

    A scaled set's area and moment are its activation times `wholes`, on a range scaled to 0–1.
    """
    (low, high), count = variable.range, len(wholes[0])
    axes = [symmetry_axis(shape, low, high) for shape in variable.shapes]
    axes += [math.nan] * (count - len(axes))  # the complements
    summands = np.empty(count, centroid.SUMMAND)
    summands["slot"], summands["cap"] = (np.arange(count) * BASES + HEIGHT) * LANES, np.inf
    summands["area"], summands["moment"] = wholes
    return centroid.Strips(
        np.array(axes), np.empty(0, centroid.MERGE), summands, low, high - low, 0
    )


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
    summands = _summands(sums)
    starts = np.searchsorted([each[0][0] for each in summands], np.arange(len(variable.terms) + 1))
    listed = np.array([each[1:] for each in summands], centroid.SUMMAND)
    listed["moment"] = (listed["moment"] + listed["area"]) / 4  # for a range from 0 to 1
    listed["area"] /= 2
    flags = _flags({each[1] for each in summands})
    if not flags & centroid.CURVED and (listed["cap"] >= 1).all():
        flags += centroid.POWERS_ONLY
    return Apart(listed, starts, flags)

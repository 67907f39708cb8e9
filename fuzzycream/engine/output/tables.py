"""Tables of the area and the moment of clipped sets, as functions of the height of the clip.

Slice the sets at a level y. The slice falls into stretches, each covered by one *group* of sets.
Under min and max, a group's stretches lie below the joined set just when y is below the group's
greatest activation. So the area is Σ over groups of ∫₀ʰ width(y) dy, with h that activation, and
the moment likewise. Under min and sum, each set is a group of its own, read once for each rule.

The widths are interpolated on segments of the height, which are split until the error is small,
and integrated. The finished tables are checked against a quadrature along the other axis.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.output import tables as kernel
from fuzzycream.engine.plain.areas import whole_sums
from fuzzycream.engine.plain.sets import OutputSets, fine_sets
from fuzzycream.fuzzy.variable import Variable

LEAST_AREA = 2.0**-20  # of the range; the tables are not accurate enough for a smaller joined set
_TOLERANCE = 3e-9  # for one segment, as a share of the least area that can be read with it
_CHECK = 1e-8  # for a whole set, as a share of its area
_MOST_SETS = 62  # a group is held as the bits of an integer
_MOST_ENTRIES = 50_000  # tables × segments
_MOST_COMPARISONS = 30_000_000  # levels × pieces, in one round

# Chebyshev's extrema on 0–1, and the maps from values at them to an error and to an integral.
_NODES = (1 - np.cos(np.linspace(0, np.pi, kernel.NODES))) / 2
_LAST_TERMS = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, kernel.NODES - 1))[-2:]
_INTEGRAL = polynomial.polyint(np.linalg.inv(polynomial.polyvander(_NODES, kernel.NODES - 1)))
# Curves have long tails, which need ever shorter segments towards 0.
_TAIL_KNOTS = np.append(2.0 ** np.arange(-46, -24, 2), np.outer(2.0 ** np.arange(-25, -1), [2, 3]))


class Tabulated(NamedTuple):
    tables: kernel.Tables
    members: Integers  # (tables, most members): each group's sets, padded with −1


def _widths(output: OutputSets, levels: Floats, apart: bool) -> tuple[Integers, Floats]:
    """The groups that the levels meet, and each one's ∫ du and ∫ u du: (groups, levels, 2)."""
    sets, cells = output.left.shape
    profile = np.zeros((sets, 2 * cells + 2))  # each set's values from left to right, from 0 to 0
    profile[:, 1:-1:2] = output.left
    profile[:, 2:-1:2] = output.right
    above = profile > levels[:, None, None]
    changes = above[..., 1:] != above[..., :-1]
    level, index, step = np.unravel_index(np.flatnonzero(changes), changes.shape)
    places = output.edges[step // 2]
    within = np.flatnonzero(step % 2)
    places[within] = output.crossings(index[within], step[within] // 2, levels[level[within]])
    if not apart:
        order = np.lexsort((places, level))
        index, places = index[order], places[order]
    covering, lengths = np.bitwise_xor.accumulate(1 << index)[:-1], np.diff(places)
    kept = np.flatnonzero((covering > 0) & (lengths > 1e-15))
    groups, group = np.unique(covering[kept], return_inverse=True)
    slots, size = group * len(levels) + level[kept], len(groups) * len(levels)
    parts = lengths[kept], lengths[kept] * (places[kept] + lengths[kept] / 2)
    sums = np.stack([np.bincount(slots, part, size) for part in parts], axis=-1, dtype=float)
    return groups, sums.reshape(len(groups), len(levels), 2)


def _members(groups: Integers, sets: int) -> Array:
    return ((groups[:, None] >> np.arange(sets)) & 1).astype(bool)


def _first_knots(output: OutputSets) -> Floats:
    """0, 1, and each height at which a set has a corner, a jump, a plateau or a turn."""
    left = output.left.T
    right = output.right.T
    curved = output.is_curved.T
    slope = np.sign(right - left)
    smooth = np.zeros(output.on_edges.T.shape, bool)
    smooth[1:-1] = curved[1:] & curved[:-1] & (slope[1:] == slope[:-1])
    smooth[1:-1] &= np.abs(left[1:] - right[:-1]) < 1e-12
    heights = np.concatenate([left[~smooth[:-1]], right[~smooth[1:]]])
    tails = _TAIL_KNOTS if curved.any() else np.empty(0)
    return np.unique(np.concatenate([[0.0, 1.0], heights[heights > 2.0**-60], tails]))


def _fit(
    output: OutputSets, whole_areas: Floats, apart: bool
) -> tuple[Floats, Integers, Floats] | None:
    """The knots, the groups, and the widths at the nodes: (groups, segments, nodes, 2)."""
    knots = _first_knots(output)
    sets = len(output)
    lows, highs = knots[:-1], knots[1:]
    rounds: list[tuple[Floats, Integers, Floats]] = []  # the segments that each round accepts
    while len(lows):
        if len(rounds) > 30 or len(lows) * kernel.NODES * output.on_edges.size > _MOST_COMPARISONS:
            return None
        # A width may jump at a knot, so the last node lies just below it.
        levels = lows[:, None] + np.outer(highs - lows, _NODES)
        levels = np.minimum(levels, np.nextafter(highs, 0)[:, None])
        groups, widths = _widths(output, levels.ravel(), apart)
        widths = widths.reshape(len(groups), len(lows), kernel.NODES, 2)
        errors = np.abs(_LAST_TERMS @ widths).sum(axis=2).max(axis=2) * (highs - lows)
        # A set clipped at h keeps at least h times its area.
        areas = np.where(_members(groups, sets), whole_areas, 1.0).min(axis=1)
        good = (errors <= _TOLERANCE * np.maximum(np.outer(areas, lows), LEAST_AREA)).all(axis=0)
        rounds.append((lows[good], groups, widths[:, good]))
        quarters = np.linspace(lows[~good], highs[~good], 5)
        lows, highs = quarters[:-1].ravel(), quarters[1:].ravel()
    knots = np.unique(np.concatenate([[1.0], *(lows for lows, _, _ in rounds)]))
    groups = 1 << np.arange(sets) if apart else np.unique(np.concatenate([r[1] for r in rounds]))
    if not 0 < len(groups) * len(knots) <= _MOST_ENTRIES:
        return None
    widths = np.zeros((len(groups), len(knots), kernel.NODES, 2))  # the last segment starts at 1
    for lows, met, found in rounds:
        widths[np.ix_(np.searchsorted(groups, met), np.searchsorted(knots, lows))] = found
    return knots, groups, widths


@functools.lru_cache(16)
def tabulate(variable: Variable, negates: bool, apart: bool) -> Tabulated | None:
    """The tables for max aggregation or, if `apart`, for sum. None if none would be accurate."""
    output = fine_sets(variable, negates)
    if len(output) > _MOST_SETS:
        return None
    wholes = whole_sums(output).T
    fit = _fit(output, wholes[:, 0], apart)
    if fit is None:
        return None
    knots, groups, widths = fit
    lengths = np.diff(knots, append=2.0)
    coefficients = _INTEGRAL @ widths * lengths[:, None, None]
    totals = np.cumsum(coefficients.sum(axis=2), axis=1)
    coefficients[:, 1:, 0] = totals[:, :-1]

    members = _members(groups, len(output))
    allowed = _CHECK * np.maximum(wholes[:, :1], LEAST_AREA)
    if not (np.abs(members.T @ totals[:, -1] - wholes) <= allowed).all():
        return None
    buckets = (kernel.FIRST_BUCKET + np.arange(kernel.BUCKETS)) << kernel.BUCKET_SHIFT
    first_segments = np.searchsorted(knots, buckets.view(np.float64), "right") - 1
    first_segments[0] = 0  # this bucket also takes every smaller height
    listed = -np.sort(np.where(members, -np.arange(len(output)), 1), axis=1)
    polynomials = np.empty(coefficients.shape[:2], kernel.POLYNOMIAL)
    polynomials["area"], polynomials["moment"] = coefficients[..., 0], coefficients[..., 1]
    tables = np.append(knots, np.inf), 1 / lengths, first_segments.astype(np.uint32), polynomials
    return Tabulated(kernel.Tables(*tables), listed[:, : members.sum(axis=1).max()].copy())

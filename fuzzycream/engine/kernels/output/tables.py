"""Areas and moments of clipped sets, read from tables. `output/tables.py` builds them."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import helper, kernel

NODES = 8
POLYNOMIAL = np.dtype([(part, "f8", (NODES + 1,)) for part in ("area", "moment")])  # rising powers
# A height's exponent and the first six bits of its fraction pick a bucket, from 2**-64 up to 1.
BUCKET_SHIFT = 46
FIRST_BUCKET = (1023 - 64) << 6
BUCKETS = (64 << 6) + 1


class Tables(NamedTuple):
    """Polynomials in the height, one for each table and each segment between two knots."""

    knots: Floats  # (segments + 1,), ending with infinity
    scales: Floats  # (segments,): 1 / the segment's length
    first_segments: Array  # (BUCKETS,) uint32: the segment in which each bucket starts
    polynomials: Array  # POLYNOMIAL, (tables, segments)


@helper
def _value(c: Floats, t: float) -> float:
    square = t * t
    low = (c[0] + c[1] * t) + (c[2] + c[3] * t) * square
    high = (c[4] + c[5] * t) + (c[6] + c[7] * t) * square
    return float(low + (high + c[8] * (square * square)) * (square * square))


@helper
def _read(tables: Tables, table: Array, height: float) -> tuple[float, float]:
    bucket = int(np.float64(height).view(np.int64) >> BUCKET_SHIFT) - FIRST_BUCKET
    segment = np.uint64(tables.first_segments[np.uint64(min(max(bucket, 0), BUCKETS - 1))])
    while height >= tables.knots[segment + np.uint64(1)]:
        segment += np.uint64(1)
    t = (height - tables.knots[segment]) * tables.scales[segment]
    return _value(table[segment]["area"], t), _value(table[segment]["moment"], t)


@helper
def _live_rows(heights: Floats, count: int, rows: Integers) -> int:
    """Put the rows whose height is above 0 in `rows`, without branching, and count them."""
    found = np.uint64(0)
    for row in range(count):
        rows[found] = row
        found += np.uint64(heights[row] > 0.0)
    return int(np.int64(found))


@kernel
def add_clipped(
    tables: Tables, activations: Floats, members: Integers, chosen: Integers, sums: Floats
) -> None:
    """Add table `chosen[k]`, at the greatest of the activations `members[k]`, to `sums`, for all k.

    `activations` has shape (sets or rules, padded rows), `members` (k, any), and `sums`
    (2, padded rows): the areas and the moments.
    """
    count = sums.shape[1]
    live, greatest = np.empty(count + 1, np.int64), np.empty(count)
    for use in range(len(chosen)):
        heights = activations[members[use, 0]]
        for at in range(1, members.shape[1]):
            if members[use, at] >= 0:
                other = activations[members[use, at]]
                for row in range(count):
                    greatest[row] = other[row] if other[row] > heights[row] else heights[row]
                heights = greatest
        table = tables.polynomials[chosen[use]]
        for at in range(_live_rows(heights, count, live)):
            place = np.uint64(live[at])
            area, moment = _read(tables, table, heights[place])
            sums[0, place] += area
            sums[1, place] += moment

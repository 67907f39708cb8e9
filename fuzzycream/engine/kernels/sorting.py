"""The sorting activator, for a table whose outcome depends only on the sum of the terms' levels.

Where each input is live on at most two neighbouring levels, a fired rule takes the lower or the
upper of them for each input. The strongest rule takes each input's better grade, and has strength
T. To reach a greater sum, a rule should first raise the inputs that lose least by it. So give each
input a key that ranks how much it favours its upper level, and sort the keys. The strongest rule
with at least m upper levels then has strength min(T, the m-th greatest key).

An input that favours its lower level has its upper grade as its key. Any other has the `mirror` of
its lower grade, which lies above every grade. The strongest rule with fewer than m upper levels
therefore has strength min(T, the mirror of the m-th greatest key), and the strongest rule within a
band of sums has the lesser of the strengths at the band's two ends.
"""

from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels import block
from fuzzycream.engine.kernels.grading import Grading, Rows
from fuzzycream.engine.kernels.jit import frugal_kernel, helper
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    greater,
    lesser,
    load,
    load_each,
    reflect,
    spread,
    store,
    where,
)

_ONE, _SLOT = np.uint64(1), np.uint64(LANES)


class Bands(NamedTuple):
    """The activator's own slots hold each band's strength, and then the sorted keys."""

    continues: Array  # (terms,) bool: whether the next term is of the same level
    starts: Floats  # (bands − 1,): the least sum of each band but the first


@helper
def _mirror(grade: Lanes, logarithmic: bool) -> Lanes:
    """Reverse the order of grades exactly, leaving true where it is."""
    return 0.0 - grade if logarithmic else reflect(grade)


@helper
def _level(work: Floats, term: Any, sums: bool, bands: Bands) -> tuple[Lanes, Any]:
    """Return the grade of the level that starts at `term`, and the next level's first term."""
    grade = load(work, term * _SLOT)
    while bands.continues[term]:
        term += _ONE
        other = load(work, term * _SLOT)
        grade = grade + other if sums else greater(grade, other)
    return grade, term + _ONE


@helper
def live_levels(
    work: Floats, term: Any, stop: Any, false: float, sums: bool, bands: Bands
) -> tuple[Lanes, Lanes, Lanes, Any]:
    """For the input whose terms run from `term` to `stop`, find the two levels that may be live.

    Return the lower one's grade, the upper one's grade, the lower one's number, and `stop`.
    """
    lower, term = _level(work, term, sums, bands)
    upper, term = _level(work, term, sums, bands)
    if term >= stop:
        return lower, upper, spread(0.0), term
    # Three levels are the usual case, and this spares them the loop's many live values.
    grade, term = _level(work, term, sums, bands)
    live, level = grade > false, 1.0
    lower, upper, number = (
        where(live, upper, lower),
        where(live, grade, upper),
        where(live, 1.0, 0.0),
    )
    while term < stop:
        previous, level = grade, level + 1.0
        grade, term = _level(work, term, sums, bands)
        live = grade > false
        lower, upper = where(live, previous, lower), where(live, grade, upper)
        number = where(live, level, number)
    return lower, upper, number, term


@helper
def _sort_keys(work: Floats, keys: int, grading: Grading, bands: Bands) -> tuple[Lanes, Lanes]:
    """Sort the keys into place, greatest first. Return T, and the sum of the lower levels."""
    false, true = block.truth_values(grading)
    strongest, least_sum, term = spread(true), spread(0.0), np.uint64(0)
    start = last = keys + (len(grading.columns) - 1) * LANES
    for column in grading.columns:
        lower, upper, level, term = live_levels(work, term, column["stop"], false, False, bands)
        least_sum = least_sum + level
        strongest = lesser(strongest, greater(lower, upper))
        key = where(upper > lower, _mirror(lower, grading.logarithmic), upper)
        # The list grows leftwards. In place, LLVM would use masked stores, which can be very slow.
        for place in range(start, last, LANES):
            other = load(work, place + LANES)
            store(work, place, greater(other, key))
            key = lesser(other, key)
        store(work, last, key)
        start -= LANES
    return strongest, least_sum


@frugal_kernel
def activate(rows: Rows, grading: Grading, layout: block.Layout, bands: Bands, out: Floats) -> bool:
    """Give each band of sums the max, over its rules, of the min of the rule's grades.

    `rows.x` has shape (rows, inputs), and `out` has shape (targets, padded rows).
    """
    work, false = rows.work, spread(block.truth_values(grading)[0])
    own, count = block.grade_count(grading, layout) * LANES, len(grading.columns)
    # Keys count from 1. Every rule has at least 0 upper levels, and none has count + 1.
    keys = own + (len(bands.starts) + 1) * LANES
    store(work, keys, _mirror(false, grading.logarithmic))
    store(work, keys + (count + 1) * LANES, false)
    for first in range(0, len(rows.x), LANES):
        if not block.fuzzify(rows, first, grading, layout, work):
            return False
        strongest, least_sum = _sort_keys(work, keys + LANES, grading, bands)
        reaching = strongest
        for band in range(len(bands.starts)):
            needed = lesser(greater(bands.starts[band] - least_sum, 0.0), count + 1.0)
            key = load_each(work, keys, needed)
            store(work, own + band * LANES, lesser(reaching, _mirror(key, grading.logarithmic)))
            reaching = lesser(strongest, key)
        store(work, keys - LANES, reaching)
        block.conclude(work, first, grading, layout, out)
    return True

"""The counting activator: what `sorting.py` is to max-min, this is to sum-product.

A fired rule takes the lower or the upper of each input's two live levels. So the total strength of
the rules with m upper levels is the coefficient of tᵐ in the product of (lower + upper × t) over
the inputs, and a band's strength is the sum of the coefficients that fall within it.
"""

import numpy as np

from fuzzycream._core.basics import Floats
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
    multiply_add,
    spread,
    store,
    where,
)
from fuzzycream.engine.kernels.sorting import Bands, live_levels


@helper
def _expand(work: Floats, powers: int, grading: Grading, bands: Bands) -> Lanes:
    """Put the coefficients in the slots from `powers` on. Return the sum of the lower levels."""
    least_sum, term, stop = spread(0.0), np.uint64(0), powers
    store(work, powers, spread(1.0))
    for column in grading.columns:
        lower, upper, level, term = live_levels(work, term, column["stop"], 0.0, True, bands)
        carried, stop, least_sum = spread(0.0), stop + LANES, least_sum + level
        for place in range(powers, stop, LANES):
            coefficient = load(work, place)
            store(work, place, multiply_add(coefficient, lower, carried))
            carried = coefficient * upper
        store(work, stop, carried)
    return least_sum


@helper
def _accumulate(work: Floats, below: int, above: int, count: int) -> None:
    """Put the sum of the coefficients before m at `below` + m, and of the rest at `above` + m."""
    total = spread(0.0)
    store(work, below, total)
    for power in range(0, (count + 1) * LANES, LANES):
        total = total + load(work, above + power)
        store(work, below + power + LANES, total)
    total = spread(0.0)
    store(work, above + (count + 1) * LANES, total)
    for power in range(count * LANES, -1, -LANES):
        total = total + load(work, above + power)
        store(work, above + power, total)


@frugal_kernel
def activate(rows: Rows, grading: Grading, layout: block.Layout, bands: Bands, out: Floats) -> bool:
    """Give each band of sums the sum, over its rules, of the product of the rule's grades.

    `rows.x` has shape (rows, inputs), and `out` has shape (targets, padded rows).
    """
    work, own = rows.work, block.grade_count(grading, layout) * LANES
    count = len(grading.columns)
    below = own + (len(bands.starts) + 1) * LANES
    above = below + (count + 2) * LANES
    for first in range(0, len(rows.x), LANES):
        if not block.fuzzify(rows, first, grading, layout, work):
            return False
        least_sum = _expand(work, above, grading, bands)
        _accumulate(work, below, above, count)
        before, from_here = spread(0.0), load(work, above)
        for band in range(len(bands.starts)):
            needed = lesser(greater(bands.starts[band] - least_sum, 0.0), count + 1.0)
            within, beyond = load_each(work, below, needed), load_each(work, above, needed)
            # Subtracting within the lighter tail keeps even a very weak band accurate.
            strength = where(within < from_here, within - before, from_here - beyond)
            store(work, own + band * LANES, strength)
            before, from_here = within, beyond
        store(work, below - LANES, from_here)
        block.conclude(work, first, grading, layout, out)
    return True

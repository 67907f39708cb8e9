"""The crisp value of a Sugeno output."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.engine.conventions import GAIN
from fuzzycream.engine.kernels.block import aligned_slots, prefetch_block
from fuzzycream.engine.kernels.grading import read_column
from fuzzycream.engine.kernels.jit import kernel
from fuzzycream.engine.kernels.lanes import LANES, load, multiply_add, spread, store, where


@kernel
def weigh(weights: Floats, x: Floats, terms: Floats, averages: bool, results: Floats) -> bool:
    """Fill `results` with Σ w z / Σ w, or with Σ w z if not `averages`; NaN where Σ w = 0.

    `weights` holds each term's w, in shape (terms, padded rows). A row of `terms` is GAIN times
    (p₁ … pₙ, r), for z = Σ pᵢ xᵢ + r, or just (r) if all terms are constant. `x` has shape
    (rows, inputs), and `results` (padded rows,). Return True if no row's result is NaN.
    """
    slopes = terms.shape[1] - 1
    inputs = aligned_slots(slopes + 1)
    for first in range(0, len(x), LANES):
        for column in range(slopes):
            store(inputs, column * LANES, read_column(x, first, column, inputs[-LANES:]))
        total, moment = spread(0.0), spread(0.0)
        for term in range(len(terms)):
            weight, z = load(weights, term * weights.shape[1] + first), spread(terms[term, slopes])
            prefetch_block(weights, term * weights.shape[1] + first + LANES)
            for column in range(slopes):
                z = multiply_add(load(inputs, column * LANES), terms[term, column], z)
            total, moment = total + weight, multiply_add(weight, z, moment)
        crisp = (moment / total if averages else moment) * (1 / GAIN)
        store(results, first, where(total > 0.0, crisp, np.nan))
    missing = 0
    for row in range(len(x)):
        missing += results[row] != results[row]
    return missing == 0

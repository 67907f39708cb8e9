"""The last step of a stage: from shares of the range to the output's own units."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.engine.kernels.jit import frugal_kernel


@frugal_kernel
def to_range(results: Floats, count: int, last: float, low: float, high: float) -> bool:
    """Map the first `count` results from 0–`last` to `low`–`high`. True if none is NaN.

    Whole numbers land just where `numpy.linspace` puts its points.
    """
    step, missing = (high - low) / last, 0
    for row in range(count):
        place = results[row] * step + low
        results[row] = (
            high if results[row] >= last or place > high else low if place < low else place
        )
        missing += place != place
    return missing == 0


@frugal_kernel
def divide(sums: Floats, count: int, least_area: float, results: Floats) -> None:
    """Fill `results` with moment / area, from `sums` of shape (2, rows); or NaN for a tiny area."""
    for row in range(count):
        results[row] = sums[1, row] / sums[0, row] if sums[0, row] > least_area else np.nan

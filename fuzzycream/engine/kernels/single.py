"""One context from inputs to result in a single call, since each call costs as much as the work."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.engine.kernels import diagram
from fuzzycream.engine.kernels.block import ALL_VALID, Layout
from fuzzycream.engine.kernels.centroid import Strips, centroids
from fuzzycream.engine.kernels.jit import kernel
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.engine.kernels.vector_math import raise_ten


@kernel
def ten_to_the_centroid(
    layout: Layout, program: diagram.Program, strips: Strips, x: Floats
) -> float:
    """NaN if the input is invalid, or the joined set has no area."""
    activations, results = np.empty((len(strips.terms), LANES)), np.empty((1, LANES))
    if diagram.activate(x, layout, program, activations) != ALL_VALID:
        return np.nan
    centroids(activations, 1, strips, results[0])
    raise_ten(results)
    return float(results[0, 0])

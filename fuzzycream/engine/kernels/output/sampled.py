"""MATLAB's defuzzifiers, which add up the joined set's values at evenly spaced points."""

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.output.joined import MAX, Joining, aggregate, imply

MEASURES = ("centroid", "bisector", "mom", "som", "lom")
CENTROID, BISECTOR, MOM, SOM, LOM = range(5)


@helper
def _measure(values: Floats, measure: int, tie: float) -> float:
    """The position among the samples, counted from 0, or NaN if all are 0."""
    total, moment, top = 0.0, 0.0, 0.0
    for point in range(len(values)):
        total, moment = total + values[point], moment + values[point] * point
        top = values[point] if values[point] > top else top
    if total == 0.0:
        return np.nan
    if measure == CENTROID:
        return moment / total
    if measure == BISECTOR:
        point, running = 0, values[0]
        while running < total / 2:
            point += 1
            running += values[point]
        return float(point)
    first, last, count, place_sum = len(values), 0, 0, 0
    for point in range(len(values)):
        if values[point] >= top * (1 - tie):
            first, last, count, place_sum = min(first, point), point, count + 1, place_sum + point
    return place_sum / count if measure == MOM else float(first if measure == SOM else last)


@kernel
def by_samples(
    samples: Floats, starts: Integers, fired: Array, how: Joining, measure: int, results: Floats
) -> None:
    """Fill `results`, of shape (rows,), with positions among the samples of the joined set J.

    The centroid is Σ k J(k) / Σ J(k), and the bisector the first k at which the running sum reaches
    half. `samples` has shape (sets, points). Row i fires `fired[starts[i]:starts[i + 1]]`.
    """
    values = np.empty(samples.shape[1])
    tie = 0.0 if how.aggregation == MAX else 1e-15  # rounding must not break up a sum's plateau
    for row in range(len(results)):
        for point in range(len(values)):
            values[point] = 0.0
        for at in range(starts[row], starts[row + 1]):
            height, memberships = fired[at]["height"], samples[fired[at]["set"]]
            for point in range(len(values)):
                implied = imply(how, height, memberships[point])
                values[point] = aggregate(how, values[point], implied)
        results[row] = _measure(values, measure, tie)

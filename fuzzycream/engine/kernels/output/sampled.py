"""MATLAB's defuzzifiers, which add up the joined set's values at evenly spaced points."""

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.jit import frugal_kernel, helper
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    greater,
    lesser,
    load,
    spread,
    store,
    where,
)
from fuzzycream.engine.kernels.output.joined import MAX, SUM, Joining, imply
from fuzzycream.engine.kernels.output.ranks import SLOT

MEASURES = ("centroid", "bisector", "mom", "som", "lom")
CENTROID, BISECTOR, MOM, SOM, LOM = range(5)


@helper
def _value(memberships: Floats, work: Floats, spans: Array, how: Joining) -> Lanes:
    """J at one point. It rounds just as the plain evaluator does, to break ties alike."""
    total = spread(0.0)
    for index in range(len(memberships)):
        at = spans[index, 0]
        while at < spans[index, 1] and memberships[index] > 0.0:
            implied = imply(how.scales, load(work, at), spread(memberships[index]))
            if how.aggregation == MAX:
                total = greater(total, implied)
            else:
                total = total + (implied if how.aggregation == SUM else implied * (1.0 - total))
            at += SLOT
    return total


@helper
def _halving_point(samples: Floats, work: Floats, spans: Array, how: Joining, half: Lanes) -> Lanes:
    running = spread(0.0)
    short = spread(0.0)
    for point in range(len(samples)):
        running = running + _value(samples[point], work, spans, how)
        short = short + where(running < half, 1.0, 0.0)
    return short


@helper
def _top_point(
    samples: Floats, work: Floats, spans: Array, how: Joining, level: Lanes, measure: int
) -> Lanes:
    first = spread(np.inf)
    last = spread(0.0)
    count = spread(0.0)
    total = spread(0.0)
    for point in range(len(samples)):
        is_top = _value(samples[point], work, spans, how) >= level
        first = where(is_top, lesser(first, float(point)), first)
        last = where(is_top, float(point), last)
        count = count + where(is_top, 1.0, 0.0)
        total = total + where(is_top, float(point), 0.0)
    if measure == MOM:
        return total / count
    return first if measure == SOM else last


@frugal_kernel
def by_samples(
    samples: Floats,
    work: Floats,
    spans: Array,
    how: Joining,
    measure: int,
    tie: float,
    results: Floats,
) -> None:
    """Fill `results`, of shape (padded rows,), with positions among the samples of J, or NaN.

    The centroid is Σ k J(k) / Σ J(k), and the bisector the first k at which the running sum reaches
    half. `samples` has shape (points, sets).
    """
    for block in range(len(spans) - 1):
        own = spans[block]
        total = spread(0.0)
        moment = spread(0.0)
        top = spread(0.0)
        for point in range(len(samples)):
            value = _value(samples[point], work, own, how)
            total = total + value
            moment = moment + value * float(point)
            top = greater(top, value)
        if measure == CENTROID:
            found = moment / total
        elif measure == BISECTOR:
            found = _halving_point(samples, work, own, how, total * 0.5)
        else:
            found = _top_point(samples, work, own, how, top * (1 - tie), measure)
        store(results, block * LANES, where(total > 0.0, found, np.nan))

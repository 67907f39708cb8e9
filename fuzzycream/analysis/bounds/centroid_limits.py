"""Quick bounds on the max-min centroid, which let a search drop hopeless activations."""

import math
from collections.abc import Callable

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.engine.kernels.lanes import whole_blocks
from fuzzycream.engine.kernels.output.centroid import Strips, add_spans
from fuzzycream.engine.output.strips import plan_spans, symmetry_axis
from fuzzycream.fuzzy.shapes.lines import piecewise_linear
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable, probes

_SLACK = 1e-9  # keeps a bound sound despite rounding


def span_sums(plan: tuple[Strips, Integers], activations: Floats) -> Floats:
    """The max-min area and moment over each span of a plan: shape (spans, 2, padded rows)."""
    padded = np.zeros((len(activations), whole_blocks(activations.shape[1])))
    padded[:, : activations.shape[1]] = activations
    add_spans(padded, *plan, sums := np.empty((len(plan[1]) - 1, 2, padded.shape[1])))
    return sums


def _staircase(shape: Shape, span: tuple[float, float], above: bool) -> Shape:
    """The shape if it has a closed form; otherwise steps that stay above it, or below it."""
    if shape.formula is None or shape.gaussian:
        return shape
    x = np.linspace(*span, 65)
    steps = shape_range(shape, x[:-1], x[1:])[above]
    return piecewise_linear(zip(np.repeat(x, 2)[1:-1], np.repeat(steps, 2), strict=True))


def excess_over(variable: Variable, threshold: float) -> Callable[[Floats, Floats], Floats]:
    """Make a test of whether the max-min centroid can be as low as `threshold`.

    The test takes the least and the greatest activations, each of shape (terms, boxes). It gives
    a lower bound on the joined set's moment about the threshold, so a box with a result above
    rounding (1e-12) has no such centroid. The moment is least when the activations are highest to
    the left of the threshold, and lowest to its right.
    """
    low, high = variable.range
    # A side of almost no width is ill-conditioned, and a laxer threshold is still a sound bound.
    about = max(threshold + _SLACK, low + (high - low) / 100)
    sides = []
    for span, above in (((low, about), True), ((about, high), False)) if about < high else ():
        terms = [("", _staircase(shape, span, above)) for shape in variable.shapes]
        sides.append(plan_spans(Variable("side", variable.range, terms), span))

    def excess(least: Floats, most: Floats) -> Floats:
        total = np.zeros(most.shape[1])
        for plan, activations in zip(sides, (most, least), strict=False):
            if plan is None:
                return np.zeros(len(total))
            area, moment = span_sums(plan, activations)[0, :, : len(total)]
            total += (moment * (high - low) + area * (low - about)) * (high - low)
        return total

    return excess


def least_centroid(variable: Variable) -> float:
    """A value that no centroid falls below, or minus infinity if none is known.

    It is the first set's axis of symmetry, if no other set reaches that far.
    """
    axis = symmetry_axis(variable.shapes[0], *variable.range)
    below = np.append(probes(variable)[probes(variable) < axis], axis)
    return -math.inf if math.isnan(axis) or variable.memberships(below)[1:].any() else axis - _SLACK

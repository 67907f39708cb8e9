"""Quick bounds on the max-min centroid, which let a search drop hopeless activations."""

import math
from collections.abc import Callable

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.engine.output.strips import SpanPlan, plan_spans, span_sums
from fuzzycream.fuzzy.shapes.lines import piecewise_linear
from fuzzycream.fuzzy.shapes.ranges import symmetry_axis
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable, probes

_SLACK = 1e-9  # keeps a bound sound despite rounding
_STAIRS = 64  # that stand in for a curve with no closed form


def _staircase(shape: Shape, span: tuple[float, float], above: bool) -> Shape:
    """Return the shape if it has a closed form; otherwise steps that stay above it, or below it."""
    if shape.formula is None or shape.gaussian:
        return shape
    edges = np.linspace(*span, _STAIRS + 1)
    least, most = shape_range(shape, edges[:-1], edges[1:])
    heights = most if above else least
    return piecewise_linear(zip(np.repeat(edges, 2)[1:-1], np.repeat(heights, 2), strict=True))


def _plan_side(variable: Variable, span: tuple[float, float], above: bool) -> SpanPlan | None:
    """Plan the sums over one span, for sets that are never below the true ones, or never above."""
    terms = [("", _staircase(shape, span, above)) for shape in variable.shapes]
    return plan_spans(Variable("side", variable.range, terms), span)


def _no_excess(least: Floats, most: Floats) -> Floats:
    """The test that rules out no box."""
    return np.zeros(most.shape[1])


def excess_over(variable: Variable, threshold: float) -> Callable[[Floats, Floats], Floats]:
    """Make a test of whether the max-min centroid can be as low as `threshold`.

    The test takes the least and the greatest activations, each of shape (terms, boxes). It gives
    a lower bound on the joined set's moment about the threshold, so a box with a result above
    rounding (1e-12) has no such centroid. The moment is least when the activations are highest to
    the left of the threshold, and lowest to its right. The threshold is thus the switch point of
    Karnik and Mendel, and there is none to search for.
    """
    low, high = variable.range
    width = high - low
    # A side of almost no width is ill-conditioned, and a laxer threshold is still a sound bound.
    pivot = max(threshold + _SLACK, low + width / 100)
    if not pivot < high:
        return _no_excess
    left = _plan_side(variable, (low, pivot), above=True)
    right = _plan_side(variable, (pivot, high), above=False)
    if left is None or right is None:
        return _no_excess

    def moment_about_pivot(side: SpanPlan, activations: Floats) -> Floats:
        # The sums are taken on a range scaled to 0–1.
        area, moment = span_sums(side, activations)[0, :, : activations.shape[1]]
        return np.asarray((moment * width + area * (low - pivot)) * width)

    def excess(least: Floats, most: Floats) -> Floats:
        return moment_about_pivot(left, most) + moment_about_pivot(right, least)

    return excess


def least_centroid(variable: Variable) -> float:
    """Return a value that no centroid falls below, or minus infinity if none is known.

    It is the first set's axis of symmetry, if no other set reaches that far.
    """
    axis = symmetry_axis(variable.shapes[0], *variable.range)
    if math.isnan(axis):
        return -math.inf
    points = probes(variable)
    up_to_axis = np.append(points[points < axis], axis)
    if variable.memberships(up_to_axis)[1:].any():
        return -math.inf
    return axis - _SLACK

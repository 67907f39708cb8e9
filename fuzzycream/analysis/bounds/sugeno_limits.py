"""Limits on a Sugeno output, which is a weighted mean or sum."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.bounds.grade_ranges import Grades, Limits
from fuzzycream.analysis.bounds.rule_ranges import Rules, Tabled
from fuzzycream.analysis.enclosure import Enclosed
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.sugeno import coefficients

_ROUNDING = 1e-11  # relative to the largest term of a sum


def highest_mean(values: Floats, least: Floats, most: Floats) -> Floats:
    """The highest weighted mean along the first axis, for weights between `least` and `most`.

    It gives the most weight to the values above some switch point, and the least to those below
    (Karnik and Mendel). Every switch point is tried. It is NaN where no weight can be above 0.
    """
    values, least, most = np.broadcast_arrays(values, least, most)
    order = np.argsort(-values, axis=0)
    values, least, most = (np.take_along_axis(each, order, 0) for each in (values, least, most))
    sums = np.cumsum([most * values, most], axis=1)
    sums[:, :-1] += np.cumsum(np.array([least * values, least])[:, :0:-1], axis=1)[:, ::-1]
    with np.errstate(invalid="ignore"):
        return np.asarray(np.fmax.reduce(sums[0] / sums[1], axis=0))


def mean_through(diagram: Diagram, grades: Grades, least: Floats, most: Floats) -> Floats:
    """Limits on the mean of the last nodes' values, each rule weighted by its product of grades.

    That mean can be taken an input at a time, last first, which keeps the limits narrow.
    """
    ends = np.stack([-least, most], axis=1)  # (nodes, 2, boxes)
    for children, (low, high) in zip(diagram.children[::-1], grades[::-1], strict=True):
        live = np.flatnonzero(high.any(axis=1)) if high.any() else [0]
        weights = low[live, None, None], high[live, None, None]
        ends = highest_mean(ends[children[:, live].T], *weights)
    return np.stack([-ends[0, 0], ends[0, 1]])


def _term_limits(terms: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Limits on the value of each linear term, widened for rounding: (terms, boxes)."""
    slopes, constants = terms[:, :-1], terms[:, -1:]
    middle = slopes @ (low + high).T / 2 + constants
    size = np.abs(slopes) @ np.maximum(np.abs(low), np.abs(high)).T + np.abs(constants)
    reach = np.abs(slopes) @ (high - low).T / 2 + _ROUNDING * size
    return middle - reach, middle + reach


def sugeno_limits(system: Definition, output: int, rules: Rules) -> Limits:
    terms = coefficients(system.outputs[output], len(system.inputs))[rules.consequents - 1]

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        (weakest, strongest), (least, most) = (
            rules.strengths(grades),
            _term_limits(terms, low, high),
        )
        if system.operators.defuzzifier == "wtaver":
            ends = -highest_mean(-least, weakest, strongest), highest_mean(most, weakest, strongest)
        else:
            silent = np.where(strongest.any(axis=0), 0.0, np.nan)
            ends = (
                np.minimum(least * weakest, least * strongest).sum(axis=0) + silent,
                np.maximum(most * weakest, most * strongest).sum(axis=0) + silent,
            )
        return Enclosed(*ends, weakest.any(axis=0))

    return limits


def is_full_average(system: Definition, output: int, tabled: Tabled) -> bool:
    """Whether the output is a Sugeno mean over a full table of equally weighted product rules."""
    (table, diagram), operators = tabled, system.operators
    weights = table.weights[diagram.outcomes]
    full = (table.consequents[diagram.outcomes, output] > 0).all() and weights.min() > 0
    averages = (operators.and_method, operators.defuzzifier) == ("prod", "wtaver")
    return bool(averages and full and weights.min() == weights.max())


def table_limits(system: Definition, output: int, tabled: Tabled) -> Limits:
    table, diagram = tabled
    numbers = table.consequents[diagram.outcomes, output]
    terms = coefficients(system.outputs[output], len(system.inputs))[numbers - 1]

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        least, most = mean_through(diagram, grades, *_term_limits(terms, low, high))
        return Enclosed(least, most, np.prod([ends[0].max(axis=0) for ends in grades], axis=0) > 0)

    return limits

"""Limits on a Sugeno output, which is a weighted mean or sum of the rules' values."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.bounds.grade_ranges import Grades, Limits
from fuzzycream.analysis.bounds.rule_ranges import Rules, Tabled
from fuzzycream.analysis.enclosure import Enclosed
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import logic_of
from fuzzycream.fuzzy.sugeno import coefficients

_ROUNDING = 1e-11  # relative to the largest term of a sum


def highest_mean(values: Floats, least: Floats, most: Floats) -> Floats:
    """Return the highest weighted mean along the first axis, for weights from `least` to `most`.

    That mean gives the most weight to the values above some switch point, and the least to those
    below (Karnik and Mendel). Every switch point is tried. The result is NaN where no weight can be
    above 0.
    """
    values, least, most = np.broadcast_arrays(values, least, most)
    highest_first = np.argsort(-values, axis=0)
    values = np.take_along_axis(values, highest_first, 0)
    least = np.take_along_axis(least, highest_first, 0)
    most = np.take_along_axis(most, highest_first, 0)
    # Switch point k gives the values up to k their most weight, and those after k their least.
    sums = np.cumsum([most * values, most], axis=1)
    light_from_the_end = np.array([least * values, least])[:, :0:-1]
    sums[:, :-1] += np.cumsum(light_from_the_end, axis=1)[:, ::-1]
    weighted_sums, total_weights = sums
    with np.errstate(invalid="ignore"):
        return np.asarray(np.fmax.reduce(weighted_sums / total_weights, axis=0))


def mean_through(diagram: Diagram, grades: Grades, least: Floats, most: Floats) -> Floats:
    """Return limits on the mean of the outcomes' values, with each rule weighted by its strength.

    A strength is a product of grades, so the mean can be taken an input at a time, last first,
    which keeps the limits narrow. The values lie from `least` to `most`, each (outcomes, boxes).
    """
    # The lowest mean is minus the highest mean of minus the values, so one pass finds both.
    highest = np.stack([-least, most], axis=1)  # (nodes, 2, boxes)
    for children, (low, high) in zip(diagram.children[::-1], grades[::-1], strict=True):
        # If no term is live, any one of them gives the NaN that says so.
        live = np.flatnonzero(high.any(axis=1)) if high.any() else [0]
        of_children = highest[children[:, live].T]  # (terms, nodes, 2, boxes)
        highest = highest_mean(of_children, low[live, None, None], high[live, None, None])
    return np.stack([-highest[0, 0], highest[0, 1]])


def _term_limits(terms: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Return limits on each linear term's value, widened for rounding. Each is (terms, boxes)."""
    slopes = terms[:, :-1]
    constants = terms[:, -1:]
    middle = slopes @ (low + high).T / 2 + constants
    magnitude = np.abs(slopes) @ np.maximum(np.abs(low), np.abs(high)).T + np.abs(constants)
    radius = np.abs(slopes) @ (high - low).T / 2 + _ROUNDING * magnitude
    return middle - radius, middle + radius


def sugeno_limits(system: Definition, output: int, rules: Rules) -> Limits:
    """Make the limits of any Sugeno output, from the range of each rule's strength and value."""
    terms = coefficients(system.outputs[output], len(system.inputs))[rules.consequents - 1]

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        weakest, strongest = rules.strengths(grades)
        least, most = _term_limits(terms, low, high)
        if system.operators.defuzzifier == "wtaver":
            lowest = -highest_mean(-least, weakest, strongest)
            highest = highest_mean(most, weakest, strongest)
        else:
            nan_if_silent = np.where(strongest.any(axis=0), 0.0, np.nan)
            lowest = np.minimum(least * weakest, least * strongest).sum(axis=0) + nan_if_silent
            highest = np.maximum(most * weakest, most * strongest).sum(axis=0) + nan_if_silent
        return Enclosed(lowest, highest, covered=weakest.any(axis=0))

    return limits


def is_full_average(system: Definition, output: int, tabled: Tabled) -> bool:
    """Say whether the output is a Sugeno mean of a full table of equally weighted product rules."""
    if not logic_of(system.operators).and_method.scales or system.operators.defuzzifier != "wtaver":
        return False
    table, diagram = tabled
    weights = table.weights[diagram.outcomes]
    every_rule_concludes = (table.consequents[diagram.outcomes, output] > 0).all()
    return bool(every_rule_concludes and 0 < weights.min() == weights.max())


def table_limits(system: Definition, output: int, tabled: Tabled) -> Limits:
    """Make the narrower limits that hold for an output that `is_full_average`."""
    table, diagram = tabled
    numbers = table.consequents[diagram.outcomes, output]
    terms = coefficients(system.outputs[output], len(system.inputs))[numbers - 1]

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        least, most = mean_through(diagram, grades, *_term_limits(terms, low, high))
        # The table is full, so some rule is as strong as the product of the inputs' top grades.
        top_grades = [ranges[0].max(axis=0) for ranges in grades]
        return Enclosed(least, most, covered=np.prod(top_grades, axis=0) > 0)

    return limits

"""Limits on a Mamdani output."""

import functools

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.bounds.crisp_limits import crisp_bounds
from fuzzycream.analysis.bounds.grade_ranges import Grades, Limits, least_top_grade
from fuzzycream.analysis.bounds.plateaus import Bounder, held_to, plateaus
from fuzzycream.analysis.bounds.rule_ranges import Rules, Tabled
from fuzzycream.analysis.enclosure import Enclosed
from fuzzycream.engine.activation.diagram import alike_terms
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import set_positions, with_complements
from fuzzycream.fuzzy.variable import Variable, probes


def _given_top(alike: list[list[list[int]]], grades: Grades, low: Floats, high: Floats) -> Grades:
    """Narrow the grades of a table of min rules, whose strongest has a strength from low to high.

    That strength is the least of the inputs' top grades. It caps every activation, so many rise and
    fall with it together, which their separate ranges cannot show.
    """
    tops = np.min([ends.max(axis=1) for ends in grades], axis=0)
    possible = (tops[0] <= high) & (tops[1] >= low) & (low <= high)
    narrowed = []
    for groups, (least, most) in zip(alike, grades, strict=True):
        for first, *others in groups:
            for other in others:
                for ends in (least, most):  # only the greater of their grades counts
                    ends[first], ends[other] = np.maximum(ends[first], ends[other]), 0.0
        reaches = most >= low
        must_reach = reaches & (reaches.sum(axis=0) == 1)
        ends = np.array([np.maximum(least, must_reach * low), most])
        narrowed.append(np.minimum(ends, high) * possible)
    return narrowed


def _with_one_at(top: Floats, heights: Floats, crisp: Bounder) -> tuple[Floats, Floats]:
    """Limits on the crisp value, given that some set is as high as `top`; and without that."""
    (lower, upper), unsure = heights, heights[0].max(axis=0) < top
    sets, boxes = np.nonzero((upper >= top) & unsure)  # try each set that could be the one
    raised = lower[:, boxes]
    raised[sets, np.arange(len(sets))] = top[boxes]
    found = np.array(crisp(np.hstack([lower, raised]), np.hstack([upper, upper[:, boxes]])))
    plain, tried = np.split(found, [len(top)], axis=1)
    closer = np.where(unsure, np.nan, plain)
    np.fmin.at(closer[0], boxes, tried[0])
    np.fmax.at(closer[1], boxes, tried[1])
    return closer, plain


def mamdani_limits(system: Definition, output: int, rules: Rules, tabled: Tabled | None) -> Limits:
    variable, merges = system.outputs[output], system.operators.aggregation == "max"
    numbers = rules.consequents
    sets = set_positions(numbers, len(variable.terms))
    rows = np.unique(sets) if merges else sets
    crisp = _crisp_bounds(variable, system.operators, tuple(rows.tolist()))
    grades = variable.memberships(probes(variable))
    shows = with_complements(grades)[rows].any(axis=1)  # a set may lie outside the range

    # In a full table with no weights, some activation is as high as the least top grade.
    is_full = False
    if tabled:
        table, (_, outcomes) = tabled
        is_full = len(numbers) == len(outcomes) and bool((table.weights[outcomes] == 1).all())
    alike = [alike_terms(layer) for layer in tabled.diagram.children] if tabled else []
    flats = []
    how = system.operators.and_method, *system.operators[2:]
    if is_full and how == ("min", "min", "max", "centroid") and (numbers > 0).all():
        flats = plateaus(system.inputs, variable, tuple(rows.tolist()), crisp)

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        top = np.zeros(len(low))
        if tabled and low.shape[1] > len(grades):
            top = np.maximum(low[:, -1], min(map(least_top_grade, system.inputs)))
            grades = _given_top(alike, grades, top, high[:, -1])
        heights = rules.strengths(grades)
        if merges:
            heights = np.stack([heights[:, sets == each].max(axis=1) for each in rows], 1)
        closer, plain = _with_one_at(top * is_full, heights, crisp)
        least, most = held_to(flats, heights[1] > 0, closer)
        return Enclosed(least, most, np.asarray(heights[0, shows].any(axis=0)), plain)

    return limits


@functools.lru_cache(16)
def _crisp_bounds(variable: Variable, operators: Operators, sets: tuple[int, ...]) -> Bounder:
    return crisp_bounds(variable, operators, np.array(sets))

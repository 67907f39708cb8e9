"""Limits on a Mamdani output, from the ranges of its rules' strengths.

In a max-min table, a box has one hidden side after those of the inputs. It is the range of the
*top strength*: that of the strongest rule, which is the least of the inputs' top grades. The top
strength caps every activation, so many rise and fall with it together, which their separate ranges
cannot show. A search that splits this side can see it.
"""

import functools

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.bounds.crisp_limits import Bounder, crisp_bounds
from fuzzycream.analysis.bounds.grade_ranges import Grades, Limits, least_top_grade
from fuzzycream.analysis.bounds.plateaus import held_to, plateaus
from fuzzycream.analysis.bounds.rule_ranges import Rules, Tabled
from fuzzycream.analysis.enclosure import Enclosed
from fuzzycream.engine.activation.diagram import alike_terms
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import Operators, is_max_min_centroid, logic_of
from fuzzycream.fuzzy.rules import set_positions, with_complements
from fuzzycream.fuzzy.variable import Variable, probes


def mamdani_limits(
    system: Definition, output: int, rules: Rules, tabled: Tabled | None
) -> tuple[Limits, float]:
    """Make the limits of one Mamdani output. With them come its `Bounder`'s steps."""
    variable = system.outputs[output]
    operators = system.operators
    set_of_rule = set_positions(rules.consequents, len(variable.terms))
    # Under max, only the strongest rule of each set counts. Otherwise every rule has a height.
    logic = logic_of(operators)
    merges_rules = logic.aggregation.selects
    sets = np.unique(set_of_rule) if merges_rules else set_of_rule
    crisp = _cached_crisp_bounds(variable, operators, tuple(sets.tolist()))
    shows = _shows_in_range(variable, sets)
    alike = [alike_terms(children) for children in tabled.diagram.children] if tabled else []

    is_full = tabled is not None and _is_full_and_unweighted(tabled, rules)
    is_max_min = logic.and_method.selects and is_max_min_centroid(operators)
    known_plateaus = []
    if is_full and is_max_min and (rules.consequents > 0).all():
        known_plateaus = plateaus(system.inputs, variable, tuple(sets.tolist()), crisp)

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        sure_height = np.zeros(len(low))  # some set is at least this high
        has_hidden_side = low.shape[1] > len(grades)
        if tabled and has_hidden_side:
            least_top = np.maximum(low[:, -1], min(map(least_top_grade, system.inputs)))
            grades = _given_top_strength(grades, alike, least_top, high[:, -1])
            if is_full:  # then the strongest rule concludes a set, with all its strength
                sure_height = least_top
        heights = rules.strengths(grades)
        if merges_rules:
            heights = np.stack([heights[:, set_of_rule == each].max(axis=1) for each in sets], 1)
        narrow, plain = _with_one_set_at(sure_height, heights, crisp)
        least, most = held_to(known_plateaus, heights[1] > 0, narrow)
        covered = np.asarray(heights[0, shows].any(axis=0))
        return Enclosed(least, most, covered, guide=plain)

    return limits, crisp.steps


@functools.lru_cache(16)
def _cached_crisp_bounds(
    variable: Variable, operators: Operators, sets: tuple[int, ...]
) -> Bounder:
    return crisp_bounds(variable, operators, np.array(sets))


def _shows_in_range(variable: Variable, sets: Integers) -> Array:
    """Say which sets are above 0 somewhere in the output's range. A set may lie outside it."""
    grades = with_complements(variable.memberships(probes(variable)))
    return np.asarray(grades[sets].any(axis=1))


def _is_full_and_unweighted(tabled: Tabled, rules: Rules) -> bool:
    """Say whether every rule of the table concludes something of the output, with weight 1."""
    outcomes = tabled.diagram.outcomes
    is_full = len(rules.consequents) == len(outcomes)
    return is_full and bool((tabled.table.weights[outcomes] == 1).all())


def _given_top_strength(
    grades: Grades, alike: list[list[list[int]]], low: Floats, high: Floats
) -> Grades:
    """Narrow the grades of a max-min table, given that the top strength is from `low` to `high`.

    `alike` has each input's groups of terms that lead to the same nodes. In a box where the top
    strength cannot be in that range, every grade becomes 0.
    """
    least_top, most_top = np.min([ranges.max(axis=1) for ranges in grades], axis=0)
    is_possible = (least_top <= high) & (most_top >= low) & (low <= high)
    narrowed = []
    for groups, ranges in zip(alike, grades, strict=True):
        _merge_alike_terms(ranges, groups)
        least, most = ranges
        # Some term of each input reaches the top strength. If only one can, then it must.
        can_reach = most >= low
        must_reach = can_reach & (can_reach.sum(axis=0) == 1)
        least = np.maximum(least, must_reach * low)
        narrowed.append(np.minimum(np.array([least, most]), high) * is_possible)
    return narrowed


def _merge_alike_terms(ranges: Floats, groups: list[list[int]]) -> None:
    """Move each group's greatest grade to its first term, in place. Only that grade counts."""
    for first, *others in groups:
        for other in others:
            ranges[:, first] = np.maximum(ranges[:, first], ranges[:, other])
            ranges[:, other] = 0.0


def _with_one_set_at(height: Floats, heights: Floats, crisp: Bounder) -> tuple[Floats, Floats]:
    """Return limits on the crisp value, given that some set reaches `height`, and without that.

    `heights` has shape (2, sets, boxes), and each result has shape (2, boxes).
    """
    lower, upper = heights
    # Where no set is sure to be the one, try each set that could be, as a box of its own.
    is_unsure = lower.max(axis=0) < height
    sets, boxes = np.nonzero((upper >= height) & is_unsure)
    raised = lower[:, boxes]
    raised[sets, np.arange(len(sets))] = height[boxes]
    found = np.array(crisp(np.hstack([lower, raised]), np.hstack([upper, upper[:, boxes]])))
    plain, tried = np.split(found, [len(height)], axis=1)
    narrow = np.where(is_unsure, np.nan, plain)
    np.fmin.at(narrow[0], boxes, tried[0])
    np.fmax.at(narrow[1], boxes, tried[1])
    return narrow, plain

"""The ranges of the rules' strengths, from those of the memberships."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.analysis.bounds.grade_ranges import Grades
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.activation.walk import through
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import Operators, logic_of
from fuzzycream.fuzzy.rules import RuleList, RuleTable


class Tabled(NamedTuple):
    """Rules that form a table, with its decision diagram."""

    table: RuleTable
    diagram: Diagram


class Rules(NamedTuple):
    """The rules, or groups of them, that conclude something of one output."""

    consequents: Integers  # the signed number of the term that each concludes
    strengths: Callable[[Grades], Floats]  # gives the least and the greatest: (2, rules, boxes)
    size: int  # how many numbers it takes to work them out for one box


def rules_of(system: Definition, output: int, tabled: Tabled | None) -> Rules:
    """Return the rules for one output, grouped by outcome where only the strongest counts."""
    if tabled and logic_of(system.operators).aggregation.selects:
        return _outcomes_of_table(tabled, system.operators, output)
    return _rules_of_list(system.rule_list, system.operators, output)


def _outcomes_of_table(tabled: Tabled, operators: Operators, output: int) -> Rules:
    table, diagram = tabled
    consequents = table.consequents[diagram.outcomes, output]
    concluding = np.flatnonzero(consequents)
    weights = table.weights[diagram.outcomes][concluding, None]
    conjoin = logic_of(operators).and_method.function

    def strengths(grades: Grades) -> Floats:
        by_term = [ranges.swapaxes(0, 1) for ranges in grades]
        strongest = through(diagram, by_term, conjoin, np.maximum).swapaxes(0, 1)
        return np.asarray(strongest[:, concluding] * weights)

    return Rules(consequents[concluding], strengths, size=diagram.edge_count // 2)


def _rules_of_list(rules: RuleList, operators: Operators, output: int) -> Rules:
    concluding = np.flatnonzero(rules.consequents[:, output])

    def strengths(grades: Grades) -> Floats:
        least = [ranges[0] for ranges in grades]
        most = [ranges[1] for ranges in grades]
        return np.array(strength_bounds(rules, operators, least, most))[:, concluding]

    return Rules(rules.consequents[concluding, output], strengths, size=2 * rules.antecedents.size)


def strength_bounds(
    rules: RuleList, operators: Operators, least: Sequence[Floats], most: Sequence[Floats]
) -> tuple[Floats, Floats]:
    """Return the least and the greatest strength of each rule, given those of each membership."""
    weakest = rules.strengths(least, operators, opposite=most)
    strongest = rules.strengths(most, operators, opposite=least)
    return weakest, strongest

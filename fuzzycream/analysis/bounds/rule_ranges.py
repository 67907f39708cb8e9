"""The ranges of the rules' strengths, from those of the memberships."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.analysis.bounds.grade_ranges import Grades
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.activation.walk import next_layer
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable


class Tabled(NamedTuple):
    """Rules that form a table, with its decision diagram."""

    table: RuleTable
    diagram: Diagram


def strength_bounds(
    rules: RuleList, operators: Operators, least: Sequence[Floats], most: Sequence[Floats]
) -> tuple[Floats, Floats]:
    """Return the least and the greatest strength of each rule, given those of each membership."""
    weakest = rules.strengths(least, operators, opposite=most)
    strongest = rules.strengths(most, operators, opposite=least)
    return weakest, strongest


def _strongest_through(diagram: Diagram, grades: Grades, join: np.ufunc) -> Floats:
    """Limits on the strength of each last node's strongest rule, of shape (2, nodes, boxes)."""
    reached = {0: np.ones((2, grades[0].shape[-1]))}
    for children, ends in zip(diagram.children, grades, strict=True):
        edges = [(term, ends[:, term]) for term in np.flatnonzero(ends[1].any(axis=1)).tolist()]
        reached = next_layer(reached, edges, children.item, join, np.maximum)
    strengths = np.zeros((2, len(diagram.outcomes), grades[0].shape[-1]))
    for node, strength in reached.items():
        strengths[:, node] = strength
    return strengths


class Rules(NamedTuple):
    """The rules, or groups of them, that conclude something of the output."""

    consequents: Integers
    strengths: Callable[[Grades], Floats]  # gives (2, rules, boxes)
    size: int  # how many numbers it takes to work them out for one box


def rules_of(system: Definition, output: int, tabled: Tabled | None) -> Rules:
    if tabled and system.operators.aggregation == "max":
        table, diagram = tabled
        join = np.minimum if system.operators.and_method == "min" else np.multiply
        consequents, weights = (x[diagram.outcomes] for x in (table.consequents, table.weights))
        kept = np.flatnonzero(consequents[:, output])
        return Rules(
            consequents[kept, output],
            lambda grades: _strongest_through(diagram, grades, join)[:, kept] * weights[kept, None],
            diagram.edge_count // 2,
        )
    rules = system.rule_list
    kept = np.flatnonzero(rules.consequents[:, output])

    def strengths(grades: Grades) -> Floats:
        least, most = ([ends[side] for ends in grades] for side in (0, 1))
        return np.array(strength_bounds(rules, system.operators, least, most))[:, kept]

    return Rules(rules.consequents[kept, output], strengths, 2 * rules.antecedents.size)

"""Turning a diagram's edges into the rounds and steps that its kernel runs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Integers
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.activation.grader import Grader
from fuzzycream.engine.activation.prefixes import prefix_tree
from fuzzycream.engine.kernels.diagram import ROUND, STEP, Program
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.fuzzy.rules import RuleList, row_classes


class Edges(NamedTuple):
    """Slots of edges that do not depend on each other, and that complete their targets."""

    parents: Array
    grades: Array
    targets: Array


class Schedule(NamedTuple):
    program: Program
    leaves: Integers  # the slot of each outcome or rule
    slots: int


def _rounds(edges: Edges, false: int) -> Iterator[tuple[list[int], Integers]]:
    grades, numbers = np.unique(edges.grades, return_inverse=True)
    # An edge's rank among those with its grade and target picks one of the target's steps.
    order = np.lexsort((edges.targets, numbers))
    numbers, parents, targets = numbers[order], edges.parents[order], edges.targets[order]
    first, pairs = row_classes(np.column_stack([numbers, targets]))
    ranks = np.arange(len(order)) - first[pairs]
    first, step_of = row_classes(np.column_stack([numbers // 3, targets, ranks]))
    steps = np.full((len(first), 5), false)
    steps[step_of, numbers % 3] = parents
    steps[:, 3], steps[:, 4] = targets[first], 1
    steps[np.unique(steps[:, 3], return_index=True)[1], 4] = 0
    for start in range(0, len(grades), 3):
        three = [*grades[start : start + 3].tolist(), false, false][:3]
        yield three, steps[numbers[first] // 3 == start // 3]


def _schedule(stages: list[Edges], leaves: Integers, grader: Grader) -> Schedule:
    rounds = [
        each for edges in stages if len(edges.grades) for each in _rounds(edges, grader.false)
    ]
    stops = np.cumsum([len(steps) for _, steps in rounds])
    grades = np.column_stack([np.array([three for three, _ in rounds]) * LANES, stops])
    steps = np.vstack([steps for _, steps in rounds])
    packed = (
        np.ascontiguousarray(array, np.uint32).view(kind).ravel()
        for array, kind in ((grades, ROUND), (steps * LANES, STEP))
    )
    return Schedule(Program(*packed), leaves, int(steps[:, 3].max()) + 1)


def schedule_table(grader: Grader, diagram: Diagram) -> Schedule:
    # Terms that lead every node to the same child act as one term, with the greater grade.
    merged: list[tuple[int, int, int]] = []
    layers, free = [], grader.first_free
    for start, children in zip(grader.starts, diagram.children, strict=True):
        alike: dict[bytes, list[int]] = {}
        for term, column in enumerate(children.T):
            alike.setdefault(column.tobytes(), []).append(term)
        grades = []
        for terms in alike.values():
            grades.append(start + terms[0] if len(terms) == 1 else free)
            if len(terms) > 1:
                merged += [(start + term, grader.true, free) for term in terms]
                free += 1
        layers.append((np.array(grades), children[:, [terms[0] for terms in alike.values()]]))
    stages = [Edges(*np.array(merged, dtype=np.int64).reshape(-1, 3).T)]

    # Layers take turns in two banks of slots, which keeps the work in the nearest cache.
    widest = max(len(diagram.outcomes), *(len(layer) for layer in diagram.children))
    bank = grader.true
    for layer, (slots, children) in enumerate(layers):
        parents, columns = np.divmod(np.arange(children.size), children.shape[1])
        next_bank = free + layer % 2 * widest
        stages.append(Edges(bank + parents, slots[columns], next_bank + children.ravel()))
        bank = next_bank
    return _schedule(stages, bank + np.arange(len(diagram.outcomes)), grader)


def schedule_list(grader: Grader, rules: RuleList) -> Schedule:
    """The prefix tree of the AND rules, and one node for each OR rule, which must use max."""
    literals = grader.literals(rules)
    conjunctive, loose = np.flatnonzero(~rules.disjunctive), np.flatnonzero(rules.disjunctive)
    tree = prefix_tree(literals[conjunctive])
    slots = grader.first_free + tree.node
    parents = np.where(tree.depth > 0, slots[tree.row, tree.depth - 1], grader.true)
    targets = grader.first_free + np.arange(len(parents))
    stages = [
        Edges(parents[level], tree.grade[level], targets[level])
        for level in (tree.depth == depth for depth in range(len(rules.columns)))
    ]
    leaves = np.empty(rules.count, dtype=np.int64)
    leaves[conjunctive[tree.order]] = slots[:, -1]
    leaves[loose] = grader.first_free + len(parents) + np.arange(len(loose))
    rule, column = np.nonzero(rules.antecedents[loose])
    alternatives = literals[loose[rule], column]
    stages.append(Edges(alternatives, np.full(len(rule), grader.true), leaves[loose[rule]]))
    return _schedule(stages, leaves, grader)

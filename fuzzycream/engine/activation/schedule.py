"""Putting a decision diagram's edges in the order in which its kernel evaluates them.

Each edge joins a parent node to a child, and carries a term's grade. A child's strength is the max
or the sum, over the edges into it, of (parent AND grade). The kernel works through *rounds*, each
of which loads three grades, and within a round through *steps*, each of which evaluates up to three
edges into one child. This module gives each node a slot, and groups the edges in that way.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Integers
from fuzzycream.engine.activation.diagram import Diagram, alike_terms
from fuzzycream.engine.activation.literals import Literals
from fuzzycream.engine.activation.prefixes import prefix_tree
from fuzzycream.engine.kernels.diagram import ROUND, STEP, Program
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.fuzzy.rules import row_classes


class Edges(NamedTuple):
    """All the edges into one layer of nodes. Each field holds a slot for every edge."""

    parents: Array
    grades: Array
    targets: Array


class Schedule(NamedTuple):
    """A kernel's program, with where it leaves its results and how many slots it needs.

    Where each outcome has about one edge, the last layer is left out of the program, and `leaves`
    holds its edges. That spares a slot for every outcome, and keeps the work in the nearest cache.
    """

    program: Program
    leaves: Edges  # their targets are not slots, but nodes of the last layer, or rules
    slots: int


def _rounds(edges: Edges, false: int) -> Iterator[tuple[list[int], Integers]]:
    """Yield each round's three grades, and its steps as rows of (3 parents, child, continues)."""
    grades, numbers = np.unique(edges.grades, return_inverse=True)
    # Edges with the same grade and child cannot share a step, so each is ranked among its like.
    order = np.lexsort((edges.targets, numbers))
    numbers = numbers[order]
    parents = edges.parents[order]
    targets = edges.targets[order]
    first, pairs = row_classes(np.column_stack([numbers, targets]))
    ranks = np.arange(len(order)) - first[pairs]
    first, step_of = row_classes(np.column_stack([numbers // 3, targets, ranks]))
    steps = np.full((len(first), 5), false)
    steps[step_of, numbers % 3] = parents
    steps[:, 3] = targets[first]
    steps[:, 4] = 1
    steps[np.unique(steps[:, 3], return_index=True)[1], 4] = 0
    for start in range(0, len(grades), 3):
        three = [*grades[start : start + 3].tolist(), false, false][:3]
        yield three, steps[numbers[first] // 3 == start // 3]


def _schedule(layers: list[Edges], leaves: Edges, false: int) -> Schedule:
    rounds = [each for edges in layers if len(edges.grades) for each in _rounds(edges, false)]
    stops = np.cumsum([len(steps) for _, steps in rounds])
    grades = np.column_stack([np.array([three for three, _ in rounds]) * LANES, stops])
    steps = np.vstack([steps for _, steps in rounds])
    packed = (
        np.ascontiguousarray(array, np.uint32).view(kind).ravel()
        for array, kind in ((grades, ROUND), (steps * LANES, STEP))
    )
    return Schedule(Program(*packed), leaves, int(steps[:, 3].max()) + 1)


def schedule_table(literals: Literals, diagram: Diagram) -> Schedule:
    """Schedule the diagram of a rule table."""
    # Terms that lead every node to the same child act as one term, whose grade is their join.
    merged: list[tuple[int, int, int]] = []
    layers = []
    free = literals.first_free
    for start, children in zip(literals.starts, diagram.children, strict=True):
        alike = alike_terms(children)
        grades = []
        for terms in alike:
            grades.append(start + terms[0] if len(terms) == 1 else free)
            if len(terms) > 1:
                merged += [(start + term, literals.true, free) for term in terms]
                free += 1
        layers.append((np.array(grades), children[:, [terms[0] for terms in alike]]))
    stages = [Edges(*np.array(merged, dtype=np.int64).reshape(-1, 3).T)]

    # Layers take turns in two banks of slots, which keeps the work in the nearest cache.
    outcomes = np.arange(len(diagram.outcomes))
    ends_early = len(layers) > 1 and layers[-1][1].size <= 1.5 * len(outcomes)
    widest = max(len(layer) for layer in diagram.children)
    if not ends_early:
        widest = max(widest, len(outcomes))
    bank = literals.true
    for layer, (slots, children) in enumerate(layers):
        parents, columns = np.divmod(np.arange(children.size), children.shape[1])
        next_bank = free + layer % 2 * widest
        stages.append(Edges(bank + parents, slots[columns], next_bank + children.ravel()))
        bank = next_bank
    if ends_early:
        leaves = stages.pop()._replace(targets=layers[-1][1].ravel())
    else:
        leaves = Edges(bank + outcomes, np.full(len(outcomes), literals.true), outcomes)
    return _schedule(stages, leaves, literals.false)


def schedule_list(literals: Literals, conjunctions: Array) -> Schedule:
    """Schedule the prefix tree of rules, given as rows of grades."""
    # The first column is true, so that there is always a layer before the last.
    prefixes = np.column_stack([np.full(len(conjunctions), literals.true), conjunctions[:, :-1]])
    tree = prefix_tree(prefixes)
    slots = literals.first_free + tree.node
    parents = np.where(tree.depth > 0, slots[tree.row, tree.depth - 1], literals.true)
    targets = literals.first_free + np.arange(len(parents))
    layers = [
        Edges(parents[level], tree.grade[level], targets[level])
        for level in (tree.depth == depth for depth in range(prefixes.shape[1]))
    ]
    rules = np.arange(len(conjunctions))
    leaves = Edges(slots[np.argsort(tree.order), -1], conjunctions[:, -1].astype(np.int64), rules)
    return _schedule(layers, leaves, literals.false)

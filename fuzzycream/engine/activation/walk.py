"""Passing the rules' strengths through a table, one input at a time.

A rule is a path that takes one term of each input. Paths that have reached the same node share
their future, so their strengths are joined there, and the rules are never listed. That is right
wherever AND distributes over the join, as it does in max-min, max-product and sum-product.

Explanations, bounds and the search for a plan all walk a table in this way. A strength may be a
number or an array. The kernels have compiled walks of their own, over blocks of rows.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.fuzzy.operators import Operation


def next_layer(
    reached: Mapping[int, Any],
    edges: Sequence[tuple[int, Any]],
    child_of: Callable[[int, int], int],
    conjoin: Operation,
    join: Operation,
) -> dict[int, Any]:
    """Take one more input, and return the strength that reaches each node of the next layer.

    Parameters
    ----------
    reached : mapping
        The strength at each node of this layer. A node that no path reaches is left out.
    edges : sequence of (label, grade)
        The input's terms whose grades may be above 0.
    child_of : callable
        Gives the node that follows a node and a label. In a decision diagram, the label is the
        term and this is `children.item`. In a `RuleTable`, it is the term's offset, to be added.
    conjoin, join : callable
        The AND of a strength and a grade, and the operation that joins two paths.
    """
    following: dict[int, Any] = {}
    for node, strength in reached.items():
        for label, grade in edges:
            child = child_of(node, label)
            passed = conjoin(strength, grade)
            if child in following:
                passed = join(following[child], passed)
            following[child] = passed
    return following


def through(
    diagram: Diagram, grades: Sequence[Floats], conjoin: Operation, join: Operation
) -> Floats:
    """The strength of each of a diagram's outcomes, from each input's grades.

    The grades have the shape (terms, ...), and the result (outcomes, ...).
    """
    reached = {0: np.ones(grades[0].shape[1:])}
    for children, own in zip(diagram.children, grades, strict=True):
        edges = [(term, grade) for term, grade in enumerate(own) if grade.any()]
        reached = next_layer(reached, edges, children.item, conjoin, join)
    strengths = np.zeros((len(diagram.outcomes), *grades[0].shape[1:]))
    for node, strength in reached.items():
        strengths[node] = strength
    return strengths

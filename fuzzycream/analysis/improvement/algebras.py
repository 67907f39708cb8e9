"""How strength passes through a decision diagram, and what a partial plan can still achieve.

For each layer, an algebra tabulates an outlook: what the remaining inputs could at best make of a
node, for each budget left. It lets each node have its own choice of those inputs, which no real
plan can, so the outlook is never worse than the truth.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.enclosure import MeanOfRules, StrongestRule
from fuzzycream.analysis.improvement.problem import SLACK
from fuzzycream.engine.activation.walk import next_layer


class Priced(NamedTuple):
    """An input's affordable moves."""

    units: Integers  # their costs, rounded down, which only allows more plans
    grades: Floats  # (moves, terms)


class MaxMin:
    """A node's strength is that of the strongest path to it, and a path's is its least grade."""

    budget_levels = 48
    rounding = 1e-12  # in the excess

    def __init__(self, table: StrongestRule, target: float) -> None:
        self._table, self._excess = table, table.excess(target)

    def outlook(self, inputs: Sequence[Priced], levels: int) -> list[Any]:
        """The most and the least that a node at full strength can give: [set, node, units left]."""
        found = [(np.repeat(self._table.concludes[:, :, None] * 1.0, levels, axis=2),) * 2]
        for priced, children in zip(inputs[::-1], self._table.children[::-1], strict=True):
            shape = len(self._table.concludes), len(children), levels
            most, least = np.zeros(shape), np.ones(shape)
            below = [side[:, children] for side in found[-1]]  # (set, node, term, units)
            for units, grades in zip(*priced, strict=True):
                live = np.flatnonzero(grades)
                for own, child, keep in zip(
                    (most, least), below, (np.maximum, np.minimum), strict=True
                ):
                    given = np.minimum(child[:, :, live, : levels - units], grades[live, None])
                    keep(own[:, :, units:], given.max(axis=2, initial=0), out=own[:, :, units:])
            found.append((most, least))
        return found[::-1]

    def extend(
        self, before: Floats, layer: int, grades: Floats, units: Array, outlook: Any
    ) -> tuple[Floats, Floats]:
        """The next layer's strengths (nodes, plans), and each plan's least excess."""
        (most, least), children = outlook, self._table.children[layer]
        strengths = np.zeros((most.shape[1], len(units)))
        reached = {node: before[node] for node in np.flatnonzero(before.any(axis=1)).tolist()}
        edges = [(term, grades[term]) for term in np.flatnonzero(grades).tolist()]
        reached = next_layer(reached, edges, children.item, np.minimum, np.maximum)
        highest, lowest = np.zeros((2, len(most), len(units)))
        for node, strength in reached.items():
            given = np.minimum(most[:, node, units], strength)
            np.maximum(highest, given, out=highest)
            np.maximum(lowest, np.minimum(least[:, node, units], strength), out=lowest)
            strengths[node] = given.max(axis=0)  # any more could never show, and would stop merges
        return strengths, self._excess(lowest, highest)


class SumProduct:
    """A node's strength is the probability of reaching it, with the grades as probabilities."""

    budget_levels = 600
    rounding = SLACK

    def __init__(self, table: MeanOfRules, target: float) -> None:
        self._children, self._excess = table.children, table.excess(target)

    def _step(self, layer: int, grades: Floats, nodes: int) -> Floats:
        """The probability of going from each node to each of the next layer's."""
        children = self._children[layer]
        matrix = np.zeros((len(children), nodes))
        for term in np.flatnonzero(grades):
            matrix[np.arange(len(children)), children[:, term]] += grades[term] / grades.sum()
        return matrix

    def outlook(self, inputs: Sequence[Priced], levels: int) -> list[Any]:
        """The least mean excess that can follow from a node: [node, units left]."""
        found = [np.repeat(self._excess[:, None], levels, axis=1)]
        for layer, priced in reversed(list(enumerate(inputs))):
            below, least = found[-1], np.full((len(self._children[layer]), levels), np.inf)
            for units, grades in zip(*priced, strict=True):
                given = self._step(layer, grades, len(below)) @ below[:, : levels - units]
                np.minimum(least[:, units:], given, out=least[:, units:])
            found.append(least)
        return found[::-1]

    def extend(
        self, before: Floats, layer: int, grades: Floats, units: Array, outlook: Any
    ) -> tuple[Floats, Floats]:
        """The next layer's strengths (nodes, plans), and each plan's least excess."""
        strengths = self._step(layer, grades, len(outlook)).T @ before
        excess = (strengths * outlook[:, units]).sum(axis=0)
        return strengths.round(13), excess  # so that rounding errors do not stop merges

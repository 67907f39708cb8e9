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


class PricedMoves(NamedTuple):
    """An input's affordable moves."""

    units: Integers  # their costs, rounded down, which only allows more plans
    grades: Floats  # (moves, terms)


class _ActivationRange(NamedTuple):
    """The activations that a node at full strength can give, indexed [set, node, units left]."""

    least: Floats
    most: Floats


class MaxMin:
    """A node's strength is that of the strongest path to it, and a path's is its least grade."""

    budget_levels = 48  # the most units into which a budget is divided
    rounding = 1e-12  # in the excess

    def __init__(self, table: StrongestRule, target: float) -> None:
        self._table = table
        self._excess = table.excess(target)

    def outlook(self, inputs: Sequence[PricedMoves], levels: int) -> list[Any]:
        """Return each layer's range of activations, for budgets of 0 to `levels` − 1 units."""
        concluded = np.repeat(self._table.concludes[:, :, None].astype(float), levels, axis=2)
        last_first = [_ActivationRange(concluded, concluded)]
        for moves, children in zip(inputs[::-1], self._table.children[::-1], strict=True):
            last_first.append(self._layer_before(last_first[-1], children, moves))
        return last_first[::-1]

    @staticmethod
    def _layer_before(
        following: _ActivationRange, children: Integers, moves: PricedMoves
    ) -> _ActivationRange:
        """Return one layer's outlook from the next one's, by trying each move of its input."""
        set_count, _, levels = following.most.shape
        least = np.ones((set_count, len(children), levels))
        most = np.zeros((set_count, len(children), levels))
        # These are indexed [set, node, term, units left].
        least_by_term = following.least[:, children]
        most_by_term = following.most[:, children]

        def after_move(by_term: Floats, units: int, grades: Floats, live: Integers) -> Floats:
            paths = np.minimum(by_term[:, :, live, : levels - units], grades[live, None])
            return np.asarray(paths.max(axis=2, initial=0))

        for units, grades in zip(moves.units, moves.grades, strict=True):
            live = np.flatnonzero(grades)
            # Only the budgets of at least `units` can afford this move.
            lowest = least[:, :, units:]
            highest = most[:, :, units:]
            np.minimum(lowest, after_move(least_by_term, units, grades, live), out=lowest)
            np.maximum(highest, after_move(most_by_term, units, grades, live), out=highest)
        return _ActivationRange(least, most)

    def extend(
        self, before: Floats, layer: int, grades: Floats, units: Array, outlook: Any
    ) -> tuple[Floats, Floats]:
        """Return the next layer's strengths, (nodes, plans), and each plan's least excess.

        Every plan makes the move that has `grades`, and then has its own `units` left to spend.
        `outlook` is that of the next layer.
        """
        children = self._table.children[layer]
        reached = {node: before[node] for node in np.flatnonzero(before.any(axis=1)).tolist()}
        edges = [(term, grades[term]) for term in np.flatnonzero(grades).tolist()]
        reached = next_layer(reached, edges, children.item, np.minimum, np.maximum)

        set_count, node_count, _ = outlook.most.shape
        strengths = np.zeros((node_count, len(units)))
        lowest = np.zeros((set_count, len(units)))
        highest = np.zeros((set_count, len(units)))
        for node, strength in reached.items():
            least_given = np.minimum(outlook.least[:, node, units], strength)
            most_given = np.minimum(outlook.most[:, node, units], strength)
            np.maximum(lowest, least_given, out=lowest)
            np.maximum(highest, most_given, out=highest)
            # Any more strength could never show, and would stop plans from merging.
            strengths[node] = most_given.max(axis=0)
        return strengths, self._excess(lowest, highest)


class SumProduct:
    """A node's strength is the probability of reaching it, with the grades as probabilities."""

    budget_levels = 600
    rounding = SLACK

    def __init__(self, table: MeanOfRules, target: float) -> None:
        self._children = table.children
        self._excess = table.excess(target)

    def _transitions(self, layer: int, grades: Floats, child_count: int) -> Floats:
        """Return the probability of going from each node to each of the next layer's."""
        children = self._children[layer]
        nodes = np.arange(len(children))
        matrix = np.zeros((len(children), child_count))
        for term in np.flatnonzero(grades):
            matrix[nodes, children[:, term]] += grades[term] / grades.sum()
        return matrix

    def outlook(self, inputs: Sequence[PricedMoves], levels: int) -> list[Any]:
        """Return, for each layer, the least mean excess that can follow: [node, units left]."""
        last_first = [np.repeat(self._excess[:, None], levels, axis=1)]
        for layer in reversed(range(len(inputs))):
            following = last_first[-1]
            least = np.full((len(self._children[layer]), levels), np.inf)
            for units, grades in zip(inputs[layer].units, inputs[layer].grades, strict=True):
                transitions = self._transitions(layer, grades, len(following))
                after_move = transitions @ following[:, : levels - units]
                np.minimum(least[:, units:], after_move, out=least[:, units:])
            last_first.append(least)
        return last_first[::-1]

    def extend(
        self, before: Floats, layer: int, grades: Floats, units: Array, outlook: Any
    ) -> tuple[Floats, Floats]:
        """Return the next layer's strengths and each plan's least excess, as `MaxMin` does."""
        strengths = self._transitions(layer, grades, len(outlook)).T @ before
        excess = (strengths * outlook[:, units]).sum(axis=0)
        return strengths.round(13), excess  # so that rounding errors do not stop merges

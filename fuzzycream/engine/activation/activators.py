"""The activators, which find the strengths of the rules. Each packs the rules for one kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream._core.inputs.batch import InvalidInput
from fuzzycream.engine.activation.prefixes import prefix_tree
from fuzzycream.engine.kernels import naive, tree
from fuzzycream.engine.kernels.block import ALL_VALID, Layout
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.lanes import whole_blocks


@dataclass(frozen=True)
class BlockActivator:
    """An activator whose kernel gives every target a value for every row."""

    description: str
    nanoseconds: float  # a rough time for one row, in the worst case
    fired: int  # the most rules that a row fires
    height: int  # the number of targets
    layout: Layout
    rules: Any
    kernel: Callable[[Floats, Layout, Any, Floats], int]

    @lazy
    def _call(self) -> Callable[[Floats, Layout, Any, Floats], int]:
        return entry_point(self.kernel, np.empty((0, 0)), self.layout, self.rules, np.empty((0, 0)))

    def activations(self, x: Floats) -> Floats:
        """Return the targets' values, in an array of shape (targets, padded rows)."""
        result = np.empty((self.height, whole_blocks(len(x))))
        if self._call(x, self.layout, self.rules, result) != ALL_VALID:
            raise InvalidInput
        return result


@dataclass(frozen=True)
class TreeActivator:
    """An activator whose kernel lists only the rules that fire."""

    description: str
    nanoseconds: float
    fired: int
    height: int
    layout: Layout
    rules: tree.Tree
    targets: Integers

    def firings(self, x: Floats) -> tuple[Integers, Integers, Floats]:
        """Return the row, the rule and the weighted strength of each firing, in order of row."""
        status, starts, rules, strengths = tree.fire(x, self.layout, self.rules)
        if status != ALL_VALID:
            raise InvalidInput
        return np.repeat(np.arange(len(x)), np.diff(starts)), rules, strengths

    def activations(self, x: Floats) -> Floats:
        """Return the targets' values, in an array of shape (targets, padded rows)."""
        rows, rules, strengths = self.firings(x)
        width = whole_blocks(len(x))
        result = np.zeros((self.height + 1, width))  # target −1 takes "no consequent"
        for targets in self.targets.T:
            np.maximum.at(result.reshape(-1), targets[rules] * width + rows, strengths)
        return result[:-1]


Activator = BlockActivator | TreeActivator


def pack_tree(listing: naive.Listing, weights: Floats) -> tree.Tree:
    """Arrange the AND rules in a prefix tree, and list the OR rules beside it."""
    loose = listing.operators >= naive.MAX
    conjunctive = np.flatnonzero(~loose)
    prefixes = prefix_tree(listing.literals[conjunctive])
    nodes = np.zeros(len(prefixes.row), tree.NODE)
    nodes["grade"], nodes["depth"] = prefixes.grade, prefixes.depth
    rules_under = np.bincount(prefixes.node.ravel(), minlength=len(nodes))
    nodes["skip"] = np.searchsorted(prefixes.row, prefixes.row + rules_under)
    nodes["start"] = prefixes.row
    nodes["stop"] = prefixes.row + rules_under * (prefixes.depth == listing.literals.shape[1] - 1)
    return tree.Tree(
        nodes, conjunctive[prefixes.order], np.flatnonzero(loose), listing, weights.copy()
    )

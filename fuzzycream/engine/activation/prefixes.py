"""The prefix tree of a rule list's antecedents."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Integers


class Prefixes(NamedTuple):
    """Nodes in depth-first order."""

    order: Integers  # the rules, sorted
    row: Integers  # for each node, the first sorted rule under it
    depth: Integers
    grade: Array
    node: Integers  # (sorted rules, depth): the node on each rule's path


def prefix_tree(literals: Array) -> Prefixes:
    order = np.lexsort(literals.T[::-1])
    ordered = literals[order]
    fresh = np.ones(ordered.shape, dtype=bool)
    fresh[1:] = np.logical_or.accumulate(ordered[1:] != ordered[:-1], axis=1)
    row, depth = np.nonzero(fresh)
    node = np.maximum.accumulate(np.where(fresh, fresh.cumsum().reshape(fresh.shape) - 1, 0))
    return Prefixes(order, row, depth, ordered[row, depth], node)

"""The prefix tree of a rule list, in which rules that begin alike share their first nodes."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Integers
from fuzzycream.engine.kernels.tree import NODE, Tree


class Prefixes(NamedTuple):
    """Nodes in depth-first order."""

    order: Integers  # the rules, sorted
    row: Integers  # for each node, the first sorted rule under it
    depth: Integers
    grade: Array
    node: Integers  # (sorted rules, depth): the node on each rule's path


def prefix_tree(literals: Array) -> Prefixes:
    """Build the tree of rules that are given as rows of grades."""
    order = np.lexsort(literals.T[::-1])
    ordered = literals[order]
    fresh = np.ones(ordered.shape, dtype=bool)
    fresh[1:] = np.logical_or.accumulate(ordered[1:] != ordered[:-1], axis=1)
    row, depth = np.nonzero(fresh)
    node = np.maximum.accumulate(np.where(fresh, fresh.cumsum().reshape(fresh.shape) - 1, 0))
    return Prefixes(order, row, depth, ordered[row, depth], node)


def pack_tree(literals: Array) -> Tree:
    """Build the same tree for the sparse kernel, with a link past each subtree."""
    prefixes, depth = prefix_tree(literals), literals.shape[1]
    nodes = np.zeros(len(prefixes.row), NODE)
    nodes["grade"], nodes["depth"], nodes["start"] = prefixes.grade, prefixes.depth, prefixes.row
    rules_under = np.bincount(prefixes.node.ravel(), minlength=len(nodes))
    nodes["skip"] = np.searchsorted(prefixes.row, prefixes.row + rules_under)
    nodes["stop"] = prefixes.row + rules_under * (prefixes.depth == depth - 1)
    return Tree(nodes, prefixes.order, depth)

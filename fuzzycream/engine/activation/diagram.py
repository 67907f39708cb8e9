"""Reducing a rule table to a decision diagram.

The diagram has a layer of nodes for each input. A rule is a path from the one first node to its
outcome, which takes the edge of the rule's term at each layer. Paths share a node wherever the
remaining inputs lead them to the same outcomes, so Ma's 186,624 rules need a few hundred edges.
"""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream.fuzzy.rules import RuleTable, row_classes


class Diagram(NamedTuple):
    """A decision diagram.

    `children[i][node, term]` is a node of the next layer. The last layer's nodes are `outcomes`.
    """

    children: list[Integers]
    outcomes: Integers

    @property
    def edge_count(self) -> int:
        """The number of edges in all layers."""
        return sum(layer.size for layer in self.children)


def alike_terms(children: Integers) -> list[list[int]]:
    """Group the terms of one layer that lead every node to the same child.

    Such terms act as one term, whose grade is the join of theirs.
    """
    groups: dict[bytes, list[int]] = {}
    for term, column in enumerate(children.T):
        groups.setdefault(column.tobytes(), []).append(term)
    return list(groups.values())


def reduce_table(table: RuleTable) -> Diagram:
    """Merge equal sub-tables, last input first. The work grows with the table, not the rules."""
    sums = [np.zeros(1, dtype=np.int64)]
    for offsets in table.offsets:
        reached = np.zeros(len(table.outcomes), dtype=bool)
        reached[np.add.outer(sums[-1], offsets)] = True
        sums.append(np.flatnonzero(reached))
    outcomes, nodes = np.unique(table.outcomes[sums[-1]], return_inverse=True)
    node_of_sum = np.zeros(len(table.outcomes), dtype=np.int64)
    children = []
    for layer in reversed(range(len(table.offsets))):
        node_of_sum[sums[layer + 1]] = nodes
        successors = node_of_sum[np.add.outer(sums[layer], table.offsets[layer])]
        first, nodes = row_classes(successors)
        children.append(successors[first])
    return Diagram(children[::-1], outcomes)

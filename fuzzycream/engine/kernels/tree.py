"""The sparse activator for a rule list. It walks a prefix tree, and skips each dead branch."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.block import Layout, fuzzify, grade_count
from fuzzycream.engine.kernels.grading import Grading, Rows
from fuzzycream.engine.kernels.jit import kernel
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.engine.kernels.naive import row_grades

# In depth-first order. `skip` is the next node outside the subtree; a leaf has rules start:stop.
NODE = np.dtype([("grade", "u4"), ("depth", "u4"), ("skip", "u4"), ("start", "u4"), ("stop", "u4")])


class Tree(NamedTuple):
    """The prefix tree of the rules' conditions."""

    nodes: Array  # NODE
    leaf_rules: Integers  # (rules,): the rules, in the order of their leaves
    depth: int


@kernel
def fire(
    rows: Rows, grading: Grading, layout: Layout, tree: Tree, weights: Floats
) -> tuple[bool, Integers, Integers, Floats]:
    """List each rule for which weight × the AND of its grades is above 0.

    Return whether the inputs are valid, then `starts` of shape (rows + 1,), and the rules and
    their weighted strengths. Those of row i run from starts[i] to starts[i + 1].
    """
    work, grades = rows.work, np.zeros(grade_count(grading, layout))
    nodes, leaf_rules, path = tree.nodes, tree.leaf_rules, np.ones(tree.depth + 1)
    starts = np.zeros(len(rows.x) + 1, np.int64)
    rules, strengths, fired = np.empty(0, np.int64), np.empty(0), 0
    for first in range(0, len(rows.x), LANES):
        if not fuzzify(rows, first, grading, layout, work):
            return False, starts, rules, strengths
        for lane in range(min(LANES, len(rows.x) - first)):
            if fired + len(weights) > len(rules):
                size = 2 * fired + len(weights)
                more_rules, more_strengths = np.empty(size, np.int64), np.empty(size)
                for kept in range(fired):
                    more_rules[kept], more_strengths[kept] = rules[kept], strengths[kept]
                rules, strengths = more_rules, more_strengths
            row_grades(work, lane, grades)
            at = 0
            while at < len(nodes):
                node = nodes[at]
                so_far, grade = path[node["depth"]], grades[node["grade"]]
                strength = so_far * grade if layout.multiplies else min(so_far, grade)
                if strength > 0:
                    path[node["depth"] + 1] = strength
                    for leaf in range(node["start"], node["stop"]):
                        rule = leaf_rules[leaf]
                        rules[fired], strengths[fired] = rule, strength * weights[rule]
                        fired += int(strengths[fired] > 0)
                    at += 1
                else:
                    at = int(node["skip"])
            starts[first + lane + 1] = fired
    return True, starts, rules[:fired], strengths[:fired]

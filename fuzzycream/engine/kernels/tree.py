"""The sparse activator for a rule list: it walks a prefix tree, and skips each dead branch."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.block import ALL_VALID, Layout, fuzzify, workspace
from fuzzycream.engine.kernels.jit import kernel
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.engine.kernels.naive import Listing, context_grades, rule_strength

# In depth-first order. `skip` is the next node outside the subtree; a leaf has rules start:stop.
NODE = np.dtype([("grade", "u4"), ("depth", "u4"), ("skip", "u4"), ("start", "u4"), ("stop", "u4")])


class Tree(NamedTuple):
    nodes: Array  # NODE
    leaf_rules: Integers
    loose_rules: Integers  # OR rules, which any live term fires, so no prefix can exclude them
    listing: Listing
    weights: Floats


@kernel
def fire(x: Floats, layout: Layout, tree: Tree) -> tuple[int, Integers, Integers, Floats]:
    """The first bad block, if any; and context i's fired rules and strengths, from starts[i]."""
    work = workspace(layout)
    grades = np.zeros(len(layout.grades) + 2)
    nodes, leaf_rules, loose_rules, listing, weights = tree
    path = np.ones(listing.literals.shape[1] + 1)
    starts = np.zeros(len(x) + 1, np.int64)
    rules, strengths = np.empty(0, np.int64), np.empty(0)
    fired = 0
    for first in range(0, len(x), LANES):
        if not fuzzify(x, first, layout, work):
            return first, starts, rules, strengths
        for lane in range(min(LANES, len(x) - first)):
            if fired + len(weights) > len(rules):
                size = 2 * fired + len(weights)
                more_rules, more_strengths = np.empty(size, np.int64), np.empty(size)
                for kept in range(fired):
                    more_rules[kept], more_strengths[kept] = rules[kept], strengths[kept]
                rules, strengths = more_rules, more_strengths
            context_grades(work, lane, grades)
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
            for rule in loose_rules:
                strength = rule_strength(grades, listing.literals, rule, listing.operators[rule])
                rules[fired], strengths[fired] = rule, strength * weights[rule]
                fired += int(strengths[fired] > 0)
            starts[first + lane + 1] = fired
    return ALL_VALID, starts, rules[:fired], strengths[:fired]

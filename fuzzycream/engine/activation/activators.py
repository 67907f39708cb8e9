"""The ways to find what a chunk of contexts fires. Each packs the rules for one kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream._core.inputs.batch import InvalidInput
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.activation.grader import Grader
from fuzzycream.engine.activation.prefixes import prefix_tree
from fuzzycream.engine.activation.schedule import schedule_list, schedule_table
from fuzzycream.engine.kernels import diagram, naive, sparse, tree
from fuzzycream.engine.kernels.block import ALL_VALID, Layout
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.lanes import LANES, whole_blocks
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable


class Firings(NamedTuple):
    """Each fired rule of each context, in order of context."""

    contexts: Integers
    rules: Integers
    strengths: Floats


class Conclusions(NamedTuple):
    """What each rule of a list, or each outcome of a table, concludes."""

    rows: Integers  # (rules or outcomes, outputs): the row of activations, or −1
    weights: Floats
    row_count: int


@dataclass(frozen=True)
class BlockActivator:
    kernel: Callable[[Floats, Layout, Any, Floats], int]
    layout: Layout
    rules: Any
    row_count: int
    nanoseconds: float  # a rough cost for one context, in the worst case

    @lazy
    def _call(self) -> Callable[[Floats, Layout, Any, Floats], int]:
        return entry_point(self.kernel, np.empty((0, 0)), self.layout, self.rules, np.empty((0, 0)))

    def activations(self, x: Floats) -> Floats:
        """Shape (rows, contexts rounded up to whole blocks)."""
        result = np.empty((self.row_count, whole_blocks(len(x))))
        if self._call(x, self.layout, self.rules, result) != ALL_VALID:
            raise InvalidInput
        return result

    def firings(self, x: Floats) -> Firings:
        """For an activator that was given a row for each rule."""
        strengths = self.activations(x)[:, : len(x)].T
        contexts, rules = np.nonzero(strengths)
        return Firings(contexts, rules, strengths[contexts, rules])


@dataclass(frozen=True)
class TreeActivator:
    layout: Layout
    rules: tree.Tree
    conclusions: Conclusions
    nanoseconds: float

    def firings(self, x: Floats) -> Firings:
        status, starts, rules, strengths = tree.fire(x, self.layout, self.rules)
        if status != ALL_VALID:
            raise InvalidInput
        return Firings(np.repeat(np.arange(len(x)), np.diff(starts)), rules, strengths)

    def activations(self, x: Floats) -> Floats:
        contexts, rules, strengths = self.firings(x)
        width = whole_blocks(len(x))
        result = np.zeros((self.conclusions.row_count + 1, width))  # row −1 takes "no consequent"
        for rows in self.conclusions.rows.T:
            np.maximum.at(result.reshape(-1), rows[rules] * width + contexts, strengths)
        return result[:-1]


Activator = BlockActivator | TreeActivator


def _slot_for_each(grader: Grader, conclusions: Conclusions) -> Layout:
    slots = grader.first_free + np.arange(len(conclusions.weights))
    return grader.layout(slots[-1] + 1, slots, conclusions.weights, conclusions.rows)


def _listing(grader: Grader, rules: RuleList, operators: Operators) -> naive.Listing:
    conjunction = naive.PRODUCT if grader.multiplies else naive.MIN
    disjunction = naive.MAX if operators.or_method == "max" else naive.PROBOR
    return naive.Listing(
        grader.literals(rules),
        np.where(rules.disjunctive, disjunction, conjunction).astype(np.uint8),
        ((grader.first_free + np.arange(rules.count)) * LANES).astype(np.uint32),
    )


def naive_activator(
    grader: Grader, rules: RuleList | RuleTable, operators: Operators, conclusions: Conclusions
) -> BlockActivator:
    if isinstance(rules, RuleTable):
        terms, outcomes = rules.combinations()
        listing = naive.Listing(
            terms + grader.starts.astype(np.uint32),
            np.full(rules.count, naive.PRODUCT if grader.multiplies else naive.MIN, np.uint8),
            ((grader.first_free + outcomes) * LANES).astype(np.uint32),
        )
    else:
        listing = _listing(grader, rules, operators)
    layout, cost = _slot_for_each(grader, conclusions), listing.literals.size / 2
    return BlockActivator(naive.activate, layout, listing, conclusions.row_count, cost)


def sparse_table_activator(
    grader: Grader, table: RuleTable, conclusions: Conclusions, most_fired: int
) -> BlockActivator:
    packed = sparse.Table(
        np.concatenate(table.offsets).astype(np.uint64),
        grader.stops.astype(np.uint64),
        ((grader.first_free + table.outcomes) * LANES).astype(np.uint32),
        most_fired,
    )
    layout, cost = _slot_for_each(grader, conclusions), grader.true + 2.0 * most_fired
    return BlockActivator(sparse.activate, layout, packed, conclusions.row_count, cost)


def diagram_activator(
    grader: Grader, rules: Diagram | RuleList, conclusions: Conclusions
) -> BlockActivator:
    rows, weights, row_count = conclusions
    if isinstance(rules, Diagram):
        program, leaves, slots = schedule_table(grader, rules)
        rows, weights = rows[rules.outcomes], weights[rules.outcomes]
    else:
        program, leaves, slots = schedule_list(grader, rules)
    layout = grader.layout(slots, leaves, weights, rows)
    return BlockActivator(diagram.activate, layout, program, row_count, len(program.steps) / 6)


def tree_activator(
    grader: Grader, rules: RuleList, operators: Operators, conclusions: Conclusions
) -> TreeActivator:
    listing = _listing(grader, rules, operators)
    conjunctive = np.flatnonzero(~rules.disjunctive)
    prefixes = prefix_tree(listing.literals[conjunctive])
    nodes = np.zeros(len(prefixes.row), tree.NODE)
    nodes["grade"], nodes["depth"] = prefixes.grade, prefixes.depth
    rows_under = np.bincount(prefixes.node.ravel(), minlength=len(nodes))
    nodes["skip"] = np.searchsorted(prefixes.row, prefixes.row + rows_under)
    nodes["start"] = prefixes.row
    nodes["stop"] = prefixes.row + rows_under * (prefixes.depth == len(rules.columns) - 1)
    loose = np.flatnonzero(rules.disjunctive)
    packed = tree.Tree(nodes, conjunctive[prefixes.order], loose, listing, rules.weights.copy())
    none = np.empty((0, 1), dtype=np.int64)
    layout = grader.layout(grader.first_free, none[:, 0], np.empty(0), none)
    return TreeActivator(layout, packed, conclusions, 20.0 * rules.count)

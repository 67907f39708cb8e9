"""A system's rules, compiled for each activator when it is first asked for."""

import math
from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import lazy
from fuzzycream.engine.activation.activators import (
    Activator,
    BlockActivator,
    TreeActivator,
    pack_tree,
)
from fuzzycream.engine.activation.conclusions import Conclusions
from fuzzycream.engine.activation.costs import MOST_ENUMERATED, Costs
from fuzzycream.engine.activation.diagram import Diagram, reduce_table
from fuzzycream.engine.activation.grader import Grader
from fuzzycream.engine.activation.schedule import schedule_list, schedule_table
from fuzzycream.engine.kernels import diagram, naive, sparse
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable, table_from_list
from fuzzycream.fuzzy.variable import Variable


class RuleBase:
    """The rules in the form that suits `need`, which is what the output stages need of them."""

    def __init__(
        self,
        inputs: Sequence[Variable],
        outputs: Sequence[Variable],
        rules: RuleList | RuleTable,
        operators: Operators,
        need: str,
    ) -> None:
        # Under max, only the strongest rule for each set matters, so rules can be merged.
        if isinstance(rules, RuleList) and need == "max":
            rules = table_from_list(rules, inputs) or rules
        elif isinstance(rules, RuleTable) and need != "max":
            rules = rules.as_list()
        self.rules, self._operators = rules, operators
        negates = isinstance(rules, RuleList) and bool((rules.antecedents < 0).any())
        is_table = isinstance(rules, RuleTable)
        self.grader = Grader(inputs, negates, is_table, operators.and_method == "prod")
        self.conclusions = Conclusions(outputs, rules.consequents, need)
        self.costs = Costs(inputs, rules, self._diagram_edges)
        self._activators: dict[str, Activator] = {}

    @lazy
    def diagram(self) -> Diagram | None:
        """The decision diagram, if the rules are a table."""
        return reduce_table(self.rules) if isinstance(self.rules, RuleTable) else None

    def activator(self, method: str) -> Activator:
        """Return the activator called "naive", "sparse" or "diagram"."""
        if method not in self._activators:
            self._activators[method] = self._build(method)
        return self._activators[method]

    def _build(self, method: str) -> Activator:
        grader, rules = self.grader, self.rules
        targets, weights = self.conclusions.targets, rules.weights
        slots = grader.first_free + np.arange(len(weights))
        need = self.conclusions.need
        algebra = f", over {need.replace('each', 'single rules')} and {self._operators.and_method}"
        sizes = min(self.costs.most_fired, rules.count), len(self.conclusions.set_of_target)
        if method == "diagram":
            if self.diagram is not None:
                program, leaves, size = schedule_table(grader, self.diagram)
                targets, weights = targets[self.diagram.outcomes], weights[self.diagram.outcomes]
            elif isinstance(rules, RuleList) and self._has_diagram:
                program, leaves, size = schedule_list(grader, rules)
            else:
                raise FuzzyCreamError(
                    'method="diagram" needs max for aggregation and for OR. Use "auto" or "sparse".'
                )
            text = f"a decision diagram of {len(program.steps):,} steps{algebra}"
            layout, cost = grader.layout(size, leaves, weights, targets), len(program.steps) / 6
            return BlockActivator(text, cost, *sizes, layout, program, diagram.activate)
        layout = grader.layout(slots[-1] + 1, slots, weights, targets)
        if method == "naive":
            listing, text = self._listing(), f"each of {rules.count:,} rules in turn{algebra}"
            cost = listing.literals.size / 2
            return BlockActivator(text, cost, *sizes, layout, listing, naive.activate)
        text = f"only the rules that fire{algebra}"
        if isinstance(rules, RuleList):
            layout = grader.layout(grader.first_free, slots[:0], weights[:0], targets[:0])
            packed = pack_tree(self._listing(), weights)
            return TreeActivator(text, 20.0 * rules.count, *sizes, layout, packed, targets)
        if self.costs.most_fired > MOST_ENUMERATED:
            raise FuzzyCreamError(
                f'method="sparse" would list up to {self.costs.most_fired:,} fired rules for one '
                f'row; the limit is {MOST_ENUMERATED:,}. Use method="diagram" or "auto".'
            )
        table = sparse.Table(
            np.concatenate(rules.offsets).astype(np.uint64),
            grader.stops.astype(np.uint64),
            (slots[rules.outcomes] * LANES).astype(np.uint32),
            self.costs.most_fired,
        )
        cost = grader.true + 2.0 * table.most_fired
        return BlockActivator(text, cost, *sizes, layout, table, sparse.activate)

    def _listing(self) -> naive.Listing:
        grader, rules = self.grader, self.rules
        conjunction = naive.PRODUCT if grader.multiplies else naive.MIN
        if isinstance(rules, RuleTable):
            terms, outcomes = rules.combinations()
            literals = terms + grader.starts.astype(np.uint32)
            joins = np.full(rules.count, conjunction)
        else:
            literals, outcomes = grader.literals(rules), np.arange(rules.count)
            disjunction = naive.MAX if self._operators.or_method == "max" else naive.PROBOR
            joins = np.where(rules.disjunctive, disjunction, conjunction)
        slots = (grader.first_free + outcomes) * LANES
        return naive.Listing(literals, joins.astype(np.uint8), slots.astype(np.uint32))

    @property
    def _has_diagram(self) -> bool:
        uses_or = isinstance(self.rules, RuleList) and self.rules.disjunctive.any()
        return self.conclusions.need == "max" and not (
            uses_or and self._operators.or_method != "max"
        )

    def _diagram_edges(self) -> float:
        if isinstance(self.rules, RuleTable):
            return self.diagram.edge_count if self.diagram else math.inf
        return 3 * self.rules.count * len(self.rules.columns) / 2 if self._has_diagram else math.inf

"""A system's rules, compiled for each activator when it is first asked for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.engine.activation.activators import Activator, TreeActivator
from fuzzycream.engine.activation.conclusions import Conclusions
from fuzzycream.engine.activation.diagram import Diagram, reduce_table
from fuzzycream.engine.activation.literals import Literals
from fuzzycream.engine.activation.prefixes import pack_tree
from fuzzycream.engine.activation.schedule import Schedule, schedule_list, schedule_table
from fuzzycream.engine.kernels import block, diagram, naive, sparse, tree
from fuzzycream.engine.kernels.grading import Grading
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable, table_from_list
from fuzzycream.fuzzy.variable import Variable

MOST_ENUMERATED = 1 << 24


class RuleBase:
    """The structure of the rules, in the form that suits what the output stages `need`.

    It depends on the number of terms, but not on their shapes.
    """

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
        self.rules, self.multiplies = rules, operators.and_method == "prod"
        self.literals = Literals([len(variable.terms) for variable in inputs], rules, operators)
        self.conclusions = Conclusions(outputs, rules.consequents, need)
        self._algebra = f"over {need.replace('each', 'single rules')} and {operators.and_method}"
        self._own_slots = self.literals.first_free + np.arange(len(rules.weights))
        uses_or = isinstance(rules, RuleList) and rules.disjunctive.any()
        self.has_diagram = need == "max" and not (uses_or and operators.or_method != "max")

    @lazy
    def diagram(self) -> Diagram | None:
        """The decision diagram, if the rules are a table."""
        return reduce_table(self.rules) if isinstance(self.rules, RuleTable) else None

    @property
    def edge_count(self) -> float:
        """The size of the diagram, or an estimate of it for a list."""
        return self.diagram.edge_count if self.diagram else 1.5 * self.literals.of_rules.size

    def activator(self, method: str, grading: Grading, weights: Floats, fired: int) -> Activator:
        """Return the named activator, for terms of which at most `fired` combinations are live."""
        sources, chosen = self._own_slots, np.arange(len(weights))
        slots, text = sources[-1] + 1, "only the rules that fire"
        kernel: Any = sparse.activate
        packed: Any
        if method == "diagram":
            (packed, sources, slots), kernel = self._schedule, diagram.activate
            text, cost = f"a diagram of {len(packed.steps):,} steps", len(packed.steps) / 6
            chosen = self.diagram.outcomes if self.diagram else chosen
        elif method == "naive":
            packed, kernel = self._listing, naive.activate
            text, cost = f"each of {self.rules.count:,} rules in turn", packed.literals.size / 2
        elif isinstance(self.rules, RuleList):
            layout = self._layout(self.literals.first_free, sources[:0], chosen[:0], weights)
            arguments, cost = (grading, layout, self._tree), 20.0 * self.rules.count
            text, targets = f"{text}, {self._algebra}", self.conclusions.targets
            return TreeActivator(text, cost, tree.fire, arguments, weights.copy(), targets)
        elif fired > MOST_ENUMERATED:
            raise FuzzyCreamError(
                f'method="sparse" would list up to {fired:,} fired rules for one row; the limit '
                f'is {MOST_ENUMERATED:,}. Use method="diagram" or "auto".'
            )
        else:
            offsets = np.concatenate(self.rules.offsets).astype(np.uint64)
            places = (sources[self.rules.outcomes] * LANES).astype(np.uint32)
            packed, cost = sparse.Table(offsets, places, fired), self.literals.true + 2.0 * fired
        layout = self._layout(slots, sources, chosen, weights)
        return Activator(f"{text}, {self._algebra}", cost, kernel, (grading, layout, packed))

    def _layout(
        self, slots: int, sources: Integers, chosen: Integers, weights: Floats
    ) -> block.Layout:
        """Lay out a workspace in which slot `sources[i]` holds the strength of `chosen[i]`."""
        targets = self.conclusions.targets[chosen]
        at, outputs = np.nonzero(targets >= 0)
        effects = np.empty(len(at), block.EFFECT)
        effects["slot"], effects["weight"] = sources[at] * LANES, weights[chosen[at]]
        effects["target"] = targets[at, outputs]
        effects = effects[np.argsort(effects["target"], kind="stable")]
        return block.Layout(self.literals.derived, effects, int(slots), self.multiplies)

    @lazy
    def _schedule(self) -> Schedule:
        if not self.has_diagram:
            raise FuzzyCreamError(
                'method="diagram" needs max for aggregation and for OR. Use "auto" or "sparse".'
            )
        if self.diagram is None:
            return schedule_list(self.literals, self.literals.of_rules)
        return schedule_table(self.literals, self.diagram)

    @lazy
    def _tree(self) -> tree.Tree:
        return pack_tree(self.literals.of_rules)

    @lazy
    def _listing(self) -> naive.Listing:
        places = (self._own_slots * LANES).astype(np.uint32)
        if isinstance(self.rules, RuleList):
            return naive.Listing(self.literals.of_rules, places)
        terms, outcomes = self.rules.combinations()
        return naive.Listing(terms + self.literals.starts.astype(np.uint32), places[outcomes])

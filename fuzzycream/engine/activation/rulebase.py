"""A system's rules, compiled for each activator when it is first asked for.

The activators work over an *algebra*: one operation for AND (min or product), and one that joins
the rules of a set (max or sum). Rules can share their work only where AND distributes over the
join, as it does in max-min, max-product and sum-product. Under sum-min they share only prefixes.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.engine.activation.activators import Activator, TreeActivator
from fuzzycream.engine.activation.bands import BandedTable, find_bands
from fuzzycream.engine.activation.conclusions import Conclusions
from fuzzycream.engine.activation.diagram import Diagram, reduce_table
from fuzzycream.engine.activation.literals import Literals
from fuzzycream.engine.activation.prefixes import pack_tree
from fuzzycream.engine.activation.schedule import schedule_list, schedule_table
from fuzzycream.engine.kernels import block, counting, diagram, naive, sorting, sparse
from fuzzycream.engine.kernels.grading import Grading
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.engine.kernels.tree import Tree, fire
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import Operators, logic_of
from fuzzycream.fuzzy.rules import MOST_LISTED_RULES, RuleList, RuleTable, table_from_list
from fuzzycream.fuzzy.variable import Variable

MOST_ENUMERATED = 1 << 24


class _Packed(NamedTuple):
    """The rules as one kernel takes them. It leaves the strength of `chosen[i]` in `sources[i]`."""

    description: str
    nanoseconds: float
    kernel: Any
    rules: Any
    slots: int
    sources: Integers
    chosen: Integers  # rules of a list, or outcomes of a table
    grades: Integers | None = None  # if the strength is that slot AND this one


class RuleBase:
    """The structure of the rules, in the form that suits what the output stages `need`.

    It depends on the number of terms, but not on their shapes. Unless `may_merge`, a list stays a
    list, and does not depend on its weights either.
    """

    def __init__(
        self,
        inputs: Sequence[Variable],
        outputs: Sequence[Variable],
        rules: RuleList | RuleTable,
        operators: Operators,
        need: str,
        may_merge: bool,
    ) -> None:
        if isinstance(rules, RuleList) and need != "each" and may_merge:
            rules = table_from_list(rules, inputs) or rules
        elif isinstance(rules, RuleTable) and need == "each":
            rules = rules.as_list()
        self.rules = rules
        self._inputs = inputs
        self._operators = operators
        self.conclusions = Conclusions(outputs, rules.consequents, need)
        self._multiplies = logic_of(operators).and_method.scales
        self._sums = need == "sum"
        # Such a table only takes minima and maxima of its grades, so they can stay logarithms.
        self.only_compares = isinstance(rules, RuleTable) and not (self._multiplies or self._sums)
        self._algebra = "rule by rule" if need == "each" else f"over {need}-{operators.and_method}"
        self._outcomes = np.arange(len(rules.weights))

    @lazy
    def literals(self) -> Literals:
        return Literals(self._inputs, self.rules, self._operators)

    @lazy
    def _own_slots(self) -> Integers:
        return self.literals.first_free + self._outcomes

    @lazy
    def diagram(self) -> Diagram | None:
        """The decision diagram, if the rules are a table."""
        return reduce_table(self.rules) if isinstance(self.rules, RuleTable) else None

    @lazy
    def banded(self) -> BandedTable | None:
        """The table as bands of sums, if it is one and the algebra is max-min or sum-product."""
        return find_bands(self.diagram) if self._multiplies == self._sums and self.diagram else None

    @lazy
    def tree(self) -> Tree:
        """The prefix tree, for a rule list."""
        return pack_tree(self.literals.of_rules)

    @property
    def edge_count(self) -> float:
        """The work of the diagram's kernel, in edges."""
        if self._merged:
            steps = sum(len(layer) for layer in self._merged.children[1:]) + len(self._outcomes)
            return max(self._merged.edge_count, 3 * steps)
        if isinstance(self.rules, RuleList):  # each node of a prefix tree takes a whole step
            return 3 * len(self.tree.nodes)
        return 4.5 * self.rules.count if self.rules.count <= MOST_LISTED_RULES else math.inf

    def activator(self, method: str, grading: Grading, weights: Floats, fired: int) -> Activator:
        """Return the named activator, for terms of which at most `fired` combinations are live."""
        if method == "sparse":
            packed = (
                self._listed if isinstance(self.rules, RuleList) else self._table(self.rules, fired)
            )
        elif method in ("sorting", "counting") and self.banded:
            packed = self._by_bands(self.banded)
        else:
            packed = self._naive if method == "naive" else self._diagram
        targets = self.conclusions.targets[packed.chosen]
        at, outputs = np.nonzero(targets >= 0)
        effects = np.empty(len(at), block.EFFECT)
        effects["slot"], effects["weight"] = packed.sources[at] * LANES, weights[packed.chosen[at]]
        if packed.grades is not None:
            effects["grade"] = packed.grades[at] * LANES
        else:  # a sum of strengths may pass 1, so its min with true would not leave it as it is
            effects["grade"] = self.literals.true * LANES if self._multiplies else effects["slot"]
        effects["target"] = targets[at, outputs]
        effects = effects[np.argsort(effects["target"], kind="stable")]
        layout = block.Layout(
            self.literals.derived, effects, int(packed.slots), self._multiplies, self._sums
        )
        text, arguments = f"{packed.description}, {self._algebra}", (grading, layout, packed.rules)
        if packed.kernel is fire:
            return TreeActivator(
                text,
                packed.nanoseconds,
                fire,
                arguments,
                weights.copy(),
                self.conclusions.targets,
            )
        return Activator(text, packed.nanoseconds, packed.kernel, arguments)

    @property
    def _merged(self) -> Diagram | None:
        return self.diagram if self._multiplies or not self._sums else None

    @lazy
    def _conjunctions(self) -> tuple[Integers, Integers]:
        """Every rule's grades, and its outcome."""
        if isinstance(self.rules, RuleList):
            return self.literals.of_rules, self._outcomes
        terms, outcomes = self.rules.combinations()
        return terms + self.literals.starts.astype(np.uint32), outcomes

    @lazy
    def _diagram(self) -> _Packed:
        if self._merged:
            schedule, chosen = schedule_table(self.literals, self._merged), self._merged.outcomes
        else:
            schedule, chosen = (
                schedule_list(self.literals, self._conjunctions[0]),
                self._conjunctions[1],
            )
        program, leaves, slots = schedule
        steps = len(program.steps) + len(leaves.targets)
        text, cost = f"a diagram of {steps:,} steps", steps / 6
        results = leaves.parents, chosen[leaves.targets], leaves.grades
        return _Packed(text, cost, diagram.activate, program, slots, *results)

    @lazy
    def _naive(self) -> _Packed:
        literals, outcomes = self._conjunctions
        rules = naive.Listing(literals, (self._own_slots[outcomes] * LANES).astype(np.uint32))
        text = f"each of {self.rules.count:,} rules in turn"
        return _Packed(text, literals.size / 2, naive.activate, rules, *self._slot_for_each)

    @lazy
    def _listed(self) -> _Packed:
        text, rules = "only the rules that fire", self.tree
        slots, none = self.literals.first_free, self._outcomes[:0]
        return _Packed(text, 20.0 * self.rules.count, fire, rules, slots, none, none)

    def _table(self, table: RuleTable, fired: int) -> _Packed:
        if fired > MOST_ENUMERATED:
            raise FuzzyCreamError(
                f'method="sparse" would list up to {fired:,} fired rules for one row; the limit '
                f'is {MOST_ENUMERATED:,}. Use method="diagram" or "auto".'
            )
        places = (self._own_slots[table.outcomes] * LANES).astype(np.uint32)
        rules = sparse.Table(np.concatenate(table.offsets).astype(np.uint64), places, fired)
        text, cost = "only the rules that fire", self.literals.true + 2.0 * fired
        return _Packed(text, cost, sparse.activate, rules, *self._slot_for_each)

    def _by_bands(self, table: BandedTable) -> _Packed:
        keys, bands = len(table.levels), self.literals.first_free + np.arange(len(table.outcomes))
        text, cost = f"the sum of {keys} levels, in {len(bands)} bands", keys * (keys + 10) / 30
        kernel = counting.activate if self._sums else sorting.activate
        slots = bands[-1] + 1 + (keys + 2) * (1 + self._sums)
        return _Packed(text, cost, kernel, table.bands, slots, bands, table.outcomes)

    @property
    def _slot_for_each(self) -> tuple[int, Integers, Integers]:
        return self._own_slots[-1] + 1, self._own_slots, self._outcomes

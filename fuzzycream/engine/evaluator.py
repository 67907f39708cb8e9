"""A system made ready to run: it picks the path, and takes a chunk from inputs to outputs."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.inputs.batch import Batch, InvalidInput, Settings
from fuzzycream._core.names import choose
from fuzzycream.engine.activation import activators
from fuzzycream.engine.activation.activators import Activator, Conclusions
from fuzzycream.engine.activation.costs import MOST_ENUMERATED, Costs
from fuzzycream.engine.activation.diagram import Diagram, reduce_table
from fuzzycream.engine.activation.grader import Grader
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.lanes import whole_blocks
from fuzzycream.engine.output.defuzzifier import Defuzzifier
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable, table_from_list
from fuzzycream.fuzzy.variable import Variable

METHODS = ("auto", "sparse", "naive", "diagram")


class Inference(NamedTuple):
    """Arrays with a column for each context, padded to whole blocks."""

    outputs: Floats
    activations: Floats | None  # a row for each output set; None unless aggregation is max
    complete: bool  # False if some output may be NaN

    def set_activations(self, count: int) -> Floats:
        if self.activations is None:
            raise TypeError("sets have activations only under max aggregation")
        return self.activations[:, :count]


class Evaluator:
    def __init__(
        self,
        inputs: Sequence[Variable],
        outputs: Sequence[Variable],
        rules: RuleList | RuleTable,
        operators: Operators,
    ) -> None:
        self._inputs, self._operators = inputs, operators
        # Under max, only the strongest rule for each set matters, so rules can be merged.
        self._merges = operators.aggregation == "max"
        if isinstance(rules, RuleList) and self._merges:
            rules = table_from_list(rules, inputs) or rules
        elif isinstance(rules, RuleTable) and not self._merges:
            rules = rules.as_list()
        self.rules = rules
        is_table = isinstance(rules, RuleTable)
        negates = isinstance(rules, RuleList) and bool((rules.antecedents < 0).any())
        self._grader = Grader(inputs, negates, is_table, operators.and_method == "prod")

        self.defuzzifiers: list[Defuzzifier] = []
        rows, row_count = [], 0
        for variable, consequents in zip(outputs, rules.consequents.T, strict=True):
            defuzzifier = Defuzzifier(variable, bool((consequents < 0).any()), row_count, operators)
            rows.append(np.where(consequents, row_count + defuzzifier.set_numbers(consequents), -1))
            row_count = defuzzifier.rows.stop
            self.defuzzifiers.append(defuzzifier)
        self._conclusions = Conclusions(np.column_stack(rows), rules.weights, row_count)
        self.costs = Costs(inputs, rules, self._diagram_edges)
        self._activators: dict[str, Activator] = {}

    def activator(self, method: str, count: int) -> Activator:
        """The activator that `method` means for a batch of `count` contexts."""
        if method == "auto":
            method = self.costs.faster_method(count)
        try:
            return self._activators[method]
        except (KeyError, TypeError):
            method = choose("method", method, METHODS)
        if method == "auto" or method in self._activators:
            return self.activator(method, count)
        return self._activators.setdefault(method, self._build(method))

    def run(self, batch: Batch, how: Settings, keep: Callable[[int, int, Inference], None]) -> None:
        """Call `keep(start, stop, inference)` for each chunk, from whichever thread ran it."""
        activator = self.activator(how.method, batch.count)

        def work(start: int, stop: int) -> None:
            keep(start, stop, self.infer_rows(batch, start, stop, activator, how))

        cost = self.nanoseconds(activator, how.resolution)
        size = chunk_size(cost, len(self._inputs))
        run_chunks(work, batch.count, size, thread_count(how.threads), cost)

    def infer_rows(
        self, batch: Batch, start: int, stop: int, activator: Activator, how: Settings
    ) -> Inference:
        """Evaluate users' rows on this thread, and name any value that the kernel refuses."""
        rows = batch.rows(start, stop)
        if how.clips:
            rows = np.where(
                np.isinf(rows), rows, np.clip(rows, batch.schema.low, batch.schema.high)
            )
        try:
            return self.infer(rows, activator, how.resolution)
        except InvalidInput:
            raise batch.range_fault(rows, start, how.range_hint) from None

    def nanoseconds(self, activator: Activator, resolution: int | None = None) -> float:
        """A rough cost for one context."""
        fired = 0 if self._merges else min(self.costs.most_fired, self.rules.count)
        defuzzifying = sum(each.nanoseconds(fired, resolution) for each in self.defuzzifiers)
        return self._grader.nanoseconds + activator.nanoseconds + defuzzifying

    def infer(self, x: Floats, activator: Activator, resolution: int | None = None) -> Inference:
        """Evaluate C-ordered float64 rows on this thread."""
        count, complete = len(x), True
        x = self._grader.with_given_columns(x)
        outputs = np.zeros((len(self.defuzzifiers), whole_blocks(count)))
        if self._merges:
            activations = activator.activations(x)
            for at, defuzzifier in enumerate(self.defuzzifiers):
                complete &= defuzzifier.from_activations(
                    activations, count, resolution, outputs[at]
                )
            return Inference(outputs, activations, complete)
        contexts, rules, strengths = activator.firings(x)
        for at, defuzzifier in enumerate(self.defuzzifiers):
            sets = defuzzifier.set_numbers(self.rules.consequents[rules, at])
            named = sets >= 0
            fired = contexts[named], sets[named], strengths[named]
            outputs[at, :count] = defuzzifier.from_consequents(count, *fired, resolution)
        return Inference(outputs, None, False)

    def one_call_path(self) -> Callable[[Floats], float] | None:
        """For a table with one closed-form output: a function from one row to 10 ** output."""
        from fuzzycream.engine.kernels.single import ten_to_the_centroid

        strips, activator = self.defuzzifiers[0].strips, self.activator("diagram", 1)
        if strips is None or len(self.defuzzifiers) > 1 or self._grader.needs_numpy:
            return None
        plans: Any = activator.layout, activator.rules, strips
        return functools.partial(entry_point(ten_to_the_centroid, *plans, np.empty((0, 0))), *plans)

    @lazy
    def diagram(self) -> Diagram:
        if not isinstance(self.rules, RuleTable):
            raise TypeError("only a rule table reduces to a layered diagram")
        return reduce_table(self.rules)

    def _build(self, method: str) -> Activator:
        grader, rules, conclusions = self._grader, self.rules, self._conclusions
        if method == "naive":
            if not self._merges:
                own_rows = np.arange(rules.count)[:, None]
                conclusions = Conclusions(own_rows, rules.weights, rules.count)
            return activators.naive_activator(grader, rules, self._operators, conclusions)
        if isinstance(rules, RuleList):
            if method == "sparse":
                return activators.tree_activator(grader, rules, self._operators, conclusions)
            if not self._has_diagram:
                raise FuzzyCreamError(
                    'method="diagram" needs max for aggregation and for OR. Use "auto" or "sparse".'
                )
            return activators.diagram_activator(grader, rules, conclusions)
        if method == "diagram":
            return activators.diagram_activator(grader, self.diagram, conclusions)
        if self.costs.most_fired > MOST_ENUMERATED:
            raise FuzzyCreamError(
                f'method="sparse" would list up to {self.costs.most_fired:,} fired rules for one '
                f'context; the limit is {MOST_ENUMERATED:,}. Use method="diagram" or "auto".'
            )
        return activators.sparse_table_activator(grader, rules, conclusions, self.costs.most_fired)

    @property
    def _has_diagram(self) -> bool:
        uses_or = isinstance(self.rules, RuleList) and self.rules.disjunctive.any()
        return self._merges and not (uses_or and self._operators.or_method != "max")

    def _diagram_edges(self) -> float:
        if isinstance(self.rules, RuleTable):
            return self.diagram.edge_count
        return 3 * self.rules.count * len(self.rules.columns) / 2 if self._has_diagram else math.inf

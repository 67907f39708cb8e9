"""A system made ready to run. It makes plans, and has the one batch path and one-row path."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.inputs.batch import Batch, InvalidInput, plain_row
from fuzzycream._core.names import choose
from fuzzycream.engine.activation.costs import Costs
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.activation.grader import Grader
from fuzzycream.engine.activation.rulebase import RuleBase
from fuzzycream.engine.output.stages import output_stage
from fuzzycream.engine.plan import Inference, Plan
from fuzzycream.engine.settings import Settings
from fuzzycream.engine.stage import Stage
from fuzzycream.engine.threads import run_chunks, thread_count
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable
from fuzzycream.fuzzy.variable import Variable

METHODS = ("auto", "sparse", "naive", "diagram")
DEFAULT = Settings()


class Evaluator:
    """Runs one system. Everything is built on first use, and can be shared between threads."""

    def __init__(
        self,
        inputs: Sequence[Variable],
        outputs: Sequence[Variable],
        rules: RuleList | RuleTable,
        operators: Operators,
    ) -> None:
        self._inputs, self._outputs, self._rules = inputs, outputs, rules
        self._operators = operators
        self._stages: dict[int | None, dict[str, Stage]] = {}
        self._rule_bases: dict[str, tuple[RuleBase, Costs]] = {}
        self._plans: dict[tuple[Any, ...], Plan] = {}
        self._last_single: tuple[Settings, Plan] | None = None

    @property
    def table(self) -> RuleTable | None:
        """The rules as a table, which gives each outcome's consequents and weight; or None."""
        rules = self._rule_base(None)[0].rules
        return rules if isinstance(rules, RuleTable) else None

    @property
    def diagram(self) -> Diagram | None:
        """The decision diagram of `table`, or None."""
        return self._rule_base(None)[0].diagram

    def plan(self, count: int, how: Settings = DEFAULT) -> Plan:
        """Return the plan for a batch of `count` rows."""
        method = how.method
        if type(method) is not str or method not in METHODS:
            method = choose("method", method, METHODS)
        (base, costs), reason = self._rule_base(how.resolution), "it was asked for"
        if method == "auto":
            method, reason = costs.faster_method(count)
        key = method, reason, how.resolution, how.power_of_ten
        if key not in self._plans:
            grader = Grader(self._inputs, isinstance(base.rules, RuleTable) and not base.multiplies)
            activator = base.activator(method, grader.grading, base.rules.weights, costs.most_fired)
            steps = grader, activator, base.conclusions, self._stages[how.resolution]
            fired = min(costs.most_fired, base.rules.count)
            self._plans[key] = Plan(method, reason, *steps, how.power_of_ten, fired)
        return self._plans[key]

    def one_row(self, values: Any, how: Settings = DEFAULT) -> Floats | None:
        """Evaluate one plain list or array, for which a batch would take longer to set up.

        The result has shape (outputs,), or (1, outputs) if `values` has two axes. It is None if
        `values` is anything else, is invalid or fires no rule: `evaluate` then deals with it.
        """
        row = plain_row(values, len(self._inputs))
        if row is None:
            return None
        last = self._last_single
        if last is None or last[0] is not how:
            thread_count(how.threads)
            last = self._last_single = how, self.plan(1, how)
        try:
            outputs = last[1].infer_one(row)
        except InvalidInput:
            return None
        return outputs if outputs is None or getattr(values, "ndim", 1) == 2 else outputs[0]

    def evaluate(
        self, batch: Batch, how: Settings = DEFAULT, activations: bool = False
    ) -> Inference:
        """Evaluate a batch in chunks, on several threads. Keep the activations if asked to."""
        plan, sets = self.plan(batch.count, how), self._rule_base(how.resolution)[0].conclusions
        outputs, incomplete = np.empty((batch.count, len(self._outputs))), []
        keeps = activations and sets.need != "each"
        kept = np.empty((len(sets.set_of_target), batch.count)) if keeps else None

        def work(start: int, stop: int) -> None:
            rows = batch.rows(start, stop)
            if how.out_of_range == "clip":
                clipped = np.clip(rows, batch.schema.low, batch.schema.high)
                rows = np.where(np.isinf(rows), rows, clipped)
            try:
                found = plan.infer(rows)
            except InvalidInput:
                raise batch.range_fault(rows, start, how.range_hint) from None
            outputs[start:stop] = found.outputs
            if kept is not None:
                kept[:, start:stop] = found.activations
            if not found.complete:
                incomplete.append(start)

        run_chunks(work, batch.count, plan.chunk_size, thread_count(how.threads), plan.nanoseconds)
        return Inference(outputs, kept, not incomplete)

    def _rule_base(self, resolution: int | None) -> tuple[RuleBase, Costs]:
        if resolution not in self._stages:
            negates = [bool((column < 0).any()) for column in self._rules.consequents.T]
            self._stages[resolution] = {
                variable.name: output_stage(variable, self._operators, negated, resolution)
                for variable, negated in zip(self._outputs, negates, strict=True)
            }
        need = self._stages[resolution][self._outputs[0].name].need
        if need not in self._rule_bases:
            base = RuleBase(self._inputs, self._outputs, self._rules, self._operators, need)
            self._rule_bases[need] = base, Costs(self._inputs, base)
        return self._rule_bases[need]

"""A system made ready to run. It makes plans, and has the one batch path and one-row path."""

import dataclasses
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
from fuzzycream.engine.plan import Inference, Plan, Screening
from fuzzycream.engine.settings import Settings
from fuzzycream.engine.stage import Stage
from fuzzycream.engine.threads import run_chunks, thread_count
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable
from fuzzycream.fuzzy.variable import Variable

METHODS = ("auto", "sparse", "naive", "diagram")
DEFAULT = Settings()
_FLOAT64 = np.dtype(np.float64)
_MOST_REMEMBERED = 8
_MOST_UNMERGED = 2000  # with more rules, merging them afresh for new weights repays its time


class Evaluator:
    """Runs one system. Everything is built on first use, and can be shared between threads.

    `previous` is the evaluator of a similar system. The two then share the compiled structure of
    the rules, and the output stages, as far as these are the same.
    """

    def __init__(
        self,
        inputs: Sequence[Variable],
        outputs: Sequence[Variable],
        rules: RuleList | RuleTable,
        operators: Operators,
        previous: "Evaluator | None" = None,
    ) -> None:
        self._inputs, self._outputs, self._rules = inputs, outputs, rules
        self._operators, self._may_merge = operators, True
        self._row_shape = (len(inputs),)
        self._stages: dict[int | None, dict[str, Stage]] = {}  # by resolution
        self._rule_bases: dict[tuple[str, bool], RuleBase] = {}  # by need and `_may_merge`
        self._costs: dict[RuleBase, Costs] = {}
        self._plans: dict[tuple[Any, ...], Plan] = {}
        self._last_single: tuple[Settings, Plan] | None = None
        if previous is not None:
            self._share(previous)

    @property
    def table(self) -> RuleTable | None:
        """The rules as a table, which gives each outcome's consequents and weight; or None."""
        rules = self._rule_base(None).rules
        return rules if isinstance(rules, RuleTable) else None

    @property
    def diagram(self) -> Diagram | None:
        """The decision diagram of `table`, or None."""
        return self._rule_base(None).diagram

    def plan(self, count: int, how: Settings = DEFAULT) -> Plan:
        """Return the plan for a batch of `count` rows."""
        method, reason = how.method, "it was asked for"
        if type(method) is not str or method not in METHODS:
            method = choose("method", method, METHODS)
        base = self._rule_base(how.resolution)
        costs = self._costs.get(base) or self._costs.setdefault(base, Costs(self._inputs, base))
        if method == "auto":
            method, reason = costs.fastest_method(count)
        key = method, reason, how.resolution, how.power_of_ten
        if (plan := self._plans.get(key)) is None:
            grader = Grader(self._inputs, base.only_compares)
            weights = (base.rules if self._may_merge else self._rules).weights
            activator = base.activator(method, grader.grading, weights, costs.most_fired)
            steps = grader, activator, base.conclusions, self._stages_for(how.resolution)
            fired = min(costs.most_fired, base.rules.count)
            plan = Plan(method, reason, *steps, how.power_of_ten, fired)
            _remember(self._plans, key, plan)
        return plan

    def one_row(self, values: Any, how: Settings = DEFAULT) -> Floats | None:
        """Evaluate one plain list or array, for which a batch would take longer to set up.

        The result has shape (outputs,), or (1, outputs) if `values` has two axes. It is None if
        `values` is anything else, is invalid or fires no rule: `evaluate` then deals with it.
        """
        is_row = type(values) is np.ndarray and values.shape == self._row_shape
        row = (
            values if is_row and values.dtype is _FLOAT64 else plain_row(values, len(self._inputs))
        )
        if row is None:
            return None
        last = self._last_single
        if last is None or last[0] is not how:
            thread_count(how.threads)
            last = self._last_single = how, self.plan(1, how)
        outputs = last[1].infer_one(row)
        return outputs if outputs is None or getattr(values, "ndim", 1) == 1 else outputs[None]

    def evaluate(
        self, batch: Batch, how: Settings = DEFAULT, activations: bool = False
    ) -> Inference:
        """Evaluate a batch in chunks, on several threads. Keep the activations if asked to."""
        plan, sets = self.plan(batch.count, how), self._rule_base(how.resolution).conclusions
        outputs, incomplete = np.empty((batch.count, len(self._outputs))), []
        keeps = activations and sets.need != "each"
        kept = np.empty((len(sets.set_of_target), batch.count)) if keeps else None
        missing = np.empty(batch.count, dtype=bool) if batch.allows_missing else None
        screening = Screening(batch.allows_missing, batch.nodata, how.out_of_range == "allow")
        if how.out_of_range == "clip":  # a value that is clipped to `nodata` is not missing
            screening = screening._replace(nodata=np.nan)

        def work(start: int, stop: int) -> None:
            rows = batch.rows(start, stop)
            try:
                x = _clipped(rows, batch) if how.out_of_range == "clip" else rows
                found = plan.infer(x, screening)
            except InvalidInput:
                any_finite = how.out_of_range != "error"
                raise batch.range_fault(rows, start, how.range_hint, any_finite) from None
            outputs[start:stop] = found.outputs
            if kept is not None:
                kept[:, start:stop] = found.activations
            if missing is not None:
                missing[start:stop] = found.missing
            if not found.complete:
                incomplete.append(start)

        run_chunks(work, batch.count, plan.chunk_size, thread_count(how.threads), plan.nanoseconds)
        return Inference(outputs, kept, not incomplete, missing)

    def _stages_for(self, resolution: int | None) -> dict[str, Stage]:
        if (stages := self._stages.get(resolution)) is None:
            negates = [bool((column < 0).any()) for column in self._rules.consequents.T]
            stages = {
                variable.name: output_stage(variable, self._operators, negated, resolution)
                for variable, negated in zip(self._outputs, negates, strict=True)
            }
            _remember(self._stages, resolution, stages)
        return stages

    def _rule_base(self, resolution: int | None) -> RuleBase:
        key = self._stages_for(resolution)[self._outputs[0].name].need, self._may_merge
        if key not in self._rule_bases:
            system = self._inputs, self._outputs, self._rules, self._operators
            self._rule_bases[key] = RuleBase(*system, *key)
        return self._rule_bases[key]

    def _share(self, other: "Evaluator") -> None:
        mine, theirs = self._rules, other._rules
        if not np.array_equal(mine.consequents, theirs.consequents):
            return
        if self._operators == other._operators and self._outputs == other._outputs:
            self._stages = other._stages
        if self._structure() != other._structure():
            return
        if mine == theirs:
            self._rule_bases, self._may_merge = other._rule_bases, other._may_merge
        elif (
            isinstance(mine, RuleList)
            and mine.count <= _MOST_UNMERGED
            and dataclasses.replace(mine, weights=theirs.weights) == theirs
        ):
            self._rule_bases, self._may_merge = other._rule_bases, False

    def _structure(self) -> tuple[Any, ...]:
        """All that a `RuleBase` depends on, apart from the rules."""
        sizes = ([len(each.terms) for each in side] for side in (self._inputs, self._outputs))
        return *sizes, self._operators.and_method, self._operators.or_method


def _remember(known: dict[Any, Any], key: Any, value: Any) -> None:
    """Keep only a few, since a sampled stage can be large and a loop may try many resolutions."""
    if len(known) >= _MOST_REMEMBERED:
        known.clear()
    known[key] = value


def _clipped(rows: Floats, batch: Batch) -> Floats:
    """Move finite values into range. Infinity stays, to be refused, and `nodata` becomes NaN."""
    clipped = np.where(np.isinf(rows), rows, np.clip(rows, batch.schema.low, batch.schema.high))
    return clipped if np.isnan(batch.nodata) else np.where(rows == batch.nodata, np.nan, clipped)

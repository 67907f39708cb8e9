"""A system made ready to run. It makes plans, and has the one batch path and one-row path."""

import dataclasses
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.inputs.batch import Batch, InvalidInput, plain_row
from fuzzycream._core.names import choose
from fuzzycream.engine import workload
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.output.stages import compiled_stage, plain_stage
from fuzzycream.engine.plain.plan import Activation, PlainPlan, lists_every_rule
from fuzzycream.engine.plan import Inference, Plan, Screening
from fuzzycream.engine.powers import exact_logs
from fuzzycream.engine.settings import METHODS, Settings
from fuzzycream.engine.stage import Output, Stage
from fuzzycream.engine.threads import run_chunks, thread_count
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.rules import RuleList, RuleTable

if TYPE_CHECKING:
    from fuzzycream.engine.activation.costs import Costs
    from fuzzycream.engine.activation.rulebase import RuleBase

DEFAULT = Settings()
# What the compiled activators need.
_COMPILED_OPERATORS = {"and_method": ("min", "prod"), "or_method": ("max", "probor")}
_TOO_FEW_ROWS = "there are too few rows so far to repay loading the kernels"
_FLOAT64 = np.dtype(np.float64)
_MOST_REMEMBERED = 8
_MOST_PLAIN_RULES = 1_000_000  # more would take long even to list
_MOST_UNMERGED = 2000  # with more rules, merging them afresh for new weights repays its time


class Evaluator:
    """Runs one system. Everything is built on first use, and can be shared between threads.

    `previous` is the evaluator of a similar system. The two then share the compiled structure of
    the rules, and the output stages, as far as these are the same.
    """

    def __init__(self, system: Definition, previous: "Evaluator | None" = None) -> None:
        self._system = system
        self._may_merge = True
        self._row_shape = (len(system.inputs),)
        self._stages: dict[tuple[int | None, bool], dict[str, Stage]] = {}
        self._rule_bases: dict[tuple[str, bool], RuleBase] = {}  # by need and `_may_merge`
        self._costs: dict[RuleBase, Costs] = {}
        self._plans: dict[tuple[Any, ...], Any] = {}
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

    def expect_many_rows(self) -> None:
        """Move to the kernels now, as a search that makes many small calls soon would."""
        workload.spend(self._kind(None), workload.patience)

    def plan(self, count: int, how: Settings = DEFAULT, will_run: bool = True) -> Plan:
        """Return the plan for a batch of `count` rows. If it `will_run`, it counts as work done."""
        method = how.method
        if type(method) is not str or method not in METHODS:
            method = choose("method", method, METHODS)
        if method == "plain":
            return self._plain_plan("it was asked for", how, compiles_stages=False)
        if method == "auto" and not self._is_worth_compiling(count, how, will_run):
            return self._plain_plan(_TOO_FEW_ROWS, how, compiles_stages=False)
        if not self._lacking:
            return self._kernel_plan(method, count, how)
        if method == "auto":
            return self._plain_plan(f"no kernel has {self._lacking}", how, compiles_stages=True)
        raise FuzzyCreamError(f'method="{method}" cannot run {self._lacking}. Use method="auto".')

    def one_row(self, values: Any, how: Settings = DEFAULT) -> Floats | None:
        """Evaluate one plain list or array, for which a batch would take longer to set up.

        The result has shape (outputs,), or (1, outputs) if `values` has two axes. It is None if
        `values` is anything else, is invalid or fires no rule: `evaluate` then deals with it.
        """
        is_row = type(values) is np.ndarray and values.shape == self._row_shape
        row = values if is_row and values.dtype is _FLOAT64 else plain_row(values, *self._row_shape)
        if row is None:
            return None
        last = self._last_single
        if last is None or last[0] is not how:
            thread_count(how.threads)
            last = how, self.plan(1, how, will_run=False)
            if last[1].reason != _TOO_FEW_ROWS:  # otherwise a later call may take the kernels
                self._last_single = last
        outputs = last[1].infer_one(row)
        return outputs if outputs is None or getattr(values, "ndim", 1) == 1 else outputs[None]

    def evaluate(
        self, batch: Batch, how: Settings = DEFAULT, activations: bool = False
    ) -> Inference:
        """Evaluate a batch in chunks, on several threads. Keep the activations if asked to."""
        plan = self.plan(batch.count, how)
        outputs = np.empty((batch.count, len(self._system.outputs)))
        incomplete = []
        keeps = activations and plan.set_count is not None
        kept = np.empty((plan.set_count or 0, batch.count)) if keeps else None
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

    def _is_worth_compiling(self, count: int, how: Settings, will_run: bool) -> bool:
        kind = self._kind(how.resolution)
        if workload.is_worth_compiling(kind, 0):
            return True
        need = _need(self._stages_for(how.resolution, compiles=False))
        if self._system.rules.count > _MOST_PLAIN_RULES and lists_every_rule(self._system, need):
            return True
        plain = self._plain_plan(_TOO_FEW_ROWS, how, compiles_stages=False)
        nanoseconds = plain.nanoseconds_a_call + count * max(plain.nanoseconds, workload.ROW)
        is_worth_it = workload.is_worth_compiling(kind, nanoseconds)
        if will_run:
            workload.spend(kind, nanoseconds)
        return is_worth_it

    def _kind(self, resolution: int | None) -> Hashable:
        """A key that is the same for systems that need much the same kernels."""
        return self._system.operators, self._shape_kinds, resolution is None

    @lazy
    def _shape_kinds(self) -> frozenset[str]:
        variables = (*self._system.inputs, *self._system.outputs)
        return frozenset(shape.kind for variable in variables for shape in variable.shapes)

    @lazy
    def _lacking(self) -> str:
        """The operator that the compiled activators lack, if there is one."""
        for role, known in _COMPILED_OPERATORS.items():
            name = getattr(self._system.operators, role)
            if name not in known:
                return f'{role}="{name}"'
        return ""

    def _plain_plan(self, reason: str, how: Settings, compiles_stages: bool) -> PlainPlan:
        key = "plain", reason, how.resolution, how.power_of_ten
        plan: PlainPlan | None = self._plans.get(key)
        if plan is None:
            stages = self._stages_for(how.resolution, compiles_stages)
            activation = Activation(self._system, _need(stages))
            logs = self._exact_logs(how)
            plan = PlainPlan(
                "plain", reason, stages, logs, activation.conclusions, self._system, activation
            )
            _remember(self._plans, key, plan)
        return plan

    def _kernel_plan(self, method: str, count: int, how: Settings) -> Plan:
        base = self._rule_base(how.resolution)
        costs = self._costs.get(base) or self._new_costs(base)
        reason = "it was asked for"
        if method == "auto":
            method, reason = costs.fastest_method(count)
        key = method, reason, how.resolution, how.power_of_ten
        plan: Plan | None = self._plans.get(key)
        if plan is None:
            from fuzzycream.engine.activation.grader import Grader
            from fuzzycream.engine.kernel_plan import KernelPlan

            grader = Grader(self._system.inputs, base.only_compares)
            weights = (base.rules if self._may_merge else self._system.rules).weights
            plan = KernelPlan(
                method,
                reason,
                self._stages_for(how.resolution, compiles=True),
                self._exact_logs(how),
                base.conclusions,
                grader,
                base.activator(method, grader.grading, weights, costs.most_fired),
                min(costs.most_fired, base.rules.count),
            )
            _remember(self._plans, key, plan)
        return plan

    def _new_costs(self, base: "RuleBase") -> "Costs":
        from fuzzycream.engine.activation.costs import Costs

        return self._costs.setdefault(base, Costs(self._system.inputs, base))

    def _exact_logs(self, how: Settings) -> Floats | None:
        return exact_logs(self._system.outputs[0]) if how.power_of_ten else None

    def _stages_for(self, resolution: int | None, compiles: bool) -> dict[str, Stage]:
        stages = self._stages.get((resolution, compiles))
        if stages is not None:
            return stages
        if compiles:
            plain = self._stages_for(resolution, compiles=False)
            stages = {name: compiled_stage(stage) for name, stage in plain.items()}
        else:
            system = self._system
            stages = {}
            for variable, numbers in zip(system.outputs, system.rules.consequents.T, strict=True):
                output = Output(variable, system.operators, negates=bool((numbers < 0).any()))
                stages[variable.name] = plain_stage(output, resolution)
        _remember(self._stages, (resolution, compiles), stages)
        return stages

    def _rule_base(self, resolution: int | None) -> "RuleBase":
        key = _need(self._stages_for(resolution, compiles=False)), self._may_merge
        if key not in self._rule_bases:
            from fuzzycream.engine.activation.rulebase import RuleBase

            system = self._system
            parts = system.inputs, system.outputs, system.rules, system.operators
            self._rule_bases[key] = RuleBase(*parts, *key)
        return self._rule_bases[key]

    def _share(self, other: "Evaluator") -> None:
        mine = self._system
        theirs = other._system
        if not np.array_equal(mine.rules.consequents, theirs.rules.consequents):
            return
        if mine.operators == theirs.operators and mine.outputs == theirs.outputs:
            self._stages = other._stages
        if self._structure() != other._structure():
            return
        if mine.rules == theirs.rules:
            self._rule_bases = other._rule_bases
            self._may_merge = other._may_merge
        elif (
            isinstance(mine.rules, RuleList)
            and mine.rules.count <= _MOST_UNMERGED
            and dataclasses.replace(mine.rules, weights=theirs.rules.weights) == theirs.rules
        ):
            self._rule_bases = other._rule_bases
            self._may_merge = False

    def _structure(self) -> tuple[Any, ...]:
        """All that a `RuleBase` depends on, apart from the rules."""
        system = self._system
        sizes = ([len(each.terms) for each in side] for side in (system.inputs, system.outputs))
        return *sizes, system.operators.and_method, system.operators.or_method


def _need(stages: dict[str, Stage]) -> str:
    """What the stages need. They share a defuzzifier, so they all need the same."""
    return next(iter(stages.values())).need


def _remember(known: dict[Any, Any], key: Any, value: Any) -> None:
    """Keep only a few, since a sampled stage can be large and a loop may try many resolutions."""
    if len(known) >= _MOST_REMEMBERED:
        known.clear()
    known[key] = value


def _clipped(rows: Floats, batch: Batch) -> Floats:
    """Move finite values into range. Infinity stays, to be refused, and `nodata` becomes NaN."""
    clipped = np.where(np.isinf(rows), rows, np.clip(rows, batch.schema.low, batch.schema.high))
    return clipped if np.isnan(batch.nodata) else np.where(rows == batch.nodata, np.nan, clipped)

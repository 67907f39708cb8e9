"""The plain way from inputs to outputs: every grade, and then every rule, in NumPy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.inputs.batch import InvalidInput
from fuzzycream.engine.activation.conclusions import Conclusions
from fuzzycream.engine.activation.diagram import Diagram, reduce_table
from fuzzycream.engine.activation.walk import through
from fuzzycream.engine.plan import STRICT, Inference, Plan, Screening
from fuzzycream.engine.powers import powers_of_ten
from fuzzycream.engine.stage import RuleStage, SetStage
from fuzzycream.engine.threads import chunk_size
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import logic_of
from fuzzycream.fuzzy.rules import RuleList, RuleTable
from fuzzycream.fuzzy.variable import Variable

_BLOCK = 32  # a compiled stage takes whole blocks of rows, and none is longer than this


def lists_every_rule(system: Definition, need: str) -> bool:
    """Whether a table's rules cannot share their work, as AND does not distribute over the join."""
    multiplies = logic_of(system.operators).and_method.scales
    return need == "each" or (need == "sum" and not multiplies)


class Activation:
    """From the inputs to what the output stages `need` of the rules."""

    def __init__(self, system: Definition, need: str) -> None:
        self._system = system
        self._and = logic_of(system.operators).and_method
        self._join = np.maximum if need == "max" else np.add
        self._rules = system.rule_list if lists_every_rule(system, need) else system.rules
        self.conclusions = Conclusions(system.outputs, self._rules.consequents, need)
        self.term_count = sum(len(variable.terms) for variable in system.inputs)

    @lazy
    def _diagram(self) -> Diagram | None:
        return reduce_table(self._rules) if isinstance(self._rules, RuleTable) else None

    @property
    def size(self) -> int:
        """How many grades are joined for each row."""
        if self._diagram:
            return self._diagram.edge_count
        return self._rules.count * len(self._system.inputs)

    @property
    def description(self) -> str:
        if self._diagram:
            return f"a diagram of {self.size:,} edges, in NumPy"
        return f"each of {self._rules.count:,} rules, in NumPy"

    def levels(self, x: Floats) -> Floats:
        """Each target's activation, with shape (targets, rows padded to whole blocks)."""
        inputs = self._system.inputs
        grades = [
            variable.memberships(column) for variable, column in zip(inputs, x.T, strict=True)
        ]
        strengths = self._strengths(grades)
        levels = np.zeros((len(self.conclusions.set_of_target), len(x) + -len(x) % _BLOCK))
        for targets in self.conclusions.targets.T:
            self._join.at(levels[:, : len(x)], targets[targets >= 0], strengths[targets >= 0])
        return levels

    def _strengths(self, grades: Sequence[Floats]) -> Floats:
        """The weighted strength of each rule of a list, or of each outcome of a table."""
        if self._diagram is None:
            return cast(RuleList, self._rules).strengths(grades, self._system.operators)
        strengths = np.zeros((len(self._rules.weights), grades[0].shape[1]))
        reached = through(self._diagram, grades, self._and.function, self._join)
        strengths[self._diagram.outcomes] = reached
        return np.asarray(strengths * self._rules.weights[:, None])


def _live_share(variable: Variable) -> float:
    """About what share of a variable's terms is above 0 at one value."""
    return float((variable.memberships(np.linspace(*variable.range, 16)) > 0).mean())


@dataclass(frozen=True, eq=False, repr=False)
class PlainPlan(Plan):
    """Its stages are plain too, unless it runs only because the kernels lack an AND or an OR."""

    _system: Definition
    _activation: Activation

    def _descriptions(self) -> tuple[str, str]:
        grading = f"{self._activation.term_count} terms of {len(self._system.inputs)} inputs"
        return f"{grading}, in NumPy", self._activation.description

    @lazy
    def nanoseconds(self) -> float:
        fired = 1 + self._system.rules.count * math.prod(map(_live_share, self._system.inputs)) / 2
        stages = sum(stage.nanoseconds(fired) for stage in self._stages.values())
        return 40.0 * self._activation.term_count + 6 * self._activation.size + stages

    @lazy
    def nanoseconds_a_call(self) -> float:
        """What a call takes beyond its rows. NumPy's own overhead is that of about 40 of them."""
        return 40e3 * self._activation.term_count + 40 * self.nanoseconds

    @lazy
    def chunk_size(self) -> int:
        return max(chunk_size(self.nanoseconds, self._activation.size // 4), _BLOCK)

    def infer(self, x: Floats, screening: Screening = STRICT) -> Inference:
        count = len(x)
        x, missing = self._screened(x, screening)
        conclusions = self._conclusions
        levels = self._activation.levels(x)
        outputs = np.zeros((len(self._stages), levels.shape[1]))
        complete = True
        for stage, part, results in zip(
            self._stages.values(), conclusions.parts, outputs, strict=True
        ):
            if conclusions.need == "each":
                sets = conclusions.set_of_target[part]
                complete &= cast(RuleStage, stage).from_strengths(
                    levels[part], sets, count, results
                )
            else:
                complete &= cast(SetStage, stage).from_activations(levels[part], x, results)
        outputs = outputs[:, :count]
        if self._exact_logs is not None:
            outputs = powers_of_ten(outputs, self._exact_logs)
        outputs[:, missing] = np.nan
        levels[:, :count][:, missing] = np.nan
        activations = None if conclusions.need == "each" else levels[:, :count]
        return Inference(
            outputs.T, activations, complete, missing if screening.allows_missing else None
        )

    def _screened(self, x: Floats, screening: Screening) -> tuple[Floats, Array]:
        """Check the rows. Return them with stand-ins for missing values, and which have any."""
        low, high = np.array([variable.range for variable in self._system.inputs]).T
        is_missing = np.isnan(x) | (x == screening.nodata)
        x = np.where(is_missing, (low + high) / 2, x)
        is_valid = np.isfinite(x) if screening.any_finite else (low <= x) & (x <= high)
        if not is_valid.all() or (is_missing.any() and not screening.allows_missing):
            raise InvalidInput
        return x, np.asarray(is_missing.any(axis=1))

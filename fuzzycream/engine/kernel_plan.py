"""The compiled way from inputs to outputs: a grader, an activator and the output stages."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream._core.inputs.batch import InvalidInput
from fuzzycream.engine.activation.activators import Activator, TreeActivator
from fuzzycream.engine.activation.grader import Grader
from fuzzycream.engine.kernels.block import workspace
from fuzzycream.engine.kernels.grading import Rows
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.lanes import whole_blocks
from fuzzycream.engine.kernels.vector_math import raise_ten
from fuzzycream.engine.plan import STRICT, Inference, Plan, Screening
from fuzzycream.engine.stage import RuleStage, SetStage
from fuzzycream.engine.threads import chunk_size


class _Pass(NamedTuple):
    """A plan's steps, bound to arrays. A step returns False if it may have left a NaN."""

    rows: Rows
    activate: Callable[[], bool]  # this one returns False if an input is invalid
    steps: list[Callable[[], bool]]
    outputs: Floats  # (outputs, rows)
    activations: Floats | None


@dataclass(frozen=True, eq=False, repr=False)
class KernelPlan(Plan):
    _grader: Grader
    _activator: Activator
    _most_fired: int
    _idle: list[Any] = field(default_factory=list)  # ready for one row; a thread takes its own

    def _descriptions(self) -> tuple[str, str]:
        return self._grader.description, self._activator.description

    @lazy
    def nanoseconds(self) -> float:
        stages = sum(stage.nanoseconds(self._most_fired) for stage in self._stages.values())
        return self._grader.nanoseconds + self._activator.nanoseconds + stages

    @lazy
    def chunk_size(self) -> int:
        return chunk_size(self.nanoseconds, self._grader.width + 3 * self._height)

    def infer(self, x: Floats, screening: Screening = STRICT) -> Inference:
        bound = self._bind(x, screening)
        if not bound.activate():
            raise InvalidInput
        complete = True
        for step in bound.steps:
            complete &= step()
        outputs = bound.outputs
        activations = bound.activations
        missing = None
        if screening.allows_missing:
            gaps = bound.rows.gaps[: len(x)]
            missing = np.isnan(gaps)
            outputs -= gaps  # which is NaN for a missing row, and otherwise 0
            if activations is not None:
                activations -= gaps
        return Inference(outputs.T, activations, complete, missing)

    def infer_one(self, row: Floats) -> Floats | None:
        """It reuses its arrays, and gives None for a row that is invalid or has no value."""
        try:
            ready = self._idle.pop()
        except IndexError:
            bound = self._bind(np.empty((1, row.size)), STRICT)
            ready = bound.rows.x[0], bound.activate, bound.steps, bound.outputs[:, 0]
        x, activate, steps, outputs = ready
        x[:] = row
        valid = activate()
        if valid:
            for step in steps:
                if not step() and np.isnan(outputs).any():
                    valid = False
        result = outputs.copy() if valid else None
        self._idle.append(ready)
        return result

    def _bind(self, x: Floats, screening: Screening) -> _Pass:
        count = len(x)
        padded = whole_blocks(count)
        conclusions = self._conclusions
        given = np.empty((self._grader.given_count, padded))
        gaps = np.zeros(padded if screening.allows_missing else 0)
        work = workspace(self._activator.arguments[1])
        rows = Rows(x, work, given, gaps, float(screening.nodata), screening.any_finite)
        outputs = np.zeros((len(self._stages), padded))
        levels = np.empty((self._height, padded))
        activate = self._activator.bind(rows, levels)
        steps: list[Callable[[], bool]] = []
        firings: list[Any] = []
        for at, stage in enumerate(self._stages.values()):
            part = conclusions.parts[at]
            if conclusions.need != "each":
                step = partial(cast(SetStage, stage).from_activations, levels[part], x, outputs[at])
            elif isinstance(self._activator, TreeActivator):
                activate = partial(_list_firings, self._activator, rows, firings)
                sets = conclusions.sets[:, at]
                step = partial(_from_firings, stage, firings, sets, count, outputs[at])
            else:
                arguments = levels[part], conclusions.set_of_target[part], count, outputs[at]
                step = partial(cast(RuleStage, stage).from_strengths, *arguments)
            steps.append(step)
        if len(given):
            activate = partial(_grade_first, self._grader, rows, activate)
        if self._exact_logs is not None:
            steps.append(partial(self._raise_ten, outputs, self._exact_logs))
        kept = None if conclusions.need == "each" else levels[:, :count]
        return _Pass(rows, activate, steps, outputs[:, :count], kept)

    @lazy
    def _height(self) -> int:
        lists = self._conclusions.need == "each" and isinstance(self._activator, TreeActivator)
        return 0 if lists else len(self._conclusions.set_of_target)

    @lazy
    def _raise_ten(self) -> Callable[[Floats, Floats], bool]:
        return entry_point(raise_ten, np.empty((0, 0)), np.empty((0, 0)))


def _grade_first(grader: Grader, rows: Rows, activate: Callable[[], bool]) -> bool:
    grader.fill_given(rows)
    return activate()


def _list_firings(activator: TreeActivator, rows: Rows, firings: list[Any]) -> bool:
    firings[:] = activator.firings(rows) or ()
    return bool(firings)


def _from_firings(stage: Any, firings: list[Any], sets: Integers, count: int, out: Floats) -> bool:
    """Give each set as many strengths as any row fires, in the rules' order, to round alike."""
    rows, rules, strengths = firings
    named = np.flatnonzero(sets[rules] >= 0)
    groups = sets[rules[named]] * count + rows[named]
    order = np.argsort(groups * len(sets) + rules[named], kind="stable")
    named = named[order]
    ranks = np.arange(len(named)) - np.searchsorted(groups[order], groups[order])
    own_sets = sets[rules[named]]
    depths = np.zeros(sets.max() + 1, np.int64)
    np.maximum.at(depths, own_sets, ranks + 1)
    dense = np.zeros((depths.sum(), whole_blocks(count)))
    dense[(np.cumsum(depths) - depths)[own_sets] + ranks, rows[named]] = strengths[named]
    return bool(stage.from_strengths(dense, np.repeat(np.arange(len(depths)), depths), count, out))

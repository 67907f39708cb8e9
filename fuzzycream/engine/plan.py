"""One way to evaluate a system: a grader, an activator and an output stage for each output."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.inputs.batch import InvalidInput
from fuzzycream.engine.activation.activators import Activator, TreeActivator
from fuzzycream.engine.activation.conclusions import Conclusions
from fuzzycream.engine.activation.grader import Grader
from fuzzycream.engine.kernels.block import workspace
from fuzzycream.engine.kernels.grading import Rows
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.lanes import whole_blocks
from fuzzycream.engine.kernels.vector_math import raise_ten
from fuzzycream.engine.stage import RuleStage, SetStage, Stage
from fuzzycream.engine.threads import chunk_size


class Inference(NamedTuple):
    """The results for some rows."""

    outputs: Floats  # (rows, outputs)
    activations: Floats | None  # (sets, rows), where the output stages need only these
    complete: bool  # False if some output may be NaN because no rule fired
    missing: Array | None = None  # (rows,): True where an input is missing


class Screening(NamedTuple):
    """Which inputs to accept besides those in range."""

    allows_missing: bool = False  # a row with NaN or `nodata` then gives NaN
    nodata: float = np.nan
    any_finite: bool = False


_STRICT = Screening()


class _Pass(NamedTuple):
    """A plan's steps, bound to arrays. A step returns False if it may have left a NaN."""

    rows: Rows
    activate: Callable[[], bool]  # this one returns False if an input is invalid
    steps: list[Callable[[], bool]]
    outputs: Floats  # (outputs, rows)
    activations: Floats | None


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The steps that take rows from inputs to outputs. Print it to see them.

    `method` names the activator, and `reason` says why it was chosen.
    """

    method: str
    reason: str
    _grader: Grader
    _activator: Activator
    _conclusions: Conclusions
    _stages: Mapping[str, Stage]  # by the name of the output
    _power_of_ten: bool
    _most_fired: int
    _idle: list[Any] = field(default_factory=list)  # ready for one row; a thread takes its own

    def __repr__(self) -> str:
        power = ", then 10 ** x" * self._power_of_ten
        lines = [
            f"Plan: {self.method}, because {self.reason}.",
            f"  grade:    {self._grader.description}",
            f"  activate: {self._activator.description}",
        ]
        lines += [f"  output:   {name}: {s.description}{power}" for name, s in self._stages.items()]
        return "\n".join(lines)

    @lazy
    def nanoseconds(self) -> float:
        """A rough time for one row."""
        stages = sum(stage.nanoseconds(self._most_fired) for stage in self._stages.values())
        return self._grader.nanoseconds + self._activator.nanoseconds + stages

    @lazy
    def chunk_size(self) -> int:
        """The number of rows to pass to `infer` at a time."""
        return chunk_size(self.nanoseconds, self._grader.width + 3 * self._height)

    def infer(self, x: Floats, screening: Screening = _STRICT) -> Inference:
        """Evaluate C-ordered float64 rows, of shape (rows, inputs), on this thread."""
        bound = self._bind(x, screening)
        if not bound.activate():
            raise InvalidInput
        complete, missing = True, None
        for step in bound.steps:
            complete &= step()
        outputs, activations = bound.outputs, bound.activations
        if screening.allows_missing:
            gaps = bound.rows.gaps[: len(x)]
            missing = np.isnan(gaps)
            outputs -= gaps  # which is NaN for a missing row, and otherwise 0
            if activations is not None:
                activations -= gaps
        return Inference(outputs.T, activations, complete, missing)

    def infer_one(self, row: Floats) -> Floats | None:
        """Return one row's outputs, or None if it is invalid or has none. The arrays are reused."""
        try:
            x, activate, steps, outputs = ready = self._idle.pop()
        except IndexError:
            bound = self._bind(np.empty((1, row.size)), _STRICT)
            ready = bound.rows.x[0], bound.activate, bound.steps, bound.outputs[:, 0]
            x, activate, steps, outputs = ready
        x[:] = row
        if valid := activate():
            for step in steps:
                if not step() and np.isnan(outputs).any():
                    valid = False
        result = outputs.copy() if valid else None
        self._idle.append(ready)
        return result

    def _bind(self, x: Floats, screening: Screening) -> _Pass:
        count, padded, conclusions = len(x), whole_blocks(len(x)), self._conclusions
        given = np.zeros((self._grader.given_count, padded))
        gaps = np.zeros(padded if screening.allows_missing else 0)
        work = workspace(self._activator.arguments[1])
        rows = Rows(x, work, given, gaps, float(screening.nodata), screening.any_finite)
        outputs, levels = np.zeros((len(self._stages), padded)), np.empty((self._height, padded))
        activate, steps = self._activator.bind(rows, levels), list[Callable[[], bool]]()
        firings: list[Any] = []
        for at, stage in enumerate(self._stages.values()):
            part, results = conclusions.parts[at], outputs[at]
            if conclusions.need != "each":
                steps.append(
                    partial(cast(SetStage, stage).from_activations, levels[part], x, results)
                )
            elif isinstance(self._activator, TreeActivator):
                activate = partial(_list_firings, self._activator, rows, firings)
                sets = conclusions.sets[:, at]
                steps.append(partial(_from_firings, stage, firings, sets, count, results))
            else:
                arguments = levels[part], conclusions.set_of_target[part], count, results
                steps.append(partial(cast(RuleStage, stage).from_strengths, *arguments))
        if len(given):
            activate = partial(_grade_first, self._grader, rows, activate)
        if self._power_of_ten:
            steps.append(partial(self._raise_ten, outputs))
        kept = None if conclusions.need == "each" else levels[:, :count]
        return _Pass(rows, activate, steps, outputs[:, :count], kept)

    @lazy
    def _height(self) -> int:
        lists = self._conclusions.need == "each" and isinstance(self._activator, TreeActivator)
        return 0 if lists else len(self._conclusions.set_of_target)

    @lazy
    def _raise_ten(self) -> Callable[[Floats], bool]:
        return entry_point(raise_ten, np.empty((0, 0)))


def _grade_first(grader: Grader, rows: Rows, activate: Callable[[], bool]) -> bool:
    grader.fill_given(rows)
    return activate()


def _list_firings(activator: TreeActivator, rows: Rows, firings: list[Any]) -> bool:
    firings[:] = activator.firings(rows) or ()
    return bool(firings)


def _from_firings(stage: Any, firings: list[Any], sets: Array, count: int, out: Floats) -> bool:
    """Pass on one output's firings in the order of the dense arrays, so that sums round alike."""
    rows, rules, strengths = firings
    keys = (rows * (sets.max() + 1) + sets[rules]) * len(sets) + rules
    named = np.flatnonzero(sets[rules] >= 0)
    order = named[np.argsort(keys[named], kind="stable")]
    return bool(stage.from_firings(rows[order], sets[rules[order]], strengths[order], count, out))

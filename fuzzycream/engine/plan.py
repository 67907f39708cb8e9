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


class _Pass(NamedTuple):
    """A plan's steps, bound to arrays. A step returns False if it may have left a NaN."""

    rows: Rows
    activate: Callable[[], bool]  # this one returns False if an input is invalid
    steps: list[Callable[[], bool]]
    outputs: Floats  # (rows, outputs)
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
    _idle: list[_Pass] = field(default_factory=list)  # ready for one row; a thread takes its own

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
        return chunk_size(self.nanoseconds, self._grader.width + self._height)

    def infer(self, x: Floats) -> Inference:
        """Evaluate C-ordered float64 rows, of shape (rows, inputs), on this thread."""
        bound = self._bind(x)
        return Inference(bound.outputs, bound.activations, self._run(bound))

    def infer_one(self, row: Floats) -> Floats | None:
        """Do the same for one row, reusing the arrays. Return None if an output has no value."""
        try:
            bound = self._idle.pop()
        except IndexError:
            bound = self._bind(row.copy())
        bound.rows.x[...] = row
        complete = self._run(bound) or not np.isnan(bound.outputs).any()
        outputs = bound.outputs.copy() if complete else None
        self._idle.append(bound)
        return outputs

    def _run(self, bound: _Pass) -> bool:
        if self._grader.given:
            self._grader.fill_given(bound.rows)
        if not bound.activate():
            raise InvalidInput
        complete = True
        for step in bound.steps:
            complete &= step()
        return complete

    def _bind(self, x: Floats) -> _Pass:
        count, padded, conclusions = len(x), whole_blocks(len(x)), self._conclusions
        rows = Rows(x, np.zeros((len(self._grader.given), padded)))
        outputs, levels = np.zeros((len(self._stages), padded)), np.empty((self._height, padded))
        activate, steps = self._activator.bind(rows, levels), list[Callable[[], bool]]()
        firings: list[Any] = []
        for at, (stage, part) in enumerate(
            zip(self._stages.values(), conclusions.parts, strict=True)
        ):
            if conclusions.need != "each":
                steps.append(
                    partial(cast(SetStage, stage).from_activations, levels[part], x, outputs[at])
                )
            elif isinstance(self._activator, TreeActivator):
                activate = partial(_list_firings, self._activator, rows, firings)
                steps.append(
                    partial(
                        _from_firings, stage, firings, conclusions.sets[:, at], count, outputs[at]
                    )
                )
            else:
                arguments = levels[part], conclusions.set_of_target[part], count, outputs[at]
                steps.append(partial(cast(RuleStage, stage).from_strengths, *arguments))
        if self._power_of_ten:
            steps.append(partial(self._raise_ten, outputs))
        kept = None if conclusions.need == "each" else levels[:, :count]
        return _Pass(rows, activate, steps, outputs[:, :count].T, kept)

    @lazy
    def _height(self) -> int:
        lists = self._conclusions.need == "each" and isinstance(self._activator, TreeActivator)
        return 0 if lists else len(self._conclusions.set_of_target)

    @lazy
    def _raise_ten(self) -> Callable[[Floats], bool]:
        return entry_point(raise_ten, np.empty((0, 0)))


def _list_firings(activator: TreeActivator, rows: Rows, firings: list[Any]) -> bool:
    firings[:] = activator.firings(rows) or ()
    return bool(firings)


def _from_firings(stage: Any, firings: list[Any], sets: Array, count: int, out: Floats) -> bool:
    rows, rules, strengths = firings
    named = sets[rules] >= 0
    return bool(stage.from_firings(rows[named], sets[rules[named]], strengths[named], count, out))

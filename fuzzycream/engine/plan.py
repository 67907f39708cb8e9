"""One way to evaluate a system: a grader, an activator and an output stage for each output."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream.engine.activation.activators import Activator, TreeActivator
from fuzzycream.engine.activation.conclusions import Conclusions
from fuzzycream.engine.activation.grader import Grader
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
        stages = sum(stage.nanoseconds(self._activator.fired) for stage in self._stages.values())
        return self._grader.nanoseconds + self._activator.nanoseconds + stages

    @lazy
    def chunk_size(self) -> int:
        """The number of rows to pass to `infer` at a time."""
        return chunk_size(self.nanoseconds, self._grader.width + self._activator.height)

    def infer(self, x: Floats) -> Inference:
        """Evaluate C-ordered float64 rows, of shape (rows, inputs), on this thread."""
        outputs, activations, complete = self.padded(x)
        kept = None if activations is None else activations[:, : len(x)]
        return Inference(outputs[:, : len(x)].T, kept, complete)

    def padded(self, x: Floats) -> tuple[Floats, Floats | None, bool]:
        """Return the fields of `infer` as the kernels leave them, with a column for each row."""
        outputs, complete = np.zeros((len(self._stages), whole_blocks(len(x)))), True
        graded = self._grader.with_given_columns(x)
        if self._conclusions.need == "each":
            activations, complete = None, self._from_each_rule(graded, outputs)
        else:
            activations = self._activator.activations(graded)
            for at, stage, sets in self._set_stages:
                complete &= stage.from_activations(activations[sets], x, outputs[at])
        if self._power_of_ten:
            self._raise_ten(outputs)
        return outputs, activations, complete

    def _from_each_rule(self, x: Floats, outputs: Floats) -> bool:
        stages, complete = cast(Mapping[str, RuleStage], self._stages).values(), True
        if isinstance(self._activator, TreeActivator):
            rows, rules, strengths = self._activator.firings(x)
            for stage, sets, results in zip(stages, self._conclusions.sets.T, outputs, strict=True):
                named = sets[rules] >= 0
                fired = rows[named], sets[rules[named]], strengths[named]
                complete &= stage.from_firings(*fired, len(x), results)
        else:
            strengths, sets = self._activator.activations(x), self._conclusions.set_of_target
            for stage, part, results in zip(stages, self._conclusions.parts, outputs, strict=True):
                complete &= stage.from_strengths(strengths[part], sets[part], len(x), results)
        return complete

    @lazy
    def _set_stages(self) -> list[tuple[int, SetStage, slice]]:
        stages = enumerate(cast(Mapping[str, SetStage], self._stages).values())
        return [(at, stage, self._conclusions.parts[at]) for at, stage in stages]

    @lazy
    def _raise_ten(self) -> Callable[[Floats], None]:
        return entry_point(raise_ten, np.empty((0, 0)))

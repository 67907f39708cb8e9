"""Fuzzy CREAM (Ma, Jiang and Shang 2016, doi:10.7690/bgzdh.2016.09.003), run by the engine."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, as_float, is_real, lazy
from fuzzycream._core.inputs.batch import Batch, Schema, Settings, plain_row
from fuzzycream._core.names import quoted
from fuzzycream.cream.assessment import Assessment, Assessments
from fuzzycream.cream.conditions import IMPROVES, REDUCES, SCORE_RANGE, Condition, Context
from fuzzycream.cream.model import Model, Rating
from fuzzycream.engine.system import System
from fuzzycream.engine.threads import thread_count
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.rules import RuleTable
from fuzzycream.fuzzy.variable import Variable

if TYPE_CHECKING:
    from fuzzycream.engine.evaluator import Inference

LEAST_LOG10_HEP = -30.0


def checked_score(value: object) -> float:
    if not is_real(value) or not SCORE_RANGE[0] <= as_float(value) <= SCORE_RANGE[1]:
        raise FuzzyCreamError(f"{quoted(value)} is not a score. Give a number from 0 to 100.")
    return as_float(value)


def strongest_modes(activations: Floats) -> Array:
    """The row with the highest activation in each column; a tie goes to the worse mode."""
    best, modes = activations[0], np.zeros(activations.shape[1], dtype=np.uint8)
    for mode, row in enumerate(activations[1:], start=1):
        modes = np.maximum(modes, (row >= best).view(np.uint8) * np.uint8(mode))
        best = np.maximum(best, row)
    return modes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FuzzyModel(Model):
    """Scores from 0 to 100 in, HEP out, by one rule for each combination of levels."""

    kind = "fuzzy"

    reference_hep: float  # the factor R is HEP / reference_hep
    _output: Variable

    @property
    def rule_count(self) -> int:
        return self._system.rule_count

    def hep(self, scores: Any, *, method: str = "auto", threads: int | None = None) -> Floats:
        """The HEP, shape (...), for an array (..., conditions), a mapping or a DataFrame.

        method: "auto", "diagram", "sparse" or "naive". They differ only in speed.
        threads: by default, every core that the process may use.
        """
        # For one context, setting up a batch would take longer than the kernels do.
        row = plain_row(scores, len(self.conditions)) if method == "auto" else None
        if row is not None and self._one_call and (threads is None or thread_count(threads)):
            hep = self._one_call(row)
            if hep > 0:  # NaN leaves it to the batch to say what is wrong
                two_axes = getattr(scores, "ndim", 1) == 2
                return np.array([hep]) if two_axes else np.float64(hep)  # type: ignore[return-value]
        batch = Batch(scores, self._schema)
        heps = np.empty(batch.count)

        def keep(start: int, stop: int, inference: "Inference") -> None:
            heps[start:stop] = self._heps(inference)[: stop - start]

        self._system._evaluator.run(batch, Settings(method, threads), keep)
        return heps.reshape(batch.shape)[()]

    def assess(self, scores: Any, *, method: str = "auto") -> Assessment:
        """One context in full: its scores in order, or a mapping by id or name."""
        return self.assess_all(self._one_context(scores), method=method)[0]

    def assess_all(
        self, scores: Any, *, method: str = "auto", threads: int | None = None
    ) -> Assessments:
        """Like `hep`, with each context's factor, control mode, activations and fired rules."""
        batch = Batch(scores, self._schema)
        heps, activations = np.empty(batch.count), np.empty((len(self.modes), batch.count))

        def keep(start: int, stop: int, inference: "Inference") -> None:
            heps[start:stop] = self._heps(inference)[: stop - start]
            activations[:, start:stop] = inference.set_activations(stop - start)

        self._system._evaluator.run(batch, Settings(method, threads), keep)
        return Assessments(self, batch.all_rows(), heps, activations, strongest_modes(activations))

    def _one_context(self, scores: Any) -> Floats:
        return Batch(scores, self._schema).only_row("Use hep() or assess_all() for several.")

    def _by_id(self, scores: Floats) -> dict[str, float]:
        return dict(zip(self._names.labels, scores.tolist(), strict=True))

    def _heps(self, inference: "Inference") -> Floats:
        self._raise_ten(inference.outputs)
        return inference.outputs[0]  # type: ignore[no-any-return]

    def _entry(self, condition: Condition, value: object) -> float:
        return checked_score(value)

    def _remarks(self, context: Context) -> tuple[str, ...]:
        return self.assess(context).notes

    def _rate(self, context: Context) -> Rating:
        result = self.assess(context)
        return Rating(hep=result.hep, control_mode=result.control_mode, factor=result.factor)

    @lazy
    def _one_call(self) -> Callable[[Floats], float] | None:
        return self._system._evaluator.one_call_path()

    @lazy
    def _raise_ten(self) -> Callable[[Floats], None]:
        from fuzzycream.engine.kernels.vector_math import raise_ten

        return raise_ten

    @lazy
    def _schema(self) -> Schema:
        low, high = (np.full(len(self.conditions), end) for end in SCORE_RANGE)
        return Schema(self._names, low, high, "score")

    @lazy
    def _table(self) -> RuleTable:
        """A rule's mode depends only on its counts of effects, so the mode map is the table."""
        steps = {IMPROVES: self._mode_map.shape[1], REDUCES: 1}
        return RuleTable(
            tuple(tuple(steps.get(level.effect, 0) for level in c.levels) for c in self.conditions),
            np.maximum(self._mode_map, 0).ravel(),
            np.arange(1, len(self.modes) + 1)[:, None],
            np.ones(len(self.modes)),
        )

    @lazy
    def _system(self) -> System:
        inputs = [condition.variable for condition in self.conditions]
        return System(inputs, self._output, self._table, name=self.name)

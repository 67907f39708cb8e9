"""A study's task as a response: the scores of its context in, the task's HEP out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.enclosure import Enclosed, Enclosure
from fuzzycream.analysis.response import Rated, Response, Runner
from fuzzycream.cream.conditions import checked_score
from fuzzycream.cream.quantify import StepNumbers
from fuzzycream.cream.response import ROUNDING, WORDS, ModelResponse, response_of
from fuzzycream.cream.study import Study, task_heps
from fuzzycream.cream.tasks import Step
from fuzzycream.errors import located

# `tasks.default_error_factor` changes at these medians, which it rounds to 12 places.
_BESIDE_BANDS = np.add.outer([0.001, 0.01], [-2e-12, 0, 2e-12]).reshape(-1, 1)


def _own_scores(step: Step) -> tuple[tuple[int, float], ...]:
    with located(f"step {step.id}"):
        return tuple(sorted((at, checked_score(entry)) for at, entry in step.context.items()))


def _with(points: Floats, own: tuple[tuple[int, float], ...]) -> Floats:
    points = points.copy()
    points[..., [at for at, _ in own]] = [score for _, score in own]
    return points


@dataclass(frozen=True, eq=False)
class TaskResponse(Response):
    study: Study
    context: ModelResponse

    def runner(self, count: int) -> Runner:
        def rate(rows: Floats) -> Rated:
            heps = task_heps(self.study, rows)
            return Rated(heps, lambda: np.zeros(len(rows), np.uint8), lambda: heps)

        return Runner(rate, self.context.runner(count).nanoseconds * len(self.study._steps))

    def check_scale(self, given: Any, numbers: Floats) -> None:
        self.context.check_scale(given, numbers)

    @property
    def _has_bands(self) -> bool:
        """Whether some step's error factor depends on its median, which makes its mean jump."""
        quantifier = self.study._quantifier
        stated = quantifier.error_factor or all(step.error_factor for step in self.study._steps)
        return quantifier.means and not stated

    @property
    def falls(self) -> bool:
        return self.context.falls and not self._has_bands

    def _step_limits(self, step: Step, factors: Floats) -> StepNumbers:
        """A step's least and greatest numbers, as arrays (2, boxes), from those of its factor."""
        numbers = self.study._quantifier.step_numbers(step, factors)
        if not self._has_bands or not numbers.nominal:
            return numbers
        inside = np.clip(_BESIDE_BANDS / numbers.nominal, *factors)
        tried = self.study._quantifier.step_numbers(step, np.vstack([factors, inside]))
        spreads = np.broadcast_to(tried.error_factor, tried.uncapped.shape)
        spread, mean = (np.array([x.min(axis=0), x.max(axis=0)]) for x in (spreads, tried.uncapped))
        mean[:, mean[0] < mean[1]] *= [
            [1 - 1e-8],
            [1 + 1e-8],
        ]  # the bands' ends are not hit exactly
        return numbers._replace(error_factor=spread, uncapped=mean)

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        study, reference = self.study, self.context.subject.reference_hep
        parts = {
            own: self.context.enclosure(_with(low, own), _with(high, own))
            for own in dict.fromkeys(map(_own_scores, study._steps))
        }

        def task(heps: dict[Any, Any]) -> Floats:
            """Limits on the task's HEP from those on each context's, all as arrays (2, boxes)."""
            if reference is None:  # the task takes its worst step's context
                return np.asarray(np.max([*heps.values()], axis=0))
            # Every way of combining steps rises with each of them.
            factors = {
                step.id: np.array(heps[_own_scores(step)]) / reference for step in study._steps
            }
            steps = {step.id: self._step_limits(step, factors[step.id]) for step in study._steps}
            return np.asarray(study._quantifier.group_numbers(study._task, steps).hep)

        def over(lows: Floats, highs: Floats) -> Enclosed:
            found = {}
            for at, (own, part) in enumerate(parts.items()):  # each has its own hidden sides
                hidden = len(low) + at * part.hidden + np.arange(part.hidden)
                sides = [*range(len(low)), *hidden[hidden < lows.shape[1]]]
                found[own] = part.over(_with(lows[:, sides], own), _with(highs[:, sides], own))
            least, most = task({own: each[:2] for own, each in found.items()})
            room = np.where(least == most, 0.0, ROUNDING)  # equal limits state an exact value
            least, most = least * (1 - room), most * (1 + room)
            guides = {own: each.guide for own, each in found.items() if each.guide is not None}
            return Enclosed(least, most, np.ones(len(lows), bool), task(guides) if guides else None)

        first = next(iter(parts.values()))
        work = first.steps * len(parts) + 10 * len(study._steps)
        return first._replace(over=over, steps=work, hidden=first.hidden * len(parts))


def task_response(study: Study, output: str | None) -> Response:
    """A study with no steps has only its context's HEP."""
    context = response_of(study.model, output)
    if not study._steps or not isinstance(context, ModelResponse):
        return context
    shared = context.subject, context.schema, context.labels, ("task",), context.scale
    return TaskResponse(*shared, WORDS._replace(output="task HEP"), study, context)

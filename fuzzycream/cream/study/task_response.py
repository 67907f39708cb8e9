"""A study as a response: the ratings of its context in, and its task's HEP out."""

from dataclasses import dataclass, replace

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.notes import Note
from fuzzycream.analysis.enclosure import Enclosed, Enclosure
from fuzzycream.analysis.response import PlanRequest, Rated, Response, Runner
from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.context.conditions import Context, checked_score
from fuzzycream.cream.context.contexts import ScoreContexts, holds_only_scores
from fuzzycream.cream.notes import SAMPLES_CAPPED
from fuzzycream.cream.responses.hep import HepResponse, fields_for
from fuzzycream.cream.responses.levels import LevelResponse
from fuzzycream.cream.responses.scores import ROUNDING
from fuzzycream.cream.study.quantify import (
    ERROR_FACTOR_BANDS,
    StepNumbers,
    Task,
    quantify,
    step_numbers,
)
from fuzzycream.cream.study.steps import Step
from fuzzycream.errors import located

# The default error factor changes at these medians, which it rounds to 12 places.
_BESIDE_BANDS = np.add.outer(ERROR_FACTOR_BANDS, [-2e-12, 0, 2e-12]).reshape(-1, 1)
_BAND_SLACK = 1e-8  # relative, since the ends of the bands are not hit exactly


def study_response(task: Task, context: Context, output: str | None) -> Response:
    """A study with no steps has only its context's HEP."""
    model = task.model
    defaults = tuple(context.values())
    of_context = replace(model.response(output), defaults=defaults)
    if not task.steps:
        return of_context
    if Gives.RULES not in model.gives:
        return LevelResponse.of(model, task_heps=task.heps, defaults=defaults)
    return TaskResponse(
        **fields_for(model, output),
        schema=of_context.schema,
        words=of_context.words._replace(output="task HEP"),
        defaults=defaults,
        inner=of_context,
        task=task,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class TaskResponse(HepResponse):
    """A task's HEP as a function of the scores that its steps share."""

    inner: Response  # the context's own HEP
    task: Task

    def runner(self, count: int) -> Runner:
        of_context = self.inner.runner(count)

        def rate(rows: Floats) -> Rated:
            def modes() -> Array:
                return of_context.rate(rows).regions()

            return Rated(self.task.heps(ScoreContexts.of(self.model.scheme, rows)), modes)

        return Runner(rate, of_context.nanoseconds * len(self.task.steps))

    def for_plan(self, request: PlanRequest) -> tuple[Response, Floats, PlanRequest]:
        checked = self.checked_request(request)
        if not holds_only_scores(checked.inputs):
            in_levels = LevelResponse.of(self.model, None, self.task.heps, self.defaults)
            return in_levels.for_plan(request)
        return self, self.one_row(None), checked

    def notes_on_box(self, centre: Floats, is_flat: bool) -> tuple[Note, ...]:
        return self.model.artefacts(self.by_name(centre.tolist()))

    def notes_on_outputs(self, values: Floats) -> tuple[Note, ...]:
        share = float(np.mean(values == 1))
        return (SAMPLES_CAPPED(share=share),) if share else ()

    @property
    def falls(self) -> bool:
        return self.inner.falls and not _has_bands(self.task)

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        """Every way of combining steps rises with each of them, so limits combine as values do."""
        owns = [own for own, _ in self.task.steps_by_context]
        for step in self.task.steps:
            with located(f"step {step.id}"):
                for entry in step.context.values():
                    checked_score(entry)
        parts = [self.inner.enclosure(self._with(low, own), self._with(high, own)) for own in owns]

        def over(lows: Floats, highs: Floats) -> Enclosed:
            enclosed = []
            for at, (own, part) in enumerate(zip(owns, parts, strict=True)):
                hidden = len(low) + at * part.hidden + np.arange(part.hidden)  # each has its own
                sides = [*range(len(low)), *hidden[hidden < lows.shape[1]]]
                box = self._with(lows[:, sides], own), self._with(highs[:, sides], own)
                enclosed.append(part.over(*box))
            least, most = self._task_limits([np.array([e.least, e.most]) for e in enclosed])
            room = np.where(least == most, 0.0, ROUNDING)  # equal limits state an exact value
            guides = [each.guide for each in enclosed if each.guide is not None]
            return Enclosed(
                least=least * (1 - room),
                most=most * (1 + room),
                covered=np.ones(len(lows), bool),
                guide=self._task_limits(guides) if guides else None,
            )

        work = parts[0].steps * len(parts) + 10 * len(self.task.steps)
        return parts[0]._replace(over=over, steps=work, hidden=parts[0].hidden * len(parts))

    def _with(self, points: Floats, own: Context) -> Floats:
        """Some points, with a step's own scores in place of the shared ones."""
        points = points.copy()
        points[..., self.schema.names.indices(own)] = np.array(list(own.values()))
        return points

    def _task_limits(self, limits: list[Floats]) -> Floats:
        """Limits on the task's HEP from those on each distinct context's, all as (2, boxes)."""
        owns = [own for own, _ in self.task.steps_by_context]

        def figures_with(own: Context) -> Figures:
            heps = limits[owns.index(own)]
            return Figures(hep=heps, factor=self.model.factor_for(heps))

        return quantify(self.task, figures_with, _step_limits).hep


def _has_bands(task: Task) -> bool:
    """Whether some step's error factor depends on its median, which makes its mean jump."""
    all_are_stated = task.error_factor or all(step.error_factor for step in task.steps)
    return task.gives_means and not all_are_stated


def _step_limits(task: Task, step: Step, factors: Floats) -> StepNumbers:
    """A step's least and greatest numbers, as arrays (2, boxes), from those of its factor."""
    numbers = step_numbers(task, step, factors)
    nominal = task.nominals[step.id]
    if not _has_bands(task) or not nominal:
        return numbers
    beside_bands = np.clip(_BESIDE_BANDS / nominal, *factors)
    tried = step_numbers(task, step, np.vstack([factors, beside_bands]))
    error_factors = np.asarray(tried.error_factor)
    means = np.array([tried.uncapped.min(axis=0), tried.uncapped.max(axis=0)])
    is_a_range = means[0] < means[1]
    means[0, is_a_range] *= 1 - _BAND_SLACK
    means[1, is_a_range] *= 1 + _BAND_SLACK
    return numbers._replace(
        error_factor=np.array([error_factors.min(axis=0), error_factors.max(axis=0)]),
        uncapped=means,
    )

"""A task's HEP as a function of the scores that its steps share."""

from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.notes import Note
from fuzzycream.analysis.enclosure import Enclosed, Enclosure, TableBounds
from fuzzycream.analysis.response import Rated, Response, Runner
from fuzzycream.cream.assessment.figures import Figures
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.contexts import ScoreContexts, holds_only_scores
from fuzzycream.cream.responses.of_scores import ROUNDING, OfScores
from fuzzycream.cream.study.expectation import combinations_of, expected_heps
from fuzzycream.cream.study.nominal import with_sampled_nominals
from fuzzycream.cream.study.quantify import (
    ERROR_FACTOR_BANDS,
    StepNumbers,
    Task,
    quantify,
    step_numbers,
)
from fuzzycream.cream.study.steps import Step
from fuzzycream.errors import FuzzyCreamError

# The default error factor changes at these medians, which it rounds to 12 places.
_BESIDE_BANDS = np.add.outer(ERROR_FACTOR_BANDS, [-2e-12, 0, 2e-12]).reshape(-1, 1)
_BAND_SLACK = 1e-8  # relative, since the ends of the bands are not hit exactly
_LEAST_LOG_HEP = -300.0


@dataclass(frozen=True, eq=False, kw_only=True)
class TaskResponse(OfScores):
    inner: Response  # the context's own HEP
    task: Task

    def runner(self, count: int) -> Runner:
        of_context = self.inner.runner(count)

        def rate(rows: Floats) -> Rated:
            def modes() -> Array:
                return of_context.rate(rows).regions()

            contexts = ScoreContexts.of(self.model.scheme, rows)
            return Rated(expected_heps(self.task, contexts), modes)

        return Runner(rate, of_context.nanoseconds * len(self.task.steps))

    def sampled_values(self, rows: Floats, generator: np.random.Generator, nominal: bool) -> Floats:
        own = combinations_of(self.task, {})
        if not nominal and not own.draws:
            return self.values(rows)
        drawn = own.drawn(draw.choices_at(generator.random(len(rows))) for draw in own.draws)
        numbers_of_step = with_sampled_nominals(generator, len(rows)) if nominal else step_numbers
        contexts = ScoreContexts.of(self.model.scheme, rows)
        return self.task.numbers(contexts, drawn, numbers_of_step).hep

    def notes_on_box(self, centre: Floats, is_flat: bool) -> tuple[Note, ...]:
        return self.model.artefacts(self.by_name(centre.tolist()))

    @property
    def falls(self) -> bool:
        return self.inner.falls and not _has_bands(self.task)

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        """Every way of combining steps rises with each of them, so limits combine as values do."""
        for step in self.task.steps:
            if not holds_only_scores(step.context):
                raise FuzzyCreamError(
                    f"step {step.id} has a level or beliefs of its own, for which this study has "
                    "no guaranteed bounds. Give the step scores."
                )
        owns = self.task.own_contexts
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

    def table_bounds(self) -> TableBounds | None:
        """If all steps share the context, a target for the task sets one for the context."""
        table = self.inner.table_bounds()
        if table is None or self.task.own_contexts != [{}]:
            return None
        return table.followed_by(self._highest_context_hep, self._least_from)

    def _least_from(self, context_heps: Floats) -> Floats:
        """For each of the context's HEPs, the task's least there or at any higher one."""
        limits = self._task_limits([np.array([context_heps, np.ones_like(context_heps)])])
        return np.asarray(limits[0] * (1 - ROUNDING))

    def _highest_context_hep(self, target: float) -> float:
        """An HEP of the context above which the task cannot meet a target."""
        low = _LEAST_LOG_HEP
        high = 0.0
        while high - low > ROUNDING:
            logs = np.linspace(low, high, 65)
            passed = int(np.count_nonzero(self._least_from(10 ** logs[1:-1]) <= target))
            low, high = logs[passed : passed + 2].tolist()
        return float(10**high)

    def _with(self, points: Floats, own: Context) -> Floats:
        """Some points, with a step's own scores in place of the shared ones."""
        points = points.copy()
        points[..., self.schema.names.indices(own)] = np.array(list(own.values()))
        return points

    def _task_limits(self, limits: list[Floats]) -> Floats:
        """Limits on the task's HEP from those on each distinct context's, all as (2, boxes)."""
        owns = self.task.own_contexts

        def figures_with(own: Context) -> Figures:
            heps = limits[owns.index(own)]
            return Figures(hep=heps, factor=self.model.factor_for(heps))

        return quantify(self.task, figures_with, _step_limits).hep


def _has_bands(task: Task) -> bool:
    """Whether some step's error factor depends on its median, which makes its mean jump."""
    all_are_stated = task.error_factor or all(step.error_factor for step in task.steps)
    return task.gives_means and not all_are_stated


def _step_limits(task: Task, step: Step, figures: Figures) -> StepNumbers:
    """A step's least and greatest numbers, as arrays (2, boxes), from those of its factor."""
    numbers = step_numbers(task, step, figures)
    factors = numbers.factor
    nominal = task.nominals[step.id]
    if not _has_bands(task) or not nominal:
        return numbers
    beside_bands = np.clip(_BESIDE_BANDS / nominal, *factors)
    tried = step_numbers(task, step, Figures(factor=np.vstack([factors, beside_bands])))
    error_factors = np.asarray(tried.error_factor)
    means = np.array([tried.uncapped.min(axis=0), tried.uncapped.max(axis=0)])
    is_a_range = means[0] < means[1]
    means[0, is_a_range] *= 1 - _BAND_SLACK
    means[1, is_a_range] *= 1 + _BAND_SLACK
    error_factor = np.array([error_factors.min(axis=0), error_factors.max(axis=0)])
    return StepNumbers.of(factors, numbers.median, error_factor, means)

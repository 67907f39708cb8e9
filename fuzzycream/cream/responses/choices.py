"""A study's HEP as a function of the draws from its beliefs, each a number from 0 to 1."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import Names, listed, unused_name
from fuzzycream.analysis.axes import ONE_STEP, reaches
from fuzzycream.analysis.response import Choices, Rated, Runner
from fuzzycream.cream.context.beliefs import entry_of
from fuzzycream.cream.context.conditions import SCORE_RANGE, Condition, Context, Entry
from fuzzycream.cream.context.order import level_of, strongest_levels
from fuzzycream.cream.context.rises import levels_from_worst
from fuzzycream.cream.notes import SCORES_HELD
from fuzzycream.cream.responses.hep import HepResponse, fields_for, output_name
from fuzzycream.cream.study.draws import Draw, drawn_contexts, draws_in, every_choice
from fuzzycream.cream.study.nominal import with_sampled_nominals
from fuzzycream.cream.study.quantify import NumbersOfStep, Task, TaskNumbers, step_numbers
from fuzzycream.cream.study.steps import Group
from fuzzycream.cream.study.study import Study
from fuzzycream.errors import FuzzyCreamError, located

_NANOSECONDS_A_ROW = 1000.0
_SCORES_TRIED = 10_001


class View(NamedTuple):
    """One of the contexts that a study's HEP is a mean over."""

    name: str  # of its expert, if there are several
    share: float
    context: Context
    columns: dict[Draw, int]  # the input that decides each draw


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawResponse(HepResponse):
    """The inputs are the conditions, then the steps' own beliefs, then any choice of expert."""

    task: Task
    views: tuple[View, ...]
    own_draws: tuple[Draw, ...]

    def runner(self, count: int) -> Runner:
        def rate(rows: Floats) -> Rated:
            heps = np.empty(len(rows))
            modes = np.zeros(len(rows), np.uint8)
            for view, chosen in self._split(rows):
                numbers = self._numbers(view, rows[chosen], step_numbers)
                heps[chosen] = numbers.hep
                if numbers.figures[0].modes is not None:
                    modes[chosen] = numbers.figures[0].modes
            return Rated(heps, lambda: modes)

        return Runner(rate, _NANOSECONDS_A_ROW)

    def sampled_values(self, rows: Floats, generator: np.random.Generator, nominal: bool) -> Floats:
        if not nominal:
            return self.values(rows)
        heps = np.empty(len(rows))
        for view, chosen in self._split(rows):
            numbers_of_step = with_sampled_nominals(generator, len(chosen))
            heps[chosen] = self._numbers(view, rows[chosen], numbers_of_step).hep
        return heps

    def _split(self, rows: Floats) -> Iterator[tuple[View, Array]]:
        """Each view that some rows draw, with the positions of those rows."""
        ends = np.cumsum([view.share for view in self.views[:-1]])
        drawn = np.searchsorted(ends, rows[:, -1], side="right")
        for at in np.unique(drawn).tolist():
            yield self.views[at], np.flatnonzero(drawn == at)

    def _numbers(self, view: View, rows: Floats, numbers_of_step: NumbersOfStep) -> TaskNumbers:
        scheme = self.model.scheme
        drawn = {
            draw: draw.codes(scheme)[draw.choices_at(rows[:, column])]
            for draw, column in view.columns.items()
        }
        contexts = drawn_contexts(scheme, view.context, drawn, len(rows))
        return self.task.numbers(contexts, drawn, numbers_of_step)

    def ratings_at(self, point: Floats) -> Context:
        return {}  # the draws change no rating

    def points(self) -> Iterator[Floats]:
        """A row for each combination that has some probability."""
        middles_of_views = _middles([view.share for view in self.views])
        for view, middle in zip(self.views, middles_of_views, strict=True):
            for choices in every_choice(len(draw.levels) for draw in view.columns):
                rows = np.full((choices.shape[1], len(self.names)), middle)
                for (draw, column), chosen in zip(view.columns.items(), choices, strict=True):
                    rows[:, column] = _middles(draw.probabilities)[chosen]
                yield rows

    def shown(self, point: Floats) -> list[Any]:
        [(view, _)] = self._split(point[None])
        levels = {
            draw: draw.levels[int(draw.choices_at(point[column]))]
            for draw, column in view.columns.items()
        }
        shared = view.context | {id: levels[draw] for id, draw in draws_in(view.context).items()}
        expert = [view.name] if len(self.views) > 1 else []
        return [*shared.values(), *(levels[draw] for draw in self.own_draws), *expert]


def _middles(probabilities: Any) -> Floats:
    """A number from 0 to 1 that draws each of some outcomes."""
    return np.asarray(np.cumsum(probabilities) - np.array(probabilities) / 2)


def choices_of(of_levels: HepResponse, study: Study, within: Any) -> Choices:
    """A study's doubts. `within` widens each plain level to equal beliefs in those near it."""
    model = study.model
    contexts = _widened(of_levels, study, within)
    own_draws = _own_draws(study, contexts)
    labels = dict(of_levels.labels)
    ranges = {
        each.id: _span(each, [context[each.id] for context in contexts])
        for each in model.conditions
    }
    for draw, step in own_draws.items():
        condition = model.scheme.by_id[draw.condition]
        name = unused_name(f"{condition.id} in step {step}", labels)
        labels[name] = f"{condition.label}, in step {step}"
        ranges[name] = _span(condition, list(draw.levels))
    experts = [expert.name for expert in study.experts] if study.pools_results else [""]
    if study.pools_results:
        name = unused_name("expert", labels)
        labels[name] = "Which expert is right"
        ranges[name] = experts[0], experts[-1]

    views = []
    for expert, (share, _), context in zip(experts, study.views, contexts, strict=True):
        columns = {draw: at for at, draw in enumerate(own_draws, start=len(context))}
        columns |= {draw: model.scheme.names.index(id) for id, draw in draws_in(context).items()}
        views.append(View(expert, share, context, columns))
    held = [id for id, entry in contexts[0].items() if isinstance(entry, float)]
    notes = [SCORES_HELD(conditions=listed(held))] if held and model.scores_are_beliefs else []
    width = len(labels)
    fields = fields_for(model, None)
    fields["labels"] = labels
    response = DrawResponse(
        **fields,
        schema=Schema(Names("condition", labels), np.zeros(width), np.ones(width), "level"),
        words=of_levels.words,
        study=study,
        notes=(*of_levels.notes, *notes),
        continuous=False,
        is_overall=bool(study.steps),
        task=study.task,
        views=tuple(views),
        own_draws=tuple(own_draws),
    )
    if study.steps and model.rates_contexts:
        inner = replace(
            response,
            words=response.words._replace(output=output_name(model, has_steps=False)),
            is_overall=False,
            task=replace(study.task, steps=(), root=Group(())),
        )
        response = replace(response, inner=inner)
    count = sum(np.prod([len(d.levels) for d in view.columns], dtype=object) for view in views)
    return Choices(response, ranges, int(count), response.points)


def _own_draws(study: Study, contexts: list[Context]) -> dict[Draw, str]:
    """The steps' beliefs that are not always the context's own, each with its first step."""
    always_shared = set.intersection(*(set(draws_in(each).values()) for each in contexts))
    own: dict[Draw, str] = {}
    for step in study.steps:
        for draw in draws_in(step.context).values():
            if draw not in always_shared:
                own.setdefault(draw, step.id)
    return own


def _widened(of_levels: HepResponse, study: Study, within: Any) -> list[Context]:
    """The study's contexts with more doubt. `within` counts points if all ratings are scores."""
    model = study.model
    contexts = [context for _, context in study.views]
    are_scores = [isinstance(entry, float) for each in contexts for entry in each.values()]
    is_stated = within is not None and within is not ONE_STEP
    reach = reaches(of_levels, within, "within", of_levels.schema.low, allows_zero=True)
    in_points = is_stated and all(are_scores)
    with located(key="within"):
        if is_stated and any(are_scores) and not in_points:
            raise FuzzyCreamError(
                "within could mean points or levels here, as some ratings are scores and some are "
                "not. Give the doubt as degrees of belief."
            )
        if not in_points and (reach % 1).any():
            raise FuzzyCreamError("for ratings in levels, within is a whole number, such as 1.")

    def widened(condition: Condition, entry: Entry, size: float) -> Entry:
        if not size or (isinstance(entry, float) and model.scores_are_beliefs):
            return entry
        if not isinstance(entry, float):
            return _near_level(condition, entry, int(size))
        if in_points:
            return _near_score(condition, entry, size)
        return _near_level(condition, level_of(condition, entry), int(size))

    pairs = list(zip(model.conditions, reach.tolist(), strict=True))
    return [{c.id: widened(c, context[c.id], size) for c, size in pairs} for context in contexts]


def _near_level(condition: Condition, entry: Entry, steps: int) -> Entry:
    """Equal belief in the levels near a plain one."""
    levels = levels_from_worst(condition)
    if not isinstance(entry, str) or entry not in levels:
        return entry
    at = levels.index(entry)
    near = levels[max(at - steps, 0) : at + steps + 1]
    return dict.fromkeys(near, 1 / len(near))


def _near_score(condition: Condition, score: float, points: float) -> Entry:
    """Belief in each level by the share of the nearby scores that stand for it."""
    ends = np.clip([score - points, score + points], *SCORE_RANGE)
    levels = strongest_levels(condition, np.linspace(ends[0], ends[1], _SCORES_TRIED))
    return entry_of(condition, np.bincount(levels, minlength=len(condition.choices)) / len(levels))


def _span(condition: Condition, entries: list[Entry]) -> tuple[Any, Any]:
    """The worst and the best that some entries can turn out to be."""
    possible: list[Any] = []
    for entry in entries:
        possible += entry if isinstance(entry, dict) else [entry]
    levels = [level for level in levels_from_worst(condition) if level in possible]
    scores = sorted(each for each in possible if isinstance(each, float))
    ordered = levels or scores or possible
    return ordered[0], ordered[-1]

"""A model or a study that is rated in levels or in degrees of belief, as a response."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.notes import Note
from fuzzycream.analysis.entries import entries_of
from fuzzycream.analysis.response import Choices, PlanRequest, Points, Rated, Response, Runner
from fuzzycream.cream.context.beliefs import entry_cell, rounding_notes
from fuzzycream.cream.context.conditions import Entry
from fuzzycream.cream.context.reading import read_levels
from fuzzycream.cream.context.rises import levels_from_worst, rises_from
from fuzzycream.cream.model import Model
from fuzzycream.cream.notes import ANALYSIS_NEEDS_STEPS, PLAN_NEEDS_STEPS
from fuzzycream.cream.responses.choices import choices_of
from fuzzycream.cream.responses.hep import HepResponse, fields_for, output_name, study_fields
from fuzzycream.cream.responses.words import LEVEL_WORDS
from fuzzycream.cream.study.ladders import Ladders, TaskOnLadders
from fuzzycream.cream.study.study import Study
from fuzzycream.errors import FuzzyCreamError, Place

_NANOSECONDS_A_COMBINATION = 1000.0
_MOST_WORK_A_ROW = 20_000  # combinations × distinct contexts, for each plan that a search tries


@dataclass(frozen=True, eq=False, kw_only=True)
class LevelResponse(HepResponse):
    """Each input is a position on a ladder of entries for its condition."""

    ladders: Ladders

    @classmethod
    def of(
        cls, model: Model, output: str | None = None, study: Study | None = None
    ) -> "LevelResponse":
        """The response over every level of every condition."""
        ladders = Ladders(model.scheme, list(map(levels_from_worst, model.conditions)))
        return cls(
            **fields_for(model, output),
            **(study_fields(study) if study else {}),
            schema=_schema(ladders),
            words=LEVEL_WORDS._replace(output=output_name(model, bool(study and study.steps))),
            continuous=False,
            ladders=ladders,
        )

    def for_study(self, study: Study) -> Response:
        return self.of(self.model, study=study)

    def for_sweep(self, given: Any) -> tuple[Response, Floats]:
        """The ladders hold every level, and then the rating itself if that is no plain level."""
        study, notes = self._rated(given)
        ladders: list[list[Entry]] = []
        base = []
        for levels, entry in zip(self.ladders.entries, study.context.values(), strict=True):
            ladders.append([*levels] if entry in levels else [*levels, entry])
            base.append(ladders[-1].index(entry))
        return self._on(study, ladders, notes), np.array(base, float)

    def for_plan(self, request: PlanRequest) -> tuple[Response, Floats, PlanRequest]:
        """A plan starts at the foot of ladders that lead up from the context as it is rated."""
        model = self.model
        aimed, request = self.with_aim(request)
        request = self.checked_request(request)
        if request.margin:
            raise FuzzyCreamError(
                f"a margin is in points, and {model.name} takes levels. To allow for doubt about a "
                "level, give degrees of belief.",
                Place(key="margin"),
            )
        study, notes = self._rated(request.inputs, PLAN_NEEDS_STEPS(method=model.name))
        context = study.context
        ladders = [rises_from(model.scheme, each, context[each.id]) for each in model.conditions]
        response = aimed._on(study, ladders, notes)
        if response._combinations_a_row * len(study.task.own_contexts) > _MOST_WORK_A_ROW:
            raise FuzzyCreamError(
                "the steps have too many beliefs of their own for a search. Give steps that share "
                "a doubt the same beliefs, or give each its worst likely level."
            )
        return response, response.schema.low, request._replace(steps=1)

    def choices(self, given: Any, within: Any) -> Choices:
        study, notes = self._rated(given)
        return choices_of(replace(self, notes=(*self.notes, *notes)), study, within)

    def _rated(self, given: Any, needs_steps: Note | None = None) -> tuple[Study, list[Note]]:
        """The study with the user's ratings, and doubts about them. A model has a stepless one."""
        model = self.model
        scheme = model.scheme
        study = self.study
        if study is None:
            if given is None:
                raise FuzzyCreamError(f"{model.name} takes levels. Give one for each condition.")
            contexts = read_levels(scheme, given, None, None)
            if len(contexts) != 1:
                raise FuzzyCreamError(f"expected one context, got {len(contexts):,}.")
            study = Study("", model, contexts.context(0))
            notes = contexts.notes
        else:
            if given is not None:
                by_position = entries_of(given, scheme.names, "level").items()
                by_id = {scheme.conditions[at].id: entry for at, entry in by_position}
                study = study.with_ratings(scheme.checked_entries(by_id))
            notes = rounding_notes(zip(scheme.conditions, study.context.values(), strict=True))
        if not study.steps and not model.rates_contexts:
            raise FuzzyCreamError(needs_steps or ANALYSIS_NEEDS_STEPS(method=model.name))
        return study, notes

    def _on(
        self, study: Study, entries: Sequence[Sequence[Entry]], notes: list[Note]
    ) -> "LevelResponse":
        ladders = Ladders(self.model.scheme, entries)
        all_notes = (*self.notes, *notes)
        return replace(self, study=study, ladders=ladders, schema=_schema(ladders), notes=all_notes)

    @lazy
    def _views(self) -> list[tuple[float, TaskOnLadders]]:
        """The task on the ladders of each context that the HEP is a mean over, with its weight."""
        study = self.study or Study("", self.model, {})
        if not study.pools_results:
            return [(1.0, TaskOnLadders(study.task, self.ladders))]
        scheme = self.model.scheme
        pairs = zip(scheme.by_id, self.ladders.entries, strict=True)
        # This is indexed [condition][rung][expert].
        moved = [[study.panel.moved(id, new) for new in ladder] for id, ladder in pairs]
        views = []
        for at, (share, _) in enumerate(study.views):
            entries = [[rung[at] for rung in ladder] for ladder in moved]
            views.append((share, TaskOnLadders(study.task, Ladders(scheme, entries))))
        return views

    @property
    def _combinations_a_row(self) -> int:
        return max(view.combinations_a_row for _, view in self._views)

    def runner(self, count: int) -> Runner:
        def rate(rows: Floats) -> Rated:
            rungs = rows.T.astype(np.int64)
            heps = np.asarray(sum(share * view.heps(rungs) for share, view in self._views))

            def modes() -> Array:
                found = self.model.compute(self.ladders.contexts(rungs)).modes
                return np.zeros(len(heps), np.uint8) if found is None else found

            def in_full(own: Floats) -> Points:
                columns = [self.shown_along(at, column) for at, column in enumerate(own.T)]
                return Points(np.column_stack(columns), heps)

            return Rated(np.minimum(heps, 1.0), modes, in_full)

        return Runner(rate, _NANOSECONDS_A_COMBINATION)

    def values_to_try(self, position: int) -> Floats:
        return np.arange(len(self.model.conditions[position].levels), dtype=float)

    def checked(self, position: int, value: object) -> float:
        condition = self.model.conditions[position]
        names = condition.level_names
        level = names.labels[names.index(value)]
        levels = levels_from_worst(condition)
        if level not in levels:
            raise FuzzyCreamError(f"{level!r} has no place on the scale. Leave it out.")
        return float(levels.index(level))

    def shown(self, point: Floats) -> list[Any]:
        return list(self.ladders.context(point.astype(int).tolist()).values())

    def shown_along(self, position: int, values: Floats) -> Array:
        ladder = np.fromiter(self.ladders.entries[position], object)
        return ladder[values.astype(np.int64)]

    def input_text(self, value: Any) -> Any:
        return entry_cell(value)


def _schema(ladders: Ladders) -> Schema:
    tops = np.array([len(ladder) - 1.0 for ladder in ladders.entries])
    return Schema(ladders.scheme.names, np.zeros(len(tops)), tops, "level")

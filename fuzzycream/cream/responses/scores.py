"""A model that takes scores, as a response."""

from dataclasses import dataclass, replace
from typing import Any, Protocol, Self, cast

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.notes import Note
from fuzzycream.analysis.response import Rated, Response, Runner, Sampler
from fuzzycream.analysis.uncertainty import run_samples
from fuzzycream.cream.assessment.figures import Figures
from fuzzycream.cream.context.contexts import ScoreContexts, holds_only_scores
from fuzzycream.cream.model import Model
from fuzzycream.cream.notes import BOX_ON_PLATEAU, SPREAD_ON_PLATEAU
from fuzzycream.cream.responses.hep import fields_for, output_name, study_fields
from fuzzycream.cream.responses.levels import LevelResponse
from fuzzycream.cream.responses.of_scores import OfScores
from fuzzycream.cream.responses.panel import PanelResponse
from fuzzycream.cream.responses.task import TaskResponse
from fuzzycream.cream.responses.words import SCORE_WORDS
from fuzzycream.cream.study.study import Study
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.settings import Settings

_SAMPLES_OF_THE_TWIN = 10_000


class Concluding(Protocol):
    """What a method of scores supplies, to turn the engine's results into its own."""

    @property
    def output_is_hep(self) -> bool: ...

    def conclude(self, outputs: Floats, activations: Floats) -> Figures: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class ScoreResponse(OfScores):
    """A context's HEP as a function of its scores. A subclass states the bounds."""

    @classmethod
    def of(cls, model: Model, output: str | None, **own: Any) -> Self:
        shared = fields_for(model, output)
        return cls(**shared, schema=model.scheme.schema, words=SCORE_WORDS, **own)

    @property
    def diagram(self) -> Diagram:
        """The rules' decision diagram, for a search."""
        self.model.system.evaluator.expect_many_rows()
        return cast(Diagram, self.model.system.evaluator.diagram)

    def runner(self, count: int) -> Runner:
        model = self.model
        method = cast(Concluding, model)
        plan = model.system.evaluator.plan(count, Settings(power_of_ten=True))

        def rate(rows: Floats) -> Rated:
            found = plan.infer(rows)
            outputs = found.outputs[:, 0]

            def figures() -> Figures:
                return method.conclude(outputs, np.asarray(found.activations))

            return Rated(
                values=outputs if method.output_is_hep else np.asarray(figures().hep),
                regions=lambda: np.asarray(figures().modes),
                in_full=lambda own: model._all_results(
                    ScoreContexts.of(model.scheme, own), figures()
                ),
            )

        return Runner(rate, plan.nanoseconds)

    def for_study(self, study: Study) -> Response:
        """The study's task HEP; or with no steps, its context's own."""
        model = self.model
        contexts = [context for _, context in study.views]
        if study.pools_results and not all(map(holds_only_scores, contexts)):
            return LevelResponse.of(model, study=study)
        of_study = study_fields(study)
        words = self.words._replace(output=output_name(model, bool(study.steps)))
        shared = fields_for(model, None) | of_study
        shared.update(schema=self.schema, words=words)
        of_one: Response = replace(self, **of_study)
        if study.steps:
            inner = replace(self, defaults=of_study["defaults"])
            of_one = TaskResponse(**shared, inner=inner, task=study.task)
        if not study.pools_results:
            return of_one
        scores = np.array([list(context.values()) for context in contexts])
        return PanelResponse(
            **shared, inner=of_one.inner, of_one=of_one, shares=study.panel.shares, scores=scores
        )

    def notes_on_box(self, centre: Floats, is_flat: bool) -> tuple[Note, ...]:
        context = self.by_name(centre.tolist())
        if is_flat and self.model.twin:
            return (BOX_ON_PLATEAU(**self.model.cross_check(context)),)
        return self.model.artefacts(context)

    def notes_on_spread(self, inputs: Sampler, is_narrow: bool) -> tuple[Note, ...]:
        """An error factor of 1 reads as certainty, so say what the twin makes of the scores."""
        context = self.by_name(inputs.centre.tolist())
        twin = self.model.twin
        if twin is None or not inputs.varies or not is_narrow:
            return self.model.artefacts(context)
        sampled = run_samples(twin.response(), inputs, _SAMPLES_OF_THE_TWIN, seed=0)
        [(spread, _)] = sampled.quantities.values()
        cross_check = self.model.cross_check(context)
        factor = spread.error_factor.value
        return (SPREAD_ON_PLATEAU(twin_error_factor=factor, is_plateau=True, **cross_check),)

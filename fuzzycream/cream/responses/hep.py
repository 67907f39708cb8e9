"""What the responses of all models and studies share."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import Floats, positive_number
from fuzzycream._core.names import listed
from fuzzycream._core.notes import Note
from fuzzycream.analysis.improvement.result import AT_MOST
from fuzzycream.analysis.response import PlanRequest, Response
from fuzzycream.analysis.scales import LogScale
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.model import Model
from fuzzycream.cream.notes import AIM_FROM_PLAN, NOMINAL_UNUSED, SAMPLES_CAPPED
from fuzzycream.cream.study.study import Study
from fuzzycream.errors import FuzzyCreamError, Place, located


@dataclass(frozen=True, eq=False, kw_only=True)
class HepResponse(Response):
    """An HEP as a function of the ratings of a model's conditions."""

    model: Model
    study: Study | None = None

    def notes_at(self, point: Floats) -> tuple[Note, ...]:
        study = self.study
        if study is None:
            return self.notes
        rated = study.context
        changes = {id: new for id, new in self.ratings_at(point).items() if new != rated[id]}
        changed = study.with_ratings(changes) if changes else study
        return (*self.notes, *changed.doubts_of_defaults)

    def ratings_at(self, point: Floats) -> Context:
        return self.by_name(self.shown(point))

    def notes_on_nominal(self) -> tuple[Note, ...]:
        return () if self.is_overall and self.model.scales_steps else (NOMINAL_UNUSED(),)

    def notes_on_outputs(self, values: Floats) -> tuple[Note, ...]:
        share = float(np.mean(values == 1))
        return (SAMPLES_CAPPED(share=share),) if share and self.model.scales_steps else ()

    def with_aim(self, request: PlanRequest) -> tuple[Self, PlanRequest]:
        """Fill a request from the study's plan. The response gains a note of what was taken."""
        plan = self.study.plan if self.study else None
        if plan is None:
            return self, request
        taken: dict[str, Any] = {}
        terms = []
        if request.target is None and plan.target:
            taken["target"] = plan.target
            terms.append(f"the target {plan.target:g}")
        if request.margin is None and plan.margin and self.continuous:
            taken["margin"] = plan.margin
            terms.append(f"the margin {plan.margin:g}")
        if _is_empty(request.costs) and plan.costs:
            taken["costs"] = plan.costs
            terms += [f"the cost {cost:g} for {id}" for id, cost in plan.costs.items()]
        if _is_empty(request.locked) and plan.locked:
            taken["locked"] = plan.locked
            terms += [f"the lock on {id}" for id in plan.locked]
        notes = [AIM_FROM_PLAN(terms=listed(terms, len(terms)))] if terms else []
        return replace(self, notes=(*self.notes, *notes)), request._replace(**taken)

    def checked_request(self, request: PlanRequest) -> PlanRequest:
        """A request for a plan, with the ratings to start from and the way in which they move."""
        if request.directions is not None or request.steps is not None or request.goal != AT_MOST:
            raise FuzzyCreamError(
                "directions, steps and a goal are for a fuzzy system. A model's ratings only rise, "
                "by whole points or levels."
            )
        if self.study and request.inputs is not None:
            raise FuzzyCreamError("a study has its own context. Give only the target, as target=.")
        if self.study and request.target is None:
            cause = "give a target, such as 0.001, or state one in the study's plan."
            raise FuzzyCreamError(cause, Place(key="target"))
        with located(key="target"):
            if positive_number("target", request.target) > 1:
                raise FuzzyCreamError(
                    f"the target is a probability, such as 0.001; {request.target:g} is above 1."
                )
        return request._replace(directions="up")


def _is_empty(given: Any) -> bool:
    return given is None or (isinstance(given, dict | list | tuple) and not given)


def output_name(model: Model, has_steps: bool) -> str:
    """What the HEP of a model, or of a study by it, is called."""
    if Gives.INTERVAL in model.gives:
        return "top of the worst context's interval" if has_steps else "top of the HEP's interval"
    if not has_steps:
        return "HEP"
    return "task HEP" if model.scales_steps else "worst context's HEP"


def study_fields(study: Study) -> dict[str, Any]:
    """The fields of a `Response` that follow from a study."""
    return {
        "study": study,
        "defaults": tuple(study.context.values()),
        "is_overall": bool(study.steps),
    }


def fields_for(model: Model, output: str | None) -> dict[str, Any]:
    """The fields of a `Response` that follow from its model alone."""
    if output is not None:
        raise FuzzyCreamError(
            "an output's name is for a fuzzy system. A model's only output is its HEP."
        )
    return {
        "model": model,
        "labels": {condition.id: condition.label for condition in model.conditions},
        "regions": model.mode_names,
        "scale": LogScale(),
        "provenance": model.provenance,
        "caveats": model.caveats,
    }

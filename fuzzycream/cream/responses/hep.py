"""What the responses of all models and studies share."""

from dataclasses import dataclass
from typing import Any

from fuzzycream._core.basics import positive_number
from fuzzycream.analysis.improvement.result import AT_MOST
from fuzzycream.analysis.response import PlanRequest, Response
from fuzzycream.analysis.scales import LogScale
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, located


@dataclass(frozen=True, eq=False, kw_only=True)
class HepResponse(Response):
    """An HEP as a function of the ratings of a model's conditions."""

    model: Model

    def checked_request(self, request: PlanRequest) -> PlanRequest:
        """A request for a plan, with the ratings to start from and the way in which they move."""
        if request.directions is not None or request.steps is not None or request.goal != AT_MOST:
            raise FuzzyCreamError(
                "directions, steps and a goal are for a fuzzy system. A model's ratings only rise, "
                "by whole points or levels."
            )
        with located(key="target"):
            if positive_number("target", request.target) > 1:
                raise FuzzyCreamError(
                    f"the target is a probability, such as 0.001; {request.target:g} is above 1."
                )
        if not self.defaults:
            return request._replace(directions="up")
        if request.inputs is not None:
            raise FuzzyCreamError("a study has its own context. Give only the target, as target=.")
        return request._replace(directions="up", inputs=self.by_name(self.defaults))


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

"""A CREAM model as the analyses see it: scores in, HEP out, on a logarithmic scale."""

import functools
import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import quoted
from fuzzycream.analysis.response import Rated, Response, Runner, Scale, TableBounds, Words
from fuzzycream.cream.assessment import Assessments, ScoreModel
from fuzzycream.cream.modes import strongest_modes
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.settings import Settings
from fuzzycream.errors import FuzzyCreamError

_KEYS = {"value": "hep", "values": "hep", "base_value": "base_hep", "best_value": "lowest_hep"}
_KEYS |= {"input": "condition", "at": "score", "inputs": "scores", "base_inputs": "base_scores"}
_KEYS |= {"region": "control_mode", "regions": "modes", "region_shares": "mode_shares"}
WORDS = Words("HEP", "score", "control mode", _KEYS)


@dataclass(frozen=True, eq=False)
class ModelResponse(Response):
    subject: ScoreModel

    def runner(self, count: int) -> Runner:
        plan = self.subject._evaluator.plan(count, Settings(power_of_ten=True))

        def rate(rows: Floats) -> Rated:
            found = plan.infer(rows)
            heps, activations = found.outputs[:, 0], np.asarray(found.activations)
            modes = functools.partial(strongest_modes, activations)
            model = self.subject
            return Rated(
                heps, modes, lambda: Assessments(model, rows.copy(), heps, activations, modes())
            )

        return Runner(rate, plan.nanoseconds)

    def table_bounds(self) -> TableBounds:
        from fuzzycream.engine.output.bounds import excess_over, least_centroid

        system = self.subject._system
        (children, modes), [log_hep] = (
            cast(Diagram, self.subject._evaluator.diagram),
            system.outputs,
        )
        return TableBounds(
            system.inputs,
            children,
            np.arange(len(self.regions))[:, None] == modes,
            lambda target: excess_over(log_hep, math.log10(target)),
            10 ** least_centroid(log_hep),
        )


def score_model(model: object) -> ScoreModel:
    if not isinstance(model, ScoreModel):
        raise FuzzyCreamError(
            "this needs a fuzzy model, such as ma2016, and got "
            f"{quoted(getattr(model, 'name', model))}. A method that takes levels runs in a study."
        )
    return model


def response_of(subject: object) -> Response:
    model = score_model(subject)
    labels, modes = {c.id: c.label for c in model.conditions}, (mode.name for mode in model.modes)
    return ModelResponse(model, model._schema, labels, tuple(modes), Scale(), WORDS)

"""A CREAM model as the analyses see it: scores in, HEP out, on a logarithmic scale."""

import math
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.inputs.containers import CheckedTable
from fuzzycream._core.inputs.scale import scale_doubt
from fuzzycream._core.names import quoted
from fuzzycream.analysis.bounds.grade_ranges import Grades, enclosure_of
from fuzzycream.analysis.bounds.sugeno_limits import highest_mean, mean_through
from fuzzycream.analysis.enclosure import (
    Enclosed,
    Enclosure,
    MeanOfRules,
    StrongestRule,
    TableBounds,
)
from fuzzycream.analysis.response import Rated, Response, Runner, Words
from fuzzycream.analysis.scales import LogScale
from fuzzycream.analysis.system_response import system_response, tabled
from fuzzycream.cream.assessment import Assessments, ScoreModel
from fuzzycream.cream.hep_rules import LOG_MEAN, MEAN, ModeValues
from fuzzycream.cream.methods.belief import SmoothModel
from fuzzycream.cream.model import Model
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.settings import Settings
from fuzzycream.errors import FuzzyCreamError, warn
from fuzzycream.system import System, definition_of

_KEYS = {"value": "hep", "values": "hep", "base_value": "base_hep", "best_value": "lowest_hep"}
_KEYS |= {"input": "condition", "at": "score", "inputs": "scores", "base_inputs": "base_scores"}
_KEYS |= {"region": "control_mode", "regions": "modes", "region_shares": "mode_shares"}
_KEYS |= {"move": "rise", "moves": "rises", "steps off": "scores off by"}
_KEYS |= {"guaranteed_value": "guaranteed_hep"}
WORDS = Words(
    "HEP",
    "score",
    "a score",
    "control mode",
    "point",
    "point",
    "raising the scores that may rise",
    _KEYS,
)
ROUNDING = 1e-12  # relative


def _powers_of_ten(logs: Floats) -> Floats:
    """As the engine takes them, so that a limit on a plateau is its HEP to the last digit."""
    from fuzzycream.engine.kernels.lanes import whole_blocks
    from fuzzycream.engine.kernels.vector_math import raise_ten

    padded = np.zeros((len(logs), whole_blocks(logs.shape[1])))
    padded[:, : logs.shape[1]] = np.minimum(logs, 0.0)
    raise_ten(padded)
    return padded[:, : logs.shape[1]]


@dataclass(frozen=True, eq=False)
class ModelResponse(Response):
    """A max-min model."""

    subject: ScoreModel

    @property
    def _diagram(self) -> Diagram:
        return cast(Diagram, self.subject._evaluator.diagram)

    def runner(self, count: int) -> Runner:
        model = self.subject
        plan = model._evaluator.plan(count, Settings(power_of_ten=True))

        def rate(rows: Floats) -> Rated:
            found = plan.infer(rows)
            outputs, sums = found.outputs[:, 0], np.asarray(found.activations)
            return Rated(
                outputs if model._output_is_hep else model._conclude(outputs, sums)[0],
                lambda: model._conclude(outputs, sums)[2],
                lambda: Assessments(model, rows.copy(), *model._conclude(outputs, sums)),
            )

        return Runner(rate, plan.nanoseconds)

    def check_scale(self, given: Any, numbers: Floats) -> None:
        if not isinstance(given, CheckedTable) and (doubt := scale_doubt(numbers)):
            warn(doubt)

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        from fuzzycream.analysis.bounds.system_enclosure import system_enclosure

        system = self.subject._system
        of_logs = system_enclosure(definition_of(system), 0, tabled(system), low, high)

        def over(lows: Floats, highs: Floats) -> Enclosed:
            least, most, covered, guide = of_logs.over(lows, highs)
            least, most = _powers_of_ten(np.array([least, most]))
            return Enclosed(least, most, covered, None if guide is None else 10**guide)

        return of_logs._replace(over=over)

    def table_bounds(self) -> TableBounds:
        from fuzzycream.analysis.bounds.centroid_limits import excess_over, least_centroid

        [log_hep], (children, modes) = self.subject._system.outputs, self._diagram
        return StrongestRule(
            self.subject._system.inputs,
            children,
            np.arange(len(self.regions))[:, None] == modes,
            lambda target: excess_over(log_hep, math.log10(target)),
            10 ** least_centroid(log_hep),
        )


@dataclass(frozen=True, eq=False)
class SmoothResponse(ModelResponse):
    """A belief model with sets, whose HEP follows from the probabilities of the modes."""

    subject: SmoothModel

    @property
    def falls(self) -> bool:
        return self.subject.monotone

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        model, diagram = self.subject, self._diagram
        logs = np.array(model._values.logs)

        def mean(grades: Grades, by_mode: Floats) -> Floats:
            values = np.repeat(by_mode[diagram.outcomes, None], grades[0].shape[-1], axis=1)
            return mean_through(diagram, grades, values, values)

        def limits(grades: Grades, lows: Floats, highs: Floats) -> Enclosed:
            if self.falls:
                least, most = self.values(highs), self.values(lows)
            elif model.hep_rule == MEAN:
                least, most = mean(grades, 10**logs)
            elif model.hep_rule == LOG_MEAN:
                least, most = 10 ** mean(grades, logs)
            else:  # the centroid is the mean of the clipped sets' own, weighted by their areas
                shares = np.stack([mean(grades, one) for one in np.eye(len(logs))], axis=1)
                areas, centres = _clipped_sets(model._values, shares)
                least = 10 ** -highest_mean(-centres.min(axis=0), *areas)
                most = 10 ** highest_mean(centres.max(axis=0), *areas)
            return Enclosed(least * (1 - ROUNDING), most * (1 + ROUNDING), np.ones(len(lows), bool))

        passes = 1 if model.hep_rule in (MEAN, LOG_MEAN) else len(logs)
        size = 1 if self.falls else 12 * passes * diagram.edge_count
        return enclosure_of(model._system.inputs, limits, size, low, high)

    def table_bounds(self) -> TableBounds:
        model, (children, modes) = self.subject, self._diagram
        logs = np.array(model._values.logs)

        def excess(target: float) -> Floats:
            if model.hep_rule == MEAN:
                return np.asarray(10 ** logs[modes] / target - 1)
            if model.hep_rule == LOG_MEAN:
                return np.asarray(logs[modes] - math.log10(target))
            # Each set's moment about the target is at least its probability times this.
            shares = np.linspace(1e-9, 1, 1001)[:, None, None]
            areas, centres = _clipped_sets(model._values, shares)
            moments = areas / shares * (centres - math.log10(target))
            return np.asarray(moments.min(axis=(0, 2))[modes] - 1e-4)

        return MeanOfRules(model._system.inputs, children, excess)


def _clipped_sets(values: ModeValues, heights: Floats) -> tuple[Floats, Floats]:
    """The area and the centroid of each mode's trapezoid, cut off at heights (..., modes, n).

    The area rises with the height, and the centroid moves one way only.
    """
    a, b, c, d = np.array(values.corners).T[:, :, None]
    narrowing, drift = (b - a) + (d - c), ((b - a) - (d - c)) / 2
    width = (d - a) - narrowing * heights / 2  # the mean width, up to the height
    shift = drift * heights * ((d - a) / 2 - narrowing * heights / 3) / width
    return width * heights, (a + d) / 2 + shift


def score_model(model: object) -> ScoreModel:
    if not isinstance(model, ScoreModel):
        fix = "For a method that takes levels, use assess, study or improve."
        raise FuzzyCreamError(
            "this needs a fuzzy model, such as ma2016, and got "
            f"{quoted(getattr(model, 'name', model))}. "
            + (fix if isinstance(model, Model) else "Give what load_model or load_system returns.")
        )
    return model


def response_of(subject: object, output: str | None = None) -> Response:
    """The response of a model that takes scores, or of one output of a system."""
    if isinstance(subject, System):
        return system_response(subject, output)
    subject = score_model(subject)
    if output is not None:
        raise FuzzyCreamError("a model's only output is its HEP. Leave out the output's name.")
    labels, modes = {c.id: c.label for c in subject.conditions}, [m.name for m in subject.modes]
    parts = subject._schema, labels, tuple(modes), LogScale(), WORDS
    if isinstance(subject, SmoothModel):
        return SmoothResponse(subject, *parts)
    return ModelResponse(subject, *parts)

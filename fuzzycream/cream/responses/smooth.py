"""The bounds of a belief model with sets, whose HEP follows from the modes' probabilities."""

import math
from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.bounds.grade_ranges import Grades, enclosure_of
from fuzzycream.analysis.bounds.sugeno_limits import highest_mean, mean_through
from fuzzycream.analysis.enclosure import Enclosed, Enclosure, MeanOfRules, TableBounds
from fuzzycream.cream.assessment.hep_rules import LOG_MEAN, MEAN, ModeValues
from fuzzycream.cream.responses.of_scores import ROUNDING
from fuzzycream.cream.responses.scores import ScoreResponse


@dataclass(frozen=True, eq=False, kw_only=True)
class SmoothResponse(ScoreResponse):
    mode_values: ModeValues
    monotone: bool

    @property
    def falls(self) -> bool:
        return self.monotone

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        def limits(grades: Grades, lows: Floats, highs: Floats) -> Enclosed:
            if self.falls:
                least = self.values(highs)
                most = self.values(lows)
            else:
                least, most = self._limits(grades)
            return Enclosed(least * (1 - ROUNDING), most * (1 + ROUNDING), np.ones(len(lows), bool))

        passes = 1 if self.model.hep_rule in (MEAN, LOG_MEAN) else len(self.regions)
        size = 1 if self.falls else 12 * passes * self.diagram.edge_count
        return enclosure_of(self.model.system.inputs, limits, size, low, high)

    def _limits(self, grades: Grades) -> Floats:
        """The least and the greatest HEP in each box, from the ranges of the memberships."""
        diagram = self.diagram
        logs = np.array(self.mode_values.logs)

        def mean(by_mode: Floats) -> Floats:
            values = np.repeat(by_mode[diagram.outcomes, None], grades[0].shape[-1], axis=1)
            return mean_through(diagram, grades, values, values)

        if self.model.hep_rule == MEAN:
            return mean(10**logs)
        if self.model.hep_rule == LOG_MEAN:
            return np.asarray(10 ** mean(logs))
        # The centroid is the mean of the clipped sets' own, weighted by their areas.
        probabilities = np.stack([mean(one_mode) for one_mode in np.eye(len(logs))], axis=1)
        areas, centres = _clipped_sets(self.mode_values, probabilities)
        least = -highest_mean(-centres.min(axis=0), *areas)
        most = highest_mean(centres.max(axis=0), *areas)
        return np.array([10**least, 10**most])

    def table_bounds(self) -> TableBounds:
        modes = self.diagram.outcomes
        logs = np.array(self.mode_values.logs)

        def excess(target: float) -> Floats:
            if self.model.hep_rule == MEAN:
                return np.asarray(10 ** logs[modes] / target - 1)
            if self.model.hep_rule == LOG_MEAN:
                return np.asarray(logs[modes] - math.log10(target))
            # Each set's moment about the target is at least its probability times this.
            shares = np.linspace(1e-9, 1, 1001)[:, None, None]
            areas, centres = _clipped_sets(self.mode_values, shares)
            moments = areas / shares * (centres - math.log10(target))
            return np.asarray(moments.min(axis=(0, 2))[modes] - 1e-4)

        return MeanOfRules(self.model.system.inputs, self.diagram.children, excess)


def _clipped_sets(values: ModeValues, heights: Floats) -> tuple[Floats, Floats]:
    """The area and the centroid of each mode's trapezoid, cut off at heights (..., modes, n).

    The area rises with the height, and the centroid moves one way only.
    """
    a, b, c, d = np.array(values.corners).T[:, :, None]
    narrowing = (b - a) + (d - c)
    drift = ((b - a) - (d - c)) / 2
    width = (d - a) - narrowing * heights / 2  # the mean width, up to the height
    shift = drift * heights * ((d - a) / 2 - narrowing * heights / 3) / width
    return width * heights, (a + d) / 2 + shift

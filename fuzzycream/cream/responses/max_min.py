"""The bounds of a max-min model, whose HEP is 10 to the power of a centroid."""

import math
from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.enclosure import Enclosed, Enclosure, StrongestRule, TableBounds
from fuzzycream.cream.responses.scores import ScoreResponse
from fuzzycream.engine.powers import exact_logs, powers_of_ten


@dataclass(frozen=True, eq=False, kw_only=True)
class MaxMinResponse(ScoreResponse):
    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        of_logs = self.model.system.response().enclosure(low, high)
        exact = exact_logs(self.model.system.outputs[0])

        def over(lows: Floats, highs: Floats) -> Enclosed:
            logs = of_logs.over(lows, highs)
            least, most = powers_of_ten(np.minimum([logs.least, logs.most], 0.0), exact)
            guide = None if logs.guide is None else 10**logs.guide
            return Enclosed(least, most, logs.covered, guide)

        return of_logs._replace(over=over)

    def table_bounds(self) -> TableBounds:
        from fuzzycream.analysis.bounds.centroid_limits import excess_over, least_centroid

        [log_hep] = self.model.system.outputs
        return StrongestRule(
            inputs=self.model.system.inputs,
            children=self.diagram.children,
            concludes=np.arange(len(self.regions))[:, None] == self.diagram.outcomes,
            excess=lambda target: excess_over(log_hep, math.log10(target)),
            floor=10 ** least_centroid(log_hep),
        )

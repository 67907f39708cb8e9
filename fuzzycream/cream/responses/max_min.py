"""The bounds of a max-min model, whose HEP is 10 to the power of a centroid."""

import math
from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.analysis.enclosure import Enclosed, Enclosure, StrongestRule, TableBounds
from fuzzycream.cream.responses.scores import ScoreResponse


def _powers_of_ten(logs: Floats) -> Floats:
    """As the engine takes them, so that a limit on a plateau is its HEP to the last digit."""
    from fuzzycream.engine.kernels.lanes import whole_blocks
    from fuzzycream.engine.kernels.vector_math import raise_ten

    padded = np.zeros((len(logs), whole_blocks(logs.shape[1])))
    padded[:, : logs.shape[1]] = np.minimum(logs, 0.0)
    raise_ten(padded)
    return padded[:, : logs.shape[1]]


@dataclass(frozen=True, eq=False, kw_only=True)
class MaxMinResponse(ScoreResponse):
    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        of_logs = self.model.system.response().enclosure(low, high)

        def over(lows: Floats, highs: Floats) -> Enclosed:
            logs = of_logs.over(lows, highs)
            least, most = _powers_of_ten(np.array([logs.least, logs.most]))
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

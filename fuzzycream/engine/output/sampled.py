"""The defuzzifiers as MATLAB computes them, from samples of the joined set."""

from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Array, lazy
from fuzzycream.engine.kernels.output.sampled import MEASURES, by_samples
from fuzzycream.engine.output.joined import JoinedSetStage
from fuzzycream.engine.output.pieces import set_values


@dataclass(frozen=True)
class Sampled(JoinedSetStage):
    """It samples the range at `resolution` evenly spaced points, ends included."""

    resolution: int

    kernel, measures = by_samples, MEASURES

    @property
    def description(self) -> str:
        return f"{self.operators.defuzzifier} of {self.resolution:,} samples"

    def nanoseconds(self, fired: float) -> float:
        return self.resolution * (2 + (fired if self.need == "each" else len(self._sets)) / 4)

    @lazy
    def _span(self) -> tuple[float, float, float]:
        return self.resolution - 1.0, *self.variable.range

    @lazy
    def _sets(self) -> Array:
        x = np.linspace(*self.variable.range, self.resolution)
        return set_values(self.variable, self.negates, x)

"""The compiled defuzzifiers that sample the joined set."""

from collections.abc import Callable

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.output.joined import Joining
from fuzzycream.engine.kernels.output.sampled import MEASURES, by_samples
from fuzzycream.engine.output.joined import MATRIX, SPANS, VECTOR, Ranked, RankedStage, joining_of
from fuzzycream.engine.plain.sampled import BySamples


def sampling(plain: BySamples) -> "Sampling | BySamples":
    """The compiled stage, or the plain one if the kernels cannot run it."""
    how = joining_of(plain.operators)
    return plain if how is None else Sampling(plain, how)


class Sampling(RankedStage):
    def __init__(self, plain: BySamples, how: Joining) -> None:
        super().__init__(plain, how, np.zeros(len(plain.samples)), negligible=0.0, most_pieces=0)
        self.description = plain.description
        self.last = plain.resolution - 1.0
        self._samples = np.ascontiguousarray(plain.samples.T)
        self._measure = MEASURES.index(plain.operators.defuzzifier)
        self._tie = plain.tie

    def nanoseconds(self, fired: float) -> float:
        return len(self._samples) * (0.5 + (fired if self.need == "each" else len(self.sizes)) / 8)

    def measure(self, ranked: Ranked) -> Floats:
        results = np.empty(ranked.padded)
        heights = ranked.work, ranked.spans
        self._by_samples(self._samples, *heights, self.how, self._measure, self._tie, results)
        return results

    @lazy
    def _by_samples(self) -> Callable[..., None]:
        return entry_point(by_samples, MATRIX, VECTOR, SPANS, self.how, 0, 0.0, VECTOR)

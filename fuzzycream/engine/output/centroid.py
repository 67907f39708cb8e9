"""The centroid: the balance point of the joined set.

Under most operators the area and the moment are sums of simple functions of the activations, and
the joined set need never be built. Those stages leave to `ByArea` the rows that they cannot do,
such as one whose only active terms have no width.
"""

from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.output.centroid import Strips, centroids
from fuzzycream.engine.output.strips import plan_strips
from fuzzycream.engine.stage import Stage
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable


def stage(variable: Variable, operators: Operators, negates: bool, resolution: int | None) -> Stage:
    """Choose the fastest stage that is sound for this output."""
    max_min = (operators.implication, operators.aggregation) == ("min", "max")
    if max_min and not (negates or resolution) and (strips := plan_strips(variable)):
        return ClosedForm(variable, operators, strips)
    from fuzzycream.engine.output import sums  # most runs need none of its kernels

    return sums.stage(variable, operators, negates, resolution)


class ClosedForm:
    """The exact max-min centroid of straight and Gaussian sets."""

    need, description = "max", "centroid in closed form"

    def __init__(self, variable: Variable, operators: Operators, strips: Strips) -> None:
        self._variable, self._operators, self._strips = variable, operators, strips

    def nanoseconds(self, fired: float) -> float:
        return 5 + len(self._strips.summands) / 10

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        if self._centroids(activations, len(x), self._strips, results):
            return True
        # An active set with no area, such as a singleton, has no closed form.
        if (np.isnan(results) & activations.any(axis=0))[: len(x)].any():
            self._general.fill_in(activations, np.arange(len(activations)), results[: len(x)])
        return False

    @lazy
    def _centroids(self) -> Any:
        return entry_point(centroids, np.empty((0, 0)), 0, self._strips, np.empty(0))

    @lazy
    def _general(self) -> Any:
        from fuzzycream.engine.output.bisector import ByArea

        return ByArea(self._variable, self._operators, False)

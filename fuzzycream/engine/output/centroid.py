"""The centroid: the balance point of the joined set."""

from typing import Any, cast

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.output.centroid import Strips, centroids
from fuzzycream.engine.output.strips import plan_strips
from fuzzycream.engine.stage import Stage
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable


def stage(variable: Variable, operators: Operators, negates: bool, resolution: int | None) -> Stage:
    """Choose the closed form where it is sound, and otherwise integrate the joined set."""
    max_min = (operators.implication, operators.aggregation) == ("min", "max")
    if max_min and not (negates or resolution) and (strips := plan_strips(variable)):
        return ClosedForm(variable, operators, strips)
    return cast(Stage, _joined(variable, operators, negates, resolution))


def _joined(*output: Any) -> Any:
    from fuzzycream.engine.output.joined import JoinedSet  # most runs never need its kernels

    return JoinedSet(*output)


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
        rows = np.flatnonzero((np.isnan(results) & activations.any(axis=0))[: len(x)])
        if len(rows):
            found = np.empty(len(rows))
            self._fallback.from_activations(activations[:, rows], x[rows], found)
            results[rows] = found
        return False

    @lazy
    def _centroids(self) -> Any:
        return entry_point(centroids, np.empty((0, 0)), 0, self._strips, np.empty(0))

    @lazy
    def _fallback(self) -> Any:
        return _joined(self._variable, self._operators, False, None)

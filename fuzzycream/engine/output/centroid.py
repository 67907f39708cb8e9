"""The centroid: the balance point of the joined set.

Under most operators the area and the moment are sums of simple functions of the activations, and
the joined set need never be built. Those stages leave to `ByArea` the rows that they cannot do,
such as one whose only active terms have no width.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.output.centroid import Strips, centroids
from fuzzycream.engine.output.strips import plan_apart, plan_average, plan_strips
from fuzzycream.engine.stage import Stage
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable


def stage(variable: Variable, operators: Operators, negates: bool, resolution: int | None) -> Stage:
    """Choose the fastest stage that is sound for this output."""
    output = variable, operators, negates
    joining = None if resolution else (operators.implication, operators.aggregation)
    if joining == ("min", "max") and not negates and (strips := plan_strips(variable)):
        return ClosedForm(*output, strips, "centroid in closed form")
    if joining == ("prod", "sum"):
        strips = plan_average(variable, _wholes(variable, negates))
        return ClosedForm(*output, strips, "centroid as a weighted average")
    from fuzzycream.engine.output import sums  # most runs need none of its kernels

    return sums.stage(*output, resolution)


def _wholes(variable: Variable, negates: bool) -> list[Floats]:
    """Each whole set's area, and its moment, over a range scaled to 0–1."""
    if not negates and (apart := plan_apart(variable)):
        summands, terms = apart.summands, len(variable.terms)
        term = np.repeat(np.arange(terms), np.diff(apart.starts))
        parts = (summands[part] * summands["cap"] for part in ("area", "moment"))
        return [np.bincount(term, part, terms).astype(float) for part in parts]
    from fuzzycream.engine.output.pieces import pieces_of

    return [pieces_of(variable, negates)[part].sum(axis=0) for part in ("area", "moment")]


@dataclass(frozen=True)
class ClosedForm:
    """A centroid whose area and moment are linear in a few functions of the activations."""

    variable: Variable
    operators: Operators
    negates: bool
    strips: Strips
    description: str

    @property
    def need(self) -> str:
        return self.operators.aggregation

    def nanoseconds(self, fired: float) -> float:
        return 5 + len(self.strips.summands) / 10

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        if self._centroids(activations, len(x), self.strips, results):
            return True
        # An active set with no area, such as a singleton, has no closed form.
        if (np.isnan(results) & activations.any(axis=0))[: len(x)].any():
            self._general.fill_in(activations, np.arange(len(activations)), results[: len(x)])
        return False

    @lazy
    def _centroids(self) -> Any:
        return entry_point(centroids, np.empty((0, 0)), 0, self.strips, np.empty(0))

    @lazy
    def _general(self) -> Any:
        from fuzzycream.engine.output.bisector import ByArea

        return ByArea(self.variable, self.operators, self.negates)

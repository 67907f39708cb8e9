"""The stages for any shapes and operators. They build each row's joined set, and measure that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, lazy
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.output.joined import AGGREGATIONS, FIRED, Joining, list_firings
from fuzzycream.engine.kernels.output.ranges import to_range
from fuzzycream.engine.output.pieces import pieces_of
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable


def need_of(operators: Operators) -> str:
    """What the joined set depends on. Scaled copies of a set add up to one scaled copy."""
    if operators.aggregation == "max":
        return "max"
    return "sum" if (operators.implication, operators.aggregation) == ("prod", "sum") else "each"


def joining_of(operators: Operators) -> Joining:
    return Joining(operators.implication == "prod", AGGREGATIONS.index(operators.aggregation))


@dataclass(frozen=True)
class JoinedSetStage:
    """It lists what each row fires, and passes that to a kernel, which gives shares of the range.

    A subclass names the kernel, and the defuzzifiers in the order in which the kernel numbers them.
    """

    variable: Variable
    operators: Operators
    negates: bool

    kernel: ClassVar[Callable[..., None]]
    measures: ClassVar[tuple[str, ...]]

    @lazy
    def need(self) -> str:
        return need_of(self.operators)

    @property
    def description(self) -> str:
        return f"{self.operators.defuzzifier} of the joined set, piece by piece"

    def nanoseconds(self, fired: float) -> float:
        if self.need != "each":
            return 10.0 * self._sets.size
        return 10 * (len(self._sets) + 2 * fired) * (1 + fired)

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        return self.from_strengths(activations, self._numbers, len(x), results)

    def from_strengths(
        self, strengths: Floats, sets: Integers, count: int, results: Floats
    ) -> bool:
        return self._measure(*self._list(strengths, sets, count), results[:count])

    def from_firings(
        self, rows: Integers, sets: Integers, strengths: Floats, count: int, results: Floats
    ) -> bool:
        fired = np.empty(len(rows), FIRED)
        fired["set"], fired["height"] = sets, strengths
        return self._measure(np.searchsorted(rows, np.arange(count + 1)), fired, results[:count])

    def fill_in(self, strengths: Floats, sets: Integers, results: Floats) -> bool:
        """Work out the results that a faster stage left as NaN, in rows where something fires."""
        rows = np.flatnonzero(np.isnan(results) & strengths[:, : len(results)].any(axis=0))
        if len(rows):
            found = np.empty(len(rows))
            self._measure(*self._list(strengths.take(rows, axis=1), sets, len(rows)), found)
            results[rows] = found
        return False

    def _measure(self, starts: Integers, fired: Array, results: Floats) -> bool:
        kernel, how, measure = self._compiled
        kernel(self._sets, starts, fired, how, measure, results)
        return self._to_range(results, len(results), *self._span)

    @lazy
    def _span(self) -> tuple[float, float, float]:
        """What the kernel gives for the top of the range, and then the range."""
        return 1.0, *self.variable.range

    @lazy
    def _to_range(self) -> Callable[[Floats, int, float, float, float], bool]:
        return entry_point(to_range, np.empty(0), 0, *self._span)

    @lazy
    def _numbers(self) -> Integers:
        return np.arange(len(self.variable.terms) * (1 + self.negates))

    @lazy
    def _sets(self) -> Array:
        return pieces_of(self.variable, self.negates)

    @lazy
    def _list(self) -> Callable[[Floats, Integers, int], tuple[Integers, Array]]:
        return entry_point(list_firings, np.empty((0, 0)), np.empty(0, np.int64), 0)

    @lazy
    def _compiled(self) -> tuple[Callable[..., None], Joining, int]:
        how, measure = joining_of(self.operators), self.measures.index(self.operators.defuzzifier)
        examples = self._sets, np.empty(0, np.int64), np.empty(0, FIRED), how, measure, np.empty(0)
        return entry_point(type(self).kernel, *examples), how, measure

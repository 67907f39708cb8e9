"""The second step of a plan: from the grades to the strengths of the rules."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.engine.kernels import tree
from fuzzycream.engine.kernels.block import Layout
from fuzzycream.engine.kernels.grading import Grading, Rows
from fuzzycream.engine.kernels.jit import entry_point

_NO_ROWS = Rows(np.empty((0, 0)), np.empty(0), np.empty((0, 0)), np.empty(0), np.nan, False)


@dataclass(frozen=True)
class Activator:
    """A kernel with the arguments that stay the same from chunk to chunk."""

    description: str
    nanoseconds: float  # a rough time for one row, in the worst case
    kernel: Callable[..., Any]
    arguments: tuple[Grading, Layout, Any]

    @lazy
    def _call(self) -> Callable[..., bool]:
        return entry_point(self.kernel, _NO_ROWS, *self.arguments, np.empty((0, 0)))

    def bind(self, rows: Rows, activations: Floats) -> Callable[[], bool]:
        """Return a call that fills `activations`, or gives False if an input is invalid."""
        return partial(self._call, rows, *self.arguments, activations)


@dataclass(frozen=True)
class TreeActivator(Activator):
    """An activator whose kernel lists only the rules that fire."""

    weights: Floats
    targets: Integers

    def firings(self, rows: Rows) -> tuple[Integers, Integers, Floats] | None:
        """Return the row, rule and weighted strength of each firing, or None for invalid input."""
        valid, starts, rules, strengths = tree.fire(rows, *self.arguments, self.weights)
        fired = np.repeat(np.arange(len(rows.x)), np.diff(starts * valid))
        return (fired, rules, strengths) if valid else None

    def bind(self, rows: Rows, activations: Floats) -> Callable[[], bool]:
        """Return a call that fills `activations`, or gives False if an input is invalid."""
        return partial(self._activate, rows, activations)

    def _activate(self, rows: Rows, activations: Floats) -> bool:
        if (firings := self.firings(rows)) is None:
            return False
        fired, rules, strengths = firings
        height, width = activations.shape
        if sums := self.arguments[1].sums:  # add in the other activators' order, to round alike
            order = np.argsort(fired * len(self.weights) + rules, kind="stable")
            rules, strengths = rules[order], strengths[order]
        joined = np.zeros((height + 1) * width)  # target −1 takes "no consequent"
        join = np.add if sums else np.maximum
        for targets in self.targets.T:
            join.at(joined, targets[rules] * width + fired, strengths)
        activations[:] = joined[:-width].reshape(height, width)
        return True

"""The forms in which a response states bounds on its output."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.fuzzy.variable import Variable


class Enclosed(NamedTuple):
    """For each box, limits on the output wherever it has a value; NaN if it has none."""

    least: Floats
    most: Floats
    covered: Array  # True where some rule is sure to fire throughout the box
    # Wider limits, of shape (2, boxes), for an enclosure whose own stay level over many splits.
    # These respond to each split, and so show a search which splits help.
    guide: Floats | None = None


class Enclosure(NamedTuple):
    """Stated bounds over boxes. They must be sound, and should close in as a box shrinks.

    A box may have `hidden` further sides, each a range within 0–1 of some quantity that the inputs
    determine. The limits are then only for the points whose quantities lie in those ranges.
    """

    over: Callable[[Floats, Floats], Enclosed]  # from closed boxes' ends, each (boxes, inputs)
    breaks: Sequence[Floats]  # for each input, good places to split its range
    knots: Sequence[Floats]  # for each input, where a rule may start or stop firing
    steps: float  # the rough work for one box, in steps of 10 ns
    hidden: int = 0


class StrongestRule(NamedTuple):
    """Stated bounds of a max-min rule table.

    `children[i][node, term]` is the node of the rules' decision diagram that a term of input i
    leads to, and `concludes[set, node]` says which output set each of the last nodes concludes.
    `excess(target)` is a function of the least and the most activations, of shape (sets, boxes).
    It is above 0 only where no activations between those can give an output of at most `target`.
    """

    inputs: tuple[Variable, ...]
    children: list[Integers]
    concludes: Array
    excess: Callable[[float], Callable[[Floats, Floats], Floats]]
    floor: float  # no output is lower

    def followed_by(
        self, target_for: Callable[[float], float], least_from: Callable[[Floats], Floats]
    ) -> "StrongestRule":
        """The bounds of a function of this output.

        That function can meet a target only where this output meets `target_for(target)`.
        `least_from` gives its least value at or above each of some outputs.
        """
        return self._replace(
            excess=lambda target: self.excess(target_for(target)),
            floor=least_from(np.array([self.floor])).item(),
        )


class MeanOfRules(NamedTuple):
    """Stated bounds of a sum-product rule table, with `children` as in `StrongestRule`.

    `excess(target)` has a number for each of the last nodes. The output can be at most `target`
    only if their mean, weighted by the nodes' strengths, is at most 0.
    """

    inputs: tuple[Variable, ...]
    children: list[Integers]
    excess: Callable[[float], Floats]

    def followed_by(
        self, target_for: Callable[[float], float], least_from: Callable[[Floats], Floats]
    ) -> "MeanOfRules":
        """As for `StrongestRule`."""
        return self._replace(excess=lambda target: self.excess(target_for(target)))


TableBounds = StrongestRule | MeanOfRules

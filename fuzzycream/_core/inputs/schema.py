"""The names and ranges of a batch's inputs, and a check for values on a smaller scale."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import Names
from fuzzycream._core.notes import Note, NoteKind, Rank

SMALLER_SCALE = NoteKind(
    "smaller-scale",
    Rank.DOUBT,
    "no {noun} is above {highest:g}, but the scale is {low:g}–{high:g}. If they were given on a "
    "smaller scale, such as {low:g}–{smaller:g}, convert them first.",
)


class Schema(NamedTuple):
    """The names and the ranges of some inputs."""

    names: Names
    low: Floats
    high: Floats
    noun: str  # what one value is called
    # For inputs that share one scale: the top of a smaller scale that people use by mistake.
    smaller_scale: float = -math.inf

    @property
    def guards_scale(self) -> bool:
        return self.smaller_scale > -math.inf

    def scale_doubt(self, values: ArrayLike) -> Note | None:
        """A note, if the values all fit the smaller scale. Zeros mean the same on every scale."""
        highest = float(np.fmax.reduce(np.asarray(values, float), axis=None, initial=0.0))
        if not 0 < highest <= self.smaller_scale:
            return None
        return SMALLER_SCALE(
            noun=self.noun,
            highest=highest,
            low=float(self.low[0]),
            high=float(self.high[0]),
            smaller=self.smaller_scale,
        )

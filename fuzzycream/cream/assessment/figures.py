"""The numbers that a method computes for a batch of contexts, and how it declares them."""

from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats


class Gives(StrEnum):
    """Something that a method can give for a context."""

    HEP = "hep"
    INTERVAL = "interval"  # of HEP, where the method gives no point value
    FACTOR = "factor"  # on the nominal value of every step
    WEIGHTS = "weights"  # such a factor for each cognitive function
    MODE = "control_mode"
    PROBABILITIES = "mode_probabilities"
    HEP_RULES = "hep_by_rule"  # the HEP follows from those probabilities, by a choice of rule
    RULES = "rules"  # scores go through a fuzzy system, whose fired rules explain the HEP
    FORMULA = "formula"  # the HEP follows from the counts of effects, by `hep_from_counts`


class Figures(NamedTuple):
    """A method's numbers. The last axis of each runs over the contexts.

    A field is None where the method has no such thing.
    """

    hep: Floats | None = None
    interval: Floats | None = None  # its low and its high end
    factor: Floats | None = None
    weights: Floats | None = None  # for each cognitive function
    capped: Array | None = None  # whether a formula gave more than 1
    modes: Array | None = None  # the position of the control mode among the model's
    counts: Floats | None = None  # (improved, reduced); NaN where they are uncertain
    probabilities: Floats | None = None  # for each control mode
    activations: Floats | None = None  # for each control mode

    @property
    def highest_hep(self) -> Floats | None:
        """The HEP, or else the top of its interval: what a target is compared with."""
        if self.hep is None and self.interval is not None:
            return np.asarray(self.interval[1])
        return self.hep

    def take(self, rows: Array) -> "Figures":
        return Figures(*(None if values is None else values[..., rows] for values in self))

    def blanked(self, missing: Array | None) -> "Figures":
        """The same, with NaN for each context that lacks an entry."""
        if missing is None or not missing.any():
            return self

        def blank(values: Any) -> Any:
            if values is None:
                return None
            return np.where(missing, np.nan if values.dtype.kind == "f" else False, values)

        return Figures(*map(blank, self))

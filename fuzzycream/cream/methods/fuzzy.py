"""Fuzzy CREAM (Ma, Jiang and Shang 2016, doi:10.7690/bgzdh.2016.09.003), run by the engine."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.sections import Section
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.cognition import LEAST_HEP
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.cuts import nearby_cuts
from fuzzycream.engine.system import System
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.fuzzy.variable import Variable, probes

LEAST_LOG10_HEP = -30.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FuzzyModel(ScoreModel):
    """Fuzzy CREAM: max-min inference over one rule for each combination of levels.

    The HEP is 10 to the power of the centroid of the control modes' clipped sets.

    References
    ----------
    Ma, Jiang and Shang (2016), doi:10.7690/bgzdh.2016.09.003.

    Examples
    --------
    >>> fc.load_model("ma2016").rule_count
    186624
    """

    kind = "fuzzy"
    _keys = ("modes", "exceptions", "reference_hep", "log10_hep")

    _output: Variable

    def _remarks(self, context: Context) -> tuple[str, ...]:
        scores = np.array([context], dtype=float)
        notes = [str(cut) for cut in nearby_cuts(self, scores, self.hep(scores))]
        if 0 < scores.max() <= 1:
            notes.append("Every score lies within 0–1, on a scale that runs from 0 to 100.")
        return tuple(notes)

    def _build_system(self) -> System:
        inputs = [condition.variable for condition in self.conditions]
        return System(inputs, self._output, self._table, name=self.name)

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> Self:
        reference, modes = file.number("reference_hep", LEAST_HEP, 1), shared["modes"]
        span = file.span("log10_hep", LEAST_LOG10_HEP, 0)
        output = Variable("log10 HEP", span, [(mode.name, mode.set) for mode in modes])
        for at, between_knots in enumerate(output.memberships(probes(output)[1::2])):
            if not between_knots.any():
                raise FuzzyCreamError(
                    f"its set has no width within log10_hep = {list(span)}. "
                    "Sets of modes lie on log10 HEP, so an HEP of 0.01 is at -2.",
                    Place(f"mode {modes[at].name}", key=f"modes.{at + 1}.set"),
                )
        return cls(**shared, reference_hep=reference, _output=output)

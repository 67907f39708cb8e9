"""Fuzzy CREAM (Ma, Jiang and Shang 2016, doi:10.7690/bgzdh.2016.09.003), run by the engine."""

import dataclasses
import hashlib
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import lazy
from fuzzycream._core.sections import Section
from fuzzycream.cream.artefacts import artefact_note
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.cognition import LEAST_HEP
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.hep_rules import LOG_MEAN, mode_values
from fuzzycream.cream.methods.belief import SmoothModel
from fuzzycream.cream.model import Model
from fuzzycream.cream.modes import LOG10_RANGE
from fuzzycream.cream.smoothing import smoothed
from fuzzycream.errors import FuzzyCreamError, Place, warn
from fuzzycream.fuzzy.variable import Variable, probes
from fuzzycream.system import System

_TWIN_ASSUMPTIONS = (
    "The conditions, the rule table and the nominal values are those of the fuzzy model.",
    "A score's belief in each level is linear between the peaks of neighbouring sets, and the "
    "conditions are independent.",
    "The HEP is the geometric mean of the centres of the modes' sets, weighted by the modes' "
    "probabilities.",
)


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

    reference_hep: float
    _output: Variable

    def smooth(self) -> SmoothModel:
        """Make the model's smooth twin: the same conditions and rules, with no plateaus or jumps.

        The twin is a variant of ours, from no paper. A score's belief in each level is linear
        between the peaks of neighbouring sets, and the HEP is the geometric mean of the centres
        of the modes' sets, weighted by the modes' probabilities.

        Returns
        -------
        SmoothModel

        Raises
        ------
        FuzzyCreamError
            If two sets of one condition peak at the same score.

        Warns
        -----
        FuzzyCreamWarning
            If the model's own rules let a better level give a worse mode. The twin's `monotone`
            is then False, and no search relies on it.

        Examples
        --------
        >>> twin = fc.load_model("ma2016").smooth()
        >>> twin.monotone, twin.hep([[50] * 10, [75] * 10]).round(5).tolist()
        (True, [0.01, 0.00043])
        """
        if not self._twin.monotone:
            warn(
                f"by the rules of {self.name} a higher score can give a worse control mode, so its "
                "smooth twin is continuous but not monotone."
            )
        return self._twin

    @lazy
    def _twin(self) -> SmoothModel:
        shared = {field.name: getattr(self, field.name) for field in dataclasses.fields(Model)}
        modes = tuple(dataclasses.replace(mode, interval=None) for mode in self.modes)
        caveat = f"{self.name}-smooth is fuzzycream's own variant of {self.name}, not the paper's."
        own: dict[str, Any] = {
            "name": f"{self.name}-smooth",
            "title": f"fuzzycream's smooth variant of {self.name}, not the paper's",
            "source": f"Our own variant of: {self.source or self.title}",
            "assumptions": (caveat, *_TWIN_ASSUMPTIONS),
            "digest": hashlib.sha256(f"smooth {self.digest}".encode()).hexdigest(),
            "conditions": tuple(map(smoothed, self.conditions)),
            "modes": modes,
            "_caveat": caveat,
        }
        values = mode_values(modes, self._output.range)
        return SmoothModel(
            **shared | own, reference_hep=self.reference_hep, hep_rule=LOG_MEAN, _values=values
        )

    def _remarks(self, context: Context) -> tuple[str, ...]:
        note = artefact_note(self, np.array(context, dtype=float))
        return (note,) if note else ()

    def _build_system(self) -> System:
        inputs = [condition.variable for condition in self.conditions]
        return System(inputs, self._output, self._table, name=self.name)

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> Self:
        reference, modes = file.number("reference_hep", LEAST_HEP, 1), shared["modes"]
        span = file.span("log10_hep", *LOG10_RANGE)
        output = Variable("log10 HEP", span, [(mode.name, mode.set) for mode in modes])
        for at, between_knots in enumerate(output.memberships(probes(output)[1::2])):
            if not between_knots.any():
                raise FuzzyCreamError(
                    f"its set has no width within log10_hep = {list(span)}. "
                    "Sets of modes lie on log10 HEP, so an HEP of 0.01 is at -2.",
                    Place(f"mode {modes[at].name}", key=f"modes.{at + 1}.set"),
                )
        return cls(**shared, reference_hep=reference, _output=output)

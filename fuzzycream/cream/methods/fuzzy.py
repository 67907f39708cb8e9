"""Fuzzy CREAM (Ma, Jiang and Shang 2016, doi:10.7690/bgzdh.2016.09.003), run by the engine."""

import dataclasses
import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.notes import Note
from fuzzycream._core.sections import Section
from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.assessment.hep_rules import LOG_MEAN, mode_values
from fuzzycream.cream.cognition import LEAST_HEP
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.modes import LOG10_RANGE, strongest_modes
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.methods.artefacts import artefact_notes, nearby_jumps
from fuzzycream.cream.methods.belief import SmoothModel
from fuzzycream.cream.methods.scores import ScoreModel
from fuzzycream.cream.methods.smoothing import smoothed
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, Place, warn
from fuzzycream.fuzzy.rules import RuleTable
from fuzzycream.fuzzy.variable import Variable, probes
from fuzzycream.system import System

if TYPE_CHECKING:
    from fuzzycream.analysis.response import Response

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
    file_keys = ("modes", "exceptions", "reference_hep", "log10_hep")
    takes = (Takes.SCORES,)
    always_gives = frozenset({Gives.HEP, Gives.FACTOR, Gives.MODE, Gives.RULES})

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

    @property
    def twin(self) -> SmoothModel | None:
        try:
            return self._twin
        except FuzzyCreamError:  # its sets allow no twin
            return None

    @lazy
    def _twin(self) -> SmoothModel:
        modes = tuple(dataclasses.replace(mode, interval=None) for mode in self.modes)
        caveat = f"{self.name}-smooth is fuzzycream's own variant of {self.name}, not the paper's."
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(Model)}
        fields |= {
            "name": f"{self.name}-smooth",
            "title": f"fuzzycream's smooth variant of {self.name}, not the paper's",
            "source": f"Our own variant of: {self.source or self.title}",
            "assumptions": (caveat, *_TWIN_ASSUMPTIONS),
            "digest": hashlib.sha256(f"smooth {self.digest}".encode()).hexdigest(),
            "conditions": tuple(map(smoothed, self.conditions)),
            "modes": modes,
            "caveat": caveat,
            "hep_rule": LOG_MEAN,
        }
        return SmoothModel(**fields, _values=mode_values(modes, self._output.range))

    def build_system(self, rules: RuleTable) -> System:
        inputs = [condition.variable for condition in self.conditions]
        return System(inputs, self._output, rules, name=self.name)

    def conclude(self, outputs: Floats, activations: Floats) -> Figures:
        return Figures(
            hep=outputs,
            factor=self.factor_for(outputs),
            modes=strongest_modes(activations),
            activations=activations,
        )

    def artefacts(self, context: Context) -> tuple[Note, ...]:
        return artefact_notes(self, context)

    def jumps(self, scores: Floats, heps: Floats) -> list[tuple[int, Note]]:
        return [(jump.row, jump.note()) for jump in nearby_jumps(self, scores, heps)]

    def response(self, output: str | None = None) -> "Response":
        from fuzzycream.cream.responses.max_min import MaxMinResponse

        return MaxMinResponse.of(self, output)

    @classmethod
    def from_file(cls, file: Section, shared: dict[str, Any]) -> Self:
        reference = file.number("reference_hep", LEAST_HEP, 1)
        span = file.span("log10_hep", *LOG10_RANGE)
        modes = shared["modes"]
        output = Variable("log10 HEP", span, [(mode.name, mode.set) for mode in modes])
        for at, between_knots in enumerate(output.memberships(probes(output)[1::2])):
            if not between_knots.any():
                raise FuzzyCreamError(
                    f"its set has no width within log10_hep = {list(span)}. "
                    "Sets of modes lie on log10 HEP, so an HEP of 0.01 is at -2.",
                    Place(f"mode {modes[at].name}", key=f"modes.{at + 1}.set"),
                )
        return cls(**shared, reference_hep=reference, _output=output)

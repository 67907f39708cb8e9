"""Methods that turn the probabilities of the control modes into an HEP."""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from fuzzycream import shapes
from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.sections import Section
from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.assessment.hep_rules import HEP_RULES, LOG_MEAN, MEAN, ModeValues, mode_values
from fuzzycream.cream.cognition import LEAST_HEP
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.context.modes import LOG10_RANGE, likeliest_modes
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.methods.levels import LevelModel, mode_figures, shaped_figure
from fuzzycream.cream.methods.scores import ScoreModel
from fuzzycream.cream.methods.smoothing import beliefs_rise, table_is_monotone
from fuzzycream.cream.model import Model
from fuzzycream.engine.settings import Settings
from fuzzycream.fuzzy.rules import RuleTable
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.system import System

if TYPE_CHECKING:
    from fuzzycream.analysis.response import Response


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _ByProbabilities(Model):
    """What the belief models share, whether or not their conditions can be scored."""

    kind = "belief"
    file_keys = (
        *("modes", "exceptions", "allow_not_used"),
        *("hep_rule", "reference_hep", "log10_hep", "caveat"),
    )
    takes: ClassVar[tuple[Takes, ...]] = (Takes.LEVELS, Takes.BELIEFS)
    always_gives = frozenset({Gives.HEP, Gives.MODE, Gives.PROBABILITIES, Gives.HEP_RULES})
    scores_are_beliefs = True

    hep_rule: str
    _values: ModeValues

    @classmethod
    def from_file(cls, file: Section, shared: dict[str, Any]) -> Model:
        span = file.span("log10_hep", *LOG10_RANGE) if "log10_hep" in file else LOG10_RANGE
        takes_scores = all(condition.sets for condition in shared["conditions"])
        return (SmoothModel if takes_scores else BeliefModel)(
            **shared,
            hep_rule=file.choice("hep_rule", HEP_RULES, MEAN),
            reference_hep=file.optional_number("reference_hep", LEAST_HEP, 1),
            _values=mode_values(shared["modes"], span),
            caveat=file.text("caveat", ""),
        )

    def heps_by_rule(self, probabilities: Floats) -> dict[str, Floats]:
        return self._values.by_rule(probabilities)

    def with_hep_rule(self, rule: str) -> Self:
        return self if rule == self.hep_rule else dataclasses.replace(self, hep_rule=rule)

    def _from_beliefs(self, contexts: Contexts) -> Figures:
        figures = mode_figures(self, contexts)
        hep = self._values.hep(self.hep_rule, np.asarray(figures.probabilities))
        return figures._replace(hep=hep, factor=self.factor_for(hep))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BeliefModel(_ByProbabilities, LevelModel):
    """CREAM with degrees of belief: the probability of each control mode, and an HEP from them.

    A mode's probability is the sum, over the combinations of levels that lead to it, of the
    product of their beliefs. Hollnagel's adjustment of one condition by others is not applied.

    Attributes
    ----------
    hep_rule : {"mean", "log-mean", "centroid"}
        How the modes' probabilities become one HEP.
    reference_hep : float or None
        If it is set, a step's nominal value is multiplied by HEP / reference_hep.

    References
    ----------
    Yang et al. (2019), doi:10.1016/j.oceaneng.2019.05.077, for the mean.
    Fan et al. (2022), doi:10.3390/jmse10030333, for the centroid.

    Examples
    --------
    >>> context = fc.load_study("sun2012-submarine").context
    >>> unsure = context | {"C8": {"high experience": 0.6, "inadequate": 0.4}}
    >>> result = fc.load_model("hollnagel-belief").assess(unsure)
    >>> result.mode_probabilities["opportunistic"], round(result.hep, 4)
    (0.4, 0.0343)
    """

    def hep(self, levels: Any, *, missing: str = "error", nodata: float | None = None) -> Floats:
        """Compute the HEP of each context, by the model's `hep_rule`.

        Parameters
        ----------
        levels : array-like, mapping or DataFrame
            Levels or beliefs of shape (..., conditions), or columns by each condition's id or name.
        missing, nodata
            As for `assess_all`.

        Returns
        -------
        ndarray of shape (...)

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, a level is unknown, or beliefs do not sum to 1.

        Examples
        --------
        >>> context = fc.load_study("sun2012-submarine").context
        >>> print(fc.load_model("hollnagel-belief").hep(context).round(5))
        0.01
        """
        return shaped_figure(self, "hep", levels, missing, nodata)

    def compute(self, contexts: Contexts) -> Figures:
        return self._from_beliefs(contexts)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SmoothModel(_ByProbabilities, ScoreModel):
    """A belief model whose conditions have sets, so that it takes scores as a fuzzy model does.

    A score's memberships, scaled to sum to 1, are its degrees of belief. `ma2016-smooth` and the
    result of `FuzzyModel.smooth` are such models. They are variants of ours, from no paper.

    `hep`, `assess` and `assess_all` also take levels and beliefs, as a `BeliefModel`'s do.

    Attributes
    ----------
    hep_rule : {"mean", "log-mean", "centroid"}

    Examples
    --------
    >>> result = fc.load_model("ma2016-smooth").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
    >>> round(result.hep, 5), round(result.mode_probabilities["tactical"], 3)
    (0.00978, 0.971)
    """

    takes = (Takes.SCORES, Takes.LEVELS, Takes.BELIEFS)
    always_gives = _ByProbabilities.always_gives | {Gives.RULES}

    def smooth(self) -> "SmoothModel":
        """Give the model itself, so that `smooth()` serves any model that takes scores.

        Returns
        -------
        SmoothModel

        Examples
        --------
        >>> fc.load_model("ma2016-smooth").smooth()
        <belief model 'ma2016-smooth': 10 conditions>
        """
        return self

    @lazy
    def monotone(self) -> bool:
        """Whether it has been shown that no rise in a score can raise the HEP."""
        return (
            self.hep_rule in (MEAN, LOG_MEAN)
            and table_is_monotone(self.mode_map, self._values.logs)
            and all(map(beliefs_rise, self.conditions))
        )

    def build_system(self, rules: RuleTable) -> System:
        """Summing the products of beliefs over the rules is zero-order Sugeno inference."""
        logs = self._values.logs
        terms = zip(self.mode_names, map(shapes.constant, logs), strict=True)
        output = Variable("log10 HEP", (min(logs) - 1, 0), terms)
        inputs = [condition.variable for condition in self.conditions]
        return System(
            inputs, output, rules, and_method="prod", defuzzifier="wtaver", name=self.name
        )

    @property
    def output_is_hep(self) -> bool:
        return self.hep_rule == LOG_MEAN

    def conclude(self, outputs: Floats, activations: Floats) -> Figures:
        probabilities = activations / activations.sum(axis=0)
        hep = outputs if self.output_is_hep else self._values.hep(self.hep_rule, probabilities)
        return Figures(
            hep=hep,
            factor=self.factor_for(hep),
            modes=likeliest_modes(probabilities),
            probabilities=probabilities,
            activations=probabilities,
        )

    def _infer(self, contexts: Contexts, how: Settings) -> Figures:
        """The engine takes an array of scores. Other contexts need no kernel, and give the same."""
        if contexts.scores is None:
            return self._from_beliefs(contexts)
        return super()._infer(contexts, how)

    def response(self, output: str | None = None) -> "Response":
        from fuzzycream.cream.responses.smooth import SmoothResponse

        return SmoothResponse.of(self, output, mode_values=self._values, monotone=self.monotone)

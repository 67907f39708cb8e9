"""What the methods that take a score for each condition share.

Such a method is a thin layer over a `System` whose output is log10 HEP.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.inputs.batch import Batch
from fuzzycream.cream.assessment.batch import Assessments
from fuzzycream.cream.assessment.figures import Figures
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.context.modes import rule_table
from fuzzycream.cream.context.scheme import TOP_OF_SMALLER_SCALE
from fuzzycream.cream.methods.levels import shaped_figure
from fuzzycream.cream.model import Model
from fuzzycream.engine.settings import Settings
from fuzzycream.errors import warn
from fuzzycream.fuzzy.rules import RuleTable
from fuzzycream.system import System

_USUAL = Settings(power_of_ten=True)
_ON_THIS_THREAD = Settings(threads=1, power_of_ten=True)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScoreModel(Model):
    """A model that takes a score from 0 (worst) to 100 (best) for each condition.

    Examples
    --------
    >>> isinstance(fc.load_model("ma2016"), fc.ScoreModel)
    True
    """

    # What a method of scores supplies

    @abstractmethod
    def build_system(self, rules: RuleTable) -> System:
        """The fuzzy system from scores to log10 HEP, with one output term for each mode."""

    @abstractmethod
    def conclude(self, outputs: Floats, activations: Floats) -> Figures:
        """The figures, from 10 to the power of the system's output, and from its activations."""

    @property
    def output_is_hep(self) -> bool:
        """False if `conclude` works the HEP out from the activations."""
        return True

    # What follows from those

    @lazy
    def system(self) -> System:
        return self.build_system(rule_table(self.conditions, self.mode_map, len(self.modes)))

    @property
    def rule_count(self) -> int:
        """The number of rules: one for each combination of levels."""
        return self.system.rule_count

    def hep(
        self,
        scores: Any,
        *,
        method: str = "auto",
        threads: int | None = None,
        missing: str = "error",
        nodata: float | None = None,
    ) -> Floats:
        """Compute the human error probability (HEP) of each context.

        Parameters
        ----------
        scores : array-like, mapping or DataFrame
            Scores of shape (..., conditions), or columns by each condition's id or name.
        method : {"auto", "diagram", "sparse", "naive"}
            How to find the fired rules. Only the speed differs.
        threads : int, optional
            By default, every core that the process may use.
        missing : {"error", "nan"}
            With "nan", a context with a NaN, masked or empty score gets NaN.
        nodata : float, optional
            A number that marks a missing score, such as -9999.

        Returns
        -------
        ndarray of shape (...)

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, or a score is not a number from 0 to 100.

        Warns
        -----
        FuzzyCreamWarning
            If no score is above 10, which suggests another scale.

        Examples
        --------
        >>> fc.load_model("ma2016").hep([[50] * 10, [0] * 10]).round(3).tolist()
        [0.01, 0.316]
        """
        # One row takes a few microseconds, so the defaults are recognised before any other work.
        is_usual = method == "auto" and threads is None
        how = _USUAL if is_usual else Settings(method, threads, power_of_ten=True)
        if nodata is None and missing == "error" and self.output_is_hep:
            one = self.system.evaluator.one_row(scores, how)
            if one is not None:
                first_score = scores[0] if one.ndim == 1 else scores[0, 0]
                if first_score <= TOP_OF_SMALLER_SCALE:
                    self._warn_of_scale(scores)
                return one[0] if one.ndim == 1 else one[:, 0]
        if not self.reads_as_scores(scores):
            return shaped_figure(self, "hep", scores, missing, nodata)
        # This keeps no copy of the scores, as `assess_all` must.
        batch = Batch(scores, self.scheme.schema, missing, nodata)
        found = self.system.evaluator.evaluate(batch, how, activations=not self.output_is_hep)
        heps = found.outputs[:, 0]
        if not self.output_is_hep:
            heps = np.asarray(self.conclude(heps, np.asarray(found.activations)).hep)
        batch.warn_of_scale()
        return heps.reshape(batch.shape)[()]

    def assess(self, scores: Any, *, method: str = "auto") -> Assessment:
        """Assess one context, with the reasons for its HEP.

        Parameters
        ----------
        scores : sequence or mapping
            A score for each condition: in order, or by the condition's id or name.
        method : str
            As for `hep`.

        Returns
        -------
        Assessment

        Raises
        ------
        FuzzyCreamError
            If the scores are not those of exactly one context.

        Examples
        --------
        >>> result = fc.load_model("ma2016").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
        >>> result.hep, result.control_mode, result.fired_rules
        (0.01, 'tactical', 16)
        """
        contexts = self.read_one(scores)
        how = Settings(method, power_of_ten=True)
        return self._one_result(contexts, self._infer(contexts, how))

    def assess_all(
        self,
        scores: Any,
        *,
        method: str = "auto",
        threads: int | None = None,
        missing: str = "error",
        nodata: float | None = None,
    ) -> Assessments:
        """Assess many contexts: the HEP, factor, control mode and activations of each.

        Parameters
        ----------
        scores, method, threads, missing, nodata
            As for `hep`.

        Returns
        -------
        Assessments

        Raises
        ------
        FuzzyCreamError
            As `hep` does.

        Examples
        --------
        >>> fc.load_model("ma2016").assess_all([[50] * 10, [0] * 10]).control_mode.tolist()
        ['tactical', 'scrambled']
        """
        contexts = self.read(scores, missing, nodata)
        how = Settings(method, threads, power_of_ten=True)
        return self._all_results(contexts, self._infer(contexts, how))

    def compute(self, contexts: Contexts) -> Figures:
        return self._infer(contexts, _ON_THIS_THREAD)

    def _infer(self, contexts: Contexts, how: Settings) -> Figures:
        missing = None if contexts.missing is None else "nan"
        batch = Batch(contexts.as_scores(), self.scheme.schema, missing)
        found = self.system.evaluator.evaluate(batch, how, activations=True)
        return self.conclude(found.outputs[:, 0], np.asarray(found.activations))

    def _warn_of_scale(self, scores: Any) -> None:
        doubt = self.scheme.schema.scale_doubt(scores)
        if doubt:
            warn(doubt)

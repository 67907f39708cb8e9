"""Methods that turn the probabilities of the control modes into an HEP."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream import shapes
from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.sections import Section
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.beliefs import checked_level
from fuzzycream.cream.cognition import LEAST_HEP
from fuzzycream.cream.conditions import Condition, Context, Entry
from fuzzycream.cream.contexts import Contexts, gives_beliefs, level_columns
from fuzzycream.cream.hep_rules import HEP_RULES, LOG_MEAN, MEAN, ModeValues, mode_values
from fuzzycream.cream.methods.levels import LevelModel
from fuzzycream.cream.model import Model
from fuzzycream.cream.modes import LOG10_RANGE, likeliest_modes
from fuzzycream.cream.ratings import Rating
from fuzzycream.cream.smoothing import beliefs_rise, table_is_monotone
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.system import System


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BeliefModel(LevelModel):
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

    kind = "belief"
    _keys = (
        *("modes", "exceptions", "allow_not_used"),
        *("hep_rule", "reference_hep", "log10_hep", "caveat"),
    )

    hep_rule: str
    reference_hep: float | None
    _values: ModeValues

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
        return self._field("hep", levels, missing, nodata)  # type: ignore[no-any-return]

    def _degrees(self, condition: Condition, entry: Entry) -> Floats:
        """A score's memberships, scaled to sum to 1, are its beliefs."""
        if isinstance(entry, str | dict):
            return super()._degrees(condition, entry)
        grades = np.append(condition.variable.memberships(entry), [0.0] * condition.optional)
        return np.asarray(grades / grades.sum())

    def _compute(self, contexts: Contexts) -> dict[str, Any]:
        fields, probabilities = self._mode_fields(contexts)
        by_rule = self._values.by_rule(probabilities)
        hep = by_rule[self.hep_rule]
        factor = None if self.reference_hep is None else hep / self.reference_hep
        own = {"hep": hep, "factor": factor, "hep_rule": self.hep_rule, "hep_by_rule": by_rule}
        return fields | own

    @classmethod
    def _read(cls, file: Section, shared: dict[str, Any]) -> Model:
        span = file.span("log10_hep", *LOG10_RANGE) if "log10_hep" in file else LOG10_RANGE
        takes_scores = all(condition.sets for condition in shared["conditions"])
        return (SmoothModel if takes_scores else cls)(
            **shared,
            hep_rule=file.choice("hep_rule", HEP_RULES, MEAN),
            reference_hep=file.optional_number("reference_hep", LEAST_HEP, 1),
            _values=mode_values(shared["modes"], span),
            _caveat=file.text("caveat", ""),
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SmoothModel(ScoreModel):
    """A belief model whose conditions have sets, so that it takes scores as a fuzzy model does.

    A score's memberships, scaled to sum to 1, are its degrees of belief. `ma2016-smooth` and the
    result of `FuzzyModel.smooth` are such models. They are variants of ours, from no paper.

    `hep`, `assess` and `assess_all` also take levels and beliefs. The last two then give a
    `Rating` and `Ratings`, as a `BeliefModel` does.

    Attributes
    ----------
    hep_rule : {"mean", "log-mean", "centroid"}

    Examples
    --------
    >>> result = fc.load_model("ma2016-smooth").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
    >>> round(result.hep, 5), round(result.mode_probabilities["tactical"], 3)
    (0.00978, 0.971)
    """

    kind = "belief"

    hep_rule: str
    _values: ModeValues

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
            and table_is_monotone(self._mode_map, self._values.logs)
            and all(map(beliefs_rise, self.conditions))
        )

    @property
    def _monotone(self) -> bool:  # type: ignore[override]
        return self.monotone

    @property
    def _twin(self) -> "SmoothModel":
        return self

    @lazy
    def _by_levels(self) -> BeliefModel:
        return BeliefModel(
            **{each.name: getattr(self, each.name) for each in dataclasses.fields(self)}
        )

    def _level_model_for(self, values: Any) -> BeliefModel | None:
        if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
            return None
        if gives_beliefs(self, values):
            return self._by_levels
        try:
            columns = level_columns(self, values)[0]
        except FuzzyCreamError:
            return None
        kinds = {
            kind for each in columns if each.dtype.kind in "OUT" for kind in map(type, each.flat)
        }
        return self._by_levels if any(issubclass(kind, str | Mapping) for kind in kinds) else None

    def _entry(self, condition: Condition, value: object) -> Entry:
        return checked_level(condition, value)

    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        return self._by_levels._rate(contexts)

    def _degrees(self, condition: Condition, entry: Entry) -> Floats:
        return self._by_levels._degrees(condition, entry)

    def _hep_of(self, probabilities: Floats) -> Floats:
        return self._values.hep(self.hep_rule, probabilities)

    @property
    def _output_is_hep(self) -> bool:  # type: ignore[override]
        return self.hep_rule == LOG_MEAN

    def _conclude(self, outputs: Floats, sums: Floats) -> tuple[Floats, Floats, Array]:
        probabilities = sums / sums.sum(axis=0)
        heps = outputs if self._output_is_hep else self._hep_of(probabilities)
        return heps, probabilities, likeliest_modes(probabilities)

    def _heps_by_rule(self, activations: Floats) -> dict[str, Floats]:
        return self._values.by_rule(activations)

    def _build_system(self) -> System:
        """Summing the products of beliefs over the rules is zero-order Sugeno inference."""
        logs = self._values.logs
        terms = [
            (mode.name, shapes.constant(log)) for mode, log in zip(self.modes, logs, strict=True)
        ]
        output = Variable("log10 HEP", (min(logs) - 1, 0), terms)
        inputs = [condition.variable for condition in self.conditions]
        return System(
            inputs, output, self._table, and_method="prod", defuzzifier="wtaver", name=self.name
        )


def with_rule(model: Model, rule: str) -> Model:
    """The same belief model, with another `hep_rule`."""
    if not isinstance(model, BeliefModel | SmoothModel):
        raise FuzzyCreamError(
            f"hep_rule is for a belief model, such as hollnagel-belief, and {model.name} is of "
            f"kind {model.kind}. Remove it, or change the method.",
            Place(key="hep_rule"),
        )
    return model if rule == model.hep_rule else dataclasses.replace(model, hep_rule=rule)

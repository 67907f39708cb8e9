"""The models that take scores, and their results for one context and for many.

Such a model is a thin layer over a `System` whose output is log10 HEP.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.freezing import freeze
from fuzzycream._core.inputs.batch import Batch, Schema
from fuzzycream._core.inputs.scale import LOW_SCORE, scale_doubt
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.conditions import SCORE_RANGE, Condition, Context, Entry, checked_score
from fuzzycream.cream.contexts import gives_beliefs
from fuzzycream.cream.fired_rules import FiredRule, fired_rule_table, membership_table, named_rule
from fuzzycream.cream.hep_rules import rule_table_of
from fuzzycream.cream.model import Model
from fuzzycream.cream.modes import rule_table, strongest_modes
from fuzzycream.cream.ratings import Rating
from fuzzycream.cream.rows import RowLabels, first_rows, summary
from fuzzycream.engine.settings import Settings
from fuzzycream.engine.trace import Trace
from fuzzycream.errors import FuzzyCreamError, warn
from fuzzycream.fuzzy.rules import RuleTable
from fuzzycream.system import System, definition_of, evaluator_of

if TYPE_CHECKING:
    from fuzzycream.engine.evaluator import Evaluator

RESULT_FIELDS = ("hep", "factor", "control_mode", "fired_rules")
BELIEF_FIELDS = ("mode_probabilities", "hep_rule", "hep_by_rule")
_USUAL = Settings(power_of_ten=True)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScoreModel(Model):
    """A model that takes a score from 0 (worst) to 100 (best) for each condition.

    Attributes
    ----------
    reference_hep : float or None
        A step's nominal value is multiplied by the factor R = HEP / reference_hep. Only a belief
        model may lack it, and then scales no steps.

    Examples
    --------
    >>> isinstance(fc.load_model("ma2016"), fc.ScoreModel)
    True
    """

    reference_hep: float | None
    _output_is_hep = True  # False where the HEP must be worked out from the activations
    _monotone = False  # whether it has been shown that no rise in a score raises the HEP

    @property
    def rule_count(self) -> int:
        """The number of rules: one for each combination of levels."""
        return self._system.rule_count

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
        usual = method == "auto" and threads is None
        how = _USUAL if usual else Settings(method, threads, power_of_ten=True)
        plain = nodata is None and missing == "error" and self._output_is_hep
        if plain and (one := self._evaluator.one_row(scores, how)) is not None:
            first = scores[0] if one.ndim == 1 else scores[0, 0]
            if first <= LOW_SCORE and (doubt := scale_doubt(scores)):
                warn(doubt)
            return one[0] if one.ndim == 1 else one[:, 0]
        if (other := self._level_model_for(scores)) is not None:
            return other.hep(scores, missing=missing, nodata=nodata)  # type: ignore[no-any-return]
        batch = Batch(scores, self._schema, missing, nodata)
        found = self._evaluator.evaluate(batch, how, activations=not self._output_is_hep)
        heps = found.outputs[:, 0]
        if not self._output_is_hep:
            heps = self._conclude(heps, np.asarray(found.activations))[0]
        batch.warn_of_scale()
        return heps.reshape(batch.shape)[()]

    def assess(self, scores: Any, *, method: str = "auto") -> "Assessment":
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
        if (other := self._level_model_for(scores)) is not None:
            return other.assess(scores)  # type: ignore[no-any-return]
        batch = Batch(scores, self._schema)
        batch.only_row("Use hep() or assess_all() for several.")
        batch.warn_of_scale()
        return self._assessed(batch, method)[0]

    def assess_all(
        self,
        scores: Any,
        *,
        method: str = "auto",
        threads: int | None = None,
        missing: str = "error",
        nodata: float | None = None,
    ) -> "Assessments":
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
        if (other := self._level_model_for(scores)) is not None:
            return other.assess_all(scores, missing=missing, nodata=nodata)  # type: ignore[no-any-return]
        batch = Batch(scores, self._schema, missing, nodata)
        found = self._assessed(batch, method, threads)
        batch.warn_of_scale()
        return found

    def _assessed(
        self, batch: Batch, method: str = "auto", threads: int | None = None
    ) -> "Assessments":
        how = Settings(method, threads, power_of_ten=True)
        found = self._evaluator.evaluate(batch, how, activations=True)
        numbers = self._conclude(found.outputs[:, 0], np.asarray(found.activations))
        return Assessments(self, batch.all_rows(), *numbers, RowLabels(batch.labels))

    def _rated(self, rows: Any) -> "Assessments":
        """Assess rows that the package made itself, with no warning about their scale."""
        return self._assessed(Batch(rows, self._schema))

    def _conclude(self, outputs: Floats, activations: Floats) -> tuple[Floats, Floats, Array]:
        """The HEPs, activations and modes, from 10 ** output and the engine's activations."""
        return outputs, activations, strongest_modes(activations)

    def _heps_by_rule(self, activations: Floats) -> dict[str, Floats]:
        return {}

    def _level_model_for(self, values: Any) -> Any:
        """The model to pass `values` to, if they hold levels or beliefs."""
        if gives_beliefs(self, values):
            raise FuzzyCreamError(
                f"{self.name} takes scores from 0 to 100, not degrees of belief. For those, use a "
                "method that takes levels, or this model's smooth()."
            )

    def _entry(self, condition: Condition, value: object) -> Entry:
        return checked_score(value)

    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        found = self._rated(np.array(contexts))
        factors = [None] * len(found) if found.factor is None else found.factor.tolist()
        rows = zip(found.hep.tolist(), found.control_mode, factors, strict=True)
        return [Rating(hep, None, mode, factor=factor) for hep, mode, factor in rows]

    @lazy
    def _schema(self) -> Schema:
        low, high = (np.full(len(self.conditions), end) for end in SCORE_RANGE)
        return Schema(self._names, low, high, "score")

    @lazy
    def _table(self) -> RuleTable:
        return rule_table(self.conditions, self._mode_map, len(self.modes))

    @lazy
    def _system(self) -> System:
        return self._build_system()

    @lazy
    def _evaluator(self) -> "Evaluator":
        return evaluator_of(self._system)

    @abstractmethod
    def _build_system(self) -> System:
        """The fuzzy system from scores to log10 HEP, with one output term for each mode."""


@dataclass(frozen=True, repr=False)
class Assessment(Result):
    """One context's HEP, and the reasons for it.

    Attributes
    ----------
    model : ScoreModel
    scores : dict
        By each condition's id.
    hep : float
    factor : float or None
        R, which multiplies a step's nominal value.
    control_mode : str
        The mode with the highest activation. A tie goes to the worse mode.
    fired_rules : int
    activations : dict
        The strength of each control mode's strongest rule; in a belief model, its probability.

    Examples
    --------
    >>> result = fc.load_model("ma2016").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
    >>> round(result.activations["tactical"], 5), result.rules[0].mode
    (0.41111, 'tactical')
    """

    model: ScoreModel
    scores: dict[str, float]
    hep: float
    factor: float | None
    control_mode: str
    fired_rules: int
    activations: dict[str, float]
    _labels: RowLabels = field(default_factory=RowLabels, compare=False)

    @lazy
    def memberships(self) -> dict[str, dict[str, float]]:
        """For each condition, the membership of its score in each level, or its belief."""
        grades = self._trace.memberships
        for row in grades.values() if self.hep_rule else ():  # beliefs sum to 1
            total = sum(row.values())
            row.update({level: grade / total for level, grade in row.items()})
        return freeze(grades)

    @lazy
    def rules(self) -> tuple[FiredRule, ...]:
        """The fired rules, strongest first: all of them, or the strongest 1,024."""
        firings = self._trace.strongest() if self.fired_rules else ()
        total = math.prod(map(sum, self._trace.grades)) if self.hep_rule else 1.0
        return tuple(named_rule(self.model, firing, total) for firing in firings)

    @lazy
    def notes(self) -> tuple[str, ...]:
        """Doubts about the result, such as a score on the wrong scale."""
        if not self.fired_rules:
            return ("A score is missing, so there is no HEP.",)
        doubt = scale_doubt(scores := tuple(self.scores.values()))
        return (*([doubt] if doubt else []), *self.model._remarks(scores))

    @property
    def mode_probabilities(self) -> dict[str, float] | None:
        """For a belief model, the probability of each control mode."""
        return self.activations if self.hep_rule else None

    @property
    def hep_rule(self) -> str | None:
        """For a belief model, the rule that turns the modes' probabilities into the HEP."""
        return getattr(self.model, "hep_rule", None)

    @property
    def hep_by_rule(self) -> dict[str, float] | None:
        """For a belief model, the HEP by each of the three rules."""
        found = self.model._heps_by_rule(np.array([*self.activations.values()])[:, None])
        return freeze({rule: float(heps[0]) for rule, heps in found.items()} or None)

    @lazy
    def _trace(self) -> Trace:
        return Trace(definition_of(self.model._system), np.array(list(self.scores.values())))

    def _as_dict(self) -> dict[str, Any]:
        fields = (*RESULT_FIELDS, "activations", "scores", *BELIEF_FIELDS * bool(self.hep_rule))
        return {name: getattr(self, name) for name in fields}

    def _summary(self) -> list[str]:
        facts = {
            "HEP": f"{self.hep:.5g}",
            "R": self.factor and f"{self.factor:.5g}",
            "Control mode": self.control_mode,
            "Rules fired": f"{self.fired_rules:,} of {self.model.rule_count:,}",
            "Model": self.model._caveat and self.model.title,
        }
        return [f"{name:<14}{value}" for name, value in facts.items() if value]

    def _tables(self) -> list[Table]:
        if not self.hep_rule:
            return [Table.of_rows("Activations", ["mode", "activation"], self.activations.items())]
        modes = Table.of_rows("Control modes", ["mode", "probability"], self.activations.items())
        return [modes, rule_table_of(self.hep_rule, self.hep_by_rule)]

    def _row_labels(self) -> Any:
        return self._labels.index

    def _data(self) -> Table:
        return self.model._assessed(Batch(self.scores, self.model._schema, "nan"))._data()


@dataclass(frozen=True, eq=False, repr=False)
class Assessments(Result):
    """The results of many contexts, as flat arrays.

    An integer index gives one context's `Assessment`; a slice or a mask gives `Assessments`. A
    context with a missing score has NaN, None for its mode, and no fired rules.

    Attributes
    ----------
    model : ScoreModel
    scores : ndarray of shape (contexts, conditions)
    hep, factor, control_mode, fired_rules : ndarray of shape (contexts,)
    activations : dict
        Such an array for each control mode.

    Examples
    --------
    >>> results = fc.load_model("ma2016").assess_all([[50] * 10, [0] * 10])
    >>> len(results), results[1].control_mode
    (2, 'scrambled')
    """

    model: ScoreModel
    scores: Floats
    hep: Floats
    _activations: Floats
    _modes: Array
    _labels: RowLabels = field(default_factory=RowLabels)

    def __len__(self) -> int:
        return len(self.hep)

    @overload
    def __getitem__(self, key: int) -> Assessment: ...
    @overload
    def __getitem__(self, key: slice | list[int] | Array) -> "Assessments": ...
    def __getitem__(self, key: Any) -> "Assessment | Assessments":
        model, row = self.model, self._labels.choose(key, len(self))
        if not isinstance(row, int):
            numbers = self.scores[row], self.hep[row], self._activations[:, row], self._modes[row]
            return Assessments(model, *numbers, self._labels.of(row))
        hep = float(self.hep[row])
        mode: Any = None if math.isnan(hep) else model.modes[self._modes[row]].name
        return Assessment(
            model,
            dict(zip(model._names.labels, self.scores[row].tolist(), strict=True)),
            hep,
            model.reference_hep and hep / model.reference_hep,
            mode,
            int(self.fired_rules[row]),
            {name: float(values[row]) for name, values in self.activations.items()},
            self._labels.of(np.array([row])),
        )

    @property
    def factor(self) -> Floats | None:
        return None if self.model.reference_hep is None else self.hep / self.model.reference_hep

    @property
    def control_mode(self) -> Array:
        names = np.array([mode.name for mode in self.model.modes], dtype=object)[self._modes]
        names[np.isnan(self.hep)] = None
        return np.asarray(names)

    @property
    def mode_probabilities(self) -> dict[str, Floats] | None:
        """For a belief model, the probability of each control mode."""
        return self.activations if hasattr(self.model, "hep_rule") else None

    @lazy
    def hep_by_rule(self) -> dict[str, Floats] | None:
        """For a belief model, the HEP by each of the three rules."""
        return freeze(self.model._heps_by_rule(self._activations) or None)

    @property
    def activations(self) -> dict[str, Floats]:
        return dict(zip((mode.name for mode in self.model.modes), self._activations, strict=True))

    @lazy
    def fired_rules(self) -> Array:
        """Exact counts: Python integers where 64 bits could overflow."""
        exact = np.int64 if self.model.rule_count < 2**63 else object
        counts: Array = np.ones(len(self), dtype=exact)
        for condition, scores in zip(self.model.conditions, self.scores.T.copy(), strict=True):
            live = np.sum([shape.is_live(scores) for shape in condition.sets], axis=0)
            counts *= live.astype(exact)
        counts[np.isnan(self.hep)] = 0
        return freeze(counts)

    def _row_labels(self) -> Any:
        return self._labels.index

    def _data(self) -> Table:
        columns: dict[str, Any] = dict(zip(self.model._names.labels, self.scores.T, strict=True))
        columns |= {name: getattr(self, name) for name in RESULT_FIELDS}
        known = {name: values for name, values in columns.items() if values is not None}
        return Table("Contexts", known | self.activations)

    def _as_dict(self) -> dict[str, Any]:
        return {"contexts": [self[row].to_dict() for row in range(len(self))]}

    def _summary(self) -> list[str]:
        return summary(len(self), self.hep)

    def _tables(self) -> list[Table]:
        return first_rows(self._data())


# Other packages use these functions. As methods they would be public for ever.


def system_of(model: ScoreModel) -> System:
    return model._system


def schema_of(model: ScoreModel) -> Schema:
    return model._schema


def explanation_tables(result: Assessment, most_rules: int) -> list[Table]:
    """Each score's memberships, and the strongest rules in words."""
    live = {id: {k: v for k, v in row.items() if v} for id, row in result.memberships.items()}
    return [
        membership_table(result.model, result.scores, live),
        fired_rule_table(result.rules[:most_rules], result.fired_rules, live),
    ]

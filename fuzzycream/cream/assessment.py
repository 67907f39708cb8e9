"""The models that take scores, and their results for one context and for many.

Such a model is a thin layer over a `System` whose output is log10 HEP.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.freezing import freeze
from fuzzycream._core.inputs.batch import Batch, Schema
from fuzzycream._core.names import counted
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.conditions import SCORE_RANGE, Condition, Context, checked_score
from fuzzycream.cream.fired_rules import FiredRule, fired_rule_table, membership_table, named_rule
from fuzzycream.cream.model import Model, Rating
from fuzzycream.cream.modes import rule_table, strongest_modes
from fuzzycream.engine.settings import Settings
from fuzzycream.engine.system import System, definition_of, evaluator_of
from fuzzycream.engine.trace import Trace
from fuzzycream.fuzzy.rules import RuleTable

if TYPE_CHECKING:
    from fuzzycream.engine.evaluator import Evaluator

RESULT_FIELDS = ("hep", "factor", "control_mode", "fired_rules")
_ROWS_IN_A_REPR = 20
_USUAL = Settings(power_of_ten=True)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScoreModel(Model):
    """A model that takes a score from 0 (worst) to 100 (best) for each condition.

    Attributes
    ----------
    reference_hep : float
        A step's nominal value is multiplied by the factor R = HEP / reference_hep.

    Examples
    --------
    >>> isinstance(fc.load_model("ma2016"), fc.ScoreModel)
    True
    """

    reference_hep: float

    @property
    def rule_count(self) -> int:
        """The number of rules: one for each combination of levels."""
        return self._system.rule_count

    def hep(self, scores: Any, *, method: str = "auto", threads: int | None = None) -> Floats:
        """Compute the human error probability (HEP) of each context.

        Parameters
        ----------
        scores : array-like, mapping or DataFrame
            Scores of shape (..., conditions), or columns by each condition's id or name.
        method : {"auto", "diagram", "sparse", "naive"}
            How to find the fired rules. Only the speed differs.
        threads : int, optional
            By default, every core that the process may use.

        Returns
        -------
        ndarray of shape (...)

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, or a score is not a number from 0 to 100.

        Examples
        --------
        >>> fc.load_model("ma2016").hep([[50] * 10, [0] * 10]).round(3).tolist()
        [0.01, 0.316]
        """
        usual = method == "auto" and threads is None
        how = _USUAL if usual else Settings(method, threads, power_of_ten=True)
        if (one := self._evaluator.one_row(scores, how)) is not None:
            return one[0] if one.ndim == 1 else one[:, 0]
        batch = Batch(scores, self._schema)
        return self._evaluator.evaluate(batch, how).outputs.reshape(batch.shape)[()]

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
        return self.assess_all(self._one_context(scores), method=method)[0]

    def assess_all(
        self, scores: Any, *, method: str = "auto", threads: int | None = None
    ) -> "Assessments":
        """Assess many contexts: the HEP, factor, control mode and activations of each.

        Parameters
        ----------
        scores, method, threads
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
        batch, how = Batch(scores, self._schema), Settings(method, threads, power_of_ten=True)
        found = self._evaluator.evaluate(batch, how, activations=True)
        heps, activations = found.outputs[:, 0], np.asarray(found.activations)
        return Assessments(self, batch.all_rows(), heps, activations, strongest_modes(activations))

    def _one_context(self, scores: Any) -> Floats:
        return Batch(scores, self._schema).only_row("Use hep() or assess_all() for several.")

    def _entry(self, condition: Condition, value: object) -> float:
        return checked_score(value)

    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        found = self.assess_all(contexts)
        rows = zip(found.hep.tolist(), found.control_mode, found.factor.tolist(), strict=True)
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
    factor : float
        R, which multiplies a step's nominal value.
    control_mode : str
        The mode with the highest activation. A tie goes to the worse mode.
    fired_rules : int
    activations : dict
        The strength of each control mode's strongest rule.

    Examples
    --------
    >>> result = fc.load_model("ma2016").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
    >>> round(result.activations["tactical"], 5), result.rules[0].mode
    (0.41111, 'tactical')
    """

    model: ScoreModel
    scores: dict[str, float]
    hep: float
    factor: float
    control_mode: str
    fired_rules: int
    activations: dict[str, float]

    @lazy
    def memberships(self) -> dict[str, dict[str, float]]:
        """For each condition, the membership of its score in each level."""
        return freeze(self._trace.memberships)

    @lazy
    def rules(self) -> tuple[FiredRule, ...]:
        """The fired rules, strongest first: all of them, or the strongest 1,024."""
        return tuple(named_rule(self.model, firing) for firing in self._trace.strongest())

    @lazy
    def notes(self) -> tuple[str, ...]:
        """Doubts about the result, such as a score on the wrong scale."""
        return self.model._remarks(tuple(self.scores.values()))

    @lazy
    def _trace(self) -> Trace:
        return Trace(definition_of(self.model._system), np.array(list(self.scores.values())))

    def _as_dict(self) -> dict[str, Any]:
        return {field: getattr(self, field) for field in (*RESULT_FIELDS, "activations", "scores")}

    def _summary(self) -> list[str]:
        return [
            f"HEP           {self.hep:.5g}",
            f"R             {self.factor:.5g}",
            f"Control mode  {self.control_mode}",
            f"Rules fired   {self.fired_rules:,} of {self.model.rule_count:,}",
        ]

    def _tables(self) -> list[Table]:
        return [Table.of_rows("Activations", ["mode", "activation"], self.activations.items())]

    def _data(self) -> Table:
        return self.model.assess_all(self.scores)._data()


@dataclass(frozen=True, eq=False, repr=False)
class Assessments(Result):
    """The results of many contexts, as flat arrays. Index it for one context's `Assessment`.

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

    def __len__(self) -> int:
        return len(self.hep)

    def __getitem__(self, row: int) -> Assessment:
        model = self.model
        return Assessment(
            model,
            dict(zip(model._names.labels, self.scores[row].tolist(), strict=True)),
            float(self.hep[row]),
            float(self.hep[row] / model.reference_hep),
            model.modes[self._modes[row]].name,
            int(self.fired_rules[row]),
            {name: float(values[row]) for name, values in self.activations.items()},
        )

    @property
    def factor(self) -> Floats:
        return self.hep / self.model.reference_hep

    @property
    def control_mode(self) -> Array:
        return np.array([mode.name for mode in self.model.modes], dtype=object)[self._modes]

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
        return freeze(counts)

    def _data(self) -> Table:
        columns: dict[str, Any] = dict(zip(self.model._names.labels, self.scores.T, strict=True))
        columns |= {field: getattr(self, field) for field in RESULT_FIELDS}
        return Table("Contexts", columns | self.activations)

    def _as_dict(self) -> dict[str, Any]:
        return {"contexts": [self[row].to_dict() for row in range(len(self))]}

    def _summary(self) -> list[str]:
        span = f", with HEP from {self.hep.min():.5g} to {self.hep.max():.5g}" if len(self) else ""
        return [f"{counted(len(self), 'context')}{span}."]

    def _tables(self) -> list[Table]:
        first = self._data().part(0, _ROWS_IN_A_REPR)
        return [first if len(self) == first.length else Table("The first contexts", first.columns)]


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

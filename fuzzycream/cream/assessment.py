"""The models that take scores, and their results for one context and for many."""

import itertools
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.inputs.batch import Batch, Schema, Settings, plain_row
from fuzzycream._core.names import counted
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.conditions import (
    IMPROVES,
    REDUCES,
    SCORE_RANGE,
    Condition,
    Context,
    checked_score,
)
from fuzzycream.cream.model import Model, Rating
from fuzzycream.engine.explain import MOST_EXPLAINED, strongest_combinations, table_outcome
from fuzzycream.engine.system import System
from fuzzycream.engine.threads import thread_count
from fuzzycream.fuzzy.rules import RuleTable

if TYPE_CHECKING:
    from fuzzycream.engine.evaluator import Inference

RESULT_FIELDS = ("hep", "factor", "control_mode", "fired_rules")
_ROWS_IN_A_REPR = 20


def strongest_modes(activations: Floats) -> Array:
    """The row with the highest activation in each column; a tie goes to the worse mode."""
    best, modes = activations[0], np.zeros(activations.shape[1], dtype=np.uint8)
    for mode, row in enumerate(activations[1:], start=1):
        modes = np.maximum(modes, (row >= best).view(np.uint8) * np.uint8(mode))
        best = np.maximum(best, row)
    return modes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScoreModel(Model):
    """A model that takes a score from 0 to 100 for each condition."""

    reference_hep: float  # the factor R is HEP / reference_hep

    @property
    def rule_count(self) -> int:
        return self._system.rule_count

    def hep(self, scores: Any, *, method: str = "auto", threads: int | None = None) -> Floats:
        """The HEP, shape (...), for an array (..., conditions), a mapping or a DataFrame.

        method: "auto", "diagram", "sparse" or "naive". They differ only in speed.
        threads: by default, every core that the process may use.
        """
        # For one context, setting up a batch would take longer than the kernels do.
        row = plain_row(scores, len(self.conditions)) if method == "auto" else None
        if row is not None and self._one_call and (threads is None or thread_count(threads)):
            hep = self._one_call(row)
            if hep > 0:  # NaN leaves it to the batch to say what is wrong
                two_axes = getattr(scores, "ndim", 1) == 2
                return np.array([hep]) if two_axes else np.float64(hep)  # type: ignore[return-value]
        batch = Batch(scores, self._schema)
        heps = np.empty(batch.count)

        def keep(start: int, stop: int, inference: "Inference") -> None:
            heps[start:stop] = self._heps(inference)[: stop - start]

        self._system._evaluator.run(batch, Settings(method, threads), keep)
        return heps.reshape(batch.shape)[()]

    def assess(self, scores: Any, *, method: str = "auto") -> "Assessment":
        """One context in full: its scores in order, or a mapping by id or name."""
        return self.assess_all(self._one_context(scores), method=method)[0]

    def assess_all(
        self, scores: Any, *, method: str = "auto", threads: int | None = None
    ) -> "Assessments":
        """Like `hep`, with each context's factor, control mode, activations and fired rules."""
        batch = Batch(scores, self._schema)
        heps, activations = np.empty(batch.count), np.empty((len(self.modes), batch.count))

        def keep(start: int, stop: int, inference: "Inference") -> None:
            heps[start:stop] = self._heps(inference)[: stop - start]
            activations[:, start:stop] = inference.set_activations(stop - start)

        self._system._evaluator.run(batch, Settings(method, threads), keep)
        return Assessments(self, batch.all_rows(), heps, activations, strongest_modes(activations))

    def _one_context(self, scores: Any) -> Floats:
        return Batch(scores, self._schema).only_row("Use hep() or assess_all() for several.")

    def _by_id(self, scores: Floats) -> dict[str, float]:
        return dict(zip(self._names.labels, scores.tolist(), strict=True))

    def _heps(self, inference: "Inference") -> Floats:
        self._raise_ten(inference.outputs)
        return inference.outputs[0]  # type: ignore[no-any-return]

    def _entry(self, condition: Condition, value: object) -> float:
        return checked_score(value)

    def _remarks(self, context: Context) -> tuple[str, ...]:
        return self.assess(context).notes

    def _rate(self, context: Context) -> Rating:
        result = self.assess(context)
        return Rating(hep=result.hep, control_mode=result.control_mode, factor=result.factor)

    @lazy
    def _one_call(self) -> Callable[[Floats], float] | None:
        return self._system._evaluator.one_call_path()

    @lazy
    def _raise_ten(self) -> Callable[[Floats], None]:
        from fuzzycream.engine.kernels.vector_math import raise_ten

        return raise_ten

    @lazy
    def _schema(self) -> Schema:
        low, high = (np.full(len(self.conditions), end) for end in SCORE_RANGE)
        return Schema(self._names, low, high, "score")

    @lazy
    def _table(self) -> RuleTable:
        """A rule's mode depends only on its counts of effects, so the mode map is the table."""
        steps = {IMPROVES: self._mode_map.shape[1], REDUCES: 1}
        return RuleTable(
            tuple(tuple(steps.get(level.effect, 0) for level in c.levels) for c in self.conditions),
            np.maximum(self._mode_map, 0).ravel(),
            np.arange(1, len(self.modes) + 1)[:, None],
            np.ones(len(self.modes)),
        )

    @lazy
    def _system(self) -> System:
        return self._build_system()

    @abstractmethod
    def _build_system(self) -> System:
        """The fuzzy system from scores to log10 HEP."""

    @abstractmethod
    def _notes(self, scores: Floats, heps: Floats) -> list[str]:
        """What a user should know about one context, given as a batch of one."""


def system_of(model: ScoreModel) -> System:
    return model._system


def schema_of(model: ScoreModel) -> Schema:
    return model._schema


class FiredRule(NamedTuple):
    levels: dict[str, str]  # by condition id
    strength: float
    mode: str

    def __str__(self) -> str:
        conditions = " and ".join(f"{id} is {level}" for id, level in self.levels.items())
        return f"if {conditions} then {self.mode} (strength {self.strength:.5g})"


@dataclass(frozen=True, repr=False)
class Assessment(Result):
    """One context's HEP, and why."""

    model: Any
    scores: dict[str, float]
    hep: float
    factor: float  # R, which scales a step's nominal value
    control_mode: str
    fired_rules: int
    activations: dict[str, float]

    @lazy
    def memberships(self) -> dict[str, dict[str, float]]:
        """For each condition, each level's membership."""
        return {
            c.id: dict(zip(c.variable.terms, grades.tolist(), strict=True))
            for c, grades in zip(self.model.conditions, self._grades, strict=True)
        }

    @lazy
    def rules(self) -> tuple[FiredRule, ...]:
        """The fired rules, strongest first: all of them, or the strongest 1,024."""
        model = self.model
        return tuple(
            FiredRule(
                {
                    c.id: c.levels[term].name
                    for c, term in zip(model.conditions, terms, strict=True)
                },
                strength,
                model.modes[table_outcome(model._table, terms)].name,
            )
            for terms, strength in itertools.islice(
                strongest_combinations(self._grades), MOST_EXPLAINED
            )
        )

    @lazy
    def notes(self) -> tuple[str, ...]:
        """Scores so near a cut that the HEP could be markedly different, or on the wrong scale."""
        scores = np.array([list(self.scores.values())])
        notes = self.model._notes(scores, np.array([self.hep]))
        if 0 < scores.max() <= 1:
            notes.append("Every score lies within 0–1, on a scale that runs from 0 to 100.")
        return tuple(notes)

    @lazy
    def _grades(self) -> list[Floats]:
        return [c.variable.memberships(self.scores[c.id]) for c in self.model.conditions]

    def _as_dict(self) -> dict[str, Any]:
        fields = (*RESULT_FIELDS, "activations", "scores")
        return {field: getattr(self, field) for field in fields}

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

    def _explanation(self, most_rules: int) -> list[Table]:
        """Each score's memberships, and the strongest rules, in words."""
        live = {
            id: {level: grade for level, grade in grades.items() if grade}
            for id, grades in self.memberships.items()
        }
        scores = [
            (c.label, self.scores[c.id], ", ".join(f"{k} {v:.4g}" for k, v in live[c.id].items()))
            for c in self.model.conditions
        ]
        varying = [id for id, levels in live.items() if len(levels) > 1] or list(live)
        shown = self.rules[:most_rules]
        rules = [
            (rule.strength, rule.mode, " and ".join(f"{id} is {rule.levels[id]}" for id in varying))
            for rule in shown
        ]
        title = "Fired rules"
        if len(shown) < self.fired_rules:
            title = f"The strongest {len(shown):,} of {self.fired_rules:,} fired rules"
        if shared := [f"{id} is {next(iter(live[id]))}" for id in live if id not in varying]:
            title += f" (in each, {', '.join(shared)})"
        return [
            Table.of_rows("Memberships", ["condition", "score", "levels"], scores),
            Table.of_rows(title, ["strength", "then", "if"], rules),
        ]


@dataclass(frozen=True, eq=False, repr=False)
class Assessments(Result):
    """Many contexts' results, as flat arrays. Index it for one context's `Assessment`."""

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
            model._by_id(self.scores[row]),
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
        return {
            mode.name: row for mode, row in zip(self.model.modes, self._activations, strict=True)
        }

    @lazy
    def fired_rules(self) -> Array:
        """Exact counts: Python integers where 64 bits could overflow."""
        exact = np.int64 if self.model.rule_count < 2**63 else object
        counts: Array = np.ones(len(self), dtype=exact)
        for condition, scores in zip(self.model.conditions, self.scores.T, strict=True):
            scores = np.ascontiguousarray(scores)
            counts *= np.sum([shape.is_live(scores) for shape in condition.sets], axis=0).astype(
                exact
            )
        return counts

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


def explanation_tables(result: Assessment, most_rules: int) -> list[Table]:
    return result._explanation(most_rules)

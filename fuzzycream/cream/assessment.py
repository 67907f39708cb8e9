"""A fuzzy model's results, for one context and for many."""

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream._core.names import counted
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.cuts import NearbyCut, nearby_cuts
from fuzzycream.engine.explain import MOST_EXPLAINED, strongest_combinations, table_outcome

if TYPE_CHECKING:
    from fuzzycream.cream.methods.fuzzy import FuzzyModel

RESULT_FIELDS = ("hep", "factor", "control_mode", "fired_rules")
_ROWS_IN_A_REPR = 20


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

    model: "FuzzyModel"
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
        notes = [str(cut) for cut in nearby_cuts(self.model, scores, np.array([self.hep]))]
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

    model: "FuzzyModel"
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

    def _cuts(self, rows: int) -> list[NearbyCut]:
        return nearby_cuts(self.model, self.scores[:rows], self.hep[:rows])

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

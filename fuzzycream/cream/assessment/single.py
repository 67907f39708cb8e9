"""What a method makes of one context."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzycream._core.basics import lazy
from fuzzycream._core.freezing import freeze
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.assessment.effects import context_table
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.fired_rules import (
    FiredRule,
    LiveLevels,
    count_fired,
    fired_rule_table,
    membership_table,
)
from fuzzycream.cream.assessment.hep_rules import hep_rule_table
from fuzzycream.cream.assessment.row_labels import UNLABELLED, RowLabels
from fuzzycream.cream.context.beliefs import rounding_notes
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.notes import MISSING_RATING, MODES_TIE
from fuzzycream.engine.trace import MOST_EXPLAINED, Trace
from fuzzycream.errors import FuzzyCreamError

if TYPE_CHECKING:
    from fuzzycream.cream.model import Model

# The keys of `to_dict`. A context of scores always has its own, and any has those that apply.
SCORE_KEYS = ("hep", "factor", "control_mode", "fired_rules", "activations", "scores")
BELIEF_KEYS = ("mode_probabilities", "hep_rule", "hep_by_rule")
LEVEL_KEYS = (
    *("hep", "interval", "control_mode", "improved", "reduced", "factor", "weights", "capped"),
    *BELIEF_KEYS,
)


def span_text(span: tuple[float, float] | None) -> str | None:
    return None if span is None else f"{span[0]:.3g} to {span[1]:.3g}"


@dataclass(frozen=True, repr=False)
class Assessment(Result):
    """One context's HEP, and the reasons for it. `Rating` is the same class.

    A field is None where the method has no such thing.

    Attributes
    ----------
    model : Model
    context : dict
        Each condition's score, level or beliefs, by its id.
    hep : float or None
        The human error probability, at most 1.
    interval : (float, float) or None
        The control mode's interval of HEP, for a method that gives no point value.
    control_mode : str or None
        The most probable control mode, or the most active. A tie goes to the worse mode.
    improved, reduced : int or None
        How many conditions improve reliability, and how many reduce it. They are None where
        degrees of belief leave them uncertain.
    factor : float or None
        What multiplies the nominal value of every step. Ma et al. call it R.
    weights : dict or None
        One such factor for each cognitive function.
    capped : bool
        Whether the method's formula gave more than 1.
    mode_probabilities : dict or None
        The probability of each control mode.
    hep_rule : str or None
        The rule by which a belief model turned those probabilities into `hep`.
    scores : dict or None
        The context, if it was given as scores to a model with fuzzy rules. The `activations`,
        `fired_rules`, `memberships` and `rules` then explain the HEP.
    activations : dict or None
        The strength of each control mode's strongest rule; in a belief model, its probability.

    Examples
    --------
    >>> result = fc.load_model("ma2016").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46])
    >>> round(result.activations["tactical"], 5), result.rules[0].mode
    (0.41111, 'tactical')
    >>> rating = fc.load_study("sun2012-submarine").run().rating
    >>> rating.improved, rating.reduced, rating.control_mode
    (2, 3, 'tactical')
    """

    hep: float | None = None
    interval: tuple[float, float] | None = None
    control_mode: str | None = None
    improved: int | None = None
    reduced: int | None = None
    factor: float | None = None
    weights: dict[str, float] | None = field(default=None, hash=False)
    capped: bool = False
    mode_probabilities: dict[str, float] | None = field(default=None, hash=False)
    hep_rule: str | None = None
    scores: dict[str, float] | None = field(default=None, hash=False)
    activations: dict[str, float] | None = field(default=None, hash=False)
    model: "Model" = field(kw_only=True, compare=False)
    context: dict[str, Any] = field(kw_only=True, compare=False)
    _labels: RowLabels = field(default=UNLABELLED, kw_only=True, compare=False)

    @property
    def is_complete(self) -> bool:
        """False if the context lacks an entry, and so has no result."""
        return all(entry is not None and entry == entry for entry in self.context.values())

    @lazy
    def hep_by_rule(self) -> dict[str, float] | None:
        """For a belief model, the HEP by each of the three rules."""
        if self.hep_rule is None or self.mode_probabilities is None:
            return None
        probabilities = np.array(list(self.mode_probabilities.values()))[:, None]
        by_rule = self.model.heps_by_rule(probabilities)
        return freeze({rule: float(heps[0]) for rule, heps in by_rule.items()})

    @lazy
    def notes(self) -> tuple[Note, ...]:
        """What to know about the result, such as a score on the wrong scale, or a jump nearby."""
        scheme = self.model.scheme
        entries = self.context.values()
        notes = rounding_notes(zip(scheme.conditions, entries, strict=True))
        if not self.is_complete:
            missing = MISSING_RATING(noun="level" if self.scores is None else "score")
            return (missing, *notes, *self.model.caveats)
        doubt = scheme.schema.scale_doubt([entry for entry in entries if isinstance(entry, float)])
        if doubt:
            notes.append(doubt)
        if self.scores is not None:
            notes += self.model.artefacts(self.context)
        return (*notes, *self.tie_notes, *self.model.caveats)

    @property
    def tie_notes(self) -> tuple[Note, ...]:
        """A note, if the control mode is only the worst of several that are equally strong."""
        strengths = self.mode_probabilities or self.activations
        if not strengths or self.control_mode is None:
            return ()
        top = strengths[self.control_mode]
        tied = [mode for mode, strength in strengths.items() if abs(strength - top) < 1e-12]
        return (MODES_TIE(modes=" and ".join(tied)),) if len(tied) > 1 else ()

    @lazy
    def fired_rules(self) -> int | None:
        """How many rules fire."""
        if self.scores is None:
            return None
        [count] = count_fired(self.model.conditions, np.array([list(self.scores.values())]))
        return int(count)

    @lazy
    def trace(self) -> Trace:
        """The steps of the fuzzy inference as arrays, which the figures read."""
        if self.scores is None:
            raise FuzzyCreamError(
                "only scores fire rules. Assess a context of scores, by a model such as ma2016."
            )
        return Trace(self.model.system.definition, np.array(list(self.scores.values())))

    @lazy
    def memberships(self) -> dict[str, dict[str, float]] | None:
        """For each condition, the membership of its score in each level, or its belief."""
        if self.scores is None:
            return None
        memberships = {}
        for id, grades in self.trace.memberships.items():
            total = sum(grades.values()) if self.model.scores_are_beliefs else 1.0
            memberships[id] = {level: grade / total for level, grade in grades.items()}
        return freeze(memberships)

    @lazy
    def rules(self) -> tuple[FiredRule, ...]:
        """The fired rules, strongest first: all of them, or the strongest 1,024."""
        return self.strongest_rules(MOST_EXPLAINED)

    def strongest_rules(self, most: int) -> tuple[FiredRule, ...]:
        """The first few of `rules`, which are quicker to find than all."""
        if self.scores is None or not self.is_complete:
            return ()
        model = self.model
        total = math.prod(map(sum, self.trace.grades)) if model.scores_are_beliefs else 1.0
        rules = []
        for firing in self.trace.strongest(most):
            pairs = zip(model.conditions, firing.terms, strict=True)
            levels = {condition.id: condition.levels[term - 1].name for condition, term in pairs}
            mode = model.modes[firing.consequents[0] - 1].name
            rules.append(FiredRule(freeze(levels), firing.strength / total, mode))
        return tuple(rules)

    @property
    def live_levels(self) -> LiveLevels:
        """The `memberships` that are above 0."""
        return {
            id: {level: grade for level, grade in grades.items() if grade}
            for id, grades in (self.memberships or {}).items()
        }

    def rule_tables(self, most_rules: int, by_name: bool = False) -> list[Table]:
        """Each score's memberships, and the strongest rules, with the conditions' ids or names."""
        live = self.live_levels
        names = {each.id: each.name if by_name else each.id for each in self.model.conditions}
        return [
            membership_table(self.model.conditions, self.context, live),
            fired_rule_table(self.rules[:most_rules], self.trace.fired_count, live, names),
        ]

    def context_table(self, reasons: Mapping[str, str]) -> Table:
        """Each condition's rating, its effect where it has a definite one, and its reason."""
        model = self.model
        has_effects = Gives.MODE in model.gives and Takes.LEVELS in model.takes
        return context_table(model.scheme, self.context, reasons, has_effects)

    def belief_tables(self) -> list[Table]:
        """The modes' probabilities, and the HEP by each rule. Each is empty if it says nothing."""
        is_telling = self.improved is None or self.hep_rule is not None
        modes = self.mode_probabilities if is_telling else None
        return [
            Table.of_rows("Control modes", ["mode", "probability"], (modes or {}).items()),
            hep_rule_table(self.hep_rule, self.hep_by_rule),
        ]

    def _as_dict(self) -> dict[str, Any]:
        fields = {key: getattr(self, key) for key in (*SCORE_KEYS, *LEVEL_KEYS)}
        record = as_record(fields)
        # Finding a plateau takes 200 evaluations, which is too many for each row of a long table.
        if self.scores is None and self.notes:
            record["notes"] = list(self.notes)
        return record

    def summary(self) -> list[str]:
        facts = {}
        if self.hep is not None:
            facts["HEP"] = f"{self.hep:.5g} (capped)" if self.capped else f"{self.hep:.5g}"
        elif self.interval:
            facts["HEP"] = str(span_text(self.interval))
        if self.hep_rule:
            facts["HEP rule"] = self.hep_rule
        if self.factor:
            facts["Factor" if self.scores is None else "R"] = f"{self.factor:.5g}"
        if self.control_mode:
            facts["Control mode"] = self.control_mode
        if self.improved is not None:
            facts["Conditions"] = f"{self.improved} improve, {self.reduced} reduce"
        if self.fired_rules is not None:
            facts["Rules fired"] = f"{self.fired_rules:,} of {self.model.system.rule_count:,}"
        if self.model.caveats:
            facts["Model"] = self.model.title
        lines = [f"{name:<14}{value}" for name, value in facts.items()]
        return lines or ["A step's nominal value is multiplied by the weight of its function."]

    def tables(self) -> list[Table]:
        activations = self.activations if self.mode_probabilities is None else None
        return [
            Table.of_rows("Activations", ["mode", "activation"], (activations or {}).items()),
            *self.belief_tables(),
            Table.of_rows("Weights", ["function", "weight"], (self.weights or {}).items()),
        ]

    def _row_labels(self) -> Any:
        return self._labels.index

    def main_table(self) -> Table:
        fields = self.to_dict()
        if self.scores is not None:  # it has the columns of a batch
            results = {key: fields[key] for key in ("hep", "factor", "control_mode", "fired_rules")}
            if self.factor is None:
                del results["factor"]
            fields = fields["scores"] | results | fields["activations"]
        return Table("Context", {key: [value] for key, value in fields.items()})


Rating = Assessment  # a released name


def as_record(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Those of one context's fields that JSON gives."""
    if fields["scores"] is None:
        return {key: fields[key] for key in LEVEL_KEYS if fields[key] is not None}
    record = {key: fields[key] for key in SCORE_KEYS}
    return record | {key: fields[key] for key in BELIEF_KEYS if fields[key] is not None}

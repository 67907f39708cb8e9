"""A study: a method, a context, and a task made of steps."""

import dataclasses
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.results import Result, Table
from fuzzycream.cream import experts
from fuzzycream.cream.assessment import BELIEF_FIELDS, ScoreModel
from fuzzycream.cream.cognition import DEMANDS, FAILURE_TYPES, FUNCTIONS
from fuzzycream.cream.conditions import Context, Entry, by_id, checked_score
from fuzzycream.cream.doubts import study_doubts
from fuzzycream.cream.effects import effects_table, own_ratings_table
from fuzzycream.cream.experts import Disagreement, Expert, ExpertResult
from fuzzycream.cream.methods.belief import with_rule
from fuzzycream.cream.model import Model, checked_entries
from fuzzycream.cream.quantify import Quantifier
from fuzzycream.cream.ratings import Rating, belief_tables, span_text
from fuzzycream.cream.study_result import (
    GroupResult,
    ParetoRow,
    StepResult,
    demand_table,
    group_table,
    pareto_table,
    ranked,
    step_table,
)
from fuzzycream.cream.tasks import Group, Step
from fuzzycream.errors import FuzzyCreamError, Place, located


@dataclass(frozen=True, repr=False)
class Study:
    """A method, a context, and a task made of steps, from `load_study`.

    Attributes
    ----------
    title : str
    model : Model

    Examples
    --------
    >>> fc.load_study("ma2016-lifting")
    <Study 'Lifting a missile': ma2016, 3 steps>
    """

    title: str
    model: Model
    _shared: dict[int, Entry]  # by position: what all experts share, or else the whole context
    _steps: tuple[Step, ...]
    _task: Group
    _error_factor: float | None = None
    _mean: bool | None = None  # None leaves it to the method
    _notes: tuple[str, ...] = ()
    _files: tuple[str, ...] = ()  # what it was read from, which no output may replace
    _reasons: dict[int, str] = dataclasses.field(default_factory=dict)
    _experts: tuple[Expert, ...] = ()
    _hep_rule: str | None = None  # None leaves it to the method

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {self.model.name}, {len(self._steps)} steps>"

    @property
    def context(self) -> dict[str, Entry]:
        """Each condition's level, score or beliefs, by id. Several experts' are pooled."""
        return dict(zip(self.model._names.labels, self._context, strict=True))

    @property
    def reasons(self) -> dict[str, str]:
        """The evidence for the conditions' ratings, by id."""
        return by_id(self.model.conditions, self._reasons)

    def run(self) -> "StudyResult":
        """Quantify each step and the whole task.

        Returns
        -------
        StudyResult

        Raises
        ------
        FuzzyCreamError
            If the method only scales steps, and the study has none.

        Examples
        --------
        >>> fc.load_study("ma2016-lifting").run().hep
        0.03125
        """
        notes = [*self._notes, *self._doubts(), *self.model._remarks(self._context)]
        result = self._quantified(self._context, notes)
        shares = experts.shares_of(self._experts).tolist()
        own = map(self._alone, self._experts, shares)
        differences = experts.disagreements(self.model, self._shared, self._experts)
        return dataclasses.replace(result, experts=tuple(own), disagreements=differences)

    def _alone(self, expert: Expert, share: float) -> ExpertResult:
        run = self._quantified(context := expert.over(self._shared), [])
        ratings = dict(zip(self.model._names.labels, context, strict=True))
        reasons, found = by_id(self.model.conditions, expert.reasons), (run.hep, run.interval)
        return ExpertResult(
            expert.name, share, ratings, reasons, *found, run.control_mode, run.rating
        )

    @lazy
    def _context(self) -> Context:
        if self._experts:
            return experts.pooled(self.model, self._shared, self._experts)
        return tuple(self._shared[at] for at in sorted(self._shared))

    def _quantified(self, context: Context, notes: list[str]) -> "StudyResult":
        differing = [step.over(context) for step in self._steps if step.context]
        rated = iter(self.model._rate([context, *differing]))
        own = next(rated)
        ratings = [next(rated) if step.context else own for step in self._steps]
        if any(rating.capped for rating in (own, *ratings)):
            notes.append("The formula gives a context an HEP above 1; it is capped at 1.")
        if own.factor is None and own.weights is None:
            return self._screen(own, ratings, notes)
        if not self._steps:
            if own.hep is None:
                raise FuzzyCreamError(
                    f"{self.model.name} scales the nominal values of steps, and gives a context no "
                    "HEP of its own. Add [[steps]], or use a basic method.",
                    Place(key="steps"),
                )
            return StudyResult(self, own.hep, None, own.control_mode, own, (), None, tuple(notes))

        numbers, results, quantifier = {}, {}, self._quantifier
        for step, rating in zip(self._steps, ratings, strict=True):
            function = FAILURE_TYPES[step.failures[0]].function
            factor = rating.weights[function] if rating.weights else rating.factor
            numbers[step.id] = quantifier.step_numbers(step, factor)
            results[step.id] = quantifier.step_result(step, factor or 0.0, numbers[step.id], notes)
        task = quantifier.group_result(self._task, numbers, results, notes)
        multiplies = any(g.operation == "product" or g.recovery for g in self._task.groups())
        if multiplies and any(isinstance(entry, dict) for entry in context):
            notes.append(
                "Each step's HEP is its expectation over the beliefs. A parallel group or a "
                "recovery multiplies these, which understates the chance that steps in the same "
                "poor context fail together."
            )
        if self._takes_default_factor_over_beliefs(context):
            notes.append(
                "A default error factor is chosen from a step's expected median, and it jumps at "
                "0.001 and 0.01. The step's mean may thus be above or below its expectation over "
                "the beliefs. Set error_factor to avoid this."
            )
        steps = tuple(results.values())
        return StudyResult(self, task.hep, None, own.control_mode, own, steps, task, tuple(notes))

    def _takes_default_factor_over_beliefs(self, context: Context) -> bool:
        if not self._gives_means or self._error_factor:
            return False
        unstated = (step for step in self._steps if not step.error_factor)
        return any(isinstance(entry, dict) for step in unstated for entry in step.over(context))

    @property
    def _gives_means(self) -> bool:
        return self.model._gives_means if self._mean is None else self._mean

    @property
    def _quantifier(self) -> Quantifier:
        return Quantifier(self.model, self._task, self._gives_means, self._error_factor)

    def _doubts(self) -> list[str]:
        doubts = study_doubts(self.model, self._shared, self._experts, self._steps)
        factors = [self._error_factor, *(step.error_factor for step in self._steps)]
        if any(factors) and not self._gives_means:
            doubts.append("error_factor has no effect here. Set mean = true to convert to means.")
        return doubts

    def _screen(self, own: Rating, ratings: list[Rating], notes: list[str]) -> "StudyResult":
        """The basic methods rate a whole task by its context, with no nominal values."""
        steps = tuple(
            StepResult(
                step.id,
                step.description,
                step.activity,
                step.failures,
                rating.hep,
                rating.interval,
                reasons=by_id(self.model.conditions, step.reasons),
            )
            for step, rating in zip(self._steps, ratings, strict=True)
        )
        if steps:
            notes.append(
                f"{self.model.name} rates contexts only. The task takes its worst step's context; "
                "failure types, groups, recovery and error factors play no part."
            )
        worst = max(ratings or [own], key=lambda rating: (rating.hep or 0, rating.interval or ()))
        return StudyResult(
            self, worst.hep, worst.interval, worst.control_mode, worst, steps, None, tuple(notes)
        )

    def _under(self, model: Model) -> "Study":
        """The same study by another method with the same conditions."""
        if self._hep_rule and model.kind == "belief":
            model = with_rule(model, self._hep_rule)

        def again(label: str, entries: dict[int, Entry]) -> dict[int, Entry]:
            with located(label):
                return checked_entries(model, by_id(model.conditions, entries))

        replace = dataclasses.replace
        steps = tuple(replace(s, context=again(f"step {s.id}", s.context)) for s in self._steps)
        raters = tuple(
            replace(e, context=again(f"expert {e.name}", e.context)) for e in self._experts
        )
        return replace(
            self, model=model, _shared=again("", self._shared), _steps=steps, _experts=raters
        )


@dataclass(frozen=True, repr=False)
class StudyResult(Result):
    """A quantified study, from `Study.run`.

    Attributes
    ----------
    study : Study
    hep : float or None
        The probability that the task fails; with no steps, the context's HEP. It is None for a
        method that gives only an `interval`.
    interval : (float, float) or None
    control_mode : str or None
    rating : Rating
        The rating of the study's context; under a basic method, that of the worst step's.
    steps : tuple
        Each step's `id`, `nominal` value, `factor` and `hep`.
    task : group or None
        The tree of groups, each with its `parts` and its `hep`.
    notes : tuple of str
        Caps that were applied, and doubts about the study.
    experts : tuple
        Each expert's `name`, `weight`, `context`, `reasons`, and own `hep` and `control_mode`.
    disagreements : tuple
        Each `condition` on which experts differ, with its `spread` and `ratings`; widest first.

    Examples
    --------
    >>> result = fc.load_study("ma2016-lifting").run()
    >>> result.dominant_step, [round(step.hep, 5) for step in result.steps]
    ('1', [0.03125, 0.00446, 0.01339])
    """

    study: Study
    hep: float | None
    interval: tuple[float, float] | None
    control_mode: str | None
    rating: Rating
    steps: tuple[StepResult, ...]
    task: GroupResult | None
    notes: tuple[str, ...]
    experts: tuple[ExpertResult, ...] = ()
    disagreements: tuple[Disagreement, ...] = ()

    @property
    def mode_probabilities(self) -> dict[str, float] | None:
        """The probability of each control mode, by the `rating`."""
        return self.rating.mode_probabilities

    @property
    def shares(self) -> dict[str, float]:
        """Each step's share of the task's HEP. A recovery step has none."""
        found = self.task._shares() if self.task else {}
        return {step.id: found[step.id] for step in self.steps if found}

    @property
    def dominant_step(self) -> str | None:
        return self.task.dominant_step().id if self.task else None

    @property
    def groups(self) -> dict[str, float]:
        """The HEP of each named group."""
        outline = self.task.outline() if self.task else ()
        return {g.name: g.hep for _, g in outline if isinstance(g, GroupResult) and g.name}

    @property
    def demand(self) -> dict[str, int]:
        """The cognitive demand profile: how many steps' activities demand each function."""
        counts = Counter(f for step in self.steps if step.activity for f in DEMANDS[step.activity])
        return {function: counts[function] for function in FUNCTIONS}

    @property
    def pareto(self) -> dict[str, list[ParetoRow]]:
        """Failure types ranked by "count" of steps, and by "probability": their summed HEPs."""
        nominal = self.study.model._nominal
        counts, sums = Counter[str](), dict[str, float]()
        for step in self.steps:
            counts.update(step.failure)
            for code in step.failure if self.task else ():
                share = nominal[code] / sum(nominal[each] for each in step.failure)
                sums[code] = sums.get(code, 0.0) + share * (step.hep or 0.0)
        return {"count": ranked(dict(counts)), "probability": ranked(sums)}

    def _as_dict(self) -> dict[str, Any]:
        optional: dict[str, Any] = {"interval": self.interval, "control_mode": self.control_mode}
        optional |= {field: getattr(self.rating, field) for field in BELIEF_FIELDS}
        return {
            "title": self.study.title,
            "method": self.study.model.name,
            "hep": self.hep,
            **{key: value for key, value in optional.items() if value is not None},
            "context": self.study.context,
            "reasons": self.study.reasons,
            "experts": [vars(each) | {"rating": each.rating.to_dict()} for each in self.experts],
            "disagreements": [each._asdict() for each in self.disagreements],
            "rating": self.rating.to_dict(),
            "steps": [vars(step) for step in self.steps],
            "task": self.task and self.task.to_dict(),
            "groups": self.groups,
            "dominant_step": self.dominant_step,
            "shares": self.shares,
            "demand": self.demand,
            "pareto": {by: [row._asdict() for row in rows] for by, rows in self.pareto.items()},
            "notes": list(self.notes),
        }

    def _facts(self) -> list[tuple[str, str]]:
        model, rating, subject = self.study.model, self.rating, "Task" if self.steps else "Context"
        hep = span_text(self.interval) if self.hep is None else f"{self.hep:.5g}"
        if self.task and self.study._gives_means:
            hep = f"{hep} (mean)"
        dominant = self.task.dominant_step() if self.task else None
        differs = self.task and any(step.context for step in self.study._steps)
        caveat = " (some steps have their own context)" if differs else ""
        facts = {
            f"{subject} HEP": hep,
            "Method": model.name + (f": {model.title}" if model._caveat else ""),
            "HEP rule": rating.hep_rule,
            "Experts": self.experts and f"{len(self.experts):,}, pooled",
            "Control mode": self.control_mode and self.control_mode + caveat,
            "Conditions": rating.improved is not None
            and f"{rating.improved} improve, {rating.reduced} reduce",
            "Context factor": rating.factor and f"{rating.factor:.5g}{caveat}",
            "Dominant step": dominant and f"{dominant.id} {dominant.description}".strip(),
        }
        return [(name, str(value)) for name, value in facts.items() if value]

    def _summary(self) -> list[str]:
        return [self.study.title, *(f"{name:<16}{value}" for name, value in self._facts())]

    def _named_tables(self) -> dict[str, Table]:
        modes, rules = belief_tables(self.rating)
        return {
            "steps": step_table(self.steps),
            "groups": group_table(self.task),
            "demand": demand_table(self.demand),
            **{f"by {by}": pareto_table(by, rows) for by, rows in self.pareto.items()},
            "experts": experts.expert_table(self.experts),
            "disagreements": experts.disagreement_table(self.study.model, self.disagreements),
            "modes": modes,
            "hep rules": rules,
        }

    def _tables(self) -> list[Table]:
        return list(self._named_tables().values())

    def _data(self) -> Table:
        """The steps, then a row for each named group, then one for the whole."""
        steps = step_table(self.steps)
        totals = [{"kind": "group", "id": name, "hep": hep} for name, hep in self.groups.items()]
        whole: dict[str, Any] = {
            "id": self.study.title,
            "hep": self.hep,
            "interval": span_text(self.interval),
        }
        rows = [{"kind": "step"} | row for row in steps.records()]
        rows += [*totals, {"kind": "task" if self.steps else "context", **whole}]
        names = dict.fromkeys(["kind", *steps.columns, "interval" if self.interval else "hep"])
        return Table("Study", {name: [row.get(name) for row in rows] for name in names})


# Other packages use a study through these functions. As methods they would be public for ever.


def files_of(study: Study) -> tuple[str, ...]:
    return study._files


def steps_of(study: Study) -> tuple[Step, ...]:
    return study._steps


def gives_means(study: Study) -> bool:
    return study._gives_means


def context_tables(study: Study) -> list[Table]:
    """The ratings with their reasons: the study's, each step's own, and each expert's."""
    model = study.model
    steps = [
        (step.id, step.over(study._context), step.context, step.reasons) for step in study._steps
    ]
    raters = [(e.name, e.over(study._shared), e.context, e.reasons) for e in study._experts]
    return [
        effects_table(model, study.context, study.reasons),
        own_ratings_table(model, "Steps with conditions of their own", "step", steps),
        own_ratings_table(model, "Ratings by expert", "expert", raters),
    ]


def tables_by_name(result: StudyResult) -> dict[str, Table]:
    """Every table of a study. One that does not apply has no rows."""
    names = ("context", "step contexts", "expert contexts")
    return dict(zip(names, context_tables(result.study), strict=True)) | result._named_tables()


def task_heps(study: Study, scores: Floats) -> Floats:
    """The task's HEP for each row of scores. A step's own scores stay as the study gives them."""
    model, heps = study.model, {}
    if not isinstance(model, ScoreModel):
        raise TypeError("only a model that takes scores can rate rows of them")
    by_scores: dict[tuple[Any, ...], Floats] = {}
    for step in study._steps:
        with located(f"step {step.id}"):
            own = tuple(sorted((at, checked_score(entry)) for at, entry in step.context.items()))
        if own not in by_scores:
            rows = scores.copy()
            rows[:, [at for at, _ in own]] = [score for _, score in own]
            by_scores[own] = model._rated(rows).hep
        heps[step.id] = by_scores[own]
    if model.reference_hep is None:
        return np.asarray(np.max([*by_scores.values()], axis=0))
    quantifier, reference = study._quantifier, model.reference_hep
    numbers = {s.id: quantifier.step_numbers(s, heps[s.id] / reference) for s in study._steps}
    return np.asarray(quantifier.group_numbers(study._task, numbers).hep)

"""A study: a method, a context, and a task made of steps."""

import dataclasses
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.results import Result, Table
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.cognition import DEMANDS, FAILURE_TYPES, FUNCTIONS
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.model import Model, Rating, checked_context, checked_entries
from fuzzycream.cream.quantify import Quantifier
from fuzzycream.cream.study_result import (
    GroupResult,
    ParetoRow,
    StepResult,
    group_table,
    ranked,
    span_text,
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
    _context: Context
    _steps: tuple[Step, ...]
    _task: Group
    _error_factor: float | None = None
    _mean: bool | None = None  # None leaves it to the method
    _notes: tuple[str, ...] = ()
    _files: tuple[str, ...] = ()  # what it was read from, which no output may replace

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {self.model.name}, {len(self._steps)} steps>"

    @property
    def context(self) -> dict[str, str | float]:
        """Each condition's level or score, by id."""
        return dict(zip(self.model._names.labels, self._context, strict=True))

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
        own, *ratings = self.model._rate([self._context, *map(self._context_of, self._steps)])
        notes = [*self._notes, *self._remarks(), *self.model._remarks(self._context)]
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
        steps = tuple(results.values())
        return StudyResult(self, task.hep, None, own.control_mode, own, steps, task, tuple(notes))

    def _context_of(self, step: Step) -> Context:
        return tuple(step.context.get(at, entry) for at, entry in enumerate(self._context))

    @property
    def _gives_means(self) -> bool:
        return self.model._gives_means if self._mean is None else self._mean

    @property
    def _quantifier(self) -> Quantifier:
        return Quantifier(self.model, self._task, self._gives_means, self._error_factor)

    def _remarks(self) -> list[str]:
        remarks = [
            f"Step {step.id}: {code} is a failure of {FAILURE_TYPES[code].function}, but the "
            f"activity {step.activity} demands {' and '.join(DEMANDS[step.activity])}."
            for step in self._steps
            for code in step.failures
            if step.activity and FAILURE_TYPES[code].function not in DEMANDS[step.activity]
        ]
        remarks += [
            f"Step {step.id} has a nominal value of 0, so it can never fail."
            for step in self._steps
            if step.nominal == 0
        ]
        factors = [self._error_factor, *(step.error_factor for step in self._steps)]
        if any(factors) and not self._gives_means:
            remarks.append("error_factor has no effect here. Set mean = true to convert to means.")
        return remarks

    def _screen(self, own: Rating, ratings: list[Rating], notes: list[str]) -> "StudyResult":
        """The basic methods rate a whole task by its context, with no nominal values."""
        steps = tuple(
            StepResult(
                step.id, step.description, step.activity, step.failures, rating.hep, rating.interval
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
        ids = self.model._names.labels
        steps = []
        for step in self._steps:
            with located(f"step {step.id}"):
                own = checked_entries(model, {ids[at]: entry for at, entry in step.context.items()})
            steps.append(dataclasses.replace(step, context=own))
        context = checked_context(model, self.context)
        return dataclasses.replace(self, model=model, _context=context, _steps=tuple(steps))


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
        optional = {"interval": self.interval, "control_mode": self.control_mode}
        return {
            "title": self.study.title,
            "method": self.study.model.name,
            "hep": self.hep,
            **{key: value for key, value in optional.items() if value is not None},
            "context": self.study.context,
            "rating": self.rating.to_dict(),
            "steps": [dataclasses.asdict(step) for step in self.steps],
            "task": self.task and self.task.to_dict(),
            "groups": self.groups,
            "dominant_step": self.dominant_step,
            "demand": self.demand,
            "pareto": {by: [row._asdict() for row in rows] for by, rows in self.pareto.items()},
            "notes": list(self.notes),
        }

    def _facts(self) -> list[tuple[str, str]]:
        rating, subject = self.rating, "Task" if self.steps else "Context"
        hep = span_text(self.interval) if self.hep is None else f"{self.hep:.5g}"
        if self.task and self.study._gives_means:
            hep = f"{hep} (mean)"
        dominant = self.task.dominant_step() if self.task else None
        differs = self.task and any(step.context for step in self.study._steps)
        caveat = " (some steps have their own context)" if differs else ""
        facts = {
            f"{subject} HEP": hep,
            "Method": self.study.model.name,
            "Control mode": self.control_mode and self.control_mode + caveat,
            "Conditions": rating.improved is not None
            and f"{rating.improved} improve, {rating.reduced} reduce",
            "Context factor": rating.factor and f"{rating.factor:.5g}{caveat}",
            "Dominant step": dominant and f"{dominant.id} {dominant.description}".strip(),
        }
        return [(name, str(value)) for name, value in facts.items() if value]

    def _summary(self) -> list[str]:
        return [self.study.title, *(f"{name:<16}{value}" for name, value in self._facts())]

    def _tables(self) -> list[Table]:
        demand = self.demand
        total = sum(demand.values())
        profile = [(name, count, f"{count / total:.0%}") for name, count in demand.items() if total]
        rankings = [
            Table.of_rows(
                f"Failure types by {by}",
                ["failure", "steps" if by == "count" else "sum of HEPs", "share", "cumulative"],
                [
                    (f"{r.failure} {r.name}", r.value, f"{r.share:.0%}", f"{r.cumulative:.0%}")
                    for r in rows
                ],
            )
            for by, rows in self.pareto.items()
        ]
        demands = Table.of_rows("Cognitive demand", ["function", "steps", "share"], profile)
        return [step_table(self.steps), group_table(self.task), demands, *rankings]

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


def task_heps(study: Study, scores: Floats) -> Floats:
    """The task's HEP for each row of scores. A step's own scores stay as the study gives them."""
    model, numbers = study.model, {}
    if not isinstance(model, ScoreModel):
        raise TypeError("only a model that takes scores can rate rows of them")
    factors: dict[tuple[Any, ...], Floats] = {}
    for step in study._steps:
        own = tuple(sorted(step.context.items()))
        if own not in factors:
            rows = scores.copy()
            rows[:, list(step.context)] = list(step.context.values())
            factors[own] = model.hep(rows) / model.reference_hep
        numbers[step.id] = study._quantifier.step_numbers(step, factors[own])
    return np.asarray(study._quantifier.group_numbers(study._task, numbers).hep)

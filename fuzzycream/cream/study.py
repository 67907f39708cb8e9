"""A study: a method, a context, and a task made of steps."""

import dataclasses
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.cream import tasks
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.cognition import DEMANDS, FAILURE_TYPES
from fuzzycream.cream.conditions import Context
from fuzzycream.cream.model import Model, Rating
from fuzzycream.cream.study_result import GroupResult, StepResult
from fuzzycream.cream.study_result import StudyResult as StudyResult
from fuzzycream.cream.tasks import Group, Step
from fuzzycream.errors import FuzzyCreamError, located


class StepNumbers(NamedTuple):
    """Floats for one context, or arrays for many."""

    nominal: float
    median: Any
    error_factor: Any
    uncapped: Any

    @property
    def hep(self) -> Any:
        return np.minimum(self.uncapped, 1.0)


class GroupNumbers(NamedTuple):
    parts: list["GroupNumbers | str"]
    combined: Any  # before any cap or recovery
    recovery: Any  # before any cap; None without a recovery
    hep: Any


def check_task(task: Group, steps: tuple[Step, ...]) -> None:
    """Each step must appear exactly once."""
    ids, used = [step.id for step in steps], Counter(task.step_ids())
    for unknown in sorted(used.keys() - set(ids)):
        guess = Names("step", ids).closest(unknown)
        hint = f" Did you mean {quoted(guess)}?" if guess else ""
        raise FuzzyCreamError(
            f"step {quoted(unknown)} does not exist.{hint} The steps: {listed(ids)}."
        )
    if repeated := [quoted(id) for id, count in used.items() if count > 1]:
        raise FuzzyCreamError(f"step {listed(repeated)} is used twice. Use each step once.")
    if unused := [quoted(id) for id in ids if id not in used]:
        raise FuzzyCreamError(
            f"step {listed(unused)} is never used. Add it to a group, or remove it."
        )


@dataclass(frozen=True, repr=False)
class Study:
    """From `load_study`. `run()` quantifies it."""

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

    def run(self) -> StudyResult:
        contexts = [self._context, *map(self._context_of, self._steps)]
        rated = {context: self.model._rate(context) for context in dict.fromkeys(contexts)}
        own, *ratings = (rated[context] for context in contexts)
        notes = [*self._notes, *self._remarks(), *self.model._remarks(self._context)]
        if any(rating.capped for rating in rated.values()):
            notes.append("The formula gives a context an HEP above 1; it is capped at 1.")
        if own.factor is None and own.weights is None:
            return self._screen(own, ratings, notes)
        if not self._steps:
            if own.hep is None:
                raise FuzzyCreamError(
                    f"{self.model.name} scales the nominal values of steps, and gives a context no "
                    "HEP of its own. Add [[steps]], or use a basic method."
                )
            return StudyResult(self, own.hep, None, own.control_mode, own, (), None, tuple(notes))

        numbers, results = {}, {}
        for step, rating in zip(self._steps, ratings, strict=True):
            function = FAILURE_TYPES[step.failures[0]].function
            factor = rating.weights[function] if rating.weights else rating.factor
            numbers[step.id] = self._step_numbers(step, factor)
            results[step.id] = self._step_result(step, factor or 0.0, numbers[step.id], notes)
        task = self._group_result(
            self._task, self._group_numbers(self._task, numbers), results, notes
        )
        steps = tuple(results.values())
        return StudyResult(self, task.hep, None, own.control_mode, own, steps, task, tuple(notes))

    def _context_of(self, step: Step) -> Context:
        return tuple(step.context.get(at, entry) for at, entry in enumerate(self._context))

    @property
    def _gives_means(self) -> bool:
        return self.model._gives_means if self._mean is None else self._mean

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

    def _screen(self, own: Rating, ratings: list[Rating], notes: list[str]) -> StudyResult:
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

    def _step_numbers(self, step: Step, factor: Any) -> StepNumbers:
        listed_nominal = sum(self.model._nominal[code] for code in step.failures)
        nominal = listed_nominal if step.nominal is None else step.nominal
        median = nominal * factor
        if not self._gives_means:
            return StepNumbers(nominal, median, None, median)
        spread = step.error_factor or self._error_factor or tasks.default_error_factor(median)
        return StepNumbers(nominal, median, spread, tasks.mean_from_median(median, spread))

    def _group_numbers(self, group: Group, steps: dict[str, StepNumbers]) -> GroupNumbers:
        parts = [p if isinstance(p, str) else self._group_numbers(p, steps) for p in group.parts]
        combined = tasks.combine(
            group, [(steps[p] if isinstance(p, str) else p).hep for p in parts]
        )
        hep, recovery = np.minimum(combined, 1.0), None
        if group.recovery:
            step = steps[group.recovery.step]
            recovery = tasks.recovery_failure(step.hep, group.recovery.dependence)
            if self._gives_means:  # Calhoun et al.'s eq. 13 treats this as a median once more
                recovery = tasks.mean_from_median(recovery, step.error_factor)
            hep = hep * (np.minimum(recovery, 1.0) if group.recovery.cap else recovery)
        return GroupNumbers(parts, combined, recovery, np.minimum(hep, 1.0))

    def _step_result(
        self, step: Step, factor: float, numbers: StepNumbers, notes: list[str]
    ) -> StepResult:
        if numbers.uncapped > 1:
            notes.append(f"Step {step.id} comes to {numbers.uncapped:.5g}; it is capped at 1.")
        bounds = None
        if step.nominal is None and all(code in self.model._bounds for code in step.failures):
            low, high = (
                np.sum([self.model._bounds[code] for code in step.failures], axis=0) * factor
            )
            bounds = min(float(low), 1.0), min(float(high), 1.0)
        return StepResult(
            step.id,
            step.description,
            step.activity,
            step.failures,
            hep=float(numbers.hep),
            nominal=numbers.nominal,
            factor=factor,
            median=min(float(numbers.median), 1.0) if self._gives_means else None,
            error_factor=float(numbers.error_factor) if self._gives_means else None,
            bounds=bounds,
            capped=bool(numbers.uncapped > 1),
        )

    def _group_result(
        self, group: Group, numbers: GroupNumbers, steps: dict[str, StepResult], notes: list[str]
    ) -> GroupResult:
        parts = tuple(
            self._group_result(part, found, steps, notes)
            if isinstance(part, Group) and isinstance(found, GroupNumbers)
            else steps[str(part)]
            for part, found in zip(group.parts, numbers.parts, strict=True)
        )
        label = group.name or ("the task" if group is self._task else f"a {group.logic} group")
        if capped := bool(numbers.combined > 1):
            notes.append(f"The sum for {label} comes to {numbers.combined:.5g}; it is capped at 1.")
        recovery, applied = group.recovery, None
        if recovery:
            applied = float(numbers.recovery)
            said = f"The recovery of {label} fails with a 'probability' of {applied:.5g}"
            if applied > 1 and recovery.cap:
                notes.append(f"{said}; it is capped at 1.")
                applied, capped = 1.0, True
            elif applied > 1:
                notes.append(f"{said}, left uncapped (cap = false), so it raises the HEP.")
                if min(numbers.combined, 1) * applied > 1:
                    notes.append(f"With that recovery {label} passes 1; it is capped at 1.")
                    capped = True
        return GroupResult(
            group.name,
            group.logic,
            group.dependent,
            group.operation,
            parts,
            float(numbers.hep),
            capped,
            steps[recovery.step] if recovery else None,
            recovery.dependence if recovery else None,
            applied,
        )

    def _under(self, model: Model) -> "Study":
        """The same study by another method with the same conditions."""
        ids = self.model._names.labels
        steps = []
        for step in self._steps:
            with located(f"step {step.id}"):
                own = model._entries({ids[at]: entry for at, entry in step.context.items()})
            steps.append(dataclasses.replace(step, context=own))
        context = model._context(self.context)
        return dataclasses.replace(self, model=model, _context=context, _steps=tuple(steps))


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
        numbers[step.id] = study._step_numbers(step, factors[own])
    return np.asarray(study._group_numbers(study._task, numbers).hep)

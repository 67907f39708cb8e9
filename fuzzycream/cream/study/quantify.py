"""From a batch of contexts to the HEP of a task in each.

`quantify` is the only place where that is worked out. A study's result, sampling, bounds and plans
all call it.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, PicklesFields, lazy
from fuzzycream.cream.assessment.figures import Figures
from fuzzycream.cream.cognition import FAILURE_TYPES, FUNCTIONS
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.model import Model
from fuzzycream.cream.notes import STUDY_NEEDS_STEPS
from fuzzycream.cream.study.draws import Drawn, with_drawn
from fuzzycream.cream.study.steps import DEPENDENCE, EACH, PARALLEL, Group, Step
from fuzzycream.errors import FuzzyCreamError, Place

NORMAL_95TH = 1.645
ERROR_FACTOR_BANDS = (0.001, 0.01)  # the medians at which the default error factor changes


class StepNumbers(NamedTuple):
    """One step's numbers, with an item for each context."""

    factor: Floats
    median: Floats
    error_factor: Floats | None  # None unless the task gives means
    uncapped: Floats
    hep: Floats

    @classmethod
    def of(
        cls, factor: Floats, median: Floats, error_factor: Floats | None, uncapped: Floats
    ) -> "StepNumbers":
        return cls(factor, median, error_factor, uncapped, np.minimum(uncapped, 1.0))


class GroupNumbers(NamedTuple):
    """One group's numbers, with an item for each context, in the order of their making."""

    combined: Floats  # from its parts
    unrecovered: Floats  # that, with its cap and its floor
    recovery: Floats | None  # the chance that the recovery fails, before any cap
    recovered: Floats  # before a last cap and floor
    hep: Floats


class TaskNumbers(NamedTuple):
    """A task's numbers. `steps` and `groups` are empty unless the method scales steps."""

    hep: Floats  # for a method that gives an interval, its top
    figures: list[Figures]  # for each of `Task.steps_by_context`
    steps: dict[str, StepNumbers]
    groups: list[GroupNumbers]  # in the order of `Group.groups`

    def mapped(self, function: Callable[..., Any], *others: "TaskNumbers") -> "TaskNumbers":
        """The result of a function of each array, and of its counterpart in each of `others`."""

        def each_field(*records: Any) -> Any:
            fields = zip(*records, strict=True)
            return records[0]._make(None if f[0] is None else function(*f) for f in fields)

        every = (self, *others)
        return TaskNumbers(
            hep=function(*(each.hep for each in every)),
            figures=list(map(each_field, *(each.figures for each in every))),
            steps={id: each_field(*(each.steps[id] for each in every)) for id in self.steps},
            groups=list(map(each_field, *(each.groups for each in every))),
        )


NumbersOfStep = Callable[["Task", Step, Figures], StepNumbers]


def step_numbers(task: "Task", step: Step, figures: Figures) -> StepNumbers:
    """A step's median is its nominal value times its factor."""
    factor = task.factor(step, figures)
    median = task.nominals[step.id] * factor
    if not task.gives_means:
        return StepNumbers.of(factor, median, None, median)
    error_factor = task.error_factor_at(step, median)
    return StepNumbers.of(factor, median, error_factor, mean_from_median(median, error_factor))


@dataclass(frozen=True, eq=False)
class Task(PicklesFields):
    """All that turns a context into the probability that a task fails."""

    model: Model
    steps: tuple[Step, ...]
    root: Group
    gives_means: bool  # whether medians are converted to means
    # These three are None where the study does not state them.
    error_factor: float | None
    weights: str | None = None
    floor: float | None = None

    @lazy
    def nominals(self) -> dict[str, float]:
        """Each step's nominal value: its own, or the sum of those of its failure types."""
        by_failure = self.model.nominal
        listed = {step.id: sum(by_failure[code] for code in step.failures) for step in self.steps}
        return listed | {step.id: step.nominal for step in self.steps if step.nominal is not None}

    @lazy
    def steps_by_context(self) -> list[tuple[Context, list[Step]]]:
        """Each distinct set of entries that steps have of their own, with those steps."""
        groups: dict[str, tuple[Context, list[Step]]] = {}
        for step in self.steps:
            groups.setdefault(repr(step.context), (step.context, []))[1].append(step)
        return list(groups.values())

    @property
    def own_contexts(self) -> list[Context]:
        return [own for own, _ in self.steps_by_context]

    def by_step(self, figures: list[Figures]) -> dict[str, Figures]:
        """Each step's figures by its id, from those of `steps_by_context`."""
        pairs = zip(self.steps_by_context, figures, strict=False)
        return {step.id: own for (_, steps), own in pairs for step in steps}

    def failure_shares(self, step: Step) -> dict[str, float]:
        """Each failure type's share of a step's nominal value."""
        nominal = self.model.nominal
        total = sum(nominal[code] for code in step.failures)
        return {code: nominal[code] / total for code in step.failures}

    def failure_factor(self, step: Step, failure: str, figures: Figures) -> Floats:
        """What multiplies the nominal value of one of a step's failure types."""
        if figures.weights is None:
            return np.asarray(figures.factor)
        weighed_as = failure if self._weighs_each(step) else step.failures[0]
        return np.asarray(figures.weights[FUNCTIONS.index(FAILURE_TYPES[weighed_as].function)])

    def factor(self, step: Step, figures: Figures) -> Floats:
        """What multiplies a step's whole nominal value."""
        if figures.weights is None or not self._weighs_each(step):
            return self.failure_factor(step, step.failures[0], figures)
        shares = self.failure_shares(step).items()
        return np.asarray(sum(share * self.failure_factor(step, f, figures) for f, share in shares))

    def _weighs_each(self, step: Step) -> bool:
        return (step.weights or self.weights) == EACH

    def error_factor_at(self, step: Step, median: Floats) -> Floats:
        stated = step.error_factor or self.error_factor
        return np.full(np.shape(median), stated) if stated else default_error_factor(median)

    def floor_of(self, group: Group) -> float | None:
        return self.floor if group.floor is None else group.floor

    def numbers(
        self,
        contexts: Contexts,
        drawn: Drawn | None = None,
        numbers_of_step: NumbersOfStep = step_numbers,
    ) -> TaskNumbers:
        """The task in each context, with each step's own entries in place of the shared ones.

        `drawn` gives the levels that the steps' own beliefs take in each context.
        """

        def figures_with(own: Context) -> Figures:
            return self.model.compute(with_drawn(contexts, own, drawn or {}))

        return quantify(self, figures_with, numbers_of_step)


def quantify(
    task: Task,
    figures_with: Callable[[Context], Figures],
    numbers_of_step: NumbersOfStep = step_numbers,
) -> TaskNumbers:
    """Quantify a task in a batch of contexts.

    `figures_with(own)` rates the batch with a step's own entries in place of the shared ones.
    """
    model = task.model
    if not task.steps and not model.rates_contexts:
        raise FuzzyCreamError(STUDY_NEEDS_STEPS(method=model.name), Place(key="steps"))
    figures = [figures_with(own) for own in task.own_contexts or [{}]]
    if not task.steps or not model.scales_steps:  # the task takes its worst step's context
        heps = [np.asarray(each.highest_hep) for each in figures]
        return TaskNumbers(functools.reduce(np.maximum, heps), figures, {}, [])
    by_step = task.by_step(figures)
    steps = {step.id: numbers_of_step(task, step, by_step[step.id]) for step in task.steps}
    groups = _group_numbers(task, task.root, steps)
    return TaskNumbers(groups[0].hep, figures, steps, groups)


def _group_numbers(task: Task, group: Group, steps: dict[str, StepNumbers]) -> list[GroupNumbers]:
    """The numbers of a group, and then of every group within it."""
    within: list[GroupNumbers] = []
    heps = []
    for part in group.parts:
        if isinstance(part, Group):
            of_part = _group_numbers(task, part, steps)
            within += of_part
            heps.append(of_part[0].hep)
        else:
            heps.append(steps[part].hep)
    floor = task.floor_of(group)
    combined = _combined(group, heps)
    unrecovered = np.minimum(combined, 1.0)
    if group.logic == PARALLEL:
        unrecovered = _floored(unrecovered, floor, heps)
    if not group.recovery:
        return [GroupNumbers(combined, unrecovered, None, unrecovered, unrecovered), *within]

    recovering = steps[group.recovery.step]
    recovery = conditional_hep(recovering.hep, group.recovery.dependence)
    if recovering.error_factor is not None:  # Calhoun et al.'s eq. 13 takes it for a median again
        recovery = mean_from_median(recovery, recovering.error_factor)
    recovered = unrecovered * (np.minimum(recovery, 1.0) if group.recovery.cap else recovery)
    hep = _floored(np.minimum(recovered, 1.0), floor, [unrecovered, recovering.hep])
    return [GroupNumbers(combined, unrecovered, recovery, recovered, hep), *within]


def _combined(group: Group, heps: list[Floats]) -> Floats:
    if isinstance(group.dependent, str):
        first, *later = heps
        given_a_failure = [conditional_hep(hep, group.dependent) for hep in later]
        return functools.reduce(np.multiply, given_a_failure, first)
    return functools.reduce(_OPERATIONS[group.operation], heps)


def _floored(joint: Floats, floor: float | None, parts: list[Floats]) -> Floats:
    """A joint HEP, raised to the floor but never above its least part's own."""
    if not floor:
        return joint
    least_part = functools.reduce(np.minimum, parts)
    return np.asarray(np.maximum(joint, np.minimum(least_part, floor)))


def union(first: Any, second: Any) -> Any:
    """The probability that either of two independent events occurs.

    Unlike 1 − (1 − a)(1 − b), this form keeps small probabilities accurate.
    """
    return first + second * (1 - first)


_OPERATIONS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "max": np.maximum,
    "sum": np.add,
    "union": union,
    "min": np.minimum,
    "product": np.multiply,
}


def default_error_factor(median: Floats) -> Floats:
    """10 below 0.001, 3 up to 0.01, and 5 above (Calhoun et al. 2012, from NUREG/CR-1278)."""
    settled = np.round(median, 12)  # a product such as 0.01 × 0.1 belongs on the boundary
    low, high = ERROR_FACTOR_BANDS
    return np.select([settled < low, settled <= high], [10.0, 3.0], 5.0)


def mean_from_median(median: Floats, error_factor: Floats) -> Floats:
    """The mean of a lognormal whose 95th percentile is `error_factor` times its median."""
    return np.asarray(median * np.exp((np.log(error_factor) / NORMAL_95TH) ** 2 / 2))


def conditional_hep(own_hep: Floats, dependence: str) -> Floats:
    """THERP's probability that a step fails, given that the one before it has failed."""
    k = DEPENDENCE[dependence]
    return own_hep if math.isinf(k) else (1 + k * own_hep) / (1 + k)

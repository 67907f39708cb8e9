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
from fuzzycream.cream.study.steps import DEPENDENCE, Group, Step
from fuzzycream.errors import FuzzyCreamError, Place

NORMAL_95TH = 1.645
ERROR_FACTOR_BANDS = (0.001, 0.01)  # the medians at which the default error factor changes


class StepNumbers(NamedTuple):
    """One step's numbers, with an item for each context."""

    factor: Floats
    median: Floats
    error_factor: Floats | None  # None unless the task gives means
    uncapped: Floats

    @property
    def hep(self) -> Floats:
        return np.minimum(self.uncapped, 1.0)


class GroupNumbers(NamedTuple):
    """One group's numbers, with an item for each context."""

    parts: tuple["GroupNumbers | StepNumbers", ...]
    combined: Floats  # before any cap or recovery
    recovery: Floats | None  # the chance that the recovery fails, before any cap
    hep: Floats


class TaskNumbers(NamedTuple):
    """A task's numbers. `steps` and `root` are there only if the method scales steps."""

    hep: Floats  # for a method that gives an interval, its top
    figures: dict[str, Figures]  # of each step's context, by the step's id
    steps: dict[str, StepNumbers]
    root: GroupNumbers | None


@dataclass(frozen=True, eq=False)
class Task(PicklesFields):
    """All that turns a context into the probability that a task fails."""

    model: Model
    steps: tuple[Step, ...]
    root: Group
    gives_means: bool  # whether medians are converted to means
    error_factor: float | None  # of the steps that state none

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

    def numbers(self, contexts: Contexts, known: Figures | None = None) -> TaskNumbers:
        """The task in each context. `known` holds the contexts' own figures, if they are at hand.

        A step's own entries stay as the study gives them.
        """

        def figures_with(own: Context) -> Figures:
            if known and not own:
                return known
            return self.model.compute(contexts.with_entries(own))

        return quantify(self, figures_with)

    def heps(self, contexts: Contexts) -> Floats:
        return self.numbers(contexts).hep


def step_numbers(task: Task, step: Step, factor: Floats) -> StepNumbers:
    """A step's median is its nominal value times its factor."""
    median = task.nominals[step.id] * factor
    if not task.gives_means:
        return StepNumbers(factor, median, None, median)
    stated = step.error_factor or task.error_factor
    error_factor = np.full(median.shape, stated) if stated else default_error_factor(median)
    return StepNumbers(factor, median, error_factor, mean_from_median(median, error_factor))


def quantify(
    task: Task,
    figures_with: Callable[[Context], Figures],
    numbers_of_step: Callable[[Task, Step, Floats], StepNumbers] = step_numbers,
) -> TaskNumbers:
    """Quantify a task in a batch of contexts.

    `figures_with(own)` rates the batch with a step's own entries in place of the shared ones.
    """
    model = task.model
    if not task.steps:
        if not model.rates_contexts:
            raise FuzzyCreamError(STUDY_NEEDS_STEPS(method=model.name), Place(key="steps"))
        return TaskNumbers(np.asarray(figures_with({}).highest_hep), {}, {}, None)
    figures: dict[str, Figures] = {}
    for own, steps in task.steps_by_context:
        figures |= dict.fromkeys([step.id for step in steps], figures_with(own))
    if not model.scales_steps:  # the task takes its worst step's context
        heps = [np.asarray(each.highest_hep) for each in figures.values()]
        return TaskNumbers(functools.reduce(np.maximum, heps), figures, {}, None)
    numbers = {
        step.id: numbers_of_step(task, step, _factor(step, figures[step.id])) for step in task.steps
    }
    root = _group_numbers(task.root, numbers)
    return TaskNumbers(root.hep, figures, numbers, root)


def _factor(step: Step, figures: Figures) -> Floats:
    """What multiplies a step's nominal value. Its first failure type picks among the weights."""
    if figures.weights is None:
        return np.asarray(figures.factor)
    function = FAILURE_TYPES[step.failures[0]].function
    return np.asarray(figures.weights[FUNCTIONS.index(function)])


def _group_numbers(group: Group, steps: dict[str, StepNumbers]) -> GroupNumbers:
    parts = tuple(
        _group_numbers(part, steps) if isinstance(part, Group) else steps[part]
        for part in group.parts
    )
    combined = functools.reduce(_OPERATIONS[group.operation], [part.hep for part in parts])
    hep = np.minimum(combined, 1.0)
    if not group.recovery:
        return GroupNumbers(parts, combined, None, hep)
    recovering = steps[group.recovery.step]
    recovery = conditional_hep(recovering.hep, group.recovery.dependence)
    if recovering.error_factor is not None:  # Calhoun et al.'s eq. 13 takes it for a median again
        recovery = mean_from_median(recovery, recovering.error_factor)
    applied = np.minimum(recovery, 1.0) if group.recovery.cap else recovery
    return GroupNumbers(parts, combined, recovery, np.minimum(hep * applied, 1.0))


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

"""From each step's factor to the HEP of its task, for one context or for an array of them."""

import functools
from typing import Any, NamedTuple

import numpy as np

from fuzzycream.cream import tasks
from fuzzycream.cream.conditions import by_id
from fuzzycream.cream.model import Model
from fuzzycream.cream.study_result import GroupResult, StepResult
from fuzzycream.cream.tasks import Group, Step

_MARKED_EXCESS = 1.05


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
    combined: Any  # before any cap or recovery
    recovery: Any  # before any cap; None without a recovery
    hep: Any


class Quantifier(NamedTuple):
    model: Model
    task: Group
    means: bool  # whether medians are converted to means
    error_factor: float | None

    def step_numbers(self, step: Step, factor: Any) -> StepNumbers:
        listed_nominal = sum(self.model._nominal[code] for code in step.failures)
        nominal = listed_nominal if step.nominal is None else step.nominal
        median = nominal * factor
        if not self.means:
            return StepNumbers(nominal, median, None, median)
        spread = step.error_factor or self.error_factor or tasks.default_error_factor(median)
        return StepNumbers(nominal, median, spread, tasks.mean_from_median(median, spread))

    def group_numbers(self, group: Group, steps: dict[str, StepNumbers]) -> GroupNumbers:
        heps = [
            (steps[p] if isinstance(p, str) else self.group_numbers(p, steps)).hep
            for p in group.parts
        ]
        combined = tasks.combine(group, heps)
        hep, recovery = np.minimum(combined, 1.0), None
        if group.recovery:
            step = steps[group.recovery.step]
            recovery = tasks.recovery_failure(step.hep, group.recovery.dependence)
            if self.means:  # Calhoun et al.'s eq. 13 treats this as a median once more
                recovery = tasks.mean_from_median(recovery, step.error_factor)
            hep = hep * (np.minimum(recovery, 1.0) if group.recovery.cap else recovery)
        return GroupNumbers(combined, recovery, np.minimum(hep, 1.0))

    def step_result(
        self, step: Step, factor: float, numbers: StepNumbers, notes: list[str]
    ) -> StepResult:
        if numbers.uncapped > 1:
            notes.append(f"Step {step.id} comes to {numbers.uncapped:.5g}; it is capped at 1.")
        bounds = None
        if step.nominal is None and all(code in self.model._bounds for code in step.failures):
            low, high = factor * np.sum([self.model._bounds[c] for c in step.failures], axis=0)
            bounds = min(float(low), 1.0), min(float(high), 1.0)
        return StepResult(
            step.id,
            step.description,
            step.activity,
            step.failures,
            hep=float(numbers.hep),
            nominal=numbers.nominal,
            factor=factor,
            median=min(float(numbers.median), 1.0) if self.means else None,
            error_factor=float(numbers.error_factor) if self.means else None,
            bounds=bounds,
            capped=bool(numbers.uncapped > 1),
            reasons=by_id(self.model.conditions, step.reasons),
        )

    def group_result(
        self,
        group: Group,
        found: dict[str, StepNumbers],
        steps: dict[str, StepResult],
        notes: list[str],
    ) -> GroupResult:
        parts = tuple(
            steps[part] if isinstance(part, str) else self.group_result(part, found, steps, notes)
            for part in group.parts
        )
        numbers = self.group_numbers(group, found)
        label = group.name or ("the task" if group is self.task else f"a {group.logic} group")
        if capped := bool(group.operation == "sum" and numbers.combined > 1):
            notes.append(f"The sum for {label} comes to {numbers.combined:.5g}; it is capped at 1.")
        exact = functools.reduce(tasks.union, (part.hep or 0.0 for part in parts))
        if group.operation == "sum" and min(numbers.combined, 1) > exact * _MARKED_EXCESS:
            notes.append(
                f"The sum for {label}, {min(numbers.combined, 1):.5g}, is more than 5% above the "
                f"exact probability that a part fails, {exact:.5g}. Set exact = true to use that."
            )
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
        how = group.name, group.logic, group.dependent, group.operation
        step, dependence = (steps[recovery.step], recovery.dependence) if recovery else (None, None)
        return GroupResult(*how, parts, float(numbers.hep), capped, step, dependence, applied)

"""The parts of a study's result: its steps and its groups, each with its HEP."""

import dataclasses
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.freezing import Frozen
from fuzzycream._core.notes import Note
from fuzzycream.cream import notes as kinds
from fuzzycream.cream.study.quantify import GroupNumbers, Task, TaskNumbers, union
from fuzzycream.cream.study.steps import Group, Step

_MARKED_EXCESS = 1.05  # of a sum over the exact probability


@dataclass(frozen=True)
class StepResult(Frozen):
    """A quantified step. A field is None where the method has no such thing."""

    id: str
    description: str
    activity: str | None
    failure: tuple[str, ...]
    hep: float | None
    interval: tuple[float, float] | None = None
    nominal: float | None = None
    factor: float | None = None
    median: float | None = None
    error_factor: float | None = None
    bounds: tuple[float, float] | None = None  # the nominal 5th and 95th percentiles × factor
    capped: bool = False
    reasons: dict[str, str] = dataclasses.field(default_factory=dict, hash=False)  # by condition id


@dataclass(frozen=True)
class GroupResult:
    """A quantified group of steps and other groups."""

    name: str
    logic: str
    dependent: bool
    operation: str  # max, sum, union, min or product
    parts: tuple["GroupResult | StepResult", ...]
    hep: float
    capped: bool
    recovery_step: StepResult | None
    dependence: str | None
    recovery_factor: float | None

    @property
    def description(self) -> str:
        return f"{self.logic}, {'dependent' if self.dependent else 'independent'}: {self.operation}"

    def outline(self, depth: int = 0) -> Iterator[tuple[int, "GroupResult | StepResult"]]:
        """This group and all under it, depth first, each with its depth."""
        yield depth, self
        for part in self.parts:
            if isinstance(part, GroupResult):
                yield from part.outline(depth + 1)
            else:
                yield depth + 1, part

    def dominant_step(self) -> StepResult:
        """Follow the part that sets each group's HEP: the least under min, else the greatest."""
        pick = min if self.operation == "min" else max
        part = pick(self.parts, key=lambda part: part.hep or 0.0)
        return part.dominant_step() if isinstance(part, GroupResult) else part

    def _shares(self, whole: float = 1.0) -> dict[str, float]:
        """Split this group's share among its steps.

        A sum splits it by the parts' HEPs. Max and min give it to the parts that decide. A product
        splits it evenly, since it changes with each part in the same proportion.
        """
        heps = [part.hep or 0.0 for part in self.parts]
        if self.operation in ("max", "min"):
            deciding = max(heps) if self.operation == "max" else min(heps)
            heps = [float(math.isclose(hep, deciding)) for hep in heps]
        elif self.operation == "product" or not any(heps):
            heps = [1.0] * len(heps)
        found = {self.recovery_step.id: 0.0} if self.recovery_step else {}
        for part, weight in zip(self.parts, heps, strict=True):
            share = whole * weight / sum(heps)
            found |= part._shares(share) if isinstance(part, GroupResult) else {part.id: share}
        return found

    def to_dict(self) -> dict[str, Any]:
        parts = [p.to_dict() if isinstance(p, GroupResult) else p.id for p in self.parts]
        return vars(self) | {
            "parts": parts,
            "recovery_step": self.recovery_step and self.recovery_step.id,
        }


class PartsBuilder:
    """Turns a task's numbers for one context into its parts, with a note on each cap."""

    def __init__(self, task: Task, numbers: TaskNumbers) -> None:
        self._task = task
        self._numbers = numbers
        self.notes: list[Note] = []
        self.steps = {step.id: self._step(step) for step in task.steps}
        self.root = None if numbers.root is None else self._group(task.root, numbers.root)

    def _step(self, step: Step) -> StepResult:
        described = StepResult(
            step.id, step.description, step.activity, step.failures, None, reasons=step.reasons
        )
        numbers = self._numbers.steps.get(step.id)
        if numbers is None:  # the method rates only the step's context
            figures = self._numbers.figures[step.id]
            if figures.interval is None:
                return dataclasses.replace(described, hep=np.asarray(figures.hep).item())
            low, high = figures.interval[:, 0].tolist()
            return dataclasses.replace(described, interval=(low, high))
        uncapped = numbers.uncapped.item()
        if uncapped > 1:
            self.notes.append(kinds.STEP_CAPPED(step=step.id, uncapped=uncapped))
        return dataclasses.replace(
            described,
            hep=numbers.hep.item(),
            nominal=self._task.nominals[step.id],
            factor=numbers.factor.item(),
            median=min(numbers.median.item(), 1.0) if self._task.gives_means else None,
            error_factor=None if numbers.error_factor is None else numbers.error_factor.item(),
            bounds=self._bounds(step, numbers.factor.item()),
            capped=uncapped > 1,
        )

    def _bounds(self, step: Step, factor: float) -> tuple[float, float] | None:
        known = self._task.model.nominal_bounds
        if step.nominal is not None or any(code not in known for code in step.failures):
            return None
        low, high = (factor * np.sum([known[code] for code in step.failures], axis=0)).tolist()
        return min(low, 1.0), min(high, 1.0)

    def _group(self, group: Group, numbers: GroupNumbers) -> GroupResult:
        parts: list[GroupResult | StepResult] = []
        for part, own in zip(group.parts, numbers.parts, strict=True):
            if isinstance(part, Group) and isinstance(own, GroupNumbers):
                parts.append(self._group(part, own))
            else:
                parts.append(self.steps[str(part)])
        label = group.name or ("the task" if group is self._task.root else f"a {group.logic} group")
        combined = numbers.combined.item()
        capped = group.operation == "sum" and self._check_sum(label, combined, parts)
        applied = None
        if group.recovery and numbers.recovery is not None:
            applied = numbers.recovery.item()
            if applied > 1:
                capped |= self._check_recovery(label, applied, group.recovery.cap, combined)
                applied = 1.0 if group.recovery.cap else applied
        return GroupResult(
            name=group.name,
            logic=group.logic,
            dependent=group.dependent,
            operation=group.operation,
            parts=tuple(parts),
            hep=numbers.hep.item(),
            capped=capped,
            recovery_step=self.steps[group.recovery.step] if group.recovery else None,
            dependence=group.recovery.dependence if group.recovery else None,
            recovery_factor=applied,
        )

    def _check_sum(self, label: str, total: float, parts: list[GroupResult | StepResult]) -> bool:
        """Note a sum that is far from exact. Return whether it was capped."""
        if total > 1:
            self.notes.append(kinds.SUM_CAPPED(group=label, uncapped=total))
        exact = functools.reduce(union, (part.hep or 0.0 for part in parts))
        if min(total, 1) > exact * _MARKED_EXCESS:
            self.notes.append(kinds.SUM_ABOVE_EXACT(group=label, total=min(total, 1), exact=exact))
        return total > 1

    def _check_recovery(self, label: str, recovery: float, cap: bool, combined: float) -> bool:
        """Note a recovery that comes to more than 1. Return whether anything was capped."""
        if cap:
            self.notes.append(kinds.RECOVERY_CAPPED(group=label, uncapped=recovery))
            return True
        self.notes.append(kinds.RECOVERY_UNCAPPED(group=label, uncapped=recovery))
        passes_one = min(combined, 1) * recovery > 1
        if passes_one:
            self.notes.append(kinds.RECOVERED_GROUP_CAPPED(group=label))
        return passes_one

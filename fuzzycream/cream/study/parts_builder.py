"""From a task's numbers in one context to the parts of a result, with the notes on them."""

import dataclasses
import functools

import numpy as np

from fuzzycream._core.notes import Note
from fuzzycream.cream import notes as kinds
from fuzzycream.cream.study.expectation import Expectation
from fuzzycream.cream.study.parts import GroupResult, StepResult
from fuzzycream.cream.study.quantify import GroupNumbers, Task, union
from fuzzycream.cream.study.steps import PARALLEL, Group, Step

USUAL_FLOOR = 1e-5  # a joint HEP below this needs a justification
_MARKED_EXCESS = 1.05  # of a sum over the exact probability
_ROUNDING = 1e-12  # relative


class PartsBuilder:
    """Builds `steps` and `root`, with `notes` on caps and floors, and on `low_joints`."""

    def __init__(self, task: Task, expectation: Expectation) -> None:
        self._task = task
        self._expectation = expectation
        self._figures = task.by_step(expectation.mean.figures)
        self._groups = zip(expectation.mean.groups, expectation.most.groups, strict=True)
        self.notes: list[Note] = []
        self.low_joints: list[Note] = []
        self.steps = {step.id: self._step(step) for step in task.steps}
        self.root = self._group(task.root) if expectation.mean.groups else None

    def _note_cap(self, note: Note) -> None:
        self.notes.append(note if self._expectation.is_certain else note.at("In the worst case"))

    def _step(self, step: Step) -> StepResult:
        described = StepResult(
            step.id, step.description, step.activity, step.failures, None, reasons=step.reasons
        )
        numbers = self._expectation.mean.steps.get(step.id)
        if numbers is None:  # the method rates only the step's context
            figures = self._figures[step.id]
            if figures.interval is None:
                return dataclasses.replace(described, hep=np.asarray(figures.hep).item())
            low, high = figures.interval.tolist()
            return dataclasses.replace(described, interval=(low, high))
        uncapped = float(self._expectation.most.steps[step.id].uncapped)
        if uncapped > 1:
            self._note_cap(kinds.STEP_CAPPED(step=step.id, uncapped=uncapped))
        if self._task.gives_means:
            described = dataclasses.replace(
                described,
                median=min(float(numbers.median), 1.0),
                error_factor=float(self._task.error_factor_at(step, numbers.median)),
            )
        return dataclasses.replace(
            described,
            hep=float(numbers.hep),
            nominal=self._task.nominals[step.id],
            factor=float(numbers.factor),
            bounds=self._bounds(step),
            capped=uncapped > 1,
        )

    def _bounds(self, step: Step) -> tuple[float, float] | None:
        known = self._task.model.nominal_bounds
        if step.nominal is not None or any(code not in known for code in step.failures):
            return None
        figures = self._figures[step.id]
        ends = [
            self._task.failure_factor(step, code, figures) * np.array(known[code])
            for code in step.failures
        ]
        low, high = np.sum(ends, axis=0).tolist()
        return min(low, 1.0), min(high, 1.0)

    def _group(self, group: Group) -> GroupResult:
        mean, most = next(self._groups)
        parts = tuple(
            self._group(part) if isinstance(part, Group) else self.steps[part]
            for part in group.parts
        )
        heps = [part.hep or 0.0 for part in parts]
        built = GroupResult(
            name=group.name,
            logic=group.logic,
            dependent=True if group.dependent is None else group.dependent,
            operation=group.operation,
            parts=parts,
            hep=float(mean.hep),
            capped=group.operation == "sum" and self._check_sum(group, float(most.combined), heps),
            recovery_step=None,
            dependence=None,
            recovery_factor=None,
            reason=group.reason,
            _leading=self._leading(group, heps),
        )
        if group.logic == PARALLEL and group.operation != "min":
            joint = float(mean.combined)
            floored = self._check_joint(group, False, joint, float(mean.unrecovered), heps)
            built = dataclasses.replace(built, floored=floored)
        return self._with_recovery(built, group, mean, most)

    def _leading(self, group: Group, heps: list[float]) -> int:
        """The part with the greatest share. Among equals, the one whose HEP would decide."""
        sign = -1 if group.operation == "min" else 1

        def rank(at: int) -> tuple[float, float]:
            part = group.parts[at]
            ids = part.step_ids() if isinstance(part, Group) else [part]
            return round(sum(self._expectation.shares[id] for id in ids), 9), sign * heps[at]

        return max(range(len(heps)), key=rank)

    def _with_recovery(
        self, built: GroupResult, group: Group, mean: GroupNumbers, most: GroupNumbers
    ) -> GroupResult:
        recovery = group.recovery
        if recovery is None or mean.recovery is None:
            return built
        step = self.steps[recovery.step]
        unrecovered = float(mean.unrecovered)
        factor = min(float(mean.recovery), 1.0) if recovery.cap else float(mean.recovery)
        if unrecovered and not self._expectation.is_certain:
            factor = float(mean.recovered) / unrecovered  # weighted by the chance that it is needed
        capped = self._check_recovery(group, recovery.cap, most)
        heps = [unrecovered, step.hep or 0.0]
        floored = self._check_joint(group, True, float(mean.recovered), built.hep, heps)
        return dataclasses.replace(
            built,
            capped=built.capped or capped,
            floored=built.floored or floored,
            recovery_step=step,
            dependence=recovery.dependence,
            recovery_factor=factor,
            recovery_reason=recovery.reason,
        )

    def _label(self, group: Group) -> str:
        return group.name or ("the task" if group is self._task.root else f"a {group.logic} group")

    def _check_sum(self, group: Group, total: float, heps: list[float]) -> bool:
        """Note a sum that is far from exact. Return whether it was capped."""
        label = self._label(group)
        if total > 1:
            self._note_cap(kinds.SUM_CAPPED(group=label, uncapped=total))
        exact = functools.reduce(union, heps)
        if self._expectation.is_certain and min(total, 1) > exact * _MARKED_EXCESS:
            self.notes.append(kinds.SUM_ABOVE_EXACT(group=label, total=min(total, 1), exact=exact))
        return total > 1

    def _check_recovery(self, group: Group, cap: bool, most: GroupNumbers) -> bool:
        """Note a recovery that comes to more than 1. Return whether anything was capped."""
        label = self._label(group)
        recovery = np.asarray(most.recovery).item()
        if recovery <= 1:
            return False
        if cap:
            self._note_cap(kinds.RECOVERY_CAPPED(group=label, uncapped=recovery))
            return True
        self._note_cap(kinds.RECOVERY_UNCAPPED(group=label, uncapped=recovery))
        passes_one = bool(most.recovered > 1)
        if passes_one:
            self._note_cap(kinds.RECOVERED_GROUP_CAPPED(group=label))
        return passes_one

    def _check_joint(
        self, group: Group, of_recovery: bool, joint: float, hep: float, parts: list[float]
    ) -> bool:
        """Note a joint HEP that a floor raised, or that needs one. Return whether it was raised."""
        label = self._label(group) + (" with its recovery" if of_recovery else "")
        floor = self._task.floor_of(group)
        if hep > joint * (1 + _ROUNDING):
            self.notes.append(kinds.FLOOR_APPLIED(group=label, joint=joint, hep=hep, floor=floor))
            return True
        if floor is None and joint < min(USUAL_FLOOR, *parts) * (1 - _ROUNDING):
            kind = kinds.LOW_RECOVERED_HEP if of_recovery else kinds.LOW_JOINT_HEP
            self.low_joints.append(kind(group=label, joint=joint))
        return False

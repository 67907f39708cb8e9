"""A task as its analyst describes it: steps, and the groups that they form."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from fuzzycream._core.freezing import Frozen
from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.cream.context.conditions import Context
from fuzzycream.errors import FuzzyCreamError

SERIAL = "serial"
PARALLEL = "parallel"
MOST_NESTING = 20

# How a step with several failure types is weighted: all as the first, or each by its own function.
FIRST = "first"
EACH = "each"

# After a failure, the next step fails with probability (1 + k·N) / (1 + k), N being its own HEP
# (NUREG/CR-1278).
DEPENDENCE = {"zero": math.inf, "low": 19.0, "moderate": 6.0, "high": 1.0, "complete": 0.0}


@dataclass(frozen=True)
class Step(Frozen):
    """One thing that a person does, and the ways in which it can fail."""

    id: str
    failures: tuple[str, ...]  # their nominal values add
    description: str = ""
    activity: str | None = None
    nominal: float | None = None
    error_factor: float | None = None
    context: Context = field(default_factory=dict)  # the entries that differ from the study's
    reasons: dict[str, str] = field(default_factory=dict)  # by each condition's id
    weights: str | None = None  # FIRST or EACH, if it replaces the study's choice


@dataclass(frozen=True)
class Recovery:
    """A step that can catch the failure of a group."""

    step: str
    dependence: str
    cap: bool = True
    reason: str = ""


@dataclass(frozen=True)
class Group:
    """Steps, by their ids, and other groups, whose probabilities combine in one way."""

    parts: tuple["Group | str", ...]
    logic: str = SERIAL
    dependent: bool | str | None = None  # a grade of DEPENDENCE too; None acts as True
    name: str = ""
    recovery: Recovery | None = None
    exact: bool = False  # for an independent serial group: 1 − Π(1 − p), in place of the sum
    floor: float | None = None  # if it replaces the study's
    reason: str = ""  # for its dependence

    @property
    def operation(self) -> str:
        """How the parts' probabilities combine (Guo et al. 2019, Table 5)."""
        if isinstance(self.dependent, str):
            return "conditional product"
        is_dependent = self.dependent is not False
        if self.logic == PARALLEL:
            return "min" if is_dependent else "product"
        if is_dependent:
            return "max"
        return "union" if self.exact else "sum"

    def changed(self, change: Callable[["Group"], "Group"]) -> "Group":
        """The same tree, with a change made to this group and to every group within it."""
        parts = (part.changed(change) if isinstance(part, Group) else part for part in self.parts)
        return change(replace(self, parts=tuple(parts)))

    def groups(self) -> Iterator["Group"]:
        """This group and every group within it."""
        yield self
        for part in self.parts:
            if isinstance(part, Group):
                yield from part.groups()

    def step_ids(self) -> Iterator[str]:
        for part in self.parts:
            yield from [part] if isinstance(part, str) else part.step_ids()
        if self.recovery:
            yield self.recovery.step


def check_task(task: Group, steps: tuple[Step, ...]) -> None:
    """Each step must appear exactly once."""
    ids = [step.id for step in steps]
    uses = Counter(task.step_ids())
    unknown = sorted(uses.keys() - set(ids))
    if unknown:
        guess = Names("step", ids).closest(unknown[0])
        hint = f" Did you mean {quoted(guess)}?" if guess else ""
        raise FuzzyCreamError(
            f"step {quoted(unknown[0])} does not exist.{hint} The steps: {listed(ids)}."
        )
    repeated = [quoted(id) for id, count in uses.items() if count > 1]
    if repeated:
        raise FuzzyCreamError(f"step {listed(repeated)} is used twice. Use each step once.")
    unused = [quoted(id) for id in ids if id not in uses]
    if unused:
        raise FuzzyCreamError(
            f"step {listed(unused)} is never used. Add it to a group, or remove it."
        )

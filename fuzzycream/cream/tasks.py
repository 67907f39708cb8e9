"""Steps, the groups that they form, and how their probabilities combine.

The arithmetic takes floats or arrays alike, so a sample of contexts needs no code of its own.
"""

import functools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.cream.conditions import Context, Entry
from fuzzycream.errors import FuzzyCreamError

SERIAL, PARALLEL = "serial", "parallel"
MOST_NESTING = 20

# A recovery fails with probability (1 + k·N) / (1 + k), N being its own (NUREG/CR-1278).
DEPENDENCE = {"zero": math.inf, "low": 19.0, "moderate": 6.0, "high": 1.0, "complete": 0.0}
NORMAL_95TH = 1.645


@dataclass(frozen=True)
class Step:
    id: str
    failures: tuple[str, ...]  # their nominal values add; the first picks the weights
    description: str = ""
    activity: str | None = None
    nominal: float | None = None
    error_factor: float | None = None
    context: dict[int, Entry] = field(default_factory=dict)  # what differs from the study's
    reasons: dict[int, str] = field(default_factory=dict)  # both by each condition's position

    def over(self, context: Context) -> Context:
        """The step's whole context, given the study's."""
        return tuple(self.context.get(at, entry) for at, entry in enumerate(context))


@dataclass(frozen=True)
class Recovery:
    step: str
    dependence: str
    cap: bool = True


@dataclass(frozen=True)
class Group:
    parts: tuple["Group | str", ...]
    logic: str = SERIAL
    dependent: bool = True
    name: str = ""
    recovery: Recovery | None = None
    exact: bool = False  # for an independent serial group: 1 − Π(1 − p), in place of the sum

    @property
    def operation(self) -> str:
        """How the parts' probabilities combine (Guo et al. 2019, Table 5)."""
        if self.logic == SERIAL:
            return "max" if self.dependent else "union" if self.exact else "sum"
        return "min" if self.dependent else "product"

    def groups(self) -> Iterator["Group"]:
        """This group and every group within it."""
        yield self
        for part in self.parts:
            yield from () if isinstance(part, str) else part.groups()

    def step_ids(self) -> Iterator[str]:
        for part in self.parts:
            yield from [part] if isinstance(part, str) else part.step_ids()
        if self.recovery:
            yield self.recovery.step


def union(first: Any, second: Any) -> Any:
    """That either of two independent events occurs. Unlike 1 − (1 − a)(1 − b), this keeps small
    probabilities accurate."""
    return first + second * (1 - first)


_OPERATIONS: dict[str, Any] = {
    "max": np.maximum,
    "sum": np.add,
    "union": union,
    "min": np.minimum,
    "product": np.multiply,
}


def combine(group: Group, heps: list[Any]) -> Any:
    """The group's probability before any cap or recovery."""
    return functools.reduce(_OPERATIONS[group.operation], heps)


def default_error_factor(median: Any) -> Any:
    """10 below 0.001, 3 up to 0.01, and 5 above (Calhoun et al. 2012, from NUREG/CR-1278)."""
    settled = np.round(median, 12)  # a product such as 0.01 × 0.1 belongs on the boundary
    return np.select([settled < 0.001, settled <= 0.01], [10.0, 3.0], 5.0)


def mean_from_median(median: Any, error_factor: Any) -> Any:
    """For a lognormal distribution whose 95th percentile is `error_factor` times its median."""
    return median * np.exp((np.log(error_factor) / NORMAL_95TH) ** 2 / 2)


def recovery_failure(own_hep: Any, dependence: str) -> Any:
    k = DEPENDENCE[dependence]
    return own_hep if math.isinf(k) else (1 + k * own_hep) / (1 + k)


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

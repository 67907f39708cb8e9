"""Each step's share of a task's HEP, in a batch of contexts."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.cream.study.quantify import Task, TaskNumbers
from fuzzycream.cream.study.steps import DEPENDENCE, Group

_TIE = 1e-9  # relative


def step_shares(task: Task, numbers: TaskNumbers) -> dict[str, Floats]:
    """By each step's id. A recovery step has none."""
    shares = {step.id: np.zeros_like(numbers.hep) for step in task.steps}
    pairs = zip(task.root.groups(), numbers.groups, strict=True)
    group_heps = {id(group): own.hep for group, own in pairs}

    def split(group: Group, whole: Floats) -> Iterator[tuple[str, Floats]]:
        heps = [
            group_heps[id(part)] if isinstance(part, Group) else numbers.steps[part].hep
            for part in group.parts
        ]
        weights = _weights(group, heps)
        for_each_unit = whole / sum(weights)
        for part, weight in zip(group.parts, weights, strict=True):
            if isinstance(part, Group):
                yield from split(part, for_each_unit * weight)
            else:
                yield part, for_each_unit * weight

    return shares | dict(split(task.root, np.ones_like(numbers.hep)))


def _weights(group: Group, heps: list[Floats]) -> list[Floats]:
    """The proportions in which a group's share is split among its parts.

    A sum splits it by the parts' HEPs. Max and min give it to the parts that decide. A product
    splits it by the proportion in which it changes with each part, which for a plain one is evenly.
    """
    even = np.ones_like(heps[0])
    if group.operation in ("max", "min"):
        deciding = functools.reduce(np.maximum if group.operation == "max" else np.minimum, heps)
        return [(np.abs(hep - deciding) <= _TIE * deciding).astype(float) for hep in heps]
    if group.operation in ("sum", "union"):
        never_fails = sum(heps) == 0
        return [hep + never_fails for hep in heps]
    k = DEPENDENCE[group.dependent] if isinstance(group.dependent, str) else math.inf
    return [even, *(even if math.isinf(k) else k * hep / (1 + k * hep) for hep in heps[1:])]

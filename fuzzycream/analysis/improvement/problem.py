"""What a search for a plan is asked. A plan is a whole number of steps for each input."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.response import Response

SLACK = 1e-9  # rounding may keep a hopeless plan, but never drop a good one


class Outcome(NamedTuple):
    plan: Integers | None  # the cheapest found
    proven: bool  # that it is the cheapest, or that there is none


def moved(base: Floats, moves: Array, steps: Floats) -> Floats:
    """base + moves × steps. Rounding keeps 0.1 + 0.2 on a cut at 0.3."""
    exact = base + moves * steps
    if (steps % 1 == 0).all():
        return np.asarray(exact)
    unit = 10 ** (10 - np.floor(np.log10(steps)))
    return np.where(moves == 0, base, np.round(exact * unit) / unit)


@dataclass(frozen=True, eq=False)
class Problem:
    """A plan must meet the target at its own inputs plus each row of `shifts`."""

    response: Response
    base: Floats
    steps: Floats
    fewest: Integers  # the most steps down, as a number at or below 0
    most: Integers
    costs: Floats  # of one step, in either direction
    sign: int  # 1 to bring the output down to the target, and −1 to bring it up
    goal: float  # sign × the target, so that lower is always better
    shifts: Floats  # (scenarios, inputs)

    @property
    def cheapest_step(self) -> float:
        return float(self.costs[self.most > self.fewest].min(initial=math.inf))

    def moves(self, position: int) -> Integers:
        """One input's possible moves, cheapest first."""
        moves = np.arange(self.fewest[position], self.most[position] + 1)
        return moves[np.argsort(np.abs(moves), kind="stable")]

    def cost(self, plan: Array) -> float:
        return float(f"{np.abs(plan) @ self.costs:.12g}")

    def clipped(self, points: Floats) -> Floats:
        return np.clip(points, self.response.schema.low, self.response.schema.high)

    def inputs(self, plans: Array) -> Floats:
        return self.clipped(moved(self.base, plans, self.steps))

    def worst(self, plans: Array) -> Floats:
        """Each plan's highest sign × output over the scenarios; infinite where no rule fires."""
        inputs = self.inputs(plans)
        values = [self.sign * self.response.values(self.clipped(inputs + s)) for s in self.shifts]
        worst = np.max(values, axis=0)
        return np.where(np.isnan(worst), np.inf, worst)

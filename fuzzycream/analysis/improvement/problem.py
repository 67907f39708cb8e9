"""What a search for a plan is asked. A plan is a whole number of steps for each input."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.response import Response

SLACK = 1e-9  # rounding may keep a hopeless plan, but never drop a good one


class Outcome(NamedTuple):
    """The result of a search for a plan."""

    plan: Integers | None  # the cheapest found
    proven: bool  # that it is the cheapest, or that there is none


def moved(base: Floats, moves: Array, steps: Floats) -> Floats:
    """Return base + moves × steps, rounded so that 0.1 + 0.2 stays on a cut at 0.3."""
    exact = base + moves * steps
    if (steps % 1 == 0).all():
        return np.asarray(exact)
    scale = 10 ** (10 - np.floor(np.log10(steps)))  # keeps ten digits after each step's first
    return np.where(moves == 0, base, np.round(exact * scale) / scale)


@dataclass(frozen=True, eq=False)
class Problem:
    """A target for an output, with the moves that are allowed and their costs.

    Each row of `shifts` is a *scenario*: an error in each input. A plan must meet the target in
    every scenario.
    """

    response: Response
    base: Floats  # the inputs as they are now
    steps: Floats  # the size of each input's step
    fewest: Integers  # the most steps down, as a number at or below 0
    most: Integers  # the most steps up
    costs: Floats  # of one step, in either direction
    sign: int  # 1 to bring the output down to the target, and −1 to bring it up
    target: float
    goal: float  # the highest sign × output that meets the target, with room for rounding
    shifts: Floats  # (scenarios, inputs)

    @property
    def cheapest_step(self) -> float:
        """The least cost of a step, among the inputs that can move."""
        can_move = self.most > self.fewest
        return float(self.costs[can_move].min(initial=math.inf))

    def moves(self, position: int) -> Integers:
        """Return one input's possible moves, cheapest first."""
        moves = np.arange(self.fewest[position], self.most[position] + 1)
        return moves[np.argsort(np.abs(moves), kind="stable")]

    def cost(self, plan: Array) -> float:
        """Return a plan's cost, to twelve digits so that equal costs compare as equal."""
        return float(f"{np.abs(plan) @ self.costs:.12g}")

    def clipped(self, points: Floats) -> Floats:
        """Move points into the inputs' ranges."""
        return np.clip(points, self.response.schema.low, self.response.schema.high)

    def inputs(self, plans: Array) -> Floats:
        """Return the inputs that each plan leads to."""
        return self.clipped(moved(self.base, plans, self.steps))

    def worst(self, plans: Array) -> Floats:
        """Return each plan's highest sign × output in any scenario; infinity if no rule fires."""
        inputs = self.inputs(plans)
        values = [
            self.sign * self.response.values(self.clipped(inputs + shift)) for shift in self.shifts
        ]
        worst = np.max(values, axis=0)
        return np.where(np.isnan(worst), np.inf, worst)

"""The search for the cheapest rises in scores. It assumes nothing about monotony.

It fixes one score at a time along the model's decision diagram. All that matters of the scores so
far is the strength that they leave at each node, so plans that leave equal strengths merge into the
cheapest. A plan is dropped only when bounds on the final activations, over every way to spend what
is left of the budget, prove that it cannot reach the target.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.cream.conditions import SCORE_RANGE
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.engine.kernels import centroid
from fuzzycream.engine.kernels.lanes import whole_blocks
from fuzzycream.engine.output.strips import plan_strips, symmetry_axis
from fuzzycream.fuzzy.rules import row_classes
from fuzzycream.fuzzy.variable import Variable, probes

_BUDGET_LEVELS = 48
_SLACK = 1e-9  # rounding may keep a hopeless plan, but never drop a good one


class _Choices(NamedTuple):
    """A condition's rises that give distinct memberships, cheapest first."""

    rises: Integers
    costs: Floats
    grades: Floats  # (rises, terms)


class _Plans(NamedTuple):
    strengths: Floats  # (nodes, plans)
    rises: Array  # (conditions so far, plans)
    spent: Floats
    promise: Floats  # the least moment about the target that the plan could end with

    def take(self, chosen: Array) -> "_Plans":
        return _Plans(*(field[..., chosen] for field in self))


class Outcome(NamedTuple):
    rises: Integers | None  # of the cheapest plan found
    exhaustive: bool  # whether every plan within the budget was accounted for


class _TargetTest:
    """The centroid is at most t just when the joined set's moment about t is at most 0.

    That moment is least when activations are highest to the left of t, and lowest to the right.
    """

    def __init__(self, output: Variable, target: float) -> None:
        low, high = output.range
        self._about = math.log10(target) + _SLACK
        terms = list(zip(output.terms, output.shapes, strict=True))
        # A side of almost no width is ill-conditioned, and a laxer target is still a sound bound.
        self._about = max(self._about, low + (high - low) / 100)
        sides = ((low, self._about), (self._about, high)) if self._about < high else ()
        plans = [plan_strips(Variable("side", side, terms), 0) for side in sides]
        self._plans = [plan for plan in plans if plan is not None] if None not in plans else []

    def least_moment(self, highest: Floats, lowest: Floats) -> Floats:
        count = highest.shape[1]
        total, part = np.zeros(count), np.empty(whole_blocks(count))
        for strips, activations in zip(self._plans, (highest, lowest), strict=False):
            padded = np.zeros((len(activations), len(part)))
            padded[:, :count] = activations
            centroid.moments(padded, strips, self._about, part)
            total += part[:count]
        return total


class Search:
    def __init__(self, model: FuzzyModel, base: Floats, costs: Floats, target: float) -> None:
        """A locked condition has an infinite cost."""
        self._model, self._base, self._target = model, base, target
        self._children, self._outcomes = model._system._evaluator.diagram
        self._test = _TargetTest(model._output, target)
        self.choices = []
        for condition, score, cost in zip(model.conditions, base, costs, strict=True):
            rises = np.arange(int(SCORE_RANGE[1] - score) + 1 if math.isfinite(cost) else 1)
            grades = condition.variable.memberships(np.minimum(score + rises, SCORE_RANGE[1])).T
            rises = np.sort(row_classes(grades)[0])
            self.choices.append(
                _Choices(rises, rises * (cost if len(rises) > 1 else 0.0), grades[rises])
            )
        self.cheapest = float(costs.min())
        self.dearest_plan = sum(float(choices.costs[-1]) for choices in self.choices)

    @property
    def least_possible_hep(self) -> float:
        """The centroid cannot pass the best set's axis of symmetry, if no other set does."""
        output = self._model._output
        axis = symmetry_axis(output.shapes[0], *output.range)
        below = np.append(probes(output)[probes(output) < axis], axis)
        if math.isnan(axis) or output.memberships(below)[1:].any():
            return 0.0
        return float(10 ** (axis - _SLACK))

    def heps(self, rises: Array) -> Floats:
        return self._model.hep(np.minimum(self._base + rises, SCORE_RANGE[1]))

    def _bounds(self, unit: float, levels: int) -> list[tuple[Floats, Floats]]:
        """By layer: the most and least that a full-strength node gives [mode, node, units left]."""
        final = np.arange(len(self._model.modes))[:, None] == self._outcomes
        bounds = [(np.repeat(final[:, :, None] * 1.0, levels, axis=2),) * 2]
        for choices, children in zip(self.choices[::-1], self._children[::-1], strict=True):
            shape = len(final), len(children), levels
            most, least = np.zeros(shape), np.ones(shape)
            below = [side[:, children] for side in bounds[-1]]  # (mode, node, term, units)
            # Rounding costs down only allows more plans, so the bounds stay sound.
            for units, grades in zip(
                (choices.costs / unit).astype(int), choices.grades, strict=True
            ):
                if units >= levels:
                    break
                live = np.flatnonzero(grades)
                for own, child, keep in zip(
                    (most, least), below, (np.maximum, np.minimum), strict=True
                ):
                    given = np.minimum(child[:, :, live, : levels - units], grades[live, None]).max(
                        axis=2
                    )
                    keep(own[:, :, units:], given, out=own[:, :, units:])
            bounds.append((most, least))
        return bounds[::-1]

    def _extend(
        self, plans: _Plans, layer: int, choice: int, units: Array, bounds: tuple[Floats, Floats]
    ) -> _Plans:
        """The plans with one more rise, less those that can no longer reach the target."""
        rises, costs, grades = self.choices[layer]
        most, least = bounds
        strengths = np.zeros((most.shape[1], len(plans.spent)))
        for node in np.flatnonzero(plans.strengths.any(axis=1)):
            for term in np.flatnonzero(grades[choice]):
                child = strengths[self._children[layer][node, term]]
                np.maximum(
                    child, np.minimum(plans.strengths[node], grades[choice, term]), out=child
                )
        highest, lowest = np.zeros((2, len(most), len(plans.spent)))
        for node in np.flatnonzero(strengths.any(axis=1)):
            given = np.minimum(most[:, node, units], strengths[node])
            np.maximum(highest, given, out=highest)
            np.maximum(lowest, np.minimum(least[:, node, units], strengths[node]), out=lowest)
            strengths[node] = given.max(axis=0)  # any more could never show, and would stop merges
        promise = self._test.least_moment(highest, lowest)
        chosen = np.vstack([plans.rises, np.full(len(promise), rises[choice], np.uint8)])
        return _Plans(strengths, chosen, plans.spent + costs[choice], promise).take(
            promise <= 1e-12
        )

    def within(self, budget: float, work: float) -> Outcome:
        """The cheapest plan that costs at most `budget`, using about `work` steps at most."""
        unlimited = budget >= self.dearest_plan
        unit = (
            2 * self.dearest_plan + 1 if unlimited else max(self.cheapest, budget / _BUDGET_LEVELS)
        )
        allowance = budget * (1 + _SLACK)
        bounds = self._bounds(unit, 1 if unlimited else int(allowance / unit + _SLACK) + 1)
        plans = _Plans(np.ones((1, 1)), np.empty((0, 1), np.uint8), np.zeros(1), np.zeros(1))
        exhaustive = True
        for layer, choices in enumerate(self.choices):
            affordable = int(np.count_nonzero(choices.costs <= allowance))
            room = work / (len(self.choices) * affordable * (len(plans.strengths) + 10))
            if len(plans.spent) > room:
                exhaustive = False
                plans = plans.take(np.lexsort((plans.spent, plans.promise))[: max(int(room), 1)])
            extended = []
            for choice in range(affordable):
                left = allowance - plans.spent - choices.costs[choice]
                units = (left[left >= 0] / unit + _SLACK).astype(int) * (not unlimited)
                extended.append(
                    self._extend(plans.take(left >= 0), layer, choice, units, bounds[layer + 1])
                )
            plans = _merged(
                _Plans(*(np.concatenate(f, axis=-1) for f in zip(*extended, strict=True)))
            )
            if not len(plans.spent):
                return Outcome(None, exhaustive)
        heps = self.heps(plans.rises.T)
        good = np.flatnonzero(heps <= self._target)
        if not len(good):
            return Outcome(None, exhaustive)
        cheapest = good[plans.spent[good] <= plans.spent[good].min() * (1 + _SLACK)]
        return Outcome(
            plans.rises[:, cheapest[heps[cheapest].argmin()]].astype(np.int64), exhaustive
        )


def _merged(plans: _Plans) -> _Plans:
    """Keep the cheapest of each set of plans with equal strengths."""
    weights = np.sqrt(np.arange(2, len(plans.strengths) + 2))[:, None] * math.pi % 1 + 0.5
    plans = plans.take(np.lexsort((plans.spent, (plans.strengths * weights).sum(axis=0))))
    fresh = np.ones(len(plans.spent), dtype=bool)
    fresh[1:] = (plans.strengths[:, 1:] != plans.strengths[:, :-1]).any(axis=0)
    return plans.take(fresh)

"""The search for the cheapest rises in the inputs that bring the output down to a target.

A plan is a whole number of points to add to each input. There are far too many plans to try, so
they are built up one input at a time, and two things keep the partial plans few.

* Merging. The rules form a decision diagram with a layer for each input. The inputs chosen so far
  affect the output only through the strength that reaches each node of the current layer. Of
  partial plans with equal strengths, only the cheapest is kept.
* Pruning. For each node and each budget left, we tabulate the least and the most activation that
  the remaining inputs could give each output set. A partial plan is dropped if the response states
  that no activations within those limits can meet the target.

Neither step assumes that a higher input is better, and neither can lose the cheapest plan. Only the
work limit can, and the outcome then says that the search was not exhaustive.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.response import Response
from fuzzycream.fuzzy.rules import row_classes

_BUDGET_LEVELS = 48
_SLACK = 1e-9  # rounding may keep a hopeless plan, but never drop a good one


class _Choices(NamedTuple):
    """An input's rises that give distinct memberships, cheapest first."""

    rises: Integers
    costs: Floats
    grades: Floats  # (rises, terms)


class _Plans(NamedTuple):
    strengths: Floats  # (nodes, plans)
    rises: Array  # (inputs so far, plans)
    spent: Floats
    promise: Floats  # the least excess over the target that the plan could end with

    def take(self, chosen: Array) -> "_Plans":
        return _Plans(*(field[..., chosen] for field in self))


class Outcome(NamedTuple):
    rises: Integers | None  # of the cheapest plan found
    exhaustive: bool  # whether every plan within the budget was accounted for


class Search:
    def __init__(self, response: Response, base: Floats, costs: Floats, target: float) -> None:
        """`costs` holds the cost of one point of each input, infinite if the input is locked."""
        self._response, self._base, self._target = response, base, target
        inputs, self._children, self._concludes, excess, self.floor = response.table_bounds()
        self._excess = excess(target)
        self.choices = []
        for variable, start, cost in zip(inputs, base, costs, strict=True):
            rises = np.arange(int(variable.range[1] - start) + 1 if math.isfinite(cost) else 1)
            grades = variable.memberships(np.minimum(start + rises, variable.range[1])).T
            rises = np.sort(row_classes(grades)[0])
            self.choices.append(
                _Choices(rises, rises * (cost if len(rises) > 1 else 0.0), grades[rises])
            )
        self.cheapest = float(costs.min())
        self.dearest_plan = sum(float(choices.costs[-1]) for choices in self.choices)

    def inputs(self, rises: Array) -> Floats:
        return np.minimum(self._base + rises, self._response.schema.high)

    def values(self, rises: Array) -> Floats:
        return self._response.values(self.inputs(rises))

    def _bounds(self, unit: float, levels: int) -> list[tuple[Floats, Floats]]:
        """For each layer, the most and the least that a node at full strength can give each set.

        The arrays are indexed [set, node, budget left], with the budget counted in `unit`s.
        """
        final = self._concludes
        bounds = [(np.repeat(final[:, :, None] * 1.0, levels, axis=2),) * 2]
        for choices, children in zip(self.choices[::-1], self._children[::-1], strict=True):
            shape = len(final), len(children), levels
            most, least = np.zeros(shape), np.ones(shape)
            below = [side[:, children] for side in bounds[-1]]  # (set, node, term, units)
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
                    given = np.minimum(child[:, :, live, : levels - units], grades[live, None])
                    keep(own[:, :, units:], given.max(axis=2), out=own[:, :, units:])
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
        promise = self._excess(lowest, highest)
        chosen = np.vstack([plans.rises, np.full(len(promise), rises[choice], np.uint8)])
        extended = _Plans(strengths, chosen, plans.spent + costs[choice], promise)
        return extended.take(promise <= 1e-12)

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
        values = self.values(plans.rises.T)
        good = np.flatnonzero(values <= self._target)
        if not len(good):
            return Outcome(None, exhaustive)
        cheapest = good[plans.spent[good] <= plans.spent[good].min() * (1 + _SLACK)]
        best = cheapest[values[cheapest].argmin()]
        return Outcome(plans.rises[:, best].astype(np.int64), exhaustive)


def _merged(plans: _Plans) -> _Plans:
    """Keep the cheapest of each set of plans with equal strengths."""
    weights = np.sqrt(np.arange(2, len(plans.strengths) + 2))[:, None] * math.pi % 1 + 0.5
    plans = plans.take(np.lexsort((plans.spent, (plans.strengths * weights).sum(axis=0))))
    fresh = np.ones(len(plans.spent), dtype=bool)
    fresh[1:] = (plans.strengths[:, 1:] != plans.strengths[:, :-1]).any(axis=0)
    return plans.take(fresh)

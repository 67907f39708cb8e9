"""A task's numbers as expectations over degrees of belief: Σ P(c) × HEP(c).

Each combination c of levels is put through the whole task, with its caps, means and recoveries.
"""

import functools
import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.hep_rules import MEAN
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.study.draws import CHUNK, Combinations, drawn_contexts
from fuzzycream.cream.study.quantify import Task, TaskNumbers
from fuzzycream.cream.study.shares import step_shares

_Z = 1.96
_FAINT = 1e-200  # lets the steps of a task that never fails have shares too


class Expectation(NamedTuple):
    """A task's numbers in one context. They have no axis of contexts."""

    mean: TaskNumbers
    most: TaskNumbers  # the greatest of each number in any combination, which shows the caps
    shares: dict[str, float]  # each step's share of the HEP, if the method scales steps
    is_certain: bool  # whether there was just one combination
    sampling_error: float | None  # half the 95% interval of the HEP; None if the HEP is exact

    @property
    def hep(self) -> float:
        return float(self.mean.hep)


def takes_draws(task: Task) -> bool:
    """Whether the task's HEP must be worked out for each combination of levels.

    If not, it is what the method itself makes of the beliefs of one context. That is the exact
    expectation already; or else it is an interval, or follows a rule that is no expectation.
    """
    model = task.model
    if model.scales_steps:
        return bool(task.steps)
    gives_a_mean = Gives.HEP in model.gives and model.hep_rule in (None, MEAN)
    return gives_a_mean and len(task.own_contexts) > 1


def combinations_of(task: Task, context: Context) -> Combinations:
    """The combinations of levels that the task's HEP in a context is an expectation over."""
    contexts = [context | own for own in task.own_contexts] if takes_draws(task) else []
    return Combinations.of(task.model.scheme, contexts)


def _quantified(task: Task, context: Context) -> Iterator[tuple[TaskNumbers, Floats]]:
    """The task's numbers in each combination of levels, in chunks, with a weight for each."""
    for drawn, weights in combinations_of(task, context).weighted():
        contexts = drawn_contexts(task.model.scheme, context, drawn, len(weights))
        yield task.numbers(contexts, drawn), weights


def expected_hep(task: Task, context: Context) -> float:
    """The task's HEP in one context, whose entries may be beliefs."""
    sums = [
        (_weighted_sum(weights, numbers.hep), weights.sum())
        for numbers, weights in _quantified(task, context)
    ]
    weighted, total = np.sum(sums, axis=0).tolist()
    return float(min(weighted / total, 1.0))


def expect(task: Task, context: Context) -> Expectation:
    """As `expected_hep`, with all the task's other numbers."""
    combinations = combinations_of(task, context)
    sums = []
    greatest = []
    heps = []
    weights = []
    contributions: dict[str, float] = defaultdict(float)
    for numbers, own_weights in _quantified(task, context):
        shares = step_shares(task, numbers) if numbers.groups else {}
        if not combinations.draws:
            only = numbers.mapped(lambda values: values[..., 0])
            return Expectation(only, only, {id: shares[id].item() for id in shares}, True, None)
        sums.append(numbers.mapped(functools.partial(_weighted_sum, own_weights)))
        greatest.append(numbers.mapped(lambda values: values.max(axis=-1)))
        heps.append(numbers.hep)
        weights.append(own_weights)
        importance = own_weights * (numbers.hep + _FAINT)
        for id, share in shares.items():
            contributions[id] += float(_weighted_sum(importance, share))
    every_weight = np.concatenate(weights)
    total = float(every_weight.sum())
    most = _folded(np.maximum, greatest)
    # Rounding must not carry a mean past the greatest value, such as a cap at 1.
    mean = _folded(operator.add, sums).mapped(lambda sum, top: np.minimum(sum / total, top), most)
    error = None
    if combinations.is_sampled:
        deviations = every_weight * (np.concatenate(heps) - mean.hep)
        error = _Z * float(np.linalg.norm(deviations)) / total
    return Expectation(mean, most, _as_shares(contributions), False, error)


def _as_shares(contributions: Mapping[str, float]) -> dict[str, float]:
    total = math.fsum(contributions.values())
    return {id: float(contribution / total) for id, contribution in contributions.items()}


def mixture(shares: Sequence[float], parts: Sequence[Expectation]) -> Expectation:
    """The weighted mean of several expectations, such as those of a study's experts."""
    pairs = list(zip(shares, parts, strict=True))
    scaled = [part.mean.mapped(functools.partial(operator.mul, share)) for share, part in pairs]
    most = _folded(np.maximum, [part.most for part in parts])
    # The parts use one seed, so their errors may not cancel.
    errors = [share * part.sampling_error for share, part in pairs if part.sampling_error]
    contributions = {
        id: sum(share * (part.hep + _FAINT) * part.shares[id] for share, part in pairs)
        for id in parts[0].shares
    }
    return Expectation(
        shares=_as_shares(contributions),
        mean=_folded(operator.add, scaled).mapped(np.minimum, most),
        most=most,
        is_certain=len(parts) == 1 and parts[0].is_certain,
        sampling_error=math.fsum(errors) if errors else None,
    )


def expected_heps(task: Task, contexts: Contexts) -> Floats:
    """The task's HEP in contexts that hold no beliefs, though its steps' own entries may."""
    combinations = combinations_of(task, {})
    if not combinations.draws:
        return task.numbers(contexts).hep
    sums = np.zeros(len(contexts))
    total = 0.0
    for drawn, weights in combinations.weighted():
        size = max(CHUNK // len(weights), 1)
        for start in range(0, len(contexts), size):
            rows = np.arange(start, min(start + size, len(contexts)))
            repeated = contexts.take(np.repeat(rows, len(weights)))
            tiled = {draw: np.tile(levels, len(rows)) for draw, levels in drawn.items()}
            heps = task.numbers(repeated, tiled).hep.reshape(len(rows), -1)
            sums[rows] += _weighted_sum(weights, heps)
        total += float(weights.sum())
    return np.minimum(sums / total, 1.0)


def _weighted_sum(weights: Floats, values: Floats) -> Floats:
    # A matrix product would start BLAS's threads, which takes longer than these sums.
    return np.asarray(np.einsum("...n,n->...", values, weights))


def _folded(function: Any, numbers: Iterable[TaskNumbers]) -> TaskNumbers:
    return functools.reduce(lambda first, second: first.mapped(function, second), numbers)

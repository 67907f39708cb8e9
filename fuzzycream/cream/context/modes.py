"""Control modes, and the map from counts of effects to a mode."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, frozen
from fuzzycream._core.names import listed
from fuzzycream.cream.context.conditions import IMPROVES, REDUCES, Condition, reachable_counts
from fuzzycream.engine.conventions import TIE
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.fuzzy.rules import RuleTable
from fuzzycream.fuzzy.shapes.shape import Shape

UNREACHABLE = -1
LOG10_RANGE = (-30.0, 0.0)  # the widest range of log10 HEP


@dataclass(frozen=True)
class ControlMode:
    """How orderly the work is, with the HEPs that go with that."""

    name: str
    beta: tuple[float, float]  # the closed band of (reduced − improved) that gives this mode
    interval: tuple[float, float] | None = None  # of HEP
    set: Shape | None = None  # on log10 HEP


def hep_span(mode: ControlMode) -> tuple[float, float] | None:
    """The HEPs that a mode stands for: its interval, or else where its set reaches 0.01."""
    if mode.interval or not mode.set:
        return mode.interval
    points = np.linspace(*LOG10_RANGE, 3001)
    live = points[mode.set(points) >= 0.01]
    return (float(10 ** live[0]), float(10 ** live[-1])) if len(live) else None


def mode_map(
    conditions: Sequence[Condition],
    modes: Sequence[ControlMode],
    exceptions: dict[tuple[int, int], int],
) -> Integers:
    """The mode's position for each [improved, reduced]; UNREACHABLE where no levels give those."""
    if not modes:
        return np.empty((0, 0), int)
    for better, worse in itertools.pairwise(modes):
        if worse.beta[0] <= better.beta[1]:
            raise FuzzyCreamError(
                f"the beta bands of {better.name} and {worse.name} overlap or are out of order. "
                "List the modes from best to worst, with each beta in one band.",
                Place(key="modes"),
            )
    cells = reachable_counts(condition.choices for condition in conditions)
    impossible = sorted(exceptions.keys() - cells)
    if impossible:
        raise FuzzyCreamError(
            f"an exception names (improved, reduced) = {impossible[0]}, which no levels give. "
            "Remove it.",
            Place(key="exceptions"),
        )
    grid = np.full((len(conditions) + 1,) * 2, UNREACHABLE)
    missing = []
    for cell in sorted(cells):
        improved, reduced = cell
        beta = reduced - improved
        bands = (at for at, mode in enumerate(modes) if mode.beta[0] <= beta <= mode.beta[1])
        grid[cell] = exceptions.get(cell, next(bands, UNREACHABLE))
        if grid[cell] == UNREACHABLE:
            missing.append(cell)
    if missing:
        betas = sorted({reduced - improved for improved, reduced in missing})
        raise FuzzyCreamError(
            f"no control mode covers beta = {listed(betas)}, that is (improved, reduced) = "
            f"{listed(missing, 6)}. Widen a mode's beta band, or add exceptions.",
            Place(key="modes"),
        )
    return frozen(grid)


def rule_table(conditions: Sequence[Condition], grid: Integers, mode_count: int) -> RuleTable:
    """A rule's mode depends only on its counts of effects, so the mode map is the whole table."""
    steps = {IMPROVES: grid.shape[1], REDUCES: 1}
    offsets = tuple(tuple(steps.get(level.effect, 0) for level in c.levels) for c in conditions)
    terms = np.arange(1, mode_count + 1)[:, None]
    return RuleTable(offsets, np.maximum(grid, 0).ravel(), terms, np.ones(mode_count))


def strongest_modes(activations: Floats) -> Array:
    """The row with the highest activation in each column; a tie goes to the worse mode."""
    best = activations[0]
    modes = np.zeros(activations.shape[1], dtype=np.uint8)
    for mode, row in enumerate(activations[1:], start=1):  # far quicker than argmax down columns
        modes = np.maximum(modes, (row >= best * (1 - TIE)).view(np.uint8) * np.uint8(mode))
        best = np.maximum(best, row)
    return modes


def likeliest_modes(probabilities: Floats) -> Array:
    """As `strongest_modes`, for sums of products, in which rounding must not break a tie."""
    return strongest_modes(probabilities.round(12))

"""Control modes, and the map from counts of effects to a mode."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Integers, frozen
from fuzzycream._core.names import listed
from fuzzycream.cream.conditions import Condition, reachable_counts
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.shapes.shape import Shape

UNREACHABLE = -1


@dataclass(frozen=True)
class ControlMode:
    name: str
    beta: tuple[float, float]  # the closed band of (reduced − improved) that gives this mode
    interval: tuple[float, float] | None = None  # of HEP
    set: Shape | None = None  # on log10 HEP


def mode_map(
    conditions: Sequence[Condition],
    modes: Sequence[ControlMode],
    exceptions: dict[tuple[int, int], int],
) -> Integers:
    """The mode's position for each [improved, reduced]; UNREACHABLE where no levels give those."""
    for better, worse in itertools.pairwise(modes):
        if worse.beta[0] <= better.beta[1]:
            raise FuzzyCreamError(
                f"the beta bands of {better.name} and {worse.name} overlap or are out of order. "
                "List the modes from best to worst, with each beta in one band."
            )
    cells = reachable_counts(conditions)
    for cell in exceptions.keys() - cells:
        raise FuzzyCreamError(
            f"an exception names (improved, reduced) = {cell}, which no levels give. Remove it."
        )
    grid = np.full((len(conditions) + 1,) * 2, UNREACHABLE)
    missing = []
    for cell in sorted(cells):
        bands = (
            at for at, mode in enumerate(modes) if mode.beta[0] <= cell[1] - cell[0] <= mode.beta[1]
        )
        grid[cell] = exceptions.get(cell, next(bands, UNREACHABLE))
        if grid[cell] == UNREACHABLE:
            missing.append(cell)
    if missing:
        betas = sorted({reduced - improved for improved, reduced in missing})
        raise FuzzyCreamError(
            f"no control mode covers beta = {listed(betas)}, that is (improved, reduced) = "
            f"{listed(missing, 6)}. Widen a mode's beta band, or add exceptions."
        )
    return frozen(grid)

"""The rules that turn the probabilities of the control modes into one HEP."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.results import Table
from fuzzycream.cream.modes import ControlMode
from fuzzycream.cream.order import lie_of
from fuzzycream.errors import FuzzyCreamError, Place

MEAN, LOG_MEAN, CENTROID = "mean", "log-mean", "centroid"
HEP_RULES = {
    MEAN: "the mean of the modes' values",
    LOG_MEAN: "their geometric mean",
    CENTROID: "the centroid of the modes' clipped triangles",
}


class ModeValues(NamedTuple):
    """Where each control mode lies on log10 HEP."""

    logs: tuple[float, ...]  # of each mode's value
    corners: tuple[tuple[float, ...], ...]  # each mode's trapezoid (a, b, c, d)

    def hep(self, rule: str, probabilities: Floats) -> Floats:
        """The HEP for probabilities of shape (modes, contexts)."""
        logs = np.array(self.logs)
        if rule == MEAN:
            return np.asarray(10**logs @ probabilities)
        if rule == LOG_MEAN:
            return np.asarray(10 ** (logs @ probabilities))
        # At the height t, a trapezoid runs from a + rise·t to d − fall·t. Integrate t from 0 to p.
        a, b, c, d = np.array(self.corners).T
        rise, fall, p = b - a, d - c, probabilities
        area = (d - a) @ p - (rise + fall) @ p**2 / 2
        moment = (d**2 - a**2) @ p - (d * fall + a * rise) @ p**2 + (fall**2 - rise**2) @ p**3 / 3
        return np.asarray(10 ** (moment / 2 / area))

    def by_rule(self, probabilities: Floats) -> dict[str, Floats]:
        return {rule: self.hep(rule, probabilities) for rule in HEP_RULES}


def mode_values(modes: Sequence[ControlMode], span: tuple[float, float]) -> ModeValues:
    """A mode's value is the geometric mean of its interval, or else the centre of its set."""
    logs, corners = [], []
    for number, mode in enumerate(modes, start=1):
        place = Place(f"mode {mode.name}", key=f"modes.{number}")
        if mode.interval and mode.interval[0] > 0:
            low, high = map(math.log10, mode.interval)
            logs.append((low + high) / 2)
            # A mode with a single value still needs some area to weigh in a centroid.
            outline: tuple[float, ...] = (low - 1e-9, logs[-1], logs[-1], high + 1e-9)
        elif not mode.set:
            raise FuzzyCreamError(
                "it needs a value. Give it an interval of HEP that starts above 0, or a set.", place
            )
        if mode.set:
            lie, own = lie_of(mode.set, span), mode.set.corners
            fits = own and span[0] <= own[0] and own[3] <= span[1]
            outline = own if own and fits else lie[:4]
            if outline[0] == outline[3] or not mode.set(lie.peak):
                raise FuzzyCreamError(
                    "its set has no width on log10 HEP, where an HEP of 0.01 is at -2.", place
                )
            if len(logs) < number:
                is_symmetric = abs(lie.centroid - lie.peak) < 2e-3 * (lie.right - lie.left)
                logs.append(lie.peak if is_symmetric else lie.centroid)
        corners.append(outline)
    return ModeValues(tuple(logs), tuple(corners))


def rule_table_of(chosen: str | None, heps: dict[str, float] | None) -> Table:
    """The HEP by each rule, with the one in use marked."""
    rows = [(rule, hep, rule == chosen, HEP_RULES[rule]) for rule, hep in (heps or {}).items()]
    return Table.of_rows("HEP by each rule", ["rule", "hep", "used", "what it is"], rows)

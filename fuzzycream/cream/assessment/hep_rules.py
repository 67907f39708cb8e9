"""The rules that turn the probabilities of the control modes into one HEP."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.results import Table
from fuzzycream.cream.context.modes import ControlMode
from fuzzycream.cream.context.order import extent_of
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.fuzzy.shapes.shape import Shape

MEAN = "mean"
LOG_MEAN = "log-mean"
CENTROID = "centroid"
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
        rise = b - a
        fall = d - c
        p = probabilities
        area = (d - a) @ p - (rise + fall) @ p**2 / 2
        moment = (d**2 - a**2) @ p - (d * fall + a * rise) @ p**2 + (fall**2 - rise**2) @ p**3 / 3
        return np.asarray(10 ** (moment / 2 / area))

    def by_rule(self, probabilities: Floats) -> dict[str, Floats]:
        return {rule: self.hep(rule, probabilities) for rule in HEP_RULES}


def mode_values(modes: Sequence[ControlMode], span: tuple[float, float]) -> ModeValues:
    """A mode's value is the geometric mean of its interval, or else the centre of its set."""
    logs = []
    corners = []
    for number, mode in enumerate(modes, start=1):
        with located(f"mode {mode.name}", key=f"modes.{number}"):
            log, outline = _place_of_mode(mode, span)
        logs.append(log)
        corners.append(outline)
    return ModeValues(tuple(logs), tuple(corners))


def _place_of_mode(mode: ControlMode, span: tuple[float, float]) -> tuple[float, tuple[float, ...]]:
    """The logarithm of a mode's value, and its trapezoid."""
    if mode.interval and mode.interval[0] > 0:
        low, high = map(math.log10, mode.interval)
        middle = (low + high) / 2
        if mode.set:
            return middle, _trapezoid(mode.set, span)
        # A mode with a single value still needs some area to weigh in a centroid.
        return middle, (low - 1e-9, middle, middle, high + 1e-9)
    if not mode.set:
        raise FuzzyCreamError(
            "it needs a value. Give it an interval of HEP that starts above 0, or a set."
        )
    extent = extent_of(mode.set, span)
    is_symmetric = abs(extent.centroid - extent.peak) < 2e-3 * (extent.right - extent.left)
    return extent.peak if is_symmetric else extent.centroid, _trapezoid(mode.set, span)


def _trapezoid(shape: Shape, span: tuple[float, float]) -> tuple[float, ...]:
    """A set's own corners, if it has some within the span; otherwise those of its extent."""
    extent = extent_of(shape, span)
    outline: tuple[float, ...] = extent[:4]
    if shape.corners and span[0] <= shape.corners[0] and shape.corners[3] <= span[1]:
        outline = shape.corners
    if outline[0] == outline[3] or not shape(extent.peak):
        raise FuzzyCreamError("its set has no width on log10 HEP, where an HEP of 0.01 is at -2.")
    return outline


def hep_rule_table(chosen: str | None, heps: dict[str, float] | None) -> Table:
    """The HEP by each rule, with the one in use marked."""
    rows = [(rule, hep, rule == chosen, HEP_RULES[rule]) for rule, hep in (heps or {}).items()]
    return Table.of_rows("HEP by each rule", ["rule", "hep", "used", "what it is"], rows)

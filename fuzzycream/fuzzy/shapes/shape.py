"""A membership function: its values, and the geometry that the planners need."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, PicklesFields, exact_text, finite_number, lazy
from fuzzycream._core.names import listed, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.shapes import formulas

PARAMETERS = {
    "trimf": ("a", "b", "c"),
    "trapmf": ("a", "b", "c", "d"),
    "linsmf": ("a", "b"),
    "linzmf": ("a", "b"),
    "gaussmf": ("sigma", "centre"),
    "truncated_gaussmf": ("sigma", "centre", "low", "high", "cut"),
    "gauss2mf": ("sigma1", "centre1", "sigma2", "centre2"),
    "gbellmf": ("a", "b", "c"),
    "sigmf": ("a", "c"),
    "dsigmf": ("a1", "c1", "a2", "c2"),
    "psigmf": ("a1", "c1", "a2", "c2"),
    "smf": ("a", "b"),
    "zmf": ("a", "b"),
    "pimf": ("a", "b", "c", "d"),
}
POLYLINE = "piecewise_linear"  # its parameters are x0, y0, x1, y1, ...

_FORMULAS = {
    "gaussmf": formulas.GAUSSIAN,
    "truncated_gaussmf": formulas.GAUSSIAN,
    "gauss2mf": formulas.TWO_GAUSSIANS,
    "gbellmf": formulas.BELL,
    "sigmf": formulas.SIGMOID,
    "dsigmf": formulas.SIGMOID_DIFFERENCE,
    "psigmf": formulas.SIGMOID_PRODUCT,
    "smf": formulas.S,
    "zmf": formulas.Z,
    "pimf": formulas.PI,
}
_DIVISORS = {"gaussmf": (0,), "truncated_gaussmf": (0,), "gauss2mf": (0, 2), "gbellmf": (0,)}
LARGEST = 1e100  # keeps squares and differences of parameters finite


def last_true(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """Bisect to the float nearest `outside` at which `holds` is still true."""
    while (middle := (inside + outside) / 2) not in (inside, outside):
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


@dataclass(frozen=True, repr=False)
class Shape(PicklesFields):
    """A membership function, made by a function of `fuzzycream.shapes`. Call it for its values."""

    kind: str
    parameters: tuple[float, ...]

    def __post_init__(self) -> None:
        numbers = tuple(finite_number(f"each {self.kind} parameter", p) for p in self.parameters)
        object.__setattr__(self, "parameters", numbers)
        if fault := self._fault():
            raise FuzzyCreamError(f"{self!r}: {fault}.")

    def _fault(self) -> str | None:
        p = self.parameters
        if any(abs(value) > LARGEST for value in p):
            return f"parameters must lie within ±{LARGEST:g}"
        if self.kind == POLYLINE:
            if len(p) < 4 or list(p[::2]) != sorted(p[::2]):
                return "give two or more (x, membership) points in order of x"
            return None if all(0 <= y <= 1 for y in p[1::2]) else "memberships must lie in 0–1"
        names = PARAMETERS[self.kind]
        if len(p) != len(names):
            return f"it takes {len(names)} parameters: {listed(names)}"
        if self.formula is None and list(p) != sorted(p):
            return "the parameters must be in order, " + " ≤ ".join(names)
        for position in _DIVISORS.get(self.kind, ()):
            if abs(p[position]) < 1 / LARGEST:
                return f"{names[position]} must not be 0"
        if self.kind == "truncated_gaussmf":
            if p[0] < 0 or not 0 <= p[4] < 1:
                return "sigma must be above 0, and cut at least 0 and below 1"
            if self.interval[0] > self.interval[1]:
                return "it is 0 everywhere; put low below high, around the centre"
        return None

    def __repr__(self) -> str:
        return f"{self.kind}({listed(map(exact_text, self.parameters), 12)})"

    def __call__(self, x: Any) -> Floats:
        try:
            x = np.asarray(x, dtype=np.float64)
        except (TypeError, ValueError):
            raise FuzzyCreamError(f"{self.kind} takes numbers, not {quoted(x)}.") from None
        with np.errstate(all="ignore"):
            if self.formula is None:
                left, right = self.limits(x)
                values = np.maximum(left, right)
                for place, height in self._spikes:
                    values = np.where(x == place, np.maximum(values, height), values)
            else:
                low, high = self.interval
                values = formulas.curve(self.formula, self.parameters, x)
                values = np.where((x >= low) & (x <= high), values, 0.0)
        return np.where(np.isnan(x), np.nan, values)

    def is_live(self, x: Floats) -> Array:
        """Where the membership is above 0."""
        if self.formula == formulas.GAUSSIAN:
            return (x >= self.interval[0]) & (x <= self.interval[1])
        return self(x) > 0

    @property
    def formula(self) -> int | None:
        """Which of `formulas.curve` this is; None for a shape made of straight lines."""
        return _FORMULAS.get(self.kind)

    @lazy
    def interval(self) -> tuple[float, float]:
        """The closed interval outside which a Gaussian is 0. Every path tests these same ends."""
        if self.formula != formulas.GAUSSIAN:
            return -math.inf, math.inf
        sigma, centre, *truncation = self.parameters
        low, high, cut = truncation or (-math.inf, math.inf, 0.0)
        cut = max(cut, math.exp(formulas.LEAST_EXPONENT))

        def holds(x: float) -> bool:
            return math.exp(-((x - centre) ** 2) / (2 * sigma**2)) >= cut

        reach = 40 * abs(sigma)
        left, right = (last_true(holds, centre, centre + side * reach) for side in (-1, 1))
        return max(low, left), min(high, right)

    @property
    def corners(self) -> tuple[float, ...] | None:
        """The shape as a trapezoid (a, b, c, d), if it is one."""
        p = self.parameters
        match self.kind:
            case "trimf":
                return p[0], p[1], p[1], p[2]
            case "trapmf":
                return p
            case "linsmf":
                return *p, math.inf, math.inf
            case "linzmf" if p[0] == p[1]:  # MATLAB's crisp step is already 0 at a
                return -math.inf, -math.inf, *[math.nextafter(p[0], -math.inf)] * 2
            case "linzmf":
                return -math.inf, -math.inf, *p
        return None

    @lazy
    def points(self) -> tuple[Floats, Floats]:
        """The vertices of a shape made of lines. It is level beyond the first and the last."""
        if self.corners is None:
            return np.array(self.parameters[::2]), np.array(self.parameters[1::2])
        x, y = np.array(self.corners), np.array([0.0, 1.0, 1.0, 0.0])
        return x[np.isfinite(x)], y[np.isfinite(x)]

    @lazy
    def _spikes(self) -> list[tuple[float, float]]:
        """Vertices with a vertical edge on both sides, which neither one-sided limit sees."""
        x, y = self.points
        return [(x[at], y[at]) for at in np.flatnonzero(x[:-2] == x[2:]) + 1]

    def limits(self, x: Floats) -> tuple[Floats, Floats]:
        """For a shape made of lines: its limits from the left and from the right."""
        xs, ys = self.points
        sides = []
        for side in ("left", "right"):
            after = np.searchsorted(xs, x, side=side)
            first, second = np.maximum(after - 1, 0), np.minimum(after, len(xs) - 1)
            # Measuring from the lower vertex keeps tiny memberships accurate.
            swap = ys[second] < ys[first]
            foot, top = np.where(swap, second, first), np.where(swap, first, second)
            with np.errstate(all="ignore"):
                share = np.where(foot == top, 0.0, (x - xs[foot]) / (xs[top] - xs[foot]))
            sides.append(np.where(share == 1, ys[top], ys[foot] + share * (ys[top] - ys[foot])))
        return sides[0], sides[1]

    @property
    def summit(self) -> float:
        """Where the shape reaches 1 at a single smooth peak, or NaN."""
        p = self.parameters
        match self.formula:
            case formulas.GAUSSIAN if self.interval[0] <= p[1] <= self.interval[1]:
                return p[1]
            case formulas.BELL if p[1] > 0:
                return p[2]
            case formulas.TWO_GAUSSIANS if p[1] == p[3]:
                return p[1]
            case formulas.PI if p[1] == p[2]:
                return p[1]
        return math.nan

    def knots(self) -> list[float]:
        """Where the formula changes, or the shape jumps or peaks."""
        p = self.parameters
        match self.formula:
            case None:
                return [float(x) for x in self.points[0]]
            case formulas.GAUSSIAN:
                return [p[1], *self.interval]
            case formulas.BELL:
                return [p[2]]
            case formulas.S | formulas.Z | formulas.PI:
                return [*p, (p[0] + p[1]) / 2, (p[-2] + p[-1]) / 2]
        return list(p[1::2])

    def scales(self) -> list[tuple[float, float]]:
        """Each (centre, width) of a bend, so that samples can be put where the shape changes."""
        p = self.parameters
        match self.formula:
            case formulas.GAUSSIAN:
                return [(p[1], abs(p[0]))]
            case formulas.TWO_GAUSSIANS:
                return [(p[1], abs(p[0])), (p[3], abs(p[2]))]
            case formulas.BELL:
                edge = abs(p[0]) / max(abs(p[1]), 1)
                return [(p[2] - p[0], edge), (p[2] + p[0], edge)]
            case formulas.SIGMOID | formulas.SIGMOID_DIFFERENCE | formulas.SIGMOID_PRODUCT:
                pairs = zip(p[::2], p[1::2], strict=True)
                return [(centre, 2 / abs(slope)) for slope, centre in pairs if abs(slope) > 1e-100]
        return []

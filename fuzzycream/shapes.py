"""Membership functions, with MATLAB's names and order of parameters.

On a vertical edge a shape takes the higher value, so `trimf(0, 0, 5)(0)` is 1. Any parameter may
lie beyond the variable's range.
"""

from collections.abc import Iterable

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.shapes.shape import POLYLINE, Shape

__all__ = [
    "dsigmf",
    "gauss2mf",
    "gaussmf",
    "gbellmf",
    "linsmf",
    "linzmf",
    "piecewise_linear",
    "pimf",
    "psigmf",
    "sigmf",
    "smf",
    "trapmf",
    "trimf",
    "truncated_gaussmf",
    "zmf",
]


def trimf(a: float, b: float, c: float) -> Shape:
    """A triangle: max(0, min((x − a) / (b − a), (c − x) / (c − b)))."""
    return Shape("trimf", (a, b, c))


def trapmf(a: float, b: float, c: float, d: float) -> Shape:
    """A trapezoid: max(0, min((x − a) / (b − a), 1, (d − x) / (d − c)))."""
    return Shape("trapmf", (a, b, c, d))


def linsmf(a: float, b: float) -> Shape:
    """A ramp up: 0 until a, 1 from b."""
    return Shape("linsmf", (a, b))


def linzmf(a: float, b: float) -> Shape:
    """A ramp down: 1 until a, 0 from b. If a = b it is 0 there, as in MATLAB."""
    return Shape("linzmf", (a, b))


def piecewise_linear(points: Iterable[Iterable[float]]) -> Shape:
    """Lines through (x, membership) points, level beyond the first and the last."""
    try:
        numbers = tuple(number for x, membership in points for number in (x, membership))
    except (TypeError, ValueError):
        raise FuzzyCreamError("piecewise_linear takes a list of (x, membership) pairs.") from None
    return Shape(POLYLINE, numbers)


def gaussmf(sigma: float, centre: float) -> Shape:
    """exp(−(x − centre)² / 2σ²)."""
    return Shape("gaussmf", (sigma, centre))


def truncated_gaussmf(sigma: float, centre: float, low: float, high: float, cut: float) -> Shape:
    """`gaussmf` where low ≤ x ≤ high and its value is at least `cut`; elsewhere 0."""
    return Shape("truncated_gaussmf", (sigma, centre, low, high, cut))


def gauss2mf(sigma1: float, centre1: float, sigma2: float, centre2: float) -> Shape:
    """The first Gaussian's left half times the second's right half; each is 1 on its other side."""
    return Shape("gauss2mf", (sigma1, centre1, sigma2, centre2))


def gbellmf(a: float, b: float, c: float) -> Shape:
    """A bell: 1 / (1 + |(x − c) / a|^2b)."""
    return Shape("gbellmf", (a, b, c))


def sigmf(a: float, c: float) -> Shape:
    """A sigmoid: 1 / (1 + exp(−a (x − c)))."""
    return Shape("sigmf", (a, c))


def dsigmf(a1: float, c1: float, a2: float, c2: float) -> Shape:
    """|sigmf(a1, c1) − sigmf(a2, c2)|."""
    return Shape("dsigmf", (a1, c1, a2, c2))


def psigmf(a1: float, c1: float, a2: float, c2: float) -> Shape:
    """sigmf(a1, c1) × sigmf(a2, c2)."""
    return Shape("psigmf", (a1, c1, a2, c2))


def smf(a: float, b: float) -> Shape:
    """With t = (x − a) / (b − a) held to 0–1: 2t² up to t = ½, then 1 − 2(1 − t)²."""
    return Shape("smf", (a, b))


def zmf(a: float, b: float) -> Shape:
    """`smf` mirrored: 1 until a, 0 from b."""
    return Shape("zmf", (a, b))


def pimf(a: float, b: float, c: float, d: float) -> Shape:
    """smf(a, b) × zmf(c, d)."""
    return Shape("pimf", (a, b, c, d))

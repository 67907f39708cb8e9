"""The shapes made of straight lines."""

import math
from collections.abc import Iterable

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.shapes.shape import Shape, family

_ENDLESS = (math.inf, math.inf)


def _disorder(*p: float) -> str | None:
    order = " ≤ ".join("abcd"[: len(p)])
    return None if list(p) == sorted(p) else f"the parameters must be in order, {order}"


@family(fault=_disorder, corners=lambda a, b, c: (a, b, b, c))
def trimf(a: float, b: float, c: float) -> Shape:
    """A triangle: max(0, min((x − a) / (b − a), (c − x) / (c − b))).

    Parameters
    ----------
    a, b, c : float
        The left foot, the peak and the right foot. Two that are equal make a vertical edge.

    Returns
    -------
    Shape

    Raises
    ------
    FuzzyCreamError
        Unless a ≤ b ≤ c.

    Examples
    --------
    >>> fc.shapes.trimf(0, 2, 10)([1, 2, 8])
    array([0.5 , 1.  , 0.25])
    """
    return Shape("trimf", (a, b, c))


@family(fault=_disorder, corners=lambda *corners: corners)
def trapmf(a: float, b: float, c: float, d: float) -> Shape:
    """A trapezoid: max(0, min((x − a) / (b − a), 1, (d − x) / (d − c))).

    Parameters
    ----------
    a, b, c, d : float
        The left foot, the two ends of the plateau, and the right foot.

    Returns
    -------
    Shape

    Raises
    ------
    FuzzyCreamError
        Unless a ≤ b ≤ c ≤ d.

    Examples
    --------
    >>> fc.shapes.trapmf(0, 2, 6, 10)([1, 4, 9])
    array([0.5 , 1.  , 0.25])
    """
    return Shape("trapmf", (a, b, c, d))


@family(fault=_disorder, corners=lambda a, b: (a, b, *_ENDLESS))
def linsmf(a: float, b: float) -> Shape:
    """A ramp up: (x − a) / (b − a), held between 0 and 1.

    Parameters
    ----------
    a, b : float
        The membership is 0 up to a, and 1 from b on.

    Returns
    -------
    Shape

    Raises
    ------
    FuzzyCreamError
        Unless a ≤ b.

    Examples
    --------
    >>> fc.shapes.linsmf(2, 6)([0, 3, 9])
    array([0.  , 0.25, 1.  ])
    """
    return Shape("linsmf", (a, b))


def _falling_corners(a: float, b: float) -> tuple[float, ...]:
    if a == b:  # MATLAB's crisp step is already 0 at a
        a = b = math.nextafter(a, -math.inf)
    return -math.inf, -math.inf, a, b


@family(fault=_disorder, corners=_falling_corners)
def linzmf(a: float, b: float) -> Shape:
    """A ramp down: (b − x) / (b − a), held between 0 and 1.

    Parameters
    ----------
    a, b : float
        The membership is 1 up to a, and 0 from b on. If a = b it is 0 there, as in MATLAB.

    Returns
    -------
    Shape

    Raises
    ------
    FuzzyCreamError
        Unless a ≤ b.

    Examples
    --------
    >>> fc.shapes.linzmf(2, 6)([0, 3, 9])
    array([1.  , 0.75, 0.  ])
    """
    return Shape("linzmf", (a, b))


def _points_fault(*p: float) -> str | None:
    if len(p) < 4 or len(p) % 2 or list(p[::2]) != sorted(p[::2]):
        return "give two or more (x, membership) points in order of x"
    return None if all(0 <= y <= 1 for y in p[1::2]) else "memberships must lie in 0–1"


@family(parameters=None, fis_name=None, fault=_points_fault, vertices=lambda *p: (p[::2], p[1::2]))
def piecewise_linear(points: Iterable[Iterable[float]]) -> Shape:
    """Straight lines through given points, level beyond the first and the last.

    Between two neighbours the membership is y₀ + (y₁ − y₀) (x − x₀) / (x₁ − x₀).

    Parameters
    ----------
    points : iterable of (x, membership)
        Two or more points, in order of x. A repeated x makes a vertical edge.

    Returns
    -------
    Shape
        Its `parameters` are x₀, y₀, x₁, y₁, and so on.

    Raises
    ------
    FuzzyCreamError
        If the points are out of order, or a membership is outside 0–1.

    Examples
    --------
    >>> fc.shapes.piecewise_linear([(0, 0), (4, 1), (8, 0.5)])([2, 6, 100])
    array([0.5 , 0.75, 0.5 ])
    """
    try:
        numbers = tuple(number for x, membership in points for number in (x, membership))
    except (TypeError, ValueError):
        raise FuzzyCreamError("piecewise_linear takes a list of (x, membership) pairs.") from None
    return Shape("piecewise_linear", numbers)

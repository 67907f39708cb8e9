"""The shapes made of sigmoids."""

from typing import Any

import numpy as np

from fuzzycream.fuzzy.shapes.shape import LARGEST, Shape, family

_SIGMOIDS = {
    "knots": lambda *p: p[1::2],
    "bends": lambda *p: [
        (c, 2 / abs(a)) for a, c in zip(p[::2], p[1::2], strict=True) if abs(a) > 1e-100
    ],
}


def _sigmoid(x: Any, p: Any) -> Any:
    return 1.0 / (1.0 + np.exp(-p[0] * (x - p[1])))


@family(formula=_sigmoid, **_SIGMOIDS)
def sigmf(a: float, c: float) -> Shape:
    """A sigmoid: 1 / (1 + exp(−a (x − c))).

    Parameters
    ----------
    a : float
        The steepness. The shape rises if it is positive, and falls if it is negative.
    c : float
        Where the membership is ½.

    Returns
    -------
    Shape

    Examples
    --------
    >>> fc.shapes.sigmf(2, 4)([4, 5]).round(4)
    array([0.5   , 0.8808])
    """
    return Shape("sigmf", (a, c))


def _difference(x: Any, p: Any) -> Any:
    # Mirroring both leaves the difference as it is, and avoids 1 − 1 in the upper tail.
    mirror = 1.0 - 2.0 * (p[0] * (x - p[1]) + p[2] * (x - p[3]) > 0)
    return np.abs(_sigmoid(x, (mirror * p[0], p[1])) - _sigmoid(x, (mirror * p[2], p[3])))


def _knots_of_difference(a1: float, c1: float, a2: float, c2: float) -> list[float]:
    """The middles, and the place where the sigmoids cross, which is a corner at 0."""
    crossing = (a1 * c1 - a2 * c2) / (a1 - a2) if a1 != a2 else np.inf
    if not abs(crossing) <= LARGEST:
        return [c1, c2]
    near = crossing + np.spacing(crossing) * np.array([0, -1, 1, -2, 2])  # to undo its rounding
    with np.errstate(over="ignore"):
        return [c1, c2, float(near[_difference(near, (a1, c1, a2, c2)).argmin()])]


@family(formula=_difference, turns=lambda *p: True, **_SIGMOIDS | {"knots": _knots_of_difference})
def dsigmf(a1: float, c1: float, a2: float, c2: float) -> Shape:
    """The difference of two sigmoids: |sigmf(a1, c1) − sigmf(a2, c2)|.

    Parameters
    ----------
    a1, c1, a2, c2 : float
        The steepness and the middle of each sigmoid. Two positive steepnesses make a hump.

    Returns
    -------
    Shape

    Examples
    --------
    >>> fc.shapes.dsigmf(5, 2, 5, 7)([2, 4.5, 7]).round(4)
    array([0.5, 1. , 0.5])
    """
    return Shape("dsigmf", (a1, c1, a2, c2))


def _product(x: Any, p: Any) -> Any:
    return _sigmoid(x, (p[0], p[1])) * _sigmoid(x, (p[2], p[3]))


@family(formula=_product, turns=lambda *p: True, **_SIGMOIDS)
def psigmf(a1: float, c1: float, a2: float, c2: float) -> Shape:
    """The product of two sigmoids: sigmf(a1, c1) × sigmf(a2, c2).

    Parameters
    ----------
    a1, c1, a2, c2 : float
        The steepness and the middle of each sigmoid. Steepnesses of opposite signs make a hump.

    Returns
    -------
    Shape

    Examples
    --------
    >>> fc.shapes.psigmf(5, 2, -5, 7)([2, 4.5, 7]).round(4)
    array([0.5, 1. , 0.5])
    """
    return Shape("psigmf", (a1, c1, a2, c2))

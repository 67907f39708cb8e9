"""The S, Z and Π shapes, which are made of parabolas."""

from typing import Any

import numpy as np

from fuzzycream.fuzzy.shapes.shape import Shape, family


def _knots(*p: float) -> list[float]:
    return [*p, (p[0] + p[1]) / 2, (p[-2] + p[-1]) / 2]


def _s_curve(x: Any, p: Any) -> Any:
    foot, shoulder = p[0], p[1]
    if foot >= shoulder:
        return (x >= (foot + shoulder) / 2) * 1.0
    rise = np.minimum(np.maximum((x - foot) / (shoulder - foot), 0.0), 1.0)
    lower, upper = np.minimum(rise, 0.5), np.minimum(1.0 - rise, 0.5)
    return 2.0 * lower * lower + (0.5 - 2.0 * upper * upper)


@family(formula=_s_curve, knots=_knots)
def smf(a: float, b: float) -> Shape:
    """A smooth rise: 2t² up to t = ½, then 1 − 2(1 − t)², with t = (x − a) / (b − a) held to 0–1.

    Parameters
    ----------
    a, b : float
        The membership is 0 up to a, and 1 from b on. If a ≥ b it steps up halfway between them.

    Returns
    -------
    Shape

    Examples
    --------
    >>> fc.shapes.smf(0, 4)([1, 2, 3])
    array([0.125, 0.5  , 0.875])
    """
    return Shape("smf", (a, b))


def _z_curve(x: Any, p: Any) -> Any:
    return _s_curve(-x, (-p[1], -p[0]))


@family(formula=_z_curve, knots=_knots)
def zmf(a: float, b: float) -> Shape:
    """A smooth fall: 1 − 2t² up to t = ½, then 2(1 − t)², with t = (x − a) / (b − a) held to 0–1.

    Parameters
    ----------
    a, b : float
        The membership is 1 up to a, and 0 from b on. If a ≥ b it steps down halfway between them.

    Returns
    -------
    Shape

    Examples
    --------
    >>> fc.shapes.zmf(0, 4)([1, 2, 3])
    array([0.875, 0.5  , 0.125])
    """
    return Shape("zmf", (a, b))


def _pi_curve(x: Any, p: Any) -> Any:
    return _s_curve(x, (p[0], p[1])) * _z_curve(x, (p[2], p[3]))


@family(
    formula=_pi_curve,
    knots=_knots,
    turns=lambda a, b, c, d: not a <= b <= c <= d,
    summit=lambda a, b, c, d: b if b == c else None,
)
def pimf(a: float, b: float, c: float, d: float) -> Shape:
    """A smooth hump: smf(a, b) × zmf(c, d).

    Parameters
    ----------
    a, b, c, d : float
        The left foot, the two ends of the plateau, and the right foot.

    Returns
    -------
    Shape

    Examples
    --------
    >>> fc.shapes.pimf(0, 4, 6, 10)([1, 5, 8])
    array([0.125, 1.   , 0.5  ])
    """
    return Shape("pimf", (a, b, c, d))

"""The shapes made of Gaussians."""

import math
from typing import Any

import numpy as np

from fuzzycream.fuzzy.shapes.shape import Pair, Shape, family, last_true

# exp(-700) is near the least normal float. Beyond it a Gaussian counts as 0 in every path.
LEAST_EXPONENT = -700.0


def _gaussian(x: Any, p: Any) -> Any:
    distance = (x - p[1]) / p[0]
    return np.exp(-0.5 * distance * distance)


def _support(
    sigma: float, centre: float, low: float = -math.inf, high: float = math.inf, cut: float = 0.0
) -> Pair:
    cut = max(cut, math.exp(LEAST_EXPONENT))

    def holds(x: float) -> bool:
        return math.exp(-((x - centre) ** 2) / (2 * sigma**2)) >= cut

    def end(reach: float) -> float:
        inside, outside = centre + reach * (1 - 1e-15), centre + reach * (1 + 1e-15)
        if not holds(inside) or holds(outside):  # rounding has moved the end further than usual
            inside, outside = centre, centre + math.copysign(40 * sigma, reach)
        return last_true(holds, inside, outside)

    reach = abs(sigma) * math.sqrt(-2 * math.log(cut))
    return max(low, end(-reach)), min(high, end(reach))


_ONE_GAUSSIAN = {
    "divisors": ("sigma",),
    "formula": _gaussian,
    "support": _support,
    "knots": lambda sigma, centre, *_: [centre],
    "bends": lambda sigma, centre, *_: [(centre, abs(sigma))],
    "summit": lambda sigma, centre, *_: centre,
    "gaussian": lambda sigma, centre, *_: (abs(sigma), centre),
}


@family(**_ONE_GAUSSIAN)
def gaussmf(sigma: float, centre: float) -> Shape:
    """A Gaussian: exp(−(x − centre)² / 2σ²).

    Parameters
    ----------
    sigma : float
        The width σ. It comes first, as in MATLAB. Its sign makes no difference.
    centre : float
        The place of the peak.

    Returns
    -------
    Shape

    Raises
    ------
    FuzzyCreamError
        If `sigma` is 0.

    Examples
    --------
    >>> fc.shapes.gaussmf(2, 5)([5, 7]).round(4)
    array([1.    , 0.6065])
    """
    return Shape("gaussmf", (sigma, centre))


def _truncation_fault(*p: float) -> str | None:
    if not 0 <= p[4] < 1:
        return "cut must be at least 0 and below 1"
    low, high = _support(*p)
    return "it is 0 everywhere; put low below high, around the centre" if low > high else None


@family(**_ONE_GAUSSIAN, fis_name=None, fault=_truncation_fault)
def truncated_gaussmf(sigma: float, centre: float, low: float, high: float, cut: float) -> Shape:
    """A Gaussian, exp(−(x − centre)² / 2σ²), that drops to 0 outside an interval or below a cut.

    Parameters
    ----------
    sigma, centre : float
        The width σ, whose sign makes no difference, and the place of the peak.
    low, high : float
        The membership is 0 unless low ≤ x ≤ high.
    cut : float
        A membership below this becomes 0. It is at least 0, and below 1.

    Returns
    -------
    Shape

    Raises
    ------
    FuzzyCreamError
        If `sigma` is 0, `cut` is out of range, or the shape would be 0 everywhere.

    References
    ----------
    Ma, Jiang and Shang (2016), doi:10.7690/bgzdh.2016.09.003, whose sets have this shape.

    Examples
    --------
    >>> fc.shapes.truncated_gaussmf(18, 50, 20, 80, 0.25)([50, 68, 80]).round(4)
    array([1.    , 0.6065, 0.    ])
    """
    return Shape("truncated_gaussmf", (sigma, centre, low, high, cut))


def _two_gaussians(x: Any, p: Any) -> Any:
    left = _gaussian(np.minimum(x, p[1]), (p[0], p[1]))
    return left * _gaussian(np.maximum(x, p[3]), (p[2], p[3]))


@family(
    divisors=("sigma1", "sigma2"),
    formula=_two_gaussians,
    knots=lambda s1, c1, s2, c2: [c1, c2],
    turns=lambda s1, c1, s2, c2: c1 > c2,
    bends=lambda s1, c1, s2, c2: [(c1, abs(s1)), (c2, abs(s2))],
    summit=lambda s1, c1, s2, c2: c1 if c1 == c2 else None,
)
def gauss2mf(sigma1: float, centre1: float, sigma2: float, centre2: float) -> Shape:
    """One Gaussian's left half times another's right half.

    That is exp(−min(x − centre1, 0)² / 2σ₁²) × exp(−max(x − centre2, 0)² / 2σ₂²).

    Parameters
    ----------
    sigma1, centre1 : float
        The width and the top of the left side.
    sigma2, centre2 : float
        Those of the right side. If centre2 is below centre1, the shape stays below 1.

    Returns
    -------
    Shape

    Raises
    ------
    FuzzyCreamError
        If a width is 0.

    Examples
    --------
    >>> fc.shapes.gauss2mf(1, 3, 2, 6)([2, 4, 8]).round(4)
    array([0.6065, 1.    , 0.6065])
    """
    return Shape("gauss2mf", (sigma1, centre1, sigma2, centre2))

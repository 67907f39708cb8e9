"""Elementary functions across lanes, accurate to a few units in the last place."""

import math

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.engine.kernels.jit import frugal_kernel, helper
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    exponent_of,
    greater,
    load,
    multiply_add,
    nearest_whole,
    power_of_two,
    spread,
    square_root,
    store,
    where,
)

_LN2, _LN10, _ROOT2 = math.log(2), math.log(10), math.sqrt(2)
# ln 2 in two parts, the first so short that its product with an exponent is exact.
_LN2_HIGH, _LN2_LOW = 0.693359375, -2.1219444005469058e-4

_ROUNDER = 1.5 * 2.0**52  # adding this rounds a float to a whole number
_ATANH_SERIES = tuple(2 / power for power in range(19, 0, -2))

_MILLS_SCALE, _MILLS_REACH = 4.0, 37.5
_MILLS_LEAST = _MILLS_SCALE / (_MILLS_SCALE + _MILLS_REACH)
_MILLS_SLOPE, _MILLS_SHIFT = 2 / (1 - _MILLS_LEAST), -(1 + _MILLS_LEAST) / (1 - _MILLS_LEAST)


def _fit_exp() -> tuple[float, ...]:
    """Take Taylor's series to x¹¹, and fold in the next terms by interpolation for |x| ≤ ½ ln 2."""
    nodes = np.cos(np.pi * (np.arange(10) + 0.5) / 10) * _LN2 / 2
    rest = sum(nodes ** (power - 2) / math.factorial(power) for power in range(12, 18))
    folded = [*np.linalg.solve(np.vander(nodes), rest).tolist(), 0.0, 0.0]
    return tuple(folded[11 - power] + 1 / math.factorial(power) for power in range(11, -1, -1))


def _fit_mills_ratio() -> tuple[float, ...]:
    """Interpolate (Mills ratio) / t at Chebyshev nodes, where t = scale / (scale + z)."""
    nodes = np.cos(np.pi * (np.arange(18) + 0.5) / 18)
    values = []
    for t in (nodes - _MILLS_SHIFT) / _MILLS_SLOPE:
        z = _MILLS_SCALE / t - _MILLS_SCALE
        values.append(math.sqrt(math.pi / 2) * math.erfc(z / _ROOT2) * math.exp(z * z / 2) / t)
    return tuple(np.linalg.solve(np.vander(nodes), values).tolist())


_EXP_SERIES, _MILLS_SERIES = _fit_exp(), _fit_mills_ratio()


@helper
def _polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """Highest power first; an even count of them. Two Horner chains halve the latency."""
    square = x * x
    odd, even = spread(coefficients[0]), spread(coefficients[1])
    for at in range(2, len(coefficients), 2):
        odd = multiply_add(odd, square, coefficients[at])
        even = multiply_add(even, square, coefficients[at + 1])
    return multiply_add(odd, x, even)


@helper
def exp(x: Lanes) -> Lanes:
    """e ** x for x below 700; exactly 0 below −708.8, where floats begin to run out."""
    held = greater(x, -709.0)
    twos = multiply_add(held, 1 / _LN2, _ROUNDER) - _ROUNDER
    rest = multiply_add(twos, -_LN2_LOW, multiply_add(twos, -_LN2_HIGH, held))
    return _polynomial(_EXP_SERIES, rest) * power_of_two(twos)


@helper
def log(x: Lanes) -> Lanes:
    """ln x for positive normal floats."""
    twos = exponent_of(x * _ROOT2)
    near_one = x * power_of_two(0.0 - twos)
    ratio = (near_one - 1.0) / (near_one + 1.0)
    return multiply_add(twos, _LN2, ratio * _polynomial(_ATANH_SERIES, ratio * ratio))


@helper
def gaussian_reach_integrals(height: Lanes) -> tuple[Lanes, Lanes]:
    """The integrals of z and of z² from 0 to `height`, where z(h) = √(−2 ln h)."""
    square = log(greater(height, 1e-305)) * -2.0
    z = square_root(greater(square, 0.0))
    t = _MILLS_SCALE / (z + _MILLS_SCALE)
    mills = t * _polynomial(_MILLS_SERIES, multiply_add(t, _MILLS_SLOPE, _MILLS_SHIFT))
    return height * (z + mills), height * (square + 2.0)


@frugal_kernel
def raise_ten(exponents: Floats, exact: Floats) -> bool:
    """Replace each x in −31…0 by 10 ** x, in an array of shape (outputs, padded rows).

    The whole part of x is raised apart, which keeps the error within 1e-15. `exact` is the table
    that `engine/powers.py` describes. NaN stays NaN. As no step of a plan can be left incomplete by
    this, it returns True.
    """
    for at in range(0, exponents.size, LANES):
        x = load(exponents, at)
        whole = nearest_whole(x)
        remaining, divisor = 0.0 - whole, spread(1.0)
        for digits, power in ((16.0, 1e16), (8.0, 1e8), (4.0, 1e4), (2.0, 1e2), (1.0, 1e1)):
            taken = remaining >= digits
            divisor = where(taken, divisor * power, divisor)
            remaining = where(taken, remaining - digits, remaining)
        raised = where(x == x, exp((x - whole) * _LN10) / divisor, x)
        for row in range(len(exact)):
            raised = where(x == exact[row, 0], exact[row, 1], raised)
        store(exponents, at, raised + 0.0)  # adding 0 keeps LLVM from using a slow masked store
    return True

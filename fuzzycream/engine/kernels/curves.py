"""Grading the curved shapes that `grading.py` does not know, in a pass of their own.

Keeping them apart means that a system without them never waits for them to compile.
"""

import math

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.block import aligned_slots
from fuzzycream.engine.kernels.grading import read_column
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.lanes import LANES, Lanes, greater, lesser, spread, store, where
from fuzzycream.engine.kernels.vector_math import exp, log

KINDS = ("smf", "zmf", "pimf", "gauss2mf", "gbellmf", "sigmf", "psigmf", "dsigmf")
_S, _Z, _PI, _TWO_GAUSSIANS, _BELL, _SIGMOID, _PRODUCT, _DIFFERENCE = range(len(KINDS))
# `target` is a row of the result, and a to d are the shape's parameters, in MATLAB's order.
CURVE = np.dtype(
    [("kind", "i8"), ("column", "i8"), ("target", "i8"), *((name, "f8") for name in "abcd")]
)
_LEAST_LOGIT = -math.log(np.finfo(float).max)  # below it, 1 / (1 + exp(−t)) is exactly 0
_E_TO_MINUS_64 = math.exp(-64)


@helper
def _size(x: Lanes) -> Lanes:
    return greater(x, 0.0 - x)


@helper
def _small_exp(x: Lanes) -> Lanes:
    """Return e ** x for x ≤ 0, right down to the least float, as NumPy does."""
    tiny = x < -700.0
    return exp(where(tiny, x + 64.0, x)) * where(tiny, _E_TO_MINUS_64, 1.0)


@helper
def _logistic(t: Lanes) -> Lanes:
    small = _small_exp(0.0 - _size(t))
    return where(t >= 0.0, 1.0, where(t >= _LEAST_LOGIT, small, 0.0)) / (small + 1.0)


@helper
def _s_curve(x: Lanes, foot: float, shoulder: float) -> Lanes:
    if foot >= shoulder:
        return where(x >= (foot + shoulder) / 2, 1.0, 0.0)
    rise = lesser(greater((x - foot) / (shoulder - foot), 0.0), 1.0)
    lower, upper = lesser(rise, 0.5), lesser(1.0 - rise, 0.5)
    return 2.0 * lower * lower + (0.5 - 2.0 * upper * upper)


@helper
def _grade(kind: int, a: float, b: float, c: float, d: float, x: Lanes) -> Lanes:
    if kind <= _PI:
        grade = _s_curve(0.0 - x, -b, -a) if kind == _Z else _s_curve(x, a, b)
        return grade * _s_curve(0.0 - x, -d, -c) if kind == _PI else grade
    if kind == _TWO_GAUSSIANS:
        left, right = lesser(x - b, 0.0) / a, greater(x - d, 0.0) / c
        return _small_exp((left * left + right * right) * -0.5)
    first, second = (x - b) * a, (x - d) * c
    if kind == _BELL:  # 1 / (1 + u ** 2b) is the logistic of −2b ln u
        u = lesser(_size((x - c) / a), 1e300)
        first = where(u > 1e-300, log(greater(u, 1e-300)), -1e300) * (-2.0 * b)
    elif kind == _DIFFERENCE:  # mirroring both avoids 1 − 1 in the upper tail
        mirror = where(first + second > 0.0, -1.0, 1.0)
        first, second = first * mirror, second * mirror
    grade = _logistic(first)
    if kind <= _SIGMOID:
        return grade
    other = _logistic(second)
    return grade * other if kind == _PRODUCT else _size(grade - other)


@kernel
def grade_curves(x: Floats, curves: Array, grades: Floats) -> None:
    """Set grades[target, row] to the shape's formula at x[row, column], for each of `curves`.

    They are in order of column. `x` has shape (rows, inputs), and `grades` (targets, padded rows).
    """
    values = aligned_slots(1)
    for first in range(0, len(x), LANES):
        column, value = -1, spread(0.0)
        for curve in curves:
            while column < curve["column"]:
                column += 1
                value = read_column(x, first, column, values)
            grade = _grade(curve["kind"], curve["a"], curve["b"], curve["c"], curve["d"], value)
            store(grades, curve["target"] * grades.shape[1] + first, grade)

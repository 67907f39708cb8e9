"""The curved membership functions, written once for NumPy arrays and for compiled scalars."""

from typing import Any

import numpy as np

GAUSSIAN, TWO_GAUSSIANS, BELL, SIGMOID, SIGMOID_DIFFERENCE, SIGMOID_PRODUCT, S, Z, PI = range(9)

# exp(-700) is near the least normal float. Beyond it a Gaussian counts as 0 in every path.
LEAST_EXPONENT = -700.0


def gaussian(x: Any, sigma: float, centre: float) -> Any:
    distance = (x - centre) / sigma
    return np.exp(-0.5 * distance * distance)


def sigmoid(x: Any, slope: Any, centre: float) -> Any:
    return 1.0 / (1.0 + np.exp(-slope * (x - centre)))


def s_curve(x: Any, foot: float, shoulder: float) -> Any:
    if foot >= shoulder:
        return (x >= (foot + shoulder) / 2) * 1.0
    rise = np.minimum(np.maximum((x - foot) / (shoulder - foot), 0.0), 1.0)
    lower, upper = np.minimum(rise, 0.5), np.minimum(1.0 - rise, 0.5)
    return 2.0 * lower * lower + (0.5 - 2.0 * upper * upper)


def curve(formula: int, p: Any, x: Any) -> Any:
    """Evaluate `formula` with parameters `p`, which are in MATLAB's order."""
    if formula == GAUSSIAN:
        return gaussian(x, p[0], p[1])
    if formula == TWO_GAUSSIANS:
        return gaussian(np.minimum(x, p[1]), p[0], p[1]) * gaussian(np.maximum(x, p[3]), p[2], p[3])
    if formula == BELL:
        return 1.0 / (1.0 + np.abs((x - p[2]) / p[0]) ** (2.0 * p[1]))
    if formula == SIGMOID:
        return sigmoid(x, p[0], p[1])
    if formula == SIGMOID_DIFFERENCE:
        # Mirroring both leaves the difference as it is, and avoids 1 − 1 in the upper tail.
        mirror = 1.0 - 2.0 * (p[0] * (x - p[1]) + p[2] * (x - p[3]) > 0)
        return np.abs(sigmoid(x, mirror * p[0], p[1]) - sigmoid(x, mirror * p[2], p[3]))
    if formula == SIGMOID_PRODUCT:
        return sigmoid(x, p[0], p[1]) * sigmoid(x, p[2], p[3])
    if formula == S:
        return s_curve(x, p[0], p[1])
    if formula == Z:
        return s_curve(-x, -p[1], -p[0])
    return s_curve(x, p[0], p[1]) * s_curve(-x, -p[3], -p[2])

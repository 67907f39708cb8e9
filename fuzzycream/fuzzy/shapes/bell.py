"""The generalised bell."""

from typing import Any

import numpy as np

from fuzzycream.fuzzy.shapes.shape import Shape, family


def _bell(x: Any, p: Any) -> Any:
    return 1.0 / (1.0 + np.abs((x - p[2]) / p[0]) ** (2.0 * p[1]))


@family(
    divisors=("a",),
    formula=_bell,
    knots=lambda a, b, c: [c],
    bends=lambda a, b, c: [(c + side * a, abs(a) / max(abs(b), 1)) for side in (-1, 1)],
    summit=lambda a, b, c: c if b > 0 else None,
)
def gbellmf(a: float, b: float, c: float) -> Shape:
    """A bell: 1 / (1 + |(x − c) / a| ^ 2b).

    Parameters
    ----------
    a : float
        The distance from the centre at which the membership is ½. Its sign makes no difference.
    b : float
        The steepness of the sides. A negative value turns the bell upside down.
    c : float
        The centre.

    Returns
    -------
    Shape

    Raises
    ------
    FuzzyCreamError
        If `a` is 0.

    Examples
    --------
    >>> fc.shapes.gbellmf(2, 1, 5)([5, 7, 9])
    array([1. , 0.5, 0.2])
    """
    return Shape("gbellmf", (a, b, c))

"""Lobatto's rules on 0–1, with a measure of their error.

They sample both ends, so a kink or a steep tail that lies close to one still shows.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from fuzzycream._core.basics import Floats


class Rule(NamedTuple):
    nodes: Floats
    weights: Floats
    # From the values at the nodes to the last two Legendre coefficients of the curve through them.
    last_terms: Floats


def lobatto(count: int) -> Rule:
    """The rule with `count` nodes, which is exact to degree 2 × count − 3."""
    last = legendre.Legendre.basis(count - 1)
    points = np.array([-1.0, *np.sort(last.deriv().roots()), 1.0])
    weights = 1 / (count * (count - 1) * last(points) ** 2)
    return Rule(
        (points + 1) / 2, weights, np.linalg.inv(legendre.legvander(points, count - 1))[-2:]
    )

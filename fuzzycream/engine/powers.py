"""Raising ten to an output that is a logarithm.

Ways to work out a power differ in its last digit. A plateau's value must not, since a bound or a
target may lie exactly on it, so every path takes the powers of the plateaus from one table.
"""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.fuzzy.shapes.ranges import symmetry_axis
from fuzzycream.fuzzy.variable import Variable


def exact_logs(variable: Variable) -> Floats:
    """The value that each term gives alone, if it has one, and its power: shape (values, 2)."""
    logs = [
        shape.parameters[0] if shape.kind == "constant" else symmetry_axis(shape, *variable.range)
        for shape in variable.shapes
    ]
    return np.array([(log, 10.0**log) for log in logs if not np.isnan(log)]).reshape(-1, 2)


def powers_of_ten(logs: Floats, exact: Floats) -> Floats:
    powers = 10.0**logs
    for log, power in exact:
        powers[logs == log] = power
    return powers

"""The outputs of a Sugeno system, whose terms are constants or linear functions of the inputs."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.fuzzy.variable import Variable


def coefficients(variable: Variable, input_count: int) -> Floats:
    """Each term as (p₁ … pₙ, r), whose value is Σ pᵢ xᵢ + r. The shape is (terms, inputs + 1)."""
    table = np.zeros((len(variable.shapes), input_count + 1))
    for row, shape in zip(table, variable.shapes, strict=True):
        row[-len(shape.parameters) :] = shape.parameters
    return table

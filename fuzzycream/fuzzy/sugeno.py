"""The outputs of a Sugeno system, whose terms are constants or linear functions of the inputs."""

from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import counted, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.shapes.shape import SUGENO_TERMS
from fuzzycream.fuzzy.variable import Variable


def coefficients(variable: Variable, input_count: int) -> Floats:
    """Each term as (p₁ … pₙ, r), whose value is Σ pᵢ xᵢ + r. The shape is (terms, inputs + 1)."""
    table = np.zeros((len(variable.shapes), input_count + 1))
    for row, shape in zip(table, variable.shapes, strict=True):
        row[-len(shape.parameters) :] = shape.parameters
    return table


def has_sugeno_terms(inputs: Sequence[Variable], outputs: Sequence[Variable]) -> bool:
    """Tell a Sugeno system's variables from a Mamdani system's, and refuse what is neither."""
    sugeno = outputs[0].shapes[0].kind in SUGENO_TERMS
    for variables, expected in ((inputs, False), (outputs, sugeno)):
        for variable in variables:
            for term, shape in zip(variable.terms, variable.shapes, strict=True):
                if (shape.kind in SUGENO_TERMS) != expected:
                    fix = "Either every output term is constant or linear, or none is."
                    fix = "An input's terms must be fuzzy sets." if variables is inputs else fix
                elif shape.kind == "linear" and len(shape.parameters) != len(inputs) + 1:
                    fix = (
                        f"Give {counted(len(inputs), 'slope')}, one for each input, and a constant."
                    )
                else:
                    continue
                raise FuzzyCreamError(
                    f"{quoted(term)} of {quoted(variable.name)} is {shape}. {fix}"
                )
    return sugeno

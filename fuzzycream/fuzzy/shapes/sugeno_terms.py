"""The output terms of a Sugeno system. They give a rule's value, and have no membership."""

from typing import Any

from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.shapes.shape import SUGENO_TERMS, Shape, family


def _no_membership(x: Any, parameters: Any) -> Any:
    """Stand in for the formula that every shape must have, and refuse to be called."""
    raise FuzzyCreamError(
        "constant and linear terms give the value of a Sugeno rule, so they have no membership. "
        'Use them in the outputs of a system whose defuzzifier is "wtaver" or "wtsum".'
    )


@family(SUGENO_TERMS, formula=_no_membership)
def constant(value: float) -> Shape:
    """The output term of a zero-order Sugeno rule: z = value.

    Parameters
    ----------
    value : float
        What a rule that concludes this term gives. It may lie outside the output's range.

    Returns
    -------
    Shape
        It has no membership, so it cannot be called.

    Examples
    --------
    >>> fc.shapes.constant(15)
    constant(15)
    """
    return Shape("constant", (value,))


def _linear_fault(*coefficients: float) -> str | None:
    """Say what is wrong with a linear term's coefficients, if anything is."""
    if not coefficients:
        return "give a coefficient for each input, and then a constant"
    return None


@family(SUGENO_TERMS, formula=_no_membership, parameters=None, fault=_linear_fault)
def linear(*coefficients: float) -> Shape:
    """The output term of a first-order Sugeno rule: z = p₁ x₁ + … + pₙ xₙ + r.

    Parameters
    ----------
    *coefficients : float
        One for each of the system's inputs, in their order, and then the constant r.

    Returns
    -------
    Shape
        It has no membership, so it cannot be called.

    Examples
    --------
    >>> fc.shapes.linear(2, -0.5, 10).parameters
    (2.0, -0.5, 10.0)
    """
    return Shape("linear", coefficients)

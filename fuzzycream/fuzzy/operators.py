"""The operators with which a fuzzy system reasons. Each is one record: a function and its facts.

A new operator needs only an entry here. The plain evaluator then runs it, and each fast path or
analysis reads the record to see whether it may.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Operation = Callable[[Any, Any], Any]


class Operator(NamedTuple):
    """A way to join two grades. Each fact's default is the cautious one.

    Attributes
    ----------
    function
        It takes numbers or arrays. It must be commutative and associative, and must never fall as
        an operand rises. An AND leaves a grade as it is beside 1, and an OR does so beside 0.
    fis_names
        Its names in a ``.fis`` file. The first is the one that is written.
    selects
        It gives one of its operands, as min and max do.
    scales
        It is the product, which distributes over a sum.
    adds
        It is the sum.
    flattens
        It can turn sloping sets into one with a level top.
    cancels
        It can give 0 for two operands that are above 0.
    """

    function: Operation
    fis_names: tuple[str, ...]
    selects: bool = False
    scales: bool = False
    adds: bool = False
    flattens: bool = True
    cancels: bool = True


def _bounded_difference(a: Any, b: Any) -> Any:
    """max(0, a + b − 1), in a form that keeps a tiny grade beside 1."""
    return np.maximum(np.minimum(a, b) - (1 - np.maximum(a, b)), 0.0)


def _einstein_product(a: Any, b: Any) -> Any:
    return a * b / (1 + (1 - a) * (1 - b))


def _probabilistic_sum(a: Any, b: Any) -> Any:
    """a + b − ab, in a form that is exactly 1 if either is."""
    return a + b * (1 - a)


def _bounded_sum(a: Any, b: Any) -> Any:
    return np.minimum(a + b, 1.0)


def _einstein_sum(a: Any, b: Any) -> Any:
    return np.minimum((a + b) / (1 + a * b), 1.0)


# The t-norms, which serve as AND and as implication.
ANDS = {
    "min": Operator(np.minimum, ("min",), selects=True, cancels=False),
    "prod": Operator(
        np.multiply, ("prod", "algebraic_product"), scales=True, flattens=False, cancels=False
    ),
    "bounded": Operator(_bounded_difference, ("bounded_difference",), flattens=False),
    "einstein": Operator(_einstein_product, ("einstein_product",), flattens=False, cancels=False),
}
# The s-norms, which serve as OR and as aggregation.
ORS = {
    "max": Operator(np.maximum, ("max",), selects=True, flattens=False),
    "probor": Operator(_probabilistic_sum, ("probor", "algebraic_sum"), flattens=False),
    "bounded": Operator(_bounded_sum, ("bounded_sum",)),
    "einstein": Operator(_einstein_sum, ("einstein_sum",), flattens=False),
}
SUM = Operator(np.add, ("sum",), adds=True, flattens=False)  # it may pass 1, so it is no OR
SUGENO_DEFUZZIFIERS = ("wtaver", "wtsum")


def choices(role: str) -> dict[str, Operator]:
    """The operators that can serve as "and_method", "or_method", "implication" or "aggregation"."""
    if role in ("and_method", "implication"):
        return ANDS
    return ORS if role == "or_method" else {"max": ORS["max"], "sum": SUM} | ORS


class Operators(NamedTuple):
    """The names of a system's operators. `System` describes each."""

    and_method: str
    or_method: str
    implication: str
    aggregation: str
    defuzzifier: str


class Logic(NamedTuple):
    """The records of a system's operators."""

    and_method: Operator
    or_method: Operator
    implication: Operator
    aggregation: Operator

    @property
    def need(self) -> str:
        """What the joined set depends on.

        It is each set's strongest rule ("max"), the total of its rules ("sum"), or every rule
        ("each").
        """
        if self.aggregation.selects:
            return "max"
        return "sum" if self.implication.scales and self.aggregation.adds else "each"


def logic_of(operators: Operators) -> Logic:
    return Logic(*(choices(role)[getattr(operators, role)] for role in Logic._fields))


def is_sugeno(operators: Operators) -> bool:
    """Whether the outputs are weighted sums of rules. Such a system multiplies and then adds."""
    return operators.defuzzifier in SUGENO_DEFUZZIFIERS


def is_max_min_centroid(operators: Operators) -> bool:
    """Whether the output is the centroid of clipped sets that are joined by max."""
    logic = logic_of(operators)
    clips_and_selects = logic.implication.selects and logic.aggregation.selects
    return clips_and_selects and operators.defuzzifier == "centroid"

"""The register of defuzzifiers. A new one is a file in this folder and a line here."""

import pkgutil

from fuzzycream.engine.stage import Stage
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable

# Each names a function with the signature of `output_stage`. It is imported only on first use, so
# that a system can be built and checked without loading numba.
DEFUZZIFIERS = {
    "centroid": "fuzzycream.engine.output.centroid:stage",
    "bisector": "fuzzycream.engine.output.bisector:stage",
    "mom": "fuzzycream.engine.output.maxima:stage",
    "som": "fuzzycream.engine.output.maxima:stage",
    "lom": "fuzzycream.engine.output.maxima:stage",
    "wtaver": "fuzzycream.engine.output.weighted:stage",
    "wtsum": "fuzzycream.engine.output.weighted:stage",
}


def output_stage(
    variable: Variable, operators: Operators, negates: bool, resolution: int | None
) -> Stage:
    """Make the stage for one output. `negates` says whether a rule concludes a NOT of it."""
    make = pkgutil.resolve_name(DEFUZZIFIERS[operators.defuzzifier])
    stage: Stage = make(variable, operators, negates, resolution)
    return stage

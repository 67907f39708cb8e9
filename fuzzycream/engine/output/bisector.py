"""The bisector: the point that has half of the joined set's area on each side."""

from fuzzycream.engine.kernels.output.areas import by_area
from fuzzycream.engine.output.joined import JoinedSetStage
from fuzzycream.engine.output.sampled import Sampled
from fuzzycream.engine.stage import Stage
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable


class ByArea(JoinedSetStage):
    """It integrates between the kinks. It also gives the centroids that have no faster stage."""

    kernel, measures = by_area, ("centroid", "bisector")


def stage(variable: Variable, operators: Operators, negates: bool, resolution: int | None) -> Stage:
    output = variable, operators, negates
    return Sampled(*output, resolution) if resolution else ByArea(*output)

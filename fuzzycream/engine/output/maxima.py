"""som, mom and lom: the smallest, mean and largest place at which the joined set is highest."""

from fuzzycream.engine.kernels.output.maxima import MEASURES, of_greatest, of_total
from fuzzycream.engine.output.joined import JoinedSetStage
from fuzzycream.engine.output.sampled import Sampled
from fuzzycream.engine.stage import Stage
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable


class OfGreatest(JoinedSetStage):
    """Under max aggregation, only the highest sets matter."""

    kernel, measures = of_greatest, MEASURES


class OfTotal(JoinedSetStage):
    """Under sum or probor, the top must be searched for."""

    kernel, measures = of_total, MEASURES


def stage(variable: Variable, operators: Operators, negates: bool, resolution: int | None) -> Stage:
    output = variable, operators, negates
    if resolution:
        return Sampled(*output, resolution)
    return OfGreatest(*output) if operators.aggregation == "max" else OfTotal(*output)

"""The plain output stage of each defuzzifier."""

from fuzzycream.engine.plain.areas import ByArea
from fuzzycream.engine.plain.maxima import ByMaximum
from fuzzycream.engine.plain.sampled import BySamples
from fuzzycream.engine.plain.weighted import Weighted
from fuzzycream.engine.stage import Output, Stage


def by_area(output: Output, resolution: int | None) -> Stage:
    return BySamples(*output, resolution) if resolution else ByArea(*output)


def by_maximum(output: Output, resolution: int | None) -> Stage:
    return BySamples(*output, resolution) if resolution else ByMaximum(*output)


def weighted(output: Output, resolution: int | None) -> Stage:
    """Nothing is sampled, so `resolution` plays no part."""
    return Weighted(output.variable, output.operators.defuzzifier == "wtaver")

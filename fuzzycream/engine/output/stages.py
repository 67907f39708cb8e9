"""The register of defuzzifiers, and of the compiled stages that can stand in for their plain ones.

All are named as text, and imported on first use, so that numba is loaded only to run a kernel.
"""

import pkgutil

from fuzzycream.engine.stage import Output, Stage

# Each takes an `Output` and a resolution, and gives a stage that needs no numba.
DEFUZZIFIERS = {
    "centroid": "fuzzycream.engine.plain.stages:by_area",
    "bisector": "fuzzycream.engine.plain.stages:by_area",
    "mom": "fuzzycream.engine.plain.stages:by_maximum",
    "som": "fuzzycream.engine.plain.stages:by_maximum",
    "lom": "fuzzycream.engine.plain.stages:by_maximum",
    "wtaver": "fuzzycream.engine.plain.stages:weighted",
    "wtsum": "fuzzycream.engine.plain.stages:weighted",
}
# By the name of a plain stage's class. Each takes that stage, and gives it back if it cannot do
# its work.
_COMPILED = {
    "ByArea": "fuzzycream.engine.output.centroid:fastest",
    "ByMaximum": "fuzzycream.engine.output.maxima:searching",
    "BySamples": "fuzzycream.engine.output.sampled:sampling",
    "Weighted": "fuzzycream.engine.output.weighted:Weighing",
}


def plain_stage(output: Output, resolution: int | None) -> Stage:
    make = pkgutil.resolve_name(DEFUZZIFIERS[output.operators.defuzzifier])
    stage: Stage = make(output, resolution)
    return stage


def compiled_stage(plain: Stage) -> Stage:
    """The fastest stage that gives the same results, which may be the plain one itself."""
    name = _COMPILED.get(type(plain).__name__)
    stage: Stage = plain if name is None else pkgutil.resolve_name(name)(plain)
    return stage

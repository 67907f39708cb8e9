"""The decision-diagram activator: no branch depends on the data, and a block moves together."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.block import ALL_VALID, Layout, conclude, fuzzify, workspace
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.lanes import LANES, Lanes, greater, lesser, load, store

# A round holds three grades in registers. Each of its steps pairs them with three parents, which
# takes half the loads of going edge by edge. An unused place reads the slot that is always false.
ROUND = np.dtype([("a", "u4"), ("b", "u4"), ("c", "u4"), ("stop", "u4")])
STEP = np.dtype([("a", "u4"), ("b", "u4"), ("c", "u4"), ("target", "u4"), ("continues", "u4")])


class Program(NamedTuple):
    rounds: Array
    steps: Array


@helper
def _both(parent: Lanes, grade: Lanes, multiplies: bool) -> Lanes:
    return parent * grade if multiplies else lesser(parent, grade)


@helper
def _push(work: Floats, program: Program, multiplies: bool) -> None:
    """node = max over its edges of (parent AND grade)."""
    at = np.uint64(0)
    for grades in program.rounds:
        a, b, c = load(work, grades["a"]), load(work, grades["b"]), load(work, grades["c"])
        while at < grades["stop"]:
            step = program.steps[at]
            best = _both(load(work, step["a"]), a, multiplies)
            best = greater(best, _both(load(work, step["b"]), b, multiplies))
            best = greater(best, _both(load(work, step["c"]), c, multiplies))
            if step["continues"]:
                best = greater(best, load(work, step["target"]))
            store(work, step["target"], best)
            at += np.uint64(1)


@kernel
def activate(x: Floats, layout: Layout, program: Program, activations: Floats) -> int:
    work = workspace(layout)
    for first in range(0, len(x), LANES):
        if not fuzzify(x, first, layout, work):
            return first
        if layout.multiplies:  # a constant argument keeps the test out of the inner loop
            _push(work, program, True)
        else:
            _push(work, program, False)
        conclude(work, layout, activations, first)
    return ALL_VALID

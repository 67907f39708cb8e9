"""The decision-diagram activator. No branch depends on the data, so a block moves together."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.block import Layout, conclude, fuzzify, workspace
from fuzzycream.engine.kernels.grading import Grading, Rows
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.lanes import LANES, Lanes, greater, lesser, load, store

# A round holds three grades in registers. Each of its steps pairs them with three parents, which
# takes half the loads of going edge by edge. An unused place reads the slot that is always false.
ROUND = np.dtype([("a", "u4"), ("b", "u4"), ("c", "u4"), ("stop", "u4")])
STEP = np.dtype([("a", "u4"), ("b", "u4"), ("c", "u4"), ("target", "u4"), ("continues", "u4")])


class Program(NamedTuple):
    """A diagram's edges, in the order that `activation/schedule.py` gives them."""

    rounds: Array  # ROUND: three grades, and where the round's steps stop
    steps: Array  # STEP: three parents, their child, and whether an earlier step reached it


@helper
def _both(parent: Lanes, grade: Lanes, multiplies: bool) -> Lanes:
    return parent * grade if multiplies else lesser(parent, grade)


@helper
def _push(work: Floats, program: Program, multiplies: bool) -> None:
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
def activate(rows: Rows, grading: Grading, layout: Layout, program: Program, out: Floats) -> bool:
    """Give each node the max, over the edges into it, of (parent AND the edge's grade).

    `rows.x` has shape (rows, inputs), and `out` has shape (targets, padded rows).
    """
    work = workspace(grading, layout)
    for first in range(0, len(rows.x), LANES):
        if not fuzzify(rows, first, grading, layout, work):
            return False
        if layout.multiplies:  # a constant argument keeps the test out of the inner loop
            _push(work, program, True)
        else:
            _push(work, program, False)
        conclude(work, first, grading, layout, out)
    return True

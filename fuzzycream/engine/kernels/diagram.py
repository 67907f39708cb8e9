"""The decision-diagram activator. No branch depends on the data, so a block moves together."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.block import Layout, conclude, fuzzify
from fuzzycream.engine.kernels.grading import Grading, Rows
from fuzzycream.engine.kernels.jit import frugal_kernel, helper
from fuzzycream.engine.kernels.lanes import LANES, Lanes, greater, lesser, load, multiply_add, store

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
def _join(so_far: Lanes, parent: Lanes, grade: Lanes, multiplies: bool, sums: bool) -> Lanes:
    if sums:
        return multiply_add(parent, grade, so_far)
    return greater(so_far, _both(parent, grade, multiplies))


@helper
def _push(work: Floats, program: Program, multiplies: bool, sums: bool) -> None:
    at = np.uint64(0)
    for grades in program.rounds:
        a, b, c = load(work, grades["a"]), load(work, grades["b"]), load(work, grades["c"])
        while at < grades["stop"]:
            step = program.steps[at]
            best = _both(load(work, step["a"]), a, multiplies)
            best = _join(best, load(work, step["b"]), b, multiplies, sums)
            best = _join(best, load(work, step["c"]), c, multiplies, sums)
            if step["continues"]:
                earlier = load(work, step["target"])
                best = best + earlier if sums else greater(best, earlier)
            store(work, step["target"], best)
            at += np.uint64(1)


@frugal_kernel
def activate(rows: Rows, grading: Grading, layout: Layout, program: Program, out: Floats) -> bool:
    """Give each node the max or the sum, over the edges into it, of (parent AND the edge's grade).

    `rows.x` has shape (rows, inputs), and `out` has shape (targets, padded rows).
    """
    work = rows.work
    for first in range(0, len(rows.x), LANES):
        if not fuzzify(rows, first, grading, layout, work):
            return False
        # Constant arguments keep the tests out of the inner loop.
        if not layout.multiplies:  # under sum-min, no two edges lead into one node
            _push(work, program, False, False)
        elif layout.sums:
            _push(work, program, True, True)
        else:
            _push(work, program, True, False)
        conclude(work, first, grading, layout, out)
    return True

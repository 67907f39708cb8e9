"""Checking a block of rows, and finding each input's grade in each of its terms.

A block is LANES rows, which are processed together. Its workspace is a run of *slots*, each of
which holds one number for every row of the block. Slot t holds the grade of term t, with the terms
of all inputs numbered in a row. Positions in the workspace are slot numbers times LANES.
"""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.jit import helper
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    everywhere,
    greater,
    lesser,
    load,
    load_strided,
    prefetch,
    spread,
    store,
    where,
)
from fuzzycream.engine.kernels.vector_math import exp

GAUSSIAN, TRAPEZOID, GIVEN = range(3)
_MOST = float(np.finfo(float).max)
COLUMN = np.dtype([("low", "f8"), ("high", "f8"), ("stop", "u8")])
TERM = np.dtype([("kind", "i8"), ("a", "f8"), ("b", "f8"), ("c", "f8"), ("d", "f8")])


class Rows(NamedTuple):
    """A chunk of a batch."""

    x: Floats  # (rows, inputs)
    given: Floats  # (terms of kind GIVEN, padded rows): grades that were found beforehand
    gaps: Floats  # (padded rows,) zeros, which become NaN for missing rows; empty to refuse those
    nodata: float  # a value that counts as missing, as NaN does
    any_finite: bool  # whether a value may lie outside its range


class Grading(NamedTuple):
    """The inputs and their terms."""

    columns: Array  # COLUMN: each input's valid range, and where its terms stop
    terms: Array  # TERM
    # Min and max commute with exp, so Gaussian grades can stay logarithms until the end.
    logarithmic: bool


@helper
def read_column(x: Floats, first: int, column: int, spare: Floats) -> Lanes:
    """Return x[first : first + LANES, column]. A short block is padded with its first value."""
    rows, width = x.shape
    if first + LANES <= rows:
        for line in range(0, LANES, 8):
            prefetch(x, (first + 64) * width + column * LANES + line)
        return load_strided(x, first * width + column, width)
    store(spare, 0, spread(x[first, column]))
    for lane in range(1, rows - first):
        spare[lane] = x[first + lane, column]
    return load(spare, 0)


@helper
def grade_block(rows: Rows, first: int, grading: Grading, work: Floats) -> bool:
    """Fill the terms' slots for the block at row `first`. Return False if a value is invalid.

    GAUSSIAN is exp(c (x − b)²) for a ≤ x ≤ d, and otherwise 0. TRAPEZOID rises from a to b, and
    falls from c to d. GIVEN is row a of `rows.given`.
    """
    start = np.uint64(0)
    for column in range(rows.x.shape[1]):
        value, limits = read_column(rows.x, first, column, work[-LANES:]), grading.columns[column]
        low, high = (-_MOST, _MOST) if rows.any_finite else (limits["low"], limits["high"])
        valid = (value >= low) & (value <= high)
        if not everywhere(valid) or (low <= rows.nodata <= high):
            present = (value == value) & (value != rows.nodata)
            if not everywhere(valid | ~present if len(rows.gaps) else valid & present):
                return False
            if len(rows.gaps):  # carry on with a stand-in, so that the block stays together
                store(rows.gaps, first, load(rows.gaps, first) + where(present, 0.0, np.nan))
                value = where(present, value, (limits["low"] + limits["high"]) / 2)
        for at in range(start, limits["stop"]):
            term = grading.terms[at]
            a, b, c, d = term["a"], term["b"], term["c"], term["d"]
            if term["kind"] == GAUSSIAN:
                distance = value - b
                grade = where((value >= a) & (value <= d), distance * distance * c, -np.inf)
                if not grading.logarithmic:
                    grade = exp(grade)
            elif term["kind"] == TRAPEZOID:
                rising = value < b
                slope = where(rising, value - a, d - value) / where(rising, b - a, d - c)
                grade = where((value >= b) & (value <= c), 1.0, greater(slope, 0.0))
            else:
                grade = load(rows.given, int(a) * rows.given.shape[1] + first)
                grade = lesser(greater(grade, 0.0), 1.0)
            store(work, at * np.uint64(LANES), grade)
        start = limits["stop"]
    return True

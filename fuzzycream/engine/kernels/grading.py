"""Checking a block of rows, and finding each input's grade in each of its terms.

A block is LANES rows, which are processed together. Its workspace is a run of *slots*, each of
which holds one number for every row of the block. Slot t holds the grade of term t, with the terms
of all inputs numbered in a row. Positions in the workspace are slot numbers times LANES.
"""

from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.jit import helper, subroutine
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    everywhere,
    greater,
    lesser,
    load,
    load_strided,
    load_two,
    prefetch,
    spread,
    store,
    where,
)
from fuzzycream.engine.kernels.vector_math import exp

GAUSSIAN, TRAPEZOID, GIVEN = range(3)
_MOST = float(np.finfo(float).max)
_SLOT = np.uint64(LANES)
COLUMN = np.dtype([("low", "f8"), ("high", "f8"), ("stop", "u8")])
TERM = np.dtype([("kind", "i8"), ("a", "f8"), ("b", "f8"), ("c", "f8"), ("d", "f8")])


class Rows(NamedTuple):
    """A chunk of a batch."""

    x: Floats  # (rows, inputs)
    work: Floats  # the workspace, which serves each block in turn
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


@subroutine
def _copy_column(x: Floats, first: int, column: int, spare: Floats) -> None:
    store(spare, 0, spread(x[first, column]))
    lane = np.uint64(1)
    while lane < np.uint64(len(x) - first):
        spare[lane] = x[np.uint64(first) + lane, np.uint64(column)]
        lane += np.uint64(1)


@helper
def read_column(x: Floats, first: int, column: int, spare: Floats) -> Lanes:
    """Return x[first : first + LANES, column]. A short block is padded with its first value.

    Read a block's columns in order, with one `spare` slot: an even column fetches the next too.
    """
    rows, width = x.shape
    if first + LANES > rows:
        _copy_column(x, first, column, spare)
    elif column % 2 == 0:
        for line in range(0, 2 * LANES, 8):
            prefetch(x, (first + 64) * width + column * LANES + line)
        if column + 1 < width:
            return load_two(x, first * width + column, width, spare)
        return load_strided(x, first * width + column, width)
    return load(spare, 0)


@helper
def _screen(value: Lanes, low: float, high: float, rows: Rows, first: int) -> tuple[bool, Lanes]:
    """Mark the missing rows, and give them a stand-in so that the block can stay together."""
    absent = where((value != value) | (value == rows.nodata), np.nan, 0.0)
    if not len(rows.gaps):
        return everywhere(absent == 0.0), value
    store(rows.gaps, first, load(rows.gaps, first) + absent)
    return True, where(absent == 0.0, value, (low + high) / 2)


@helper
def _log_gaussian(value: Lanes, term: Any) -> Lanes:
    distance = value - term["b"]
    live = (value >= term["a"]) & (value <= term["d"])
    return where(live, distance * distance * term["c"], -np.inf)


@helper
def _grade(value: Lanes, term: Any, given: Floats, first: int) -> Lanes:
    a, b, c, d = term["a"], term["b"], term["c"], term["d"]
    if term["kind"] == TRAPEZOID:
        rising = value < b
        slope = where(rising, value - a, d - value) / where(rising, b - a, d - c)
        return where((value >= b) & (value <= c), 1.0, greater(slope, 0.0))
    if term["kind"] == GAUSSIAN:
        return exp(_log_gaussian(value, term))
    return lesser(greater(load(given, int(a) * given.shape[1] + first), 0.0), 1.0)


@helper
def grade_block(rows: Rows, first: int, grading: Grading, work: Floats) -> bool:
    """Fill the terms' slots for the block at row `first`. Return False if a value is invalid.

    GAUSSIAN is exp(c (x − b)²) for a ≤ x ≤ d, and otherwise 0. TRAPEZOID rises from a to b, and
    falls from c to d. GIVEN is row a of `rows.given`.
    """
    screens = len(rows.gaps) > 0 or rows.nodata == rows.nodata
    at, spare = np.uint64(0), work[-LANES:]
    for column in range(rows.x.shape[1]):
        value, limits = read_column(rows.x, first, column, spare), grading.columns[column]
        low, high, stop = limits["low"], limits["high"], limits["stop"]
        if screens:
            allowed, value = _screen(value, low, high, rows, first)
            if not allowed:
                return False
        if rows.any_finite:
            low, high = -_MOST, _MOST
        if not everywhere((value >= low) & (value <= high)):
            return False
        while grading.logarithmic and at < stop:
            store(work, at * _SLOT, _log_gaussian(value, grading.terms[at]))
            at += np.uint64(1)
        while at < stop:
            store(work, at * _SLOT, _grade(value, grading.terms[at], rows.given, first))
            at += np.uint64(1)
    return True

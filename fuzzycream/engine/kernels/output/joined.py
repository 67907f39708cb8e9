"""One row's joined set, J(u) = aggregate over what fired of imply(height, membership(u)).

`cell` is always one row of the array of pieces. What fired is an array of FIRED, in order of set.
"""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import helper, kernel, subroutine
from fuzzycream.engine.kernels.output.pieces import crossing, meeting, membership

AGGREGATIONS = ("max", "sum", "probor")
MAX, SUM, PROBOR = range(3)
FIRED = np.dtype([("set", "u8"), ("height", "f8")])
TIE = 1e-12  # values this close, relatively, count as equal


class Joining(NamedTuple):
    scales: bool  # implication is the product, not the minimum
    aggregation: int


@kernel
def list_firings(strengths: Floats, sets: Integers, count: int) -> tuple[Integers, Array]:
    """List the strengths above 0, row by row. Row i fires `fired[starts[i]:starts[i + 1]]`.

    `strengths` has shape (rules, at least `count` rows), and `sets` gives each rule's set.
    """
    starts, live = np.empty(count + 2, np.int64), np.empty(count + 1, np.int64)
    for row in range(count + 2):
        starts[row] = 0
    for rule in range(len(sets)):
        for row in range(count):
            starts[row + 2] += strengths[rule, row] > 0.0
    for row in range(count):
        starts[row + 2] += starts[row + 1]
    fired = np.empty(starts[count + 1], FIRED)
    for rule in range(len(sets)):
        for at in range(live_rows(strengths[rule], count, live)):
            row = live[at]
            entry = fired[np.uint64(starts[row + 1])]
            entry["set"], entry["height"] = sets[rule], strengths[rule, row]
            starts[row + 1] += 1  # moves on to where the next row starts
    return starts, fired


@helper
def live_rows(heights: Floats, count: int, rows: Integers) -> int:
    """Put the rows whose height is above 0 in `rows`, without branching, and count them."""
    found = np.uint64(0)
    for row in range(count):
        rows[found] = row
        found += np.uint64(heights[row] > 0.0)
    return int(np.int64(found))


@helper
def most_fired(starts: Integers, count: int) -> int:
    most = 0
    for row in range(count):
        if starts[row + 1] - starts[row] > most:
            most = starts[row + 1] - starts[row]
    return most


@helper
def most_kinks(fired: int, how: Joining) -> int:
    """The room that `kinks` needs."""
    return 2 + (2 * fired * fired if how.aggregation == MAX else fired)


@helper
def imply(how: Joining, height: float, value: float) -> float:
    value *= height if how.scales else 1.0  # one formula for both keeps the compiled code small
    return value if value < height else height


@helper
def aggregate(how: Joining, total: float, value: float) -> float:
    if how.aggregation == MAX:
        return value if value > total else total
    return total + value if how.aggregation == SUM else total + value - total * value


@subroutine
def joined(cell: Array, fired: Array, how: Joining, u: float) -> float:
    """J(u). Rules that conclude one set share its membership."""
    total, value = 0.0, 0.0
    for at in range(len(fired)):
        if at == 0 or fired[at]["set"] != fired[at - 1]["set"]:
            value = membership(cell[fired[at]["set"]], u)
        total = aggregate(how, total, imply(how, fired[at]["height"], value))
    return total


@helper
def at_start(cell: Array, fired: Array, how: Joining) -> float:
    """J on the cell's left edge."""
    total = 0.0
    for each in fired:
        total = aggregate(how, total, imply(how, each["height"], cell[each["set"]]["at_start"]))
    return total


@helper
def visible(cell: Array, fired: Array, how: Joining, kept: Array) -> int:
    """Copy to `kept`, and count, what is neither 0 in the cell nor hidden throughout it by max."""
    floor, covered, count = 0.0, False, 0
    if how.aggregation == MAX:
        for each in fired:
            floor = max(floor, imply(how, each["height"], cell[each["set"]]["least"]))
    for each in fired:
        piece = cell[each["set"]]
        is_floor = (floor > 0.0) & (imply(how, each["height"], piece["least"]) == floor)
        kept[count]["set"], kept[count]["height"] = each["set"], each["height"]
        count += (imply(how, each["height"], piece["most"]) > floor) | (is_floor & (not covered))
        covered |= is_floor
    return count


@subroutine
def _insert(points: Floats, count: int, point: float, stop: float) -> int:
    if not points[0] < point < stop:
        return count
    for at in range(count):
        if points[at] == point:  # under min, many rules are equally strong
            return count
    for at in range(1, count):
        points[at], point = min(points[at], point), max(points[at], point)
    points[count] = point
    return count + 1


@subroutine
def kinks(cell: Array, fired: Array, how: Joining, stop: float, points: Floats) -> int:
    """Fill `points` with the cell's start, J's kinks in order, and `stop`. Count the segments."""
    points[0], count = cell[0]["start"], 1
    for at in range(len(fired)):
        piece, height = cell[fired[at]["set"]], fired[at]["height"]
        # Under max a set also has a kink where it passes a lower level, or another set.
        first, last = (0, len(fired)) if how.aggregation == MAX else (at, at + 1)
        for each in range(first, last):
            other, level = cell[fired[each]["set"]], fired[each]["height"]
            if not how.scales and level <= height and piece["least"] < level < piece["most"]:
                count = _insert(points, count, crossing(piece, level), stop)
            if each < at:
                own, its = (height, level) if how.scales else (1.0, 1.0)
                left = own * piece["left"] - its * other["left"]
                right = own * piece["right"] - its * other["right"]
                if min(left, right) < 0.0 < max(left, right):
                    count = _insert(points, count, meeting(piece, own, other, its, 0.0), stop)
    points[count] = stop
    return count

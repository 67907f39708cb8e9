"""The area and the moment of any joined set, and the place at which a given area is reached.

A block of rows walks through a cell together, each lane from one of its own kinks to the next. A
lane takes shorter steps wherever the quadrature shows an error. All is measured on a range scaled
to 0–1, and is multiplied by a row's *gain*, so that very weak rules do not underflow.
"""

import math

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import frugal_kernel, helper, subroutine
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    everywhere,
    exponent_of,
    greater,
    lesser,
    load,
    multiply_add,
    spread,
    square_root,
    store,
    where,
)
from fuzzycream.engine.kernels.output.joined import (
    MAX,
    SPARE,
    Joining,
    find_kinks,
    next_kink,
    value_at,
    value_of,
)
from fuzzycream.engine.kernels.output.pieces import Cell, size
from fuzzycream.engine.kernels.output.ranks import gathered, pack, strongest
from fuzzycream.engine.lobatto import lobatto

# The ends of a step move in by this, as a very low clip meets its set within rounding of 0.
_INSET = 1e-10
# For each node: its place, its weight, and its weights in two measures of the error. The first two
# rows are Gauss's rule with two points, and the rest are Lobatto's with seven.
_GAUSS = [[0.5 + side * math.sqrt(1 / 12), 0.5, 0.0, 0.0] for side in (-1, 1)]
_LOBATTO = lobatto(7)
_NODES = np.vstack([_GAUSS, np.column_stack([*_LOBATTO[:2], *_LOBATTO.last_terms])])
_NODES[[2, -1], 0] += _INSET, -_INSET

# For the measures of the error on one step, as a share of the area. A smooth curve's true error is
# far less. Under max, though, two faint curves may cross unseen, and leave a kink within a step.
_TOLERANCE = 2e-6
_TOLERANCE_UNDER_MAX = 1e-7
_NEGLIGIBLE_KINK = 1e-6  # the steps then shorten by themselves, if such a kink matters
_SHORTEST_STEP = 1e-12
_MOST_NEWTON_STEPS = 60


@subroutine
def _scale_of(work: Floats, spans: Array, areas: Floats) -> tuple[Lanes, Lanes]:
    """The gain, and an area that the joined set has at least, before the gain."""
    top = spread(1e-305)
    least_area = spread(0.0)
    for index in range(len(areas)):
        height = strongest(work, spans, index)
        top = greater(top, height)
        least_area = greater(least_area, height * areas[index])
    return 1.0 / top, least_area


@helper
def _means(
    cell: Cell,
    pieces: Array,
    work: Floats,
    spans: Array,
    how: Joining,
    start: Lanes,
    stop: Lanes,
    at_start: Lanes,
    knows_start: bool,
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """The means of J and of t J over a step; a measure of their error; and J at its end nodes."""
    first = 0 if cell["is_simple"] else 2
    mean = spread(0.0)
    weighted = spread(0.0)
    odd = spread(0.0)
    even = spread(0.0)
    value = at_start
    for node in range(first, 2 if cell["is_simple"] else len(_NODES)):
        t = multiply_add(stop - start, _NODES[node, 0], start)
        if node != 2 or not knows_start:
            value = value_at(cell, pieces, work, spans, how, t)
        if node == first:
            at_start = value
        mean = multiply_add(value, _NODES[node, 1], mean)
        weighted = multiply_add(value * t, _NODES[node, 1], weighted)
        odd = multiply_add(value, _NODES[node, 2], odd)
        even = multiply_add(value, _NODES[node, 3], even)
    return mean, weighted, multiply_add(size(odd), 0.05, size(even)), at_start, value


@helper
def _growth(error: Lanes, tolerance: Lanes) -> Lanes:
    """About the factor by which a step may grow. Its error goes as its length to the seventh."""
    twos = exponent_of(tolerance) - exponent_of(error + 3e-308)
    root = multiply_add(lesser(greater(twos, -20.0), 14.0) - 2.0, math.log(2) / 28, 1.0)
    return (root * root) * (root * root)


@helper
def _walk(
    cell: Cell,
    pieces: Array,
    work: Floats,
    spans: Array,
    how: Joining,
    gain: Lanes,
    least_area: Lanes,
    wanted: Lanes,
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Integrate over t, up to the step in which the area reaches `wanted`, or else up to 1.

    Return the area and the moment before that step, its two ends, its own area, and J at its first
    and its last node.
    """
    ceiling = value_of(pieces, work, spans, how, False)
    area = spread(0.0)
    moment = spread(0.0)
    if everywhere(ceiling == 0.0):
        return area, moment, spread(1.0), spread(1.0), area, area, area
    least_area = greater(least_area, ceiling * (0.01 * cell["width"]))
    kinks = find_kinks(cell, pieces, work, spans, how, least_area * _NEGLIGIBLE_KINK)
    share = _TOLERANCE_UNDER_MAX if how.aggregation == MAX else _TOLERANCE
    tolerance = greater(least_area * (share / cell["width"]), 1e-305) * gain
    shortest = spread(_SHORTEST_STEP)
    start = spread(0.0)
    stride = spread(1.0)
    at_start = start
    knows_start = False
    while True:
        stop = lesser(next_kink(pieces, work, kinks, start), start + stride)
        means = _means(cell, pieces, work, spans, how, start, stop, at_start, knows_start)
        mean, weighted, error, at_start, at_stop = means
        knows_start = True
        length = stop - start
        part = mean * gain * length
        error = error * gain * length
        is_good = (error <= tolerance) | (length < shortest)
        has_arrived = is_good & (area + part >= wanted)
        moves = is_good & ~has_arrived
        area = where(moves, area + part, area)
        moment = where(moves, multiply_add(weighted * gain, length, moment), moment)
        start = where(moves, stop, start)
        if everywhere(has_arrived | (start >= 1.0)):
            return area, moment, start, stop, part, at_start, at_stop
        at_start = where(moves, at_stop, at_start)
        if not cell["is_simple"]:
            fitting = length * _growth(error, tolerance)
            fitting = where(is_good, greater(stride, fitting), fitting)
            # Rounding noise never passes the test, so each failure lets the next step be longer.
            shortest = where(error <= tolerance, shortest, shortest * 1.02)
            stride = where(has_arrived, stride, greater(fitting, 0.5 * shortest))


@frugal_kernel
def integrate(
    cells: Array,
    pieces: Array,
    areas: Floats,
    work: Floats,
    spans: Array,
    how: Joining,
    sums: Floats,
) -> None:
    """Fill `sums`, of shape (cells, 2, padded rows), with each cell's area and moment.

    The last cell has no width. Its place takes those of the whole range; or, in a row that has no
    area, 0 and the mean place of the sets of no width. `areas` has each whole set's area.
    """
    padded = sums.shape[2]
    for block in range(len(spans) - 1):
        own = spans[block]
        gain, least_area = _scale_of(work, own, areas)
        whole_area = spread(0.0)
        whole_moment = spread(0.0)
        for at in range(len(cells) - 1):
            cell = cells[at]
            live = pieces[cell["first"] : cell["stop"]]
            walked = _walk(cell, live, work, own, how, gain, least_area, spread(np.inf))
            area = walked[0] * cell["width"]
            moment = multiply_add(walked[1], cell["width"] ** 2, area * cell["start"])
            store(sums, 2 * at * padded + block * LANES, area)
            store(sums, (2 * at + 1) * padded + block * LANES, moment)
            whole_area = whole_area + area
            whole_moment = whole_moment + moment
        if not everywhere(whole_area > 0.0):
            middle = _middle_of_spikes(cells, pieces, work, own, how, gain)
            whole_moment = where(whole_area > 0.0, whole_moment, middle)
        store(sums, (2 * len(cells) - 2) * padded + block * LANES, whole_area)
        store(sums, (2 * len(cells) - 1) * padded + block * LANES, whole_moment)


@helper
def _middle_of_spikes(
    cells: Array, pieces: Array, work: Floats, spans: Array, how: Joining, gain: Lanes
) -> Lanes:
    """The mean of the edges, weighted by J on each."""
    total = spread(0.0)
    moment = spread(0.0)
    for cell in cells:
        height = value_of(pieces[cell["first"] : cell["stop"]], work, spans, how, True) * gain
        total = total + height
        moment = multiply_add(height, cell["start"], moment)
    return moment / total


@helper
def _along_line(share: Lanes, first: Lanes, last: Lanes) -> tuple[Lanes, Lanes]:
    """How far along a straight step a `share` of its area is reached, and J over its mean there.

    `first` and `last` are J at its ends, or in proportion to that.
    """
    share = lesser(greater(share, 1e-300), 1.0)
    bend = lesser(greater((last - first) / (last + first), -1.0), 1.0)
    slope = 1.0 - bend  # the area so far is slope × u + bend × u²
    height = square_root(greater(slope * slope + 4.0 * bend * share, 0.0))
    return 2.0 * share / (slope + height), height


@subroutine
def _reach(
    cell: Cell,
    pieces: Array,
    work: Floats,
    spans: Array,
    how: Joining,
    areas: Floats,
    wanted: Lanes,
    margin: Lanes,
) -> tuple[Lanes, Lanes]:
    """The t at which the area over t reaches `wanted`, by Newton's method; and the gain × J there.

    J is given as 0 if less area than `margin` is left in the step, as it may be about to drop.
    """
    gain, least_area = _scale_of(work, spans, areas)
    walked = _walk(cell, pieces, work, spans, how, gain, least_area, wanted)
    before, _, start, stop, part, at_start, at_stop = walked
    rest = wanted - before
    is_open = start < 1.0
    is_clear = is_open & (part - rest > margin)
    if cell["is_simple"]:  # its nodes lie within the step
        beyond = (at_stop - at_start) * ((math.sqrt(3) - 1) / 2)
        at_start = at_start - beyond
        at_stop = at_stop + beyond
    along, height = _along_line(rest / part, at_start, at_stop)
    t = where(is_open, multiply_add(stop - start, along, start), 1.0)
    height = height * part / (stop - start)
    low = start
    high = stop
    for _ in range(0 if cell["is_simple"] else _MOST_NEWTON_STEPS):
        mean, _, _, _, at_t = _means(cell, pieces, work, spans, how, start, t, at_start, True)
        excess = mean * gain * (t - start) - rest
        height = where(is_open, at_t * gain, height)
        low = where(excess < 0.0, t, low)
        high = where(excess < 0.0, high, t)
        better = t - excess / height
        is_inside = (low <= better) & (better <= high)
        better = where(is_inside, better, (low + high) * 0.5)
        # Newton's next step would be about the square of this one.
        goes_on = size(better - t) > where(is_inside, 1e-6, 1e-12) * (stop - start)
        t = where(is_open, better, t)
        is_open = is_open & goes_on
        if everywhere(~is_open):
            break
    return t, where(is_clear, height, 0.0)


@frugal_kernel
def find_places(
    cells: Array,
    pieces: Array,
    areas: Floats,
    work: Floats,
    spans: Array,
    how: Joining,
    sums: Floats,
    rows: Integers,
    wanted: Floats,
    found: Floats,
) -> None:
    """Find the share at which each row's area from the left reaches `wanted`, unless that is NaN.

    `sums` is what `integrate` gave. `found`, of shape (2, padded rows), takes the shares and the
    gain × J at each. `wanted` is used up, and `rows` is room for a list of them all.
    """
    padded = sums.shape[2]
    homes = found[1]  # until a row's J replaces it, this holds minus the number of its cell
    for first in range(0, padded, LANES):
        rest = load(wanted, first)
        home = spread(np.nan)
        in_home = rest
        for at in range(len(cells) - 1):
            area = load(sums, 2 * at * padded + first)
            reaches = (rest > 0.0) & (area > 0.0)
            home = where(reaches, -1.0 - at, home)
            in_home = where(reaches, rest, in_home)
            rest = rest - area
        store(homes, first, home)
        store(wanted, first, in_home)
    for at in range(len(cells) - 1):
        cell = cells[at]
        live = pieces[cell["first"] : cell["stop"]]
        count = np.uint64(0)
        for row in range(padded):
            rows[count] = row
            count += np.uint64(homes[row] == -1.0 - at)
        for first in range(0, np.int64(count), LANES):
            packed = rows[first : min(first + LANES, np.int64(count))]
            pack(work, spans, packed)
            rest = gathered(wanted, packed, work) / cell["width"]
            margin = gathered(sums[len(cells) - 1, 0], packed, work) * (1e-7 / cell["width"])
            own = spans[len(spans) - 1]
            t, height = _reach(cell, live, work, own, how, areas, rest, margin)
            store(work, 0, multiply_add(t, cell["width"], cell["start"]))
            store(work, SPARE, height)
            for lane in range(len(packed)):
                found[0, packed[lane]] = work[lane]
                homes[packed[lane]] = work[SPARE + lane]

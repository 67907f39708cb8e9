"""The centroid of straight sets under probor aggregation, J = 1 − Π (1 − implied set).

Between two kinks J is a polynomial, which is multiplied out and integrated exactly. A block of rows
moves together. Rows that fire fewer rules are padded with sets that are 0, which change no bit.
"""

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.block import aligned_slots
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.lanes import (
    LANES,
    Lanes,
    everywhere,
    greater,
    lesser,
    load,
    multiply_add,
    spread,
    store,
    where,
)
from fuzzycream.engine.kernels.output.joined import Joining

_MOST_RULES = 48  # in one row; the work grows with the cube of this
# The parts of the workspace. Each has a slot for every rule, and two to spare. Within a cell, which
# runs from t = 0 to 1, a rule's set is min(cap, left + rise × t).
_CAP, _LEFT, _RISE, _KINKS, _POWERS, _END = (n * (_MOST_RULES + 2) * LANES for n in range(6))


@helper
def _gather(cell: Array, fired: Array, scales: bool, lane: int, work: Floats) -> int:
    """Put the rules of one row that are live in the cell into its lane, and count them."""
    at = np.uint64(lane)
    for each in fired:
        piece = cell[each["set"]]
        weight = each["height"] if scales else 1.0
        work[at + np.uint64(_CAP)] = each["height"]
        work[at + np.uint64(_LEFT)] = weight * piece["left"]
        work[at + np.uint64(_RISE)] = weight * (piece["right"] - piece["left"])
        at += np.uint64(LANES * (piece["most"] > 0.0))
    return int(np.int64(at) // LANES)


@helper
def _pad(work: Floats, counts: Lanes, rules: int) -> None:
    for rule in range(rules):
        for at in range(rule * LANES, _KINKS, _LEFT):  # its cap, left and rise
            store(work, at, where(counts > float(rule), load(work, at), 0.0))


@helper
def _sort_kinks(work: Floats, rules: int) -> None:
    """Put in order the places at which the rules meet their caps, and end them with 1."""
    for rule in range(0, rules * LANES, LANES):
        kink = (load(work, _CAP + rule) - load(work, _LEFT + rule)) / load(work, _RISE + rule)
        kink = lesser(greater(kink, 0.0), 1.0)
        for at in range(_KINKS, _KINKS + rule, LANES):
            other = load(work, at)
            store(work, at, lesser(kink, other))
            kink = greater(kink, other)
        store(work, _KINKS + rule, kink)
    store(work, _KINKS + rules * LANES, spread(1.0))


@helper
def _integrals(work: Floats, rules: int, middle: Lanes, half: Lanes) -> tuple[Lanes, Lanes]:
    """∫ J dt and ∫ t J dt between two kinks, from J as a polynomial in s = (t − middle) / half."""
    store(work, _POWERS, spread(1.0))  # the coefficients of 1 − J
    at_middle = spread(0.0)  # J's own first coefficient, which weak rules would lose to rounding
    for rule in range(0, rules * LANES, LANES):
        cap, rise = load(work, _CAP + rule), load(work, _RISE + rule)
        value = multiply_add(rise, middle, load(work, _LEFT + rule))
        fall, value = where(value < cap, 0.0 - rise * half, 0.0), lesser(value, cap)
        rest, carried = 1.0 - value, spread(0.0)
        at_middle = multiply_add(at_middle, rest, value)
        for at in range(_POWERS, _POWERS + rule + LANES, LANES):
            coefficient = load(work, at)
            store(work, at, multiply_add(coefficient, rest, carried))
            carried = coefficient * fall
        store(work, _POWERS + rule + LANES, carried)
    even, odd = at_middle, spread(0.0)
    for power in range(1, rules + 1):
        if power % 2:
            odd = multiply_add(load(work, _POWERS + power * LANES), -1.0 / (power + 2), odd)
        else:
            even = multiply_add(load(work, _POWERS + power * LANES), -1.0 / (power + 1), even)
    return 2.0 * half * even, 2.0 * half * multiply_add(odd, half, even * middle)


@kernel
def by_polynomials(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, _: int, results: Floats
) -> None:
    """Fill `results`, of shape (rows,), with ∫ u J du / ∫ J du, as a share of the range.

    Row i fires `all_fired[starts[i]:starts[i + 1]]`. It gives NaN if it has almost no area, or if
    it fires too many rules.
    """
    work = aligned_slots(_END // LANES)
    for first in range(0, len(results), LANES):
        area, moment, rows = spread(0.0), spread(0.0), min(LANES, len(results) - first)
        for at in range(len(pieces) - 1):
            cell, rules = pieces[at], 0
            for lane in range(LANES):
                start = starts[first + min(lane, rows)]
                stop = starts[first + min(lane + 1, rows)]
                fired = all_fired[start : stop if stop - start <= _MOST_RULES else start]
                count = _gather(cell, fired, how.scales, lane, work)
                work[_KINKS + lane], rules = count, max(rules, count)
            _pad(work, load(work, _KINKS), rules)
            kinks = 0 if how.scales else rules
            _sort_kinks(work, kinks)
            since, width = spread(0.0), cell[0]["stop"] - cell[0]["start"]
            for segment in range(kinks + 1):
                until = load(work, _KINKS + segment * LANES)
                if not everywhere(since == until):
                    part, turn = _integrals(
                        work, rules, (since + until) * 0.5, (until - since) * 0.5
                    )
                    area = multiply_add(part, width, area)
                    moment = moment + multiply_add(turn, width, part * cell[0]["start"]) * width
                since = until
        store(work, _KINKS, where(area > 1e-280, moment / area, np.nan))
        for lane in range(rows):
            results[first + lane] = work[_KINKS + lane]

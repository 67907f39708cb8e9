"""The centroid of straight sets under probor aggregation, J = 1 − Π (1 − implied set).

Between two kinks J is a polynomial, which Gauss's rule integrates exactly. The lanes hold the
rule's nodes here, not rows.
"""

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.jit import helper, kernel
from fuzzycream.engine.kernels.lanes import LANES, lesser, load, multiply_add, spread, store
from fuzzycream.engine.kernels.output.joined import FIRED, Joining, kinks, most_fired, visible

# The rules of 1, 2, 3, … nodes, end to end, as (node, weight). n nodes are exact to degree 2n − 1.
_MOST_NODES = 16
_GAUSS = np.hstack([np.polynomial.legendre.leggauss(n + 1) for n in range(_MOST_NODES)]).T.copy()


@helper
def _place_nodes(ends: Floats, segments: int, nodes: int, places: Floats, weights: Floats) -> int:
    first, count = nodes * (nodes - 1) // 2, np.uint64(0)
    for at in range(segments):
        middle, half = (ends[at] + ends[at + 1]) / 2, (ends[at + 1] - ends[at]) / 2
        for node in range(np.uint64(first), np.uint64(first + nodes)):
            places[count], weights[count] = middle + half * _GAUSS[node, 0], half * _GAUSS[node, 1]
            count += np.uint64(1)
    return int(np.int64(count))


@kernel
def by_nodes(
    pieces: Array, starts: Integers, all_fired: Array, how: Joining, _: int, results: Floats
) -> None:
    """Fill `results`, of shape (rows,), with ∫ u J du / ∫ J du, as a share of the range.

    Row i fires `all_fired[starts[i]:starts[i + 1]]`. It gives NaN if it has almost no area, or if
    its polynomials are of too high a degree.
    """
    most = most_fired(starts, len(results))
    kept, room = np.empty(most + 1, FIRED), np.empty(most + 2)
    size = (most + 1) * _MOST_NODES + LANES
    places, weights, values = np.empty(size), np.empty(size), np.empty(size)
    for at in range(size):
        places[at] = 0.0
    for row in range(len(results)):
        fired, area, moment = all_fired[starts[row] : starts[row + 1]], 0.0, 0.0
        for at in range(len(pieces) - 1):
            cell = pieces[at]
            shown = kept[: visible(cell, fired, how, kept)]
            nodes = (len(shown) + 3) // 2
            if nodes > _MOST_NODES:
                area = np.nan
            elif len(shown):
                segments = kinks(cell, shown, how, cell[0]["stop"], room)
                count = _place_nodes(room, segments, nodes, places, weights)
                for block in range(0, count, LANES):
                    along, total = load(places, block) - cell[0]["start"], spread(0.0)
                    for each in shown:
                        piece, height = cell[each["set"]], each["height"]
                        value = multiply_add(along, piece["slope"], piece["left"])
                        value = value * height if how.scales else lesser(value, height)
                        total = multiply_add(total, 1.0 - value, value)
                    store(values, block, total)
                for node in range(count):
                    part = values[node] * weights[node]
                    area, moment = area + part, moment + part * places[node]
        results[row] = moment / area if area > 1e-280 else np.nan

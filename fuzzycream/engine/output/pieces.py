"""Fitting an output's sets with the polynomial pieces that `kernels/output/pieces.py` describes."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels.output.joined import MAX, PROBOR, Joining
from fuzzycream.engine.kernels.output.pieces import CELL, MOST_DEGREE, PIECE
from fuzzycream.engine.lobatto import lobatto
from fuzzycream.engine.plain.sets import OutputSets

_MOST_PIECES = 200_000
_NARROWEST = 1e-12  # a cell that no polynomial fits at this width is taken to be straight
_ROUNDING = 5e-16
_FAINTEST = 1e-300

# Chebyshev's extrema on 0–1; the map from values at them to a series; and that on to powers of t.
_NODES = (1 - np.cos(np.linspace(0, np.pi, MOST_DEGREE + 6))) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, len(_NODES) - 1))
_TO_POWERS = np.zeros((MOST_DEGREE + 1, MOST_DEGREE + 1))
for _degree in range(MOST_DEGREE + 1):
    _basis = Chebyshev.basis(_degree, domain=[0, 1]).convert(kind=Polynomial)
    _TO_POWERS[_degree, : _degree + 1] = _basis.coef


class Pieces(NamedTuple):
    """An output, as the kernels take it."""

    cells: Array  # CELL
    pieces: Array  # PIECE

    @property
    def most_in_a_cell(self) -> int:
        return int((self.cells["stop"] - self.cells["first"]).max())


class _Parts(NamedTuple):
    """Some parts of the cells of an `OutputSets`."""

    cells: Integers
    start: Floats
    stop: Floats


def _series(values: Floats, tolerance: Floats) -> tuple[Floats, Integers]:
    """The powers of t that give values of shape (sets, parts, nodes), and the degree needed."""
    series = (values - values[..., :1]) @ _TO_SERIES.T  # so that a flat curve keeps its digits
    from_each_on = np.maximum.accumulate(np.abs(series[..., :0:-1]), axis=-1)
    degrees = (from_each_on > tolerance[..., None]).sum(axis=-1)
    series = np.where(np.arange(len(_NODES)) <= degrees[..., None], series, 0.0)
    powers = series[..., : MOST_DEGREE + 1] @ _TO_POWERS
    powers[..., 0] += values[..., 0]
    return powers, degrees


def _fitted(sets: OutputSets, parts: _Parts, tolerance: float) -> Array:
    """A PIECE for each set in each part. One that does not fit has a degree above the most."""
    cells, start, stop = parts
    shares = np.minimum(start + _NODES[:, None] * (stop - start), stop)
    values = np.array([sets.membership(index, cells, shares).T for index in range(len(sets))])
    left = values[..., 0]
    right = values[..., -1]
    pieces = np.zeros(left.shape, PIECE)
    pieces["set"] = np.arange(len(sets))[:, None]
    pieces["summit"] = sets.summits[:, None]
    pieces["least"] = np.minimum(left, right)
    pieces["most"] = np.maximum(left, right)
    pieces["rises"] = left < right
    pieces["on_edge"] = np.where(start == sets.edges[cells], sets.on_edges[:, cells], left)
    pieces["spike"] = np.where(start == sets.edges[cells], sets.spikes[:, cells], 0.0)
    pieces["crest"] = sets.crests[:, cells]
    pieces["slack"] = sets.slacks[:, None]
    pieces["degree"] = left != right
    pieces["coefficients"][..., 0] = left
    pieces["coefficients"][..., 1] = right - left
    is_curved = sets.is_curved[:, cells] & (left != right) & (stop - start > _NARROWEST)
    if not is_curved.any():
        return pieces

    # No fit can beat the rounding of x itself, nor that of 1 − membership.
    low, high = sets.variable.range
    blur = 4 * _ROUNDING * max(abs(low), abs(high), high - low) / (high - low) / (stop - start)
    noise = np.where(pieces["set"] < len(sets.variable.terms), _FAINTEST, _ROUNDING)
    allowed = tolerance * pieces["least"] + (1e-14 + blur) * np.abs(right - left)
    powers, degrees = _series(values, allowed + noise)
    logarithms = np.log(np.maximum(values, 1e-308))
    allowed = tolerance + _ROUNDING * np.abs(logarithms).max(axis=-1)
    log_powers, log_degrees = _series(logarithms, allowed + blur * np.ptp(logarithms, axis=-1))
    # An exponential costs more than any polynomial. It pays for a Gaussian, or where none fits.
    is_needed = (degrees > MOST_DEGREE) | ((degrees > 2) & (log_degrees <= 2))
    is_logarithm = is_curved & (pieces["least"] > 0) & is_needed & (log_degrees < degrees)
    pieces["is_logarithm"] = is_logarithm
    pieces["degree"][is_curved] = np.where(is_logarithm, log_degrees, degrees)[is_curved]
    fitted = np.where(is_logarithm[..., None], log_powers, powers)
    pieces["coefficients"][is_curved] = fitted[is_curved]
    return pieces


def _refined(sets: OutputSets, tolerance: float) -> tuple[_Parts, Array] | None:
    """Halve the cells until every set fits. Return the parts in order, and their PIECEs."""
    parts = _Parts(np.arange(len(sets.edges) - 1), sets.edges[:-1], sets.edges[1:])
    done_parts = []
    done: list[Array] = []
    while len(parts.cells):
        if sum(each.size for each in done) + len(parts.cells) * len(sets) > _MOST_PIECES:
            return None
        pieces = _fitted(sets, parts, tolerance)
        fits = (pieces["degree"] <= MOST_DEGREE).all(axis=0)
        done.append(pieces[:, fits])
        done_parts.append([field[fits] for field in parts])
        cells, start, stop = (field[~fits] for field in parts)
        middle = (start + stop) / 2
        parts = _Parts(np.tile(cells, 2), np.append(start, middle), np.append(middle, stop))
    parts = _Parts(*map(np.concatenate, zip(*done_parts, strict=True)))
    order = np.argsort(parts.start)
    in_order = _Parts(parts.cells[order], parts.start[order], parts.stop[order])
    return in_order, np.hstack(done)[:, order]


def _in_logarithms(pieces: Array) -> Array:
    """Write the level pieces as logarithms in each cell whose other pieces are, and mark those."""
    is_live = pieces["most"] > 0
    is_level = is_live & (pieces["degree"] == 0) & (pieces["is_logarithm"] == 0)
    is_logarithm = pieces["is_logarithm"] == 1
    cells = (is_logarithm | is_level | ~is_live).all(axis=0) & is_logarithm.any(axis=0)
    cells &= ~(~is_live & (pieces["on_edge"] > 0)).any(axis=0)
    changed = is_level & cells
    pieces["is_logarithm"][changed] = True
    pieces["coefficients"][..., 0][changed] = np.log(pieces["most"][changed])
    return np.asarray(cells)


@functools.lru_cache(64)
def pieces_of(sets: OutputSets, how: Joining, tolerance: float) -> Pieces | None:
    """Fit the sets to a relative `tolerance`. None means that too many pieces would be needed."""
    refined = _refined(sets, tolerance)
    if refined is None:
        return None
    parts, pieces = refined
    cells = np.zeros(len(parts.cells) + 1, CELL)
    cells["start"] = np.append(parts.start, 1.0)
    cells["width"][:-1] = parts.stop - parts.start
    degree = np.where(pieces["is_logarithm"], MOST_DEGREE, pieces["degree"]).max(axis=0)
    cells["is_simple"][:-1] = degree <= (0 if how.aggregation == PROBOR else 1)
    if how.aggregation == MAX:
        cells["in_logarithms"][:-1] = _in_logarithms(pieces)
    else:
        falls = (pieces["rises"] == 0) & (pieces["least"] < pieces["most"])
        cells["may_peak"][:-1] = (degree > 1) & pieces["rises"].any(axis=0) & falls.any(axis=0)

    at_end = np.zeros((len(sets), 1), PIECE)
    at_end["set"][:, 0] = np.arange(len(sets))
    at_end["summit"][:, 0] = sets.summits
    at_end["on_edge"][:, 0] = sets.on_edges[:, -1]
    at_end["spike"][:, 0] = sets.spikes[:, -1]
    at_end["coefficients"][:, 0, 0] = sets.on_edges[:, -1]
    by_cell = np.hstack([pieces, at_end]).T
    is_live = (by_cell["most"] > 0) | (by_cell["on_edge"] > 0)
    cells["stop"] = np.cumsum(is_live.sum(axis=1))
    cells["first"] = cells["stop"] - is_live.sum(axis=1)
    return Pieces(cells, by_cell[is_live])


def rough_areas(sets: OutputSets) -> Floats:
    """Each whole set's area, over a range scaled to 0–1. On fine cells it has a few digits."""
    nodes, weights, _ = lobatto(5)
    widths = np.diff(sets.edges)
    shares = np.minimum(sets.edges[:-1] + nodes[:, None] * widths, sets.edges[1:])
    cells = np.arange(len(widths))
    values = [sets.membership(index, cells, shares) for index in range(len(sets))]
    return np.asarray(weights @ np.array(values) @ widths)

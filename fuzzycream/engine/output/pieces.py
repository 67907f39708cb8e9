"""Describing an output's sets to the kernels, as an array of monotone pieces."""

import functools

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels.output.formulas import address_of
from fuzzycream.engine.kernels.output.pieces import LINE, PIECE
from fuzzycream.engine.kernels.output.quadrature import integrate_curves
from fuzzycream.engine.output.cells import around_edges, fine_edges
from fuzzycream.fuzzy.rules import with_complements
from fuzzycream.fuzzy.variable import Variable

_WIDEST_GAUSSIAN = 10.0  # in ranges; beyond it the closed forms lose digits


def set_values(variable: Variable, negates: bool, x: Floats) -> Floats:
    """The terms' memberships, followed by their complements if `negates`: shape (sets, points)."""
    values = variable.memberships(x)
    return with_complements(values) if negates else values


@functools.lru_cache(64)
def pieces_of(variable: Variable, negates: bool, least_cells: int = 1) -> Array:
    """The array of PIECE that `kernels/output/pieces.py` describes."""
    low, high = variable.range
    terms = len(variable.terms)
    edges = fine_edges(variable)
    if least_cells > 1:
        edges = np.union1d(edges, np.linspace(low, high, least_cells + 1))
    values = around_edges(variable, edges)
    if negates:
        values = np.concatenate([values, 1 - values], axis=2)
    before, after, on_edges = values
    # Edges that scaling merges must not leave a cell of zero width.
    scaled = (edges - low) / (high - low)
    firsts = np.searchsorted(scaled, sorted(set(scaled.tolist())))
    on_edges = np.maximum.reduceat(on_edges, firsts)
    left = np.concatenate([after[firsts[1:] - 1], on_edges[-1:]])
    right = np.concatenate([before[firsts[1:]], on_edges[-1:]])
    start = scaled[firsts, None]
    stop = scaled[[*firsts[1:], -1], None]
    pieces = np.zeros(left.shape, PIECE)
    pieces["start"] = start
    pieces["stop"] = stop
    pieces["at_start"] = on_edges
    pieces["left"] = left
    pieces["right"] = right
    pieces["least"] = np.minimum(left, right)
    pieces["most"] = np.maximum(left, right)
    pieces["slope"] = (right - left) / np.maximum(stop - start, 1e-300)
    pieces["area"] = (stop - start) * (left + right) / 2
    pieces["moment"] = (stop - start) * (left * (2 * start + stop) + right * (start + 2 * stop)) / 6
    pieces["peak"] = np.maximum(pieces["most"], on_edges).max(axis=0)
    pieces["summit"] = np.nan
    pieces["low"] = low
    pieces["span"] = high - low
    pieces["negated"][:, terms:] = True
    for term, shape in enumerate(variable.shapes):
        if shape.formula is None:
            continue
        both = pieces[:-1, term::terms]
        curved = left[:-1, term] != right[:-1, term]
        both["formula"] = np.where(curved, address_of(shape.formula), LINE)[:, None]
        both["parameters"][..., : len(shape.parameters)] = shape.parameters
        if low <= shape.summit <= high:
            pieces["summit"][:, term] = (shape.summit - low) / (high - low)
        if shape.gaussian and shape.gaussian[0] < _WIDEST_GAUSSIAN * (high - low):
            pieces["sigma"][:, term] = shape.gaussian[0] / (high - low)
            pieces["centre"][:, term] = (shape.gaussian[1] - low) / (high - low)
    if pieces["formula"].any():
        integrate_curves(pieces)
    pieces["whole_area"] = pieces["area"].sum(axis=0)
    return pieces

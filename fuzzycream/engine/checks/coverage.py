"""Where each term is above 0 or below 1, which is all that decides whether a rule fires."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.fuzzy.conditions import TooManyAlternatives, alternatives
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.rules import RuleList
from fuzzycream.fuzzy.shapes.shape import Shape, last_true
from fuzzycream.fuzzy.statements import literal_of, statements_of
from fuzzycream.fuzzy.variable import Variable, knots, probes

_SAMPLES = 33  # between one knot and the next


class Coverage(NamedTuple):
    """Points of a variable, at which every combination of live terms occurs."""

    points: Floats  # edges at the even places, and the midpoints between them at the odd
    holds: Array  # (points, signed term number): whether that term, or its NOT, is live


def coverage(variable: Variable, floor: float = 0.0) -> Coverage:
    """A term counts as live where its grade is above `floor`."""
    edges = knots(variable)
    grid = np.unique(np.linspace(edges[:-1], edges[1:], _SAMPLES))
    curved = (shape for shape in variable.shapes if shape.formula is not None)
    fades = np.array([x for shape in curved for x in _fades(shape, grid, floor)])
    # A curve that is level at a knot rounds to that level just beside it, which is no new edge.
    apart = np.abs(fades[:, None] - edges).min(axis=1) > 1e-6 * (edges[-1] - edges[0])
    points = probes(variable, fades[apart].tolist())
    grades = variable.memberships(points)
    holds = np.vstack([np.ones(len(points), bool), grades > floor, grades[::-1] < 1])
    return Coverage(points, holds.T)


def _fades(shape: Shape, grid: Floats, floor: float) -> list[float]:
    """Where a curve reaches the floor, or 1, in floating point, though its formula never does."""
    tests: list[Callable[[Any], Any]] = [lambda x: shape(x) <= floor, lambda x: shape(x) >= 1]
    found = []
    for is_flat in tests:
        flat = is_flat(grid)
        for at in np.flatnonzero(flat[1:] != flat[:-1]):
            inside, outside = grid[at : at + 2][:: 1 if flat[at] else -1].tolist()
            if is_flat(inside + (outside - inside) * 1e-4):  # or else it is flat at a knot alone
                found.append(last_true(is_flat, inside, outside))
    return found


class Supports(NamedTuple):
    """Plain rules, of which one fires exactly where the rule that it came from does."""

    antecedents: Integers
    columns: tuple[int, ...]
    disjunctive: Array
    origins: Integers  # the row of that rule
    complete: bool  # False if a rule had too many alternatives, and was taken to fire everywhere


def supports(definition: Definition, rules: RuleList) -> Supports:
    """Multiply out the compound rules. Hedges and weights do not change where a rule fires."""
    width = len(definition.inputs)
    real = np.less(rules.columns, width)
    compound = rules.is_compound
    rows, complete = np.flatnonzero(compound).tolist(), True
    origins, expanded = [], []
    for row, statement in zip(rows, statements_of(rules, rows), strict=True):
        try:
            found = alternatives(statement.condition, hedged=False)
        except TooManyAlternatives:
            found, complete = [()], False
        origins += [row] * len(found)
        expanded += [sorted({literal_of(part) for part in parts}) for parts in found]
    columns: dict[tuple[int, int], int] = {}
    cells = [
        (row, columns.setdefault((position, mention), len(columns)), number)
        for row, literals in enumerate(expanded)
        for position, group in itertools.groupby(literals, key=lambda literal: literal[0])
        for mention, (_, number) in enumerate(group)
    ]
    plain = rules.antecedents[~compound][:, real]
    antecedents = np.pad(plain, ((0, len(expanded)), (0, len(columns))))
    for row, column, number in cells:
        antecedents[len(plain) + row, plain.shape[1] + column] = number
    return Supports(
        antecedents,
        (*itertools.compress(rules.columns, real), *(position for position, _ in columns)),
        np.pad(rules.disjunctive[~compound], (0, len(expanded))),
        np.concatenate([np.flatnonzero(~compound), np.array(origins, dtype=np.int64)]),
        complete,
    )

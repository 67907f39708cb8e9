"""Interval arithmetic on a fuzzy system: limits that its output cannot pass within a box.

Each membership has a range over the box. A rule's strength rises with its memberships, so it has a
range too, and from those the output stage bounds the crisp value. The limits are wider than the
truth, because they forget that one input sets all of its terms' memberships at once. They close in
as the box shrinks, which is what `extremes.py` relies on.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.names import quoted
from fuzzycream.analysis.response import Enclosed, Enclosure
from fuzzycream.engine.activation.diagram import Diagram
from fuzzycream.engine.output.bounds import least_centroid
from fuzzycream.engine.output.crisp_bounds import crisp_bounds
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import Operators, is_sugeno
from fuzzycream.fuzzy.rules import RuleTable, strength_bounds
from fuzzycream.fuzzy.shapes.ranges import shape_range
from fuzzycream.fuzzy.sugeno import coefficients
from fuzzycream.fuzzy.variable import Variable, knots, probes

_ROUNDING = 1e-11  # relative to the largest term of a sum
_MOST_VALUES = 2_000_000  # rules × boxes held at once

# For each input, an array (2, terms, boxes) with the least and the greatest memberships.
Grades = list[Floats]


class Tabled(NamedTuple):
    """Rules that form a table, with its decision diagram."""

    table: RuleTable
    diagram: Diagram


@functools.lru_cache(256)
def breaks(variable: Variable) -> Floats:
    """Good places to split an input's range: each lies between this float and the next.

    They are the knots, on the side where a membership jumps, and where another term takes the lead.
    """
    at = knots(variable)
    before = np.nextafter(at, -np.inf)
    here, left, right = map(variable.memberships, (at, before, np.nextafter(at, np.inf)))
    jumps_to, jumps_from = (np.abs(here - side).max(axis=0) > 1e-9 for side in (left, right))
    fine = np.linspace(*variable.range, 20_001)
    grades = variable.memberships(fine)
    overtakes = (np.diff(grades.argmax(axis=0)) != 0) & (np.abs(np.diff(grades)).max(axis=0) < 0.01)
    return np.unique([*before[jumps_to], *at[jumps_from | ~jumps_to], *fine[:-1][overtakes][:50]])


def _grades(variable: Variable, live: Integers, low: Floats, high: Floats) -> Floats:
    spans, which = np.unique(low + 1j * high, return_inverse=True)  # most boxes share their sides
    grades = np.zeros((2, len(variable.shapes), len(spans)))
    for term in live:
        grades[:, term] = shape_range(variable.shapes[term], spans.real, spans.imag)
    return grades[:, :, which]


def highest_mean(values: Floats, least: Floats, most: Floats) -> Floats:
    """The highest weighted mean along the first axis, for weights between `least` and `most`.

    It gives the most weight to the values above some switch point, and the least to those below
    (Karnik and Mendel). Every switch point is tried. It is NaN where no weight can be above 0.
    """
    values, least, most = np.broadcast_arrays(values, least, most)
    order = np.argsort(-values, axis=0)
    values, least, most = (np.take_along_axis(each, order, 0) for each in (values, least, most))
    sums = np.cumsum([most * values, most], axis=1)
    sums[:, :-1] += np.cumsum(np.array([least * values, least])[:, :0:-1], axis=1)[:, ::-1]
    with np.errstate(invalid="ignore"):
        return np.asarray(np.fmax.reduce(sums[0] / sums[1], axis=0))


def mean_through(diagram: Diagram, grades: Grades, least: Floats, most: Floats) -> Floats:
    """Limits on the mean of the last nodes' values, each rule weighted by its product of grades.

    That mean can be taken an input at a time, last first, which keeps the limits narrow.
    """
    ends = np.stack([-least, most], axis=1)  # (nodes, 2, boxes)
    for children, (low, high) in zip(diagram.children[::-1], grades[::-1], strict=True):
        live = np.flatnonzero(high.any(axis=1)) if high.any() else [0]
        weights = low[live, None, None], high[live, None, None]
        ends = highest_mean(ends[children[:, live].T], *weights)
    return np.stack([-ends[0, 0], ends[0, 1]])


def _strongest_through(diagram: Diagram, grades: Grades, join: np.ufunc) -> Floats:
    """Limits on the strength of each last node's strongest rule, of shape (2, nodes, boxes)."""
    reached = {0: np.ones((2, grades[0].shape[-1]))}
    for children, ends in zip(diagram.children, grades, strict=True):
        before, reached = reached, {}
        for term in np.flatnonzero(ends[1].any(axis=1)):
            for node, strength in before.items():
                child, given = children[node, term], join(strength, ends[:, term])
                reached[child] = np.maximum(reached[child], given) if child in reached else given
    strengths = np.zeros((2, len(diagram.outcomes), grades[0].shape[-1]))
    for node, strength in reached.items():
        strengths[:, node] = strength
    return strengths


class _Rules(NamedTuple):
    """The rules, or groups of them, that conclude something of the output."""

    consequents: Integers
    strengths: Callable[[Grades], Floats]  # gives (2, rules, boxes)
    size: int  # how many numbers it takes to work them out for one box


def _rules(system: Definition, output: int, tabled: Tabled | None) -> _Rules:
    if tabled and system.operators.aggregation == "max":
        table, diagram = tabled
        join = np.minimum if system.operators.and_method == "min" else np.multiply
        consequents, weights = (x[diagram.outcomes] for x in (table.consequents, table.weights))
        kept = np.flatnonzero(consequents[:, output])
        return _Rules(
            consequents[kept, output],
            lambda grades: _strongest_through(diagram, grades, join)[:, kept] * weights[kept, None],
            diagram.edge_count // 2,
        )
    rules = system.rule_list
    kept = np.flatnonzero(rules.consequents[:, output])

    def strengths(grades: Grades) -> Floats:
        least, most = ([ends[side] for ends in grades] for side in (0, 1))
        return np.array(strength_bounds(rules, system.operators, least, most))[:, kept]

    return _Rules(rules.consequents[kept, output], strengths, 2 * rules.antecedents.size)


_Limits = Callable[[Grades, Floats, Floats], Enclosed]


@functools.lru_cache(256)
def _alike_terms(children: bytes, count: int) -> list[tuple[int, int]]:
    """Each term that leads to the same nodes as an earlier one, after that earlier one."""
    columns = np.frombuffer(children, np.int64).reshape(-1, count).T.tolist()
    return [(columns.index(c), at) for at, c in enumerate(columns) if columns.index(c) < at]


def _given_top(diagram: Diagram, grades: Grades, low: Floats, high: Floats) -> Grades:
    """Narrow the grades of a table of min rules, whose strongest has a strength from low to high.

    That strength is the least of the inputs' top grades. It caps every activation, so many rise and
    fall with it together, which their separate ranges cannot show.
    """
    tops = np.min([ends.max(axis=1) for ends in grades], axis=0)
    possible = (tops[0] <= high) & (tops[1] >= low)
    narrowed = []
    for children, (least, most) in zip(diagram.children, grades, strict=True):
        for first, second in _alike_terms(children.astype(np.int64).tobytes(), children.shape[1]):
            for ends in (least, most):  # only the greater of their grades counts
                ends[first], ends[second] = np.maximum(ends[first], ends[second]), 0.0
        reaches = most >= low
        must_reach = reaches & (reaches.sum(axis=0) == 1)
        ends = np.array([np.maximum(least, must_reach * low), most])
        narrowed.append(np.minimum(ends, high) * possible)
    return narrowed


def _mamdani(system: Definition, output: int, rules: _Rules, tabled: Tabled | None) -> _Limits:
    variable, merges = system.outputs[output], system.operators.aggregation == "max"
    numbers = rules.consequents
    sets = np.where(numbers < 0, len(variable.terms) - numbers, numbers) - 1  # NOTs come last
    rows = np.unique(sets) if merges else sets
    crisp = _crisp_bounds(variable, system.operators, tuple(rows.tolist()))
    is_max_min = system.operators[2:] == ("min", "max", "centroid") and (numbers > 0).all()
    floor = least_centroid(variable) if is_max_min else -np.inf
    grades = variable.memberships(probes(variable))
    shows = np.vstack([grades, 1 - grades])[rows].any(axis=1)  # a set may lie outside the range

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        if tabled and low.shape[1] > len(grades):
            grades = _given_top(tabled.diagram, grades, low[:, -1], high[:, -1])
        heights = rules.strengths(grades)
        if merges:
            heights = np.stack([heights[:, sets == each].max(axis=1) for each in rows], 1)
        least, most = crisp(heights[0], heights[1])
        return Enclosed(np.maximum(least, floor), most, heights[0, shows].any(axis=0))

    return limits


@functools.lru_cache(16)
def _crisp_bounds(
    variable: Variable, operators: Operators, sets: tuple[int, ...]
) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
    return crisp_bounds(variable, operators, np.array(sets))


def _term_limits(terms: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Limits on the value of each linear term, widened for rounding: (terms, boxes)."""
    slopes, constants = terms[:, :-1], terms[:, -1:]
    middle = slopes @ (low + high).T / 2 + constants
    size = np.abs(slopes) @ np.maximum(np.abs(low), np.abs(high)).T + np.abs(constants)
    reach = np.abs(slopes) @ (high - low).T / 2 + _ROUNDING * size
    return middle - reach, middle + reach


def _sugeno(system: Definition, output: int, rules: _Rules) -> _Limits:
    terms = coefficients(system.outputs[output], len(system.inputs))[rules.consequents - 1]

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        (weakest, strongest), (least, most) = (
            rules.strengths(grades),
            _term_limits(terms, low, high),
        )
        if system.operators.defuzzifier == "wtaver":
            ends = -highest_mean(-least, weakest, strongest), highest_mean(most, weakest, strongest)
        else:
            silent = np.where(strongest.any(axis=0), 0.0, np.nan)
            ends = (
                np.minimum(least * weakest, least * strongest).sum(axis=0) + silent,
                np.maximum(most * weakest, most * strongest).sum(axis=0) + silent,
            )
        return Enclosed(*ends, weakest.any(axis=0))

    return limits


def is_full_average(system: Definition, output: int, tabled: Tabled) -> bool:
    """Whether the output is a Sugeno mean over a full table of equally weighted product rules."""
    (table, diagram), operators = tabled, system.operators
    weights = table.weights[diagram.outcomes]
    full = (table.consequents[diagram.outcomes, output] > 0).all() and weights.min() > 0
    averages = (operators.and_method, operators.defuzzifier) == ("prod", "wtaver")
    return bool(averages and full and weights.min() == weights.max())


def _sugeno_table(system: Definition, output: int, tabled: Tabled) -> _Limits:
    table, diagram = tabled
    numbers = table.consequents[diagram.outcomes, output]
    terms = coefficients(system.outputs[output], len(system.inputs))[numbers - 1]

    def limits(grades: Grades, low: Floats, high: Floats) -> Enclosed:
        least, most = mean_through(diagram, grades, *_term_limits(terms, low, high))
        return Enclosed(least, most, np.prod([ends[0].max(axis=0) for ends in grades], axis=0) > 0)

    return limits


def enclosure_of(
    inputs: Sequence[Variable], limits: _Limits, size: int, low: Floats, high: Floats
) -> Enclosure:
    """Apply `limits` to the ranges of the memberships, for boxes between `low` and `high`."""
    live = [
        np.flatnonzero([shape_range(shape, start, stop)[1] for shape in variable.shapes])
        for variable, start, stop in zip(inputs, low[:, None], high[:, None], strict=True)
    ]
    chunk = max(_MOST_VALUES // size, 1)

    def over(lows: Floats, highs: Floats) -> Enclosed:
        parts: list[Sequence[Array]] = []
        for start in range(0, len(lows), chunk):
            low, high = lows[start : start + chunk], highs[start : start + chunk]
            parts.append(limits(list(map(_grades, inputs, live, low.T, high.T)), low, high))
        return Enclosed(*map(np.concatenate, zip(*parts, strict=True)))

    return Enclosure(over, [breaks(v) for v in inputs], [knots(v) for v in inputs], 300 + size)


def system_enclosure(
    system: Definition, output: int, tabled: Tabled | None, low: Floats, high: Floats
) -> Enclosure:
    """The enclosure of one output, for boxes between `low` and `high`."""
    if tabled and is_full_average(system, output, tabled):
        limits, size = _sugeno_table(system, output, tabled), 10 * tabled.diagram.edge_count
    else:
        rules = _rules(system, output, tabled)
        if not len(rules.consequents):
            name = quoted(system.outputs[output].name)
            raise FuzzyCreamError(
                f"no rule fires at any point for {name}, since none concludes it."
            )
        size = rules.size + 20 * len(rules.consequents)
        if is_sugeno(system.operators):
            limits = _sugeno(system, output, rules)
        else:
            limits = _mamdani(system, output, rules, tabled)
    how = system.operators.and_method, system.operators.aggregation
    has_top = tabled is not None and how == ("min", "max")
    return enclosure_of(system.inputs, limits, size, low, high)._replace(hidden=int(has_top))

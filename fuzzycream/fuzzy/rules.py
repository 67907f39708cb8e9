"""The two forms of a rule base: a list of rules, and a table with one for every combination."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, frozen
from fuzzycream._core.inputs.arrays import decoded
from fuzzycream._core.names import counted, quoted
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.fuzzy.conditions import Condition, grade
from fuzzycream.fuzzy.operators import Operators, logic_of
from fuzzycream.fuzzy.variable import Variable

MOST_LISTED_RULES = 20_000_000
# MATLAB's codes for the connective
AND = 1
OR = 2


class RuleError(FuzzyCreamError):
    """A fault in one rule. A file reader turns `position` into a line number."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause, Place(f"rule {position + 1}"))
        self.position = position


def with_complements(grades: Floats, opposite: Floats | None = None) -> Floats:
    """Return the grades of a variable's *sets*: its terms, and then the NOT of each in turn.

    `grades` has shape (terms, ...). If it holds one end of each grade's interval, give the other
    end as `opposite`, because NOT swaps the ends.
    """
    if opposite is None:
        opposite = grades
    return np.concatenate([grades, 1 - opposite])


def set_positions(numbers: Integers, term_count: int | Integers) -> Integers:
    """Turn signed term numbers into rows of `with_complements`. The number 0 becomes −1."""
    return np.where(numbers < 0, term_count - numbers, numbers) - 1


@dataclass(frozen=True, eq=False)
class RuleList:
    """Rules in MATLAB's numbering: terms count from 1, a negative is NOT, and 0 is "any".

    Each rule joins its columns all by AND or all by OR. A bracket or a hedge is one of
    `compounds`, which act as the terms of one further input, numbered after the real ones.
    """

    antecedents: Integers  # (rules, columns)
    columns: tuple[int, ...]  # each column's input; one repeats if a rule names it twice
    consequents: Integers  # (rules, outputs)
    weights: Floats
    disjunctive: Array  # True where the antecedents are joined by OR
    compounds: tuple[Condition, ...] = ()

    @property
    def count(self) -> int:
        return len(self.weights)

    @property
    def input_count(self) -> int:
        if self.compounds:  # they are numbered after the real inputs
            return max(self.columns)
        return max(self.columns) + 1

    @property
    def is_compound(self) -> Array:
        """Which rules have a bracket or a hedge."""
        return np.asarray(self.antecedents[:, np.equal(self.columns, self.input_count)].any(axis=1))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RuleList) or self.compounds != other.compounds:
            return False
        fields = "antecedents", "columns", "consequents", "weights"
        if not all(np.array_equal(vars(self)[field], vars(other)[field]) for field in fields):
            return False
        several = np.count_nonzero(self.antecedents, axis=1) > 1  # or the connective joins nothing
        return np.array_equal(self.disjunctive[several], other.disjunctive[several])

    def __hash__(self) -> int:
        return hash(self.antecedents.tobytes())

    def strengths(
        self,
        grades: Sequence[Floats],
        operators: Operators,
        opposite: Sequence[Floats] | None = None,
    ) -> Floats:
        """The weighted strengths, (rules, ...), from each input's memberships, (terms, ...).

        With `opposite`, they are one end of their intervals, as for `conditions.grade`.
        """
        if opposite is None:
            opposite = grades
        sets = [with_complements(own, other) for own, other in zip(grades, opposite, strict=True)]
        if self.compounds:  # these hold their own NOTs, so their numbers are never negative
            compounds = [grade(each, grades, operators, opposite) for each in self.compounds]
            sets.append(np.array(compounds))
        logic = logic_of(operators)
        by_rule = (-1,) + (1,) * (grades[0].ndim - 1)
        is_or = self.disjunctive.reshape(by_rule)
        neutral = ~is_or  # "any" counts as 1 under AND, and as 0 under OR
        antecedents = []
        for column, numbers in zip(self.columns, self.antecedents.T, strict=True):
            named = sets[column][set_positions(numbers, len(sets[column]) // 2)]
            antecedents.append(np.where(numbers.reshape(by_rule), named, neutral))
        strengths = functools.reduce(logic.and_method.function, antecedents)
        if is_or.any():
            either = functools.reduce(logic.or_method.function, antecedents)
            strengths = np.where(is_or, either, strengths)
        return np.asarray(strengths * self.weights.reshape(by_rule))

    def as_array(self) -> Floats:
        connectives = np.where(self.disjunctive, OR, AND)
        return np.column_stack([self.antecedents, self.consequents, self.weights, connectives])


@dataclass(frozen=True, eq=False)
class RuleTable:
    """A rule for each combination of terms, with outcome `outcomes[sum of the terms' offsets]`.

    Mixed-radix offsets address a table written in full. Small offsets make the outcome a function
    of counts, and then the table stays small however many rules it stands for.
    """

    offsets: tuple[tuple[int, ...], ...]  # for each input, for each term
    outcomes: Integers
    consequents: Integers  # (outcomes, outputs), numbered as in RuleList
    weights: Floats  # (outcomes,)

    @property
    def count(self) -> int:
        return math.prod(len(terms) for terms in self.offsets)

    def combinations(self) -> tuple[Array, Integers]:
        """Every rule: its terms (counting from 0) and its outcome."""
        if self.count > MOST_LISTED_RULES:
            raise FuzzyCreamError(
                f"this needs all {self.count:,} rules listed, and the limit is "
                f'{MOST_LISTED_RULES:,}. Use method="diagram" or "auto", which list none.'
            )
        sizes = [len(terms) for terms in self.offsets]
        terms = np.empty((self.count, len(sizes)), dtype=np.min_scalar_type(max(sizes)))
        index = np.zeros(1, dtype=np.int64)
        for column, offsets in enumerate(self.offsets):
            by_term = terms.reshape(len(index), len(offsets), -1, len(sizes))
            by_term[..., column] = np.arange(len(offsets))[:, None]
            index = np.add.outer(index, offsets).ravel()
        return terms, self.outcomes[index]

    def rule(self, number: int) -> RuleList:
        """Rule `number` alone, counting from 0 with the last input changing fastest."""
        terms: list[int] = []
        for offsets in reversed(self.offsets):
            number, term = divmod(number, len(offsets))
            terms.insert(0, term)
        index = sum(offsets[term] for offsets, term in zip(self.offsets, terms, strict=True))
        return self._listed(np.array([terms]), self.outcomes[[index]])

    def as_list(self) -> RuleList:
        return self._listed(*self.combinations())

    def _listed(self, terms: Array, outcomes: Integers) -> RuleList:
        return RuleList(
            terms.astype(np.int64) + 1,
            tuple(range(len(self.offsets))),
            self.consequents[outcomes],
            self.weights[outcomes],
            np.zeros(len(terms), dtype=bool),
        )


def rules_from_array(
    rows: Any,
    inputs: Sequence[Variable],
    outputs: Sequence[Variable],
    columns: Sequence[int] | None = None,
) -> RuleList:
    """Validate rows of antecedents, consequents and, optionally, a weight and a connective."""
    columns = tuple(range(len(inputs)) if columns is None else columns)
    variables = [*(inputs[c] if c < len(inputs) else None for c in columns), *outputs]
    width = len(variables)
    try:
        plain = list(map(decoded, rows)) if isinstance(rows, list) else decoded(rows)
        array = np.array(plain, dtype=np.float64)
        if np.ma.is_masked(rows):
            array[rows.mask] = np.nan  # which is refused below, by its place
    except (TypeError, ValueError, OverflowError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] not in (width, width + 2) or not len(array):
        raise FuzzyCreamError(
            "give at least one rule: as text, in a table with a column for each variable, or as "
            f"a row of {width} term numbers (inputs, then outputs), which a weight and a "
            "connective (1 for AND, 2 for OR) may follow."
        )
    if array.shape[1] == width:
        array = np.column_stack([array, np.ones((len(array), 2))])
    terms = array[:, :width]
    weights = array[:, width]
    connectives = array[:, width + 1]

    faults = []
    for variable, numbers in zip(variables, terms.T, strict=True):
        if variable is not None:  # None stands for the compounds
            known = (np.abs(numbers) <= len(variable.terms)) & (numbers == np.round(numbers))
            if not known.all():
                row = int(known.argmin())
                faults.append((row, variable, numbers[row]))
    if faults:
        row, variable, number = min(faults, key=lambda fault: fault[0])
        raise RuleError(
            row,
            f"{quoted(variable.name)} has no term {number:g}; it has "
            f"{counted(len(variable.terms), 'term')}. Correct the number or add the term.",
        )
    for faulty, cause in (
        (~((weights >= 0) & (weights <= 1)), "the weight must lie in 0–1."),
        ((connectives != AND) & (connectives != OR), "the connective must be 1 (AND) or 2 (OR)."),
        (~terms[:, : len(columns)].any(axis=1), "it names no input. Give it a term for one."),
    ):
        if faulty.any():
            raise RuleError(int(faulty.argmax()), cause)
    return RuleList(
        frozen(terms[:, : len(columns)], np.int64),
        columns,
        frozen(terms[:, len(columns) :], np.int64),
        frozen(weights),
        frozen(connectives == OR),
    )


def row_classes(rows: Array) -> tuple[Integers, Integers]:
    """Number the distinct rows: where each first occurs, and each row's number.

    Several times faster than `np.unique(rows, axis=0)`, which compares rows as records.
    """
    order = np.lexsort(rows.T[::-1])
    ordered = rows[order]
    fresh = np.ones(len(rows), dtype=bool)
    fresh[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    numbers = np.empty(len(rows), dtype=np.int64)
    numbers[order] = np.cumsum(fresh) - 1
    return order[fresh], numbers


def table_from_list(rules: RuleList, inputs: Sequence[Variable]) -> RuleTable | None:
    """The list as a table, if it is one. Missing combinations get an outcome with no consequent."""
    sizes = [len(variable.terms) for variable in inputs]
    cells = math.prod(sizes)
    plain = len(rules.columns) == len(sizes) and (rules.antecedents > 0).all()
    if not plain or rules.disjunctive.any() or cells > 4 * rules.count:
        return None
    strides = [math.prod(sizes[column + 1 :]) for column in range(len(sizes))]
    index = (rules.antecedents - 1) @ strides
    first, numbers = row_classes(np.column_stack([rules.consequents, rules.weights]))
    # Each outcome costs time in every row, so a list with very many stays a list.
    if np.bincount(index).max() > 1 or len(first) > 1024:
        return None
    outcomes = np.full(cells, len(first))
    outcomes[index] = numbers
    return RuleTable(
        tuple(
            tuple(range(0, size * step, step)) for size, step in zip(sizes, strides, strict=True)
        ),
        outcomes,
        np.vstack([rules.consequents[first], np.zeros_like(rules.consequents[:1])]),
        np.append(rules.weights[first], 0.0),
    )

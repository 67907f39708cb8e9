"""The two forms of a rule base: a list of rules, and a table with one for every combination."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, frozen
from fuzzycream._core.names import counted, quoted
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.fuzzy.operators import PAIRWISE, Operators
from fuzzycream.fuzzy.variable import Variable

MOST_LISTED_RULES = 20_000_000
AND, OR = 1, 2  # MATLAB's codes for the connective


class RuleError(FuzzyCreamError):
    """A fault in one rule. A file reader turns `position` into a line number."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause, Place(f"rule {position + 1}"))
        self.position = position


@dataclass(frozen=True, eq=False)
class RuleList:
    """Rules in MATLAB's numbering: terms count from 1, a negative is NOT, and 0 is "any"."""

    antecedents: Integers  # (rules, columns)
    columns: tuple[int, ...]  # each column's input; one repeats if a rule names it twice
    consequents: Integers  # (rules, outputs)
    weights: Floats
    disjunctive: Array  # True where the antecedents are joined by OR

    @property
    def count(self) -> int:
        return len(self.weights)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RuleList) and all(
            np.array_equal(mine, vars(other)[field]) for field, mine in vars(self).items()
        )

    def __hash__(self) -> int:
        return hash(self.antecedents.tobytes())

    def strengths(self, grades: Sequence[Floats], operators: Operators) -> Floats:
        """Each rule's weighted strength for one row, given each input's memberships."""
        read = [
            np.where(terms, np.concatenate([[0], row, 1 - row[::-1]])[terms], ~self.disjunctive)
            for row, terms in zip(
                (grades[c] for c in self.columns), self.antecedents.T, strict=True
            )
        ]
        both, either = (functools.reduce(PAIRWISE[name], read) for name in operators[:2])
        return np.where(self.disjunctive, either, both) * self.weights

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
    variables = [*(inputs[column] for column in columns), *outputs]
    width = len(variables)
    try:
        array = np.array(rows, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] not in (width, width + 2) or not len(array):
        raise FuzzyCreamError(
            f"give at least one rule, as text or as a row of {width} term numbers (inputs, then "
            "outputs), which a weight and a connective (1 for AND, 2 for OR) may follow."
        )
    if array.shape[1] == width:
        array = np.column_stack([array, np.ones((len(array), 2))])
    terms, weights, connectives = array[:, :width], array[:, width], array[:, width + 1]

    sizes = np.array([len(variable.terms) for variable in variables])
    for row, column in np.argwhere(~(np.abs(terms) <= sizes) | (terms != np.round(terms)))[:1]:
        raise RuleError(
            int(row),
            f"{quoted(variables[column].name)} has no term {terms[row, column]:g}; it has "
            f"{counted(int(sizes[column]), 'term')}. Correct the number or add the term.",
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

"""Rules from a table that has a row for each rule and a column for each variable."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import as_float, is_real
from fuzzycream._core.inputs.alignment import aligned
from fuzzycream._core.inputs.containers import keys_of, named_entries
from fuzzycream._core.names import Names, counted, listed, normalise, quoted
from fuzzycream.errors import FuzzyCreamError, Place, warn
from fuzzycream.fuzzy.conditions import AllOf, AnyOf, Condition, Is, joined
from fuzzycream.fuzzy.rules import RuleError, RuleList
from fuzzycream.fuzzy.statements import Statement, literal, literal_of, rules_from_statements
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.fuzzy.vocabulary import Vocabulary, words_of

_WEIGHT = ("weight", "weights", "rule weight")
_CONNECTIVE = ("connective", "connection", "rule connective")
_JOINTS: dict[Any, type[AllOf] | type[AnyOf]] = {"and": AllOf, "or": AnyOf, 1: AllOf, 2: AnyOf}
_ANY = ("", "-", "–", "—", "*", "any", "none")
_READ_AS_EMPTY = {"none", "na", "nan", "null"}  # by pandas.read_csv and its like
_UNNAMED = re.compile(r"(?:_|f|column_)?\d+")


def _spellings(variables: Sequence[Variable]) -> list[list[str]]:
    """The names of each variable's column, then of the weights' and the connectives'."""
    own = {normalise(variable.name) for variable in variables}
    extras = [[s for s in each if normalise(s) not in own] for each in (_WEIGHT, _CONNECTIVE)]
    return [*([variable.name] for variable in variables), *extras]


def has_named_columns(given: Any, variables: Sequence[Variable]) -> bool:
    """Whether someone chose labels for these rules, rather than a library counting the columns."""
    names = Names("column", _spellings(variables))
    keys = keys_of(given, names)
    if any(names.find(key) in range(len(variables)) for key in keys):
        return True
    # Named tuples whose fields name no variable are rows like any other tuples.
    if isinstance(given, list) and all(isinstance(rule, tuple) for rule in given):
        return False
    return any(isinstance(key, str) and not _UNNAMED.fullmatch(key) for key in keys)


def _is_empty(cell: Any) -> bool:
    return cell is None or type(cell).__name__ == "NAType" or (is_real(cell) and cell != cell)


def _number_in(cell: Any) -> float | None:
    try:
        return as_float(cell) if is_real(cell) or isinstance(cell, str) else None
    except ValueError:
        return None


def _term(cell: Any, position: int, vocabulary: Vocabulary) -> Condition | None:
    """What a cell says of its variable: a term by its name or its number, or nothing."""
    terms = vocabulary.variables[position].terms
    if _is_empty(cell):
        if cell is not None and (lost := [t for t in terms if normalise(t) in _READ_AS_EMPTY]):
            raise FuzzyCreamError(
                f"it is NaN, which may be the term {quoted(lost[0])} read as an empty cell. Read "
                'the table with keep_default_na=False, and write "-" where no term is meant.'
            )
        return None
    if isinstance(cell, str):
        if terms.count(cell) == 1:
            return Is(position, terms.index(cell))
        is_term = normalise(cell) in map(normalise, terms)
        if not is_term and cell.strip().lower() in _ANY:
            return None
        if is_term or _number_in(cell) is None:
            return vocabulary.term(position, [cell] if is_term else words_of(cell))
    number = _number_in(cell)
    if any(_number_in(term) not in (None, at) for at, term in enumerate(terms, start=1)):
        raise FuzzyCreamError(
            f"{quoted(cell)} could be a term's name or its place. Give one of the names, as text: "
            f"{listed(map(quoted, terms))}."
        )
    if number is None or not abs(number) <= len(terms) or number != math.floor(number):
        raise FuzzyCreamError(
            f"there is no term {quoted(cell)}; it has {counted(len(terms), 'term')}. Give a term's "
            "name, or its number from 1."
        )
    return literal(position, int(number)) if number else None


def _weight(cell: Any) -> float:
    number = 1.0 if _is_empty(cell) or cell == "" else _number_in(cell)
    if number is None or not 0 <= number <= 1:
        raise FuzzyCreamError(f"the weight must be a number in 0–1, not {quoted(cell)}.")
    return number


def _joint(cell: Any) -> type[AllOf] | type[AnyOf]:
    key = "and" if _is_empty(cell) or cell == "" else _number_in(cell) or str(cell).strip().lower()
    if key not in _JOINTS:
        raise FuzzyCreamError(f'the connective is "and" or "or" (or 1 or 2), not {quoted(cell)}.')
    return _JOINTS[key]


def _could_be_weights_or_joints(cells: list[Any]) -> bool:
    numbers = {_number_in(cell) for cell in cells if not _is_empty(cell)} - {1}
    fractions = all(number is not None and 0 <= number < 1 for number in numbers)
    return (bool(numbers) and fractions) or "or" in (str(cell).lower() for cell in cells)


def _columns(given: Any, variables: Sequence[Variable]) -> list[tuple[str, list[Any]]]:
    """The name and the cells of each column, in the order of `_spellings`."""
    known = _spellings(variables)
    names = Names("column", known)
    keys = keys_of(given, names)
    if absent := sorted(set(range(len(variables))).difference(map(names.find, keys))):
        raise FuzzyCreamError(
            f"the table of rules has no column for {listed(names.labels[at] for at in absent)}; "
            f"it has {listed(map(quoted, keys))}. Give it one for each input and each output."
        )
    others = [key for key in keys if isinstance(key, str) and names.find(key) is None]
    for key in others:
        if names.closest(key) in (*_WEIGHT, *_CONNECTIVE):
            names.index(key)
    names = Names("column", [*known, *others])
    arrays = aligned(named_entries(given, names, partial=True) or {}, names)[0]
    cells = {at: np.ravel(array).tolist() for at, array in arrays.items()}
    for at in range(len(known), len(names)):
        if _could_be_weights_or_joints(cells[at]):
            warn(
                f"the rules' column {quoted(names.labels[at])} is not used. If it holds weights or "
                'connectives, name it "weight" or "connective".'
            )
    return [(names.labels[at], cells.get(at, [None] * len(cells[0]))) for at in range(len(known))]


def rules_from_columns(
    given: Any, inputs: Sequence[Variable], outputs: Sequence[Variable]
) -> RuleList:
    """Read the rules of a DataFrame, an Arrow table, a mapping of columns or a list of records."""
    sides = Vocabulary("input", inputs), Vocabulary("output", outputs)

    def read(cell: Any, at: int) -> Any:
        if at < len(inputs):
            return _term(cell, at, sides[0])
        if at < len(inputs) + len(outputs):
            term = _term(cell, at - len(inputs), sides[1])
            return term and literal_of(term)
        return _weight(cell) if at == len(inputs) + len(outputs) else _joint(cell)

    columns = []
    for at, (name, cells) in enumerate(_columns(given, [*inputs, *outputs])):
        meanings: dict[str, Any] = {}
        spellings = list(map(repr, cells))  # 1, True and "1" differ, and every NaN is the same
        for row, (spelling, cell) in enumerate(zip(spellings, cells, strict=True)):
            try:
                if spelling not in meanings:
                    meanings[spelling] = read(cell, at)
            except FuzzyCreamError as error:
                place = Place(f"rule {row + 1}, {name}", row=row, column=name)
                raise FuzzyCreamError(error.cause, place) from None
        columns.append([meanings[spelling] for spelling in spellings])
    statements = []
    for row, (*terms, weight, joint) in enumerate(zip(*columns, strict=True)):
        if not (named := list(filter(None, terms[: len(inputs)]))):
            raise RuleError(row, "it names no input. Give it a term for one.")
        conclusions = list(filter(None, terms[len(inputs) :]))
        statements.append(Statement(joined(joint, named), conclusions, weight))
    return rules_from_statements(statements, inputs, outputs)

"""Writing MATLAB .fis files."""

import re
from collections.abc import Iterable, Iterator

from fuzzycream._core.basics import exact_text
from fuzzycream._core.names import quoted
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.files import replacing
from fuzzycream.formats.fis.reader import OPERATOR_KEYS
from fuzzycream.formats.fis.sections import MOST_LINE_LENGTH, MOST_VARIABLES
from fuzzycream.formats.text import PathLike
from fuzzycream.fuzzy.conditions import Condition, leaves, separate_rules
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import choices
from fuzzycream.fuzzy.rules import RuleList
from fuzzycream.fuzzy.shapes.shape import FAMILIES, SUGENO_TERMS
from fuzzycream.fuzzy.statements import rules_from_statements, statements_of
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.system import System

# A line end, or a quote that would read as the end of the name.
_BREAKS_ITS_LINE = re.compile(r"""[\r\n\0]|['"]\s*:|'[\s;]*[%#]""")
_INSTEAD = "or save the system as .toml with save_system"


def _name(name: str) -> str:
    if len(name) > MOST_LINE_LENGTH // 2 or _BREAKS_ITS_LINE.search(name):
        raise FuzzyCreamError(f".fis cannot hold the name {quoted(name)}. Rename it, {_INSTEAD}.")
    return f"'{name}'"


def _numbers(values: Iterable[float]) -> str:
    return " ".join(map(exact_text, values))


def _variable(title: str, variable: Variable) -> Iterator[str]:
    if not variable.name:
        raise FuzzyCreamError(f".fis cannot hold a variable with no name. Name {title}.")
    yield from ["", f"[{title}]", f"Name={_name(variable.name)}"]
    yield from [f"Range=[{_numbers(variable.range)}]", f"NumMFs={len(variable.terms)}"]
    for number, (term, shape) in enumerate(zip(variable.terms, variable.shapes, strict=True), 1):
        kind = (FAMILIES | SUGENO_TERMS)[shape.kind].fis_name
        if not kind:
            raise FuzzyCreamError(
                f".fis has no {shape.kind} shape, which {quoted(term)} of {quoted(variable.name)} "
                f"uses. Give the term one of MATLAB's shapes, {_INSTEAD}."
            )
        yield f"MF{number}={_name(term)}:'{kind}',[{_numbers(shape.parameters)}]"


def _plain_rules(system: Definition) -> RuleList:
    """The rules as .fis can hold them. Brackets become several rules, if that is exact."""
    rules = system.rule_list
    operators = system.operators
    if len(rules.columns) == len(system.inputs):
        return rules
    exact = operators.or_method == operators.aggregation == "max"
    compound = rules.is_compound
    statements = []
    for row, statement in enumerate(statements_of(rules)):
        conditions: list[Condition] | None = [statement.condition]
        if compound[row]:
            conditions = separate_rules(statement.condition) if exact else None
        if not conditions:
            raise FuzzyCreamError(
                f"rule {row + 1} has a hedge or brackets that MATLAB's .fis cannot express. "
                f"Simplify it, {_INSTEAD}."
            )
        for condition in conditions:
            named = [leaf.input for leaf in leaves(condition)]
            if twice := [system.inputs[at].name for at in named if named.count(at) > 1]:
                raise FuzzyCreamError(
                    f"rule {row + 1} names {quoted(twice[0])} twice, which .fis cannot express. "
                    f"Give the input one term for that condition, {_INSTEAD}."
                )
            statements.append(statement._replace(condition=condition))
    return rules_from_statements(statements, system.inputs, system.outputs)


def _lines(system: System) -> Iterator[str]:
    rules = _plain_rules(system.definition)
    width = len(system.inputs)
    if width + len(system.outputs) > MOST_VARIABLES:
        raise FuzzyCreamError(f"the limit is {MOST_VARIABLES} variables. Use fewer, {_INSTEAD}.")
    yield from ["[System]", f"Name={_name(system.name)}", f"Type='{system.kind}'", "Version=2.0"]
    yield from [
        f"NumInputs={width}",
        f"NumOutputs={len(system.outputs)}",
        f"NumRules={rules.count}",
    ]
    for argument, key in OPERATOR_KEYS.items():
        name = getattr(system.operators, argument)
        if argument != "defuzzifier":
            name = choices(argument)[name].fis_names[0]
        yield f"{key}='{name}'"
    for kind, variables in (("Input", system.inputs), ("Output", system.outputs)):
        for number, variable in enumerate(variables, start=1):
            yield from _variable(f"{kind}{number}", variable)
    yield from ["", "[Rules]"]
    for *terms, weight, connective in rules.as_array().tolist():
        sides = f"{_numbers(terms[:width])}, {_numbers(terms[width:])}"
        yield f"{sides} ({exact_text(weight)}) : {connective:.0f}"


def write_fis(system: System, path: PathLike) -> None:
    """Write a system as a MATLAB .fis file, in UTF-8, so that `read_fis` gives it back exactly.

    The format has no brackets. Under max for both OR and aggregation, a rule that has them is
    written as several rules that give the same results. `save_system` can write any system.

    Parameters
    ----------
    system : System
        The system to write.
    path : str or path
        The file, which is written whole or not at all.

    Raises
    ------
    FuzzyCreamError
        If the file cannot be written, or the format cannot express a shape, a rule or a name.

    Examples
    --------
    >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
    >>> fc.write_fis(fc.System(x, y, [[1, 1], [2, 2]]), "example.fis")
    """
    if not isinstance(system, System):
        raise FuzzyCreamError(f"write_fis takes a System and then a path, not {quoted(system)}.")
    with located(f"cannot write {path}", file=str(path)):
        text = "\n".join(_lines(system)) + "\n"
    with replacing(path) as stream:
        stream.write(text.encode())

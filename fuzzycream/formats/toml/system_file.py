"""The TOML file that holds any fuzzy system. docs/system-file.md describes it."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from fuzzycream._core.basics import exact_text
from fuzzycream._core.names import choose, quoted
from fuzzycream._core.sections import Section, as_list
from fuzzycream.engine.checks.terms import weightless_terms
from fuzzycream.engine.policies import Default
from fuzzycream.errors import FuzzyCreamError, located, warn
from fuzzycream.formats.files import replacing
from fuzzycream.formats.text import PathLike
from fuzzycream.formats.toml.sections import check_format, read_toml
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.shapes.shape import FAMILIES, SUGENO_TERMS, Shape
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.system import System, operator_names

KIND = "system"
MOST_BYTES = 256 << 20
_KEYS = "format", "kind", "name", *Operators._fields, "rules", "inputs", "outputs"


def _name(section: Section, default: str | None = None) -> str:
    """A name exactly as it is written: its spaces may be all that tells it from another."""
    with section.at("name") if default is None else section.at("name", default) as name:
        if not isinstance(name, str):
            raise FuzzyCreamError(f"expected text in double quotes, got {quoted(name)}.")
        return name


def _term(table: Any) -> tuple[str, Shape]:
    section = Section(table, ("name", "shape", "parameters"))
    with section.at("shape") as given:
        kind = choose("shape", given, FAMILIES | SUGENO_TERMS)
    with section.at("parameters") as parameters:
        shape = Shape(kind, tuple(as_list(parameters)))
    return _name(section), shape


def _variable(table: Any) -> Variable:
    section = Section(table, ("name", "range", "terms"))
    terms = []
    with section.at("terms") as tables:
        for number, each in enumerate(as_list(tables), start=1):
            with located(f"term {number}", key=str(number)):
                terms.append(_term(each))
    return Variable(_name(section), section.get("range"), terms)


def _system(table: dict[str, Any]) -> System:
    check_format(table)
    if not any(key.lower() == "kind" and str(kind).lower() == KIND for key, kind in table.items()):
        raise FuzzyCreamError(
            f'it lacks kind = "{KIND}", so it is not a fuzzy system. If it is a CREAM model or a '
            "study, read it with load_model or load_study."
        )
    section = Section(table, _KEYS)
    sides = []
    for side in ("inputs", "outputs"):
        with section.at(side) as tables:
            variables = []
            for number, each in enumerate(as_list(tables), start=1):
                with located(f"number {number}", key=str(number)):
                    variables.append(_variable(each))
        sides.append(variables)
    with section.at("rules") as rules:
        if not isinstance(rules, str) and not all(isinstance(rule, str) for rule in as_list(rules)):
            raise FuzzyCreamError("write each rule as text, in double quotes.")
    # A Sugeno system's file may name an implication and an aggregation, which play no part.
    operators = {
        role: Default(section.choice(role, operator_names(role)))
        for role in Operators._fields
        if role in section
    }
    return System(sides[0], sides[1], rules, name=_name(section, "system"), **operators)


def read_system_file(path: PathLike) -> System:
    with located(str(path), file=str(path)):
        system = _system(read_toml(path, MOST_BYTES))
    for doubt in weightless_terms(system.definition):
        warn(f"{path}: {doubt}.")
    return system


def _text(text: str) -> str:
    """Quote text for TOML. Its strings are JSON's, except that DEL must be escaped."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _numbers(values: Iterable[float]) -> str:
    return f"[{', '.join(map(exact_text, values))}]"


def _lines(system: System) -> Iterator[str]:
    yield from ["format = 1", f'kind = "{KIND}"', f"name = {_text(system.name)}", ""]
    yield from (f'{role} = "{name}"' for role, name in system.operators._asdict().items())
    yield from ["", "rules = [", *(f"    {_text(rule)}," for rule in system.rules), "]"]
    for side, variables in (("inputs", system.inputs), ("outputs", system.outputs)):
        for variable in variables:
            yield from ["", f"[[{side}]]", f"name = {_text(variable.name)}"]
            yield from [f"range = {_numbers(variable.range)}", "terms = ["]
            for term, shape in zip(variable.terms, variable.shapes, strict=True):
                parts = f'shape = "{shape.kind}", parameters = {_numbers(shape.parameters)}'
                yield f"    {{ name = {_text(term)}, {parts} }},"
            yield "]"


def write_system_file(system: System, path: PathLike) -> None:
    with located(f"cannot write {path}", file=str(path)):
        try:
            data = "\n".join([*_lines(system), ""]).encode()
        except UnicodeEncodeError:
            raise FuzzyCreamError("a name holds what is not Unicode text. Rename it.") from None
        if len(data) > MOST_BYTES:
            raise FuzzyCreamError(f"it would pass the limit of {MOST_BYTES >> 20} MB.")
    with replacing(path) as stream:
        stream.write(data)

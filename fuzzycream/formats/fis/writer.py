"""Writing MATLAB .fis files."""

import re
from collections.abc import Iterable, Iterator

from fuzzycream._core.basics import exact_text
from fuzzycream._core.names import quoted
from fuzzycream.engine.system import System, definition_of
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.files import replacing
from fuzzycream.formats.fis.reader import MOST_LINE_LENGTH, OPERATOR_KEYS
from fuzzycream.formats.text import PathLike
from fuzzycream.fuzzy.shapes.shape import FAMILIES
from fuzzycream.fuzzy.variable import Variable

# A line end, or a quote that would read as the end of the name.
_BREAKS_ITS_LINE = re.compile(r"""[\r\n\0]|['"]\s*:|'[\s;]*[%#]""")


def _name(name: str) -> str:
    if len(name) > MOST_LINE_LENGTH // 2 or _BREAKS_ITS_LINE.search(name):
        raise FuzzyCreamError(f".fis cannot hold the name {quoted(name)}. Rename it.")
    return f"'{name}'"


def _numbers(values: Iterable[float]) -> str:
    return " ".join(map(exact_text, values))


def _variable(title: str, variable: Variable) -> Iterator[str]:
    if not variable.name:
        raise FuzzyCreamError(f".fis cannot hold a variable with no name. Name {title}.")
    yield from ["", f"[{title}]", f"Name={_name(variable.name)}"]
    yield from [f"Range=[{_numbers(variable.range)}]", f"NumMFs={len(variable.terms)}"]
    for number, (term, shape) in enumerate(zip(variable.terms, variable.shapes, strict=True), 1):
        if not (kind := FAMILIES[shape.kind].fis_name):
            raise FuzzyCreamError(
                f".fis has no {shape.kind} shape, which {quoted(term)} of {quoted(variable.name)} "
                "uses. Give the term one of MATLAB's shapes."
            )
        yield f"MF{number}={_name(term)}:'{kind}',[{_numbers(shape.parameters)}]"


def _lines(system: System) -> Iterator[str]:
    yield from ["[System]", f"Name={_name(system.name)}", "Type='mamdani'", "Version=2.0"]
    yield from [f"NumInputs={len(system.inputs)}", f"NumOutputs={len(system.outputs)}"]
    yield f"NumRules={system.rule_count}"
    for argument, key in OPERATOR_KEYS.items():
        yield f"{key}='{getattr(system.operators, argument)}'"
    for kind, variables in (("Input", system.inputs), ("Output", system.outputs)):
        for number, variable in enumerate(variables, start=1):
            yield from _variable(f"{kind}{number}", variable)
    rules, width = definition_of(system).rule_list, len(system.inputs)
    if len(rules.columns) > width:
        raise FuzzyCreamError(
            f"rule {rules.antecedents[:, width].nonzero()[0][0] + 1} names "
            f"{quoted(system.inputs[rules.columns[width]].name)} twice, which .fis cannot express. "
            "Write one rule for each term."
        )
    yield from ["", "[Rules]"]
    for *terms, weight, connective in rules.as_array().tolist():
        sides = f"{_numbers(terms[:width])}, {_numbers(terms[width:])}"
        yield f"{sides} ({exact_text(weight)}) : {connective:.0f}"


def write_fis(system: System, path: PathLike) -> None:
    """Write a system as a MATLAB .fis file, in UTF-8, so that `read_fis` gives it back exactly.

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
    >>> terms = {"low": fc.shapes.trimf(0, 0, 10), "high": fc.shapes.trimf(0, 10, 10)}
    >>> x, y = (fc.Variable(name, (0, 10), terms) for name in "xy")
    >>> fc.write_fis(fc.System(x, y, [[1, 1], [2, 2]]), "example.fis")
    """
    if not isinstance(system, System):
        raise FuzzyCreamError(f"write_fis takes a System and then a path, not {quoted(system)}.")
    with located(f"cannot write {path}", file=str(path)):
        text = "\n".join(_lines(system)) + "\n"
    with replacing(path) as stream:
        stream.write(text.encode())

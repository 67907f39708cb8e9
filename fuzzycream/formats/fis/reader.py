"""Reading MATLAB .fis files. Everything is matched as text; nothing is evaluated."""

import re
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

import numpy as np

from fuzzycream._core.names import Names, choose, counted, quoted
from fuzzycream.engine.system import OPERATORS, System
from fuzzycream.errors import FuzzyCreamError, Place, located, warn
from fuzzycream.formats.text import PathLike, decode, read_bytes, split_lines
from fuzzycream.fuzzy.rules import RuleError
from fuzzycream.fuzzy.shapes.shape import FAMILIES, LARGEST, Shape
from fuzzycream.fuzzy.variable import Variable

MOST_BYTES = 256 << 20
MOST_VARIABLES = 500
MOST_LINE_LENGTH = 10_000

_OPERATOR_KEYS = "AndMethod", "OrMethod", "ImpMethod", "AggMethod", "DefuzzMethod"
OPERATOR_KEYS = dict(zip(OPERATORS, _OPERATOR_KEYS, strict=True))
_OCTAVE_NAMES = {"algebraic_product": "prod", "algebraic_sum": "probor"}
_SYSTEM_KEYS = ["Name", "Type", "Version", "NumInputs", "NumOutputs", "NumRules", *_OPERATOR_KEYS]

_COMMENT = r"\s*+;?\s*+(?:[%#].*)?"
_HEADING = re.compile(r"\[\s*+([a-z]++)\s*+([0-9]{0,6})\s*+\]" + _COMMENT, re.IGNORECASE)
_QUOTED = re.compile(r"""(['"])(.*?)\1""" + _COMMENT)
_TERM = re.compile(r"""['"](.*?)['"]\s*+:\s*+['"]\s*+(\w++)\s*+['"]\s*+,?\s*+(\[[^\]]*+\])(.*)""")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|[-+]?inf", re.I)
_TOKEN = r"[-+.0-9eE]++"


def _at(line: int) -> AbstractContextManager[None]:
    return located(f"line {line}", line=line)


def _fault(line: int, cause: str) -> FuzzyCreamError:
    return FuzzyCreamError(cause, Place(f"line {line}", line=line))


@dataclass
class _Section:
    title: str
    line: int
    entries: dict[str, tuple[int, str]] = field(default_factory=dict)  # by lower-case key

    def at(self, key: str) -> AbstractContextManager[None]:
        if key.lower() not in self.entries:
            raise _fault(self.line, f"[{self.title}] has no {key}. Add it.")
        return _at(self.entries[key.lower()][0])

    def text(self, key: str, default: str = "") -> str:
        value = self.entries.get(key.lower(), (0, default))[1]
        match = _QUOTED.fullmatch(value)
        return match.group(2) if match else re.split("[%#;]", value)[0].strip()

    def declared(self, key: str, found: int) -> str | None:
        """What is wrong, if the declared count is not the one found. It is only ever compared."""
        text = self.text(key, str(found))
        if _DECIMAL.fullmatch(text) and float(text) == found:
            return None
        return f"{key} is {text[:30]}, but there are {found:,}"


def _numbers(text: str) -> tuple[float, ...]:
    if re.search(r"[0-9],[0-9]", text) and re.search(r"[0-9]\s+[-+.0-9]", text):
        raise FuzzyCreamError(f"{quoted(text)} seems to have decimal commas. Use decimal points.")
    words = re.split(r"[\s,;]+", text[1:-1].strip())
    if text[:1] + text[-1:] != "[]" or not all(map(_DECIMAL.fullmatch, words)):
        raise FuzzyCreamError(f"expected plain numbers in square brackets, got {quoted(text)}.")
    return tuple(map(float, words))


class _Reader:
    def __init__(self, text: str) -> None:
        self.doubts: list[str] = []
        self.sections: dict[tuple[str, int], _Section] = {}
        self.rule_lines: list[str] = []
        self.rule_numbers: list[int] = []
        section = None
        for number, line in enumerate(map(str.strip, split_lines(text)), start=1):
            if not line or line[0] in "%#":
                continue
            if len(line) > MOST_LINE_LENGTH:
                raise _fault(number, f"it passes the limit of {MOST_LINE_LENGTH:,} characters.")
            if line[0] == "[":
                with _at(number):
                    section = self._start(line, number)
            elif section is None:
                raise _fault(number, f"a .fis file starts with [System], not {quoted(line)}.")
            elif section.title == "Rules":
                self.rule_lines.append(line)
                self.rule_numbers.append(number)
            else:
                key, equals, value = (part.strip() for part in line.partition("="))
                if not equals or key.lower() in section.entries:
                    cause = "repeats a key" if equals else "is not of the form Key=value"
                    raise _fault(number, f"{quoted(line)} {cause}. Mend or remove it.")
                section.entries[key.lower()] = number, value

    def _start(self, line: str, number: int) -> _Section:
        if not (match := _HEADING.fullmatch(line)):
            raise FuzzyCreamError(f"{quoted(line)} is not a heading such as [Input1].")
        kind = choose("section", match.group(1), ("System", "Input", "Output", "Rules"))
        index = int(match.group(2) or 0) if kind in ("Input", "Output") else 0
        if (kind, index) in self.sections:
            raise FuzzyCreamError(f"the section {line[:20]} is repeated. Keep one.")
        if len(self.sections) > MOST_VARIABLES + 1:
            raise FuzzyCreamError(f"there are more than the limit of {MOST_VARIABLES} variables.")
        self.sections[kind, index] = _Section(f"{kind}{index or ''}", number)
        return self.sections[kind, index]

    def _doubt(self, section: _Section, key: str, doubt: str) -> None:
        self.doubts.append(f"line {section.entries[key.lower()][0]}: {doubt}")

    def _note_unknown(self, section: _Section, keys: list[str]) -> None:
        for key in section.entries.keys() - set(map(str.lower, keys)):
            with section.at(key):
                # A mistyped operator would otherwise fall back to its default.
                if (
                    guess := Names("key", keys).closest(key)
                ) and guess.lower() not in section.entries:
                    raise FuzzyCreamError(f"unknown key {quoted(key)}. Did you mean {guess}?")
            self._doubt(section, key, f"the key {quoted(key)} is ignored")

    def system(self) -> System:
        if not (head := self.sections.get(("System", 0))):
            raise FuzzyCreamError("it has no [System] section, so it is not a .fis file.")
        kind = head.text("Type", "mamdani").lower()
        type_2 = "2" in kind or any(key.startswith("typereduction") for key in head.entries)
        if type_2 or kind != "mamdani":
            what = (
                "type-2" if type_2 else "Sugeno" if re.search("sugeno|tsk", kind) else quoted(kind)
            )
            raise FuzzyCreamError(f"it is a {what} system. Only type-1 Mamdani systems can be run.")
        self._note_unknown(head, _SYSTEM_KEYS)
        operators = {}
        for argument, key in OPERATOR_KEYS.items():
            if name := head.text(key):
                with head.at(key):
                    operators[argument] = choose(
                        key, _OCTAVE_NAMES.get(name, name), OPERATORS[argument]
                    )
            else:
                default, *_ = OPERATORS[argument]
                self.doubts.append(f"{key} is not given, and is taken to be {default}")
        inputs, outputs = self._variables(head, "Input"), self._variables(head, "Output")
        rules = self._rules(len(inputs), len(outputs))
        if wrong := head.declared("NumRules", len(rules)):
            self._doubt(head, "NumRules", f"{wrong} rules; those {len(rules):,} are used")
        try:
            return System(inputs, outputs, rules, name=head.text("Name"), **operators)
        except RuleError as error:
            with _at(self.rule_numbers[error.position]):
                raise

    def _variables(self, head: _Section, kind: str) -> list[Variable]:
        count = sum(each == kind for each, _ in self.sections)
        for index in range(1, max(count, 1) + 1):
            if (kind, index) not in self.sections:
                raise FuzzyCreamError(f"the section [{kind}{index}] is missing. Add it.")
        if wrong := head.declared(f"Num{kind}s", count):
            with head.at(f"Num{kind}s"):
                raise FuzzyCreamError(f"{wrong} [{kind}] sections. Correct the count, or add one.")
        return [self._variable(self.sections[kind, index]) for index in range(1, count + 1)]

    def _variable(self, section: _Section) -> Variable:
        if any(re.fullmatch("mf[0-9]+[ul]", key) for key in section.entries):
            raise _fault(section.line, "it has type-2 terms. Only type-1 can be run.")
        count = sum(bool(re.fullmatch("mf[0-9]+", key)) for key in section.entries)
        keys = [f"MF{number}" for number in range(1, count + 1)]
        terms = []
        for key in keys:
            with section.at(key):
                terms.append(self._term(*section.entries[key.lower()]))
        self._note_unknown(section, ["Name", "Range", "NumMFs", *keys])
        if wrong := section.declared("NumMFs", count):
            self._doubt(section, "NumMFs", f"{wrong} terms; those {count:,} are used")
        with section.at("Range"):
            span = _numbers(section.entries["range"][1].partition("]")[0] + "]")
            if len(span) != 2:
                raise FuzzyCreamError("Range takes two numbers, [low high].")
            return Variable(
                section.text("Name") or section.title.lower(), (span[0], span[1]), terms
            )

    def _term(self, line: int, text: str) -> tuple[str, Shape]:
        if not (match := _TERM.fullmatch(text)):
            raise FuzzyCreamError(f"expected 'name':'shape',[numbers], got {quoted(text)}.")
        name, kind, listing, rest = match.groups()
        if not re.fullmatch(_COMMENT, rest):
            raise FuzzyCreamError(f"{quoted(rest)} follows the term; type-2 terms cannot be run.")
        if kind.lower() in ("constant", "linear"):
            raise FuzzyCreamError(f"{kind} is a Sugeno term. Only Mamdani systems can be run.")
        kinds = {family.fis_name: kind for kind, family in FAMILIES.items() if family.fis_name}
        kind = kinds[choose("shape", kind, kinds)]
        parameters, needed = _numbers(listing), len(FAMILIES[kind].parameters or ())
        if any(parameters[needed:]):  # old versions of MATLAB pad with zeros
            self.doubts.append(
                f"line {line}: {kind} takes {needed} parameters; the rest are ignored"
            )
        if kind in ("trimf", "trapmf"):  # a shoulder that never ends
            parameters = tuple(np.clip(parameters, -LARGEST, LARGEST).tolist())
        return name, Shape(kind, parameters[:needed])

    def _rules(self, inputs: int, outputs: int) -> np.ndarray:
        if not self.rule_lines:
            raise FuzzyCreamError("it has no rules. Add a [Rules] section with at least one.")
        ins, outs = (rf"{_TOKEN}(?:\s++{_TOKEN}){{{count - 1}}}" for count in (inputs, outputs))
        form = re.compile(
            rf"{ins}\s*+,?\s*+{outs}\s*+\(\s*+{_TOKEN}\s*+\)\s*+:\s*+{_TOKEN}{_COMMENT}"
        )
        if all(map(form.fullmatch, self.rule_lines)):
            try:
                return np.loadtxt(_bare("\n".join(self.rule_lines)).split("\n"), ndmin=2)
            except ValueError:
                pass
        number, line = next(
            (number, line)
            for number, line in zip(self.rule_numbers, self.rule_lines, strict=True)
            if not form.fullmatch(line) or not all(map(_DECIMAL.fullmatch, _bare(line).split()))
        )
        raise _fault(
            number,
            f"cannot read the rule {quoted(line)}. It needs {counted(inputs, 'input term')}, "
            f"a comma, {counted(outputs, 'output term')}, (weight), a colon, and 1 for AND or 2 "
            "for OR.",
        )


def _bare(rules: str) -> str:
    """Just the numbers of some rules."""
    text = re.sub("[%#].*", "", rules) if "%" in rules or "#" in rules else rules
    if not text.isascii():
        text = re.sub(r"[^\S\n]", " ", text)
    return text.translate(str.maketrans(",():;\x0b\x0c\x1c\x1d\x1e\x1f", " " * 11))


def read_fis(path: PathLike, *, encoding: str | None = None) -> System:
    """Read a type-1 Mamdani system from a MATLAB .fis file.

    Parameters
    ----------
    path : str or path
        The file.
    encoding : str, optional
        The file's encoding. By default it is UTF-8, or else it is guessed, with a warning.

    Returns
    -------
    System

    Raises
    ------
    FuzzyCreamError
        If the file cannot be read, or holds what cannot be run. The error names the line.

    Examples
    --------
    >>> terms = {"low": fc.shapes.trimf(0, 0, 10), "high": fc.shapes.trimf(0, 10, 10)}
    >>> x, y = (fc.Variable(name, (0, 10), terms) for name in "xy")
    >>> fc.write_fis(fc.System(x, y, [[1, 1], [2, 2]], name="example"), "example.fis")
    >>> fc.read_fis("example.fis")
    <System 'example': x -> y; 2 rules>
    """
    with located(str(path), file=str(path)):
        reader = _Reader(decode(read_bytes(path, MOST_BYTES), str(path), encoding))
        system = reader.system()
    for doubt in reader.doubts:
        warn(f"{path}: {doubt}.")
    return system

"""Reading MATLAB .fis files, and those of Octave and fuzzylite."""

import re
from collections import Counter

import numpy as np

from fuzzycream._core.names import Names, choose, counted, quoted
from fuzzycream.engine.checks.terms import weightless_terms
from fuzzycream.engine.output.stages import DEFUZZIFIERS
from fuzzycream.errors import FuzzyCreamError, located, warn
from fuzzycream.formats.fis import dialects
from fuzzycream.formats.fis.rule_rows import rule_array, rule_list
from fuzzycream.formats.fis.sections import (
    COMMENT,
    Section,
    at_line,
    fault,
    numbers,
    split_sections,
)
from fuzzycream.formats.text import PathLike, decode, read_bytes
from fuzzycream.fuzzy.operators import SUGENO_DEFUZZIFIERS, Operators, choices
from fuzzycream.fuzzy.rules import RuleError
from fuzzycream.fuzzy.shapes.shape import FAMILIES, LARGEST, SUGENO_TERMS, Shape
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.system import System

MOST_BYTES = 256 << 20

_OPERATOR_KEYS = "AndMethod", "OrMethod", "ImpMethod", "AggMethod", "DefuzzMethod"
OPERATOR_KEYS = dict(zip(Operators._fields, _OPERATOR_KEYS, strict=True))
_SYSTEM_KEYS = ["Name", "Type", "Version", "NumInputs", "NumOutputs", "NumRules", *_OPERATOR_KEYS]
_MAMDANI_DEFAULTS = Operators("min", "max", "min", "max", "centroid")._asdict()
# A Sugeno file's ImpMethod and AggMethod play no part.
_SUGENO_DEFAULTS = {"and_method": "prod", "or_method": "probor", "defuzzifier": "wtaver"}
_TERM = re.compile(r"""['"](.*?)['"]\s*+:\s*+['"]\s*+(\w++)\s*+['"]\s*+,?\s*+(\[[^\]]*+\])(.*)""")


def _crossed_trapezoid(a: float, b: float, c: float, d: float) -> Shape:
    """The lesser of the rise from a to b and the fall from c to d, which meet below 1."""
    height = (d - a) / ((b - a) + (d - c))
    peak = min(a + height * (b - a), d)
    return Shape("piecewise_linear", (a, 0, peak, height, d, 0))


class _Reader:
    def __init__(self, text: str) -> None:
        self.doubts: list[str] = []
        self._sections = split_sections(text)
        head = self._sections.get(("System", 0))
        if not head:
            raise FuzzyCreamError("it has no [System] section, so it is not a .fis file.")
        kind = head.text("Type", "mamdani").lower()
        self._head = head
        self._is_sugeno = bool(re.search("sugeno|tsk", kind))
        type_2 = "2" in kind or any(key.startswith("typereduction") for key in head.entries)
        if type_2 or not (self._is_sugeno or kind == "mamdani"):
            raise FuzzyCreamError(
                f"it is a {'type-2' if type_2 else quoted(kind)} system. Only type-1 Mamdani and "
                "Sugeno systems can be run."
            )

    def _doubt(self, line: int, doubt: str) -> None:
        self.doubts.append(f"line {line}: {doubt}")

    def _note_unknown(self, section: Section, keys: list[str]) -> None:
        for key, (line, _) in section.entries.items():
            if key not in map(str.lower, keys):
                dialects.refuse_if_it_matters(section, key)
                # A mistyped operator would otherwise fall back to its default.
                guess = Names("key", keys).closest(key)
                if guess and guess.lower() not in section.entries:
                    raise fault(line, f"unknown key {quoted(key)}. Did you mean {guess}?")
                self._doubt(line, f"the key {quoted(key)} is ignored")

    def system(self) -> System:
        head = self._head
        self._note_unknown(head, _SYSTEM_KEYS)
        operators = self._operators()
        inputs = self._variables("Input", None)
        outputs = self._variables("Output", len(inputs) if self._is_sugeno else None)
        lines = self._sections.get(("Rules", 0), head).rules
        if not lines:
            raise FuzzyCreamError("it has no rules. Add a [Rules] section with at least one.")
        rules = rule_array(lines, len(inputs), len(outputs), self.doubts)
        if wrong := head.miscount("NumRules", len(rules)):
            self._doubt(head.line_of("NumRules"), f"{wrong} rules; those {len(rules):,} are used")
        if dialects.is_from_fuzzylite(head):
            rules = dialects.without_any(rules, len(inputs))
            for row, doubt in dialects.other_meanings(rules, len(inputs)):
                self._doubt(list(lines)[row], doubt)
        try:
            checked = rule_list(rules, inputs, outputs)
            return System(inputs, outputs, checked, name=head.text("Name"), **operators)
        except RuleError as error:
            with at_line(list(lines)[error.position]):
                raise

    def _operators(self) -> dict[str, str]:
        operators = dict(_SUGENO_DEFAULTS if self._is_sugeno else _MAMDANI_DEFAULTS)
        for role, default in operators.items():
            key = OPERATOR_KEYS[role]
            name = self._head.text(key)
            if name:
                known = self._operator_names(role)
                with self._head.at(key):
                    operators[role] = known[choose(key, name, known)]
            else:
                self.doubts.append(f"{key} is not given, and is taken to be {default}")
        return operators

    def _operator_names(self, role: str) -> dict[str, str]:
        """Our name for each that a file may give."""
        if role == "defuzzifier":
            fitting = (n for n in DEFUZZIFIERS if (n in SUGENO_DEFUZZIFIERS) == self._is_sugeno)
            return {name: name for name in fitting}
        return {given: name for name, each in choices(role).items() for given in each.fis_names}

    def _variables(self, kind: str, slopes: int | None) -> list[Variable]:
        """Read the inputs or the outputs.

        `slopes` is the number of inputs if the terms are Sugeno's, and None for fuzzy sets.
        """
        count = sum(each == kind for each, _ in self._sections)
        for index in range(1, max(count, 1) + 1):
            if (kind, index) not in self._sections:
                raise FuzzyCreamError(f"the section [{kind}{index}] is missing. Add it.")
        key = f"Num{kind}s"
        if wrong := self._head.miscount(key, count):
            cause = f"{wrong} [{kind}] sections. Correct the count, or add the section."
            raise fault(self._head.line_of(key), cause)
        return [self._variable(self._sections[kind, n], slopes) for n in range(1, count + 1)]

    def _variable(self, section: Section, slopes: int | None) -> Variable:
        if any(re.fullmatch("mf[0-9]+[ul]", key) for key in section.entries):
            raise fault(section.line, "it has type-2 terms. Only type-1 can be run.")
        terms = []
        for line, _, text in self._in_order(section):
            with at_line(line):
                terms.append(self._term(line, text, slopes))
        self._note_unknown(section, ["Name", "Range", "NumMFs"])
        if wrong := section.miscount("NumMFs", len(terms)):
            self._doubt(section.line_of("NumMFs"), f"{wrong} terms; those {len(terms):,} are used")
        with section.at("Range"):
            span = numbers(section.entries["range"][1].partition("]")[0] + "]")
            if len(span) != 2:
                raise FuzzyCreamError("Range takes two numbers, [low high].")
            name = section.text("Name") or section.title.lower()
            return Variable(name, (span[0], span[1]), terms)

    def _in_order(self, section: Section) -> list[tuple[int, str, str]]:
        """The terms by their labels; or by their lines, if one was copied and not renumbered."""
        by_label = {term[1]: term for term in section.terms}
        wanted = [f"MF{number}" for number in range(1, len(section.terms) + 1)]
        if len(by_label) == len(wanted):
            for label in wanted:
                if label not in by_label:
                    raise fault(section.line, f"[{section.title}] has no {label}. Add it.")
            return [by_label[label] for label in wanted]
        uses = Counter(label for _, label, _ in section.terms)
        strays = [t for t, label in zip(section.terms, wanted, strict=True) if t[1] != label]
        line, label, _ = next(term for term in strays if uses[term[1]] > 1)
        counted_right = "nummfs" in section.entries and not section.miscount("NumMFs", len(wanted))
        if not counted_right or any(uses[stray] == 1 for _, stray, _ in strays):
            raise fault(line, f"the label {label} is repeated. Number the terms from 1, once each.")
        self._doubt(line, f"the label {label} is repeated; the terms are numbered in their order")
        return section.terms

    def _term(self, line: int, text: str, slopes: int | None) -> tuple[str, Shape]:
        match = _TERM.fullmatch(text)
        if not match:
            raise FuzzyCreamError(f"expected 'name':'shape',[numbers], got {quoted(text)}.")
        name, kind, listing, rest = match.groups()
        if not re.fullmatch(COMMENT, rest):
            raise FuzzyCreamError(f"{quoted(rest)} follows the term; type-2 terms cannot be run.")
        if slopes is not None:
            kind = choose("Sugeno output term", kind, SUGENO_TERMS)
            needed = slopes + 1 if kind == "linear" else 1
        elif kind.lower() in SUGENO_TERMS:
            raise FuzzyCreamError(f"{kind} belongs only in the outputs of Type='sugeno'.")
        elif kind.lower() in dialects.SHAPES:
            return name, dialects.SHAPES[kind.lower()](numbers(listing))
        else:
            kinds = {family.fis_name: kind for kind, family in FAMILIES.items() if family.fis_name}
            kind = kinds[choose("shape", kind, kinds)]
            needed = len(FAMILIES[kind].parameters or ())
        parameters = numbers(listing)
        if kind == "linear" and len(parameters) < needed:
            raise FuzzyCreamError(
                f"linear takes {needed} parameters here: a slope for each input, and a constant."
            )
        # Old versions of MATLAB pad a set with zeros. In a Sugeno term a 0 may be its constant.
        if any(parameters[needed:]) or (kind == "linear" and parameters[needed:]):
            doubt = f"{kind} takes {counted(needed, 'parameter')}; the rest are ignored"
            if slopes is None and parameters[needed] not in (0, 1):
                doubt += ". fuzzylite and FuzzyR read the next as a height, and so differ"
            self._doubt(line, doubt)
        return name, self._shape(line, kind, parameters[:needed])

    def _shape(self, line: int, kind: str, parameters: tuple[float, ...]) -> Shape:
        if kind in ("trimf", "trapmf"):  # a shoulder that never ends
            parameters = tuple(np.clip(parameters, -LARGEST, LARGEST).tolist())
        if kind == "trapmf" and len(parameters) == 4:
            a, b, c, d = parameters
            if a <= b > c <= d and a < d:
                shape = _crossed_trapezoid(a, b, c, d)
                peak, height = shape.parameters[2:4]
                self._doubt(
                    line,
                    f"trapmf has b > c, so it has no top. As in older MATLAB, its sides meet at "
                    f"{peak:g}, at a height of {height:.3g}",
                )
                return shape
        return Shape(kind, parameters)


def read_fis(path: PathLike, *, encoding: str | None = None) -> System:
    """Read a type-1 Mamdani or Sugeno system from a MATLAB .fis file.

    Octave's and fuzzylite's dialects are read too, with their hedges and further operators.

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
    >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
    >>> fc.write_fis(fc.System(x, y, [[1, 1], [2, 2]], name="example"), "example.fis")
    >>> fc.read_fis("example.fis")
    <System 'example': x -> y; 2 rules>
    """
    with located(str(path), file=str(path)):
        data = read_bytes(path, MOST_BYTES)
        dialects.refuse_other_formats(data)
        reader = _Reader(decode(data, str(path), encoding))
        system = reader.system()
    for doubt in (*reader.doubts, *weightless_terms(system.definition)):
        warn(f"{path}: {doubt}.")
    return system

"""Splitting a .fis file into its sections. Everything is matched as text; nothing is evaluated."""

import re
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

from fuzzycream._core.names import choose, quoted
from fuzzycream.errors import FuzzyCreamError, Place, located
from fuzzycream.formats.text import split_lines

MOST_VARIABLES = 500
MOST_LINE_LENGTH = 10_000

COMMENT = r"\s*+;?\s*+(?:[%#].*)?"
DECIMAL = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|[-+]?inf", re.I)
TERM_KEY = re.compile("mf[0-9]+")
_HEADING = re.compile(r"\[\s*+([a-z]++)\s*+([0-9]{0,6})\s*+\]" + COMMENT, re.IGNORECASE)
_QUOTED = re.compile(r"""(['"])(.*?)\1""" + COMMENT)


def at_line(line: int) -> AbstractContextManager[None]:
    return located(f"line {line}", line=line)


def fault(line: int, cause: str) -> FuzzyCreamError:
    return FuzzyCreamError(cause, Place(f"line {line}", line=line))


@dataclass
class Section:
    """The lines under one heading, with their numbers."""

    title: str
    line: int
    entries: dict[str, tuple[int, str]] = field(default_factory=dict)  # by lower-case key
    terms: list[tuple[int, str, str]] = field(default_factory=list)  # each MF's line, key and text
    rules: dict[int, str] = field(default_factory=dict)

    def line_of(self, key: str) -> int:
        if key.lower() not in self.entries:
            raise fault(self.line, f"[{self.title}] has no {key}. Add it.")
        return self.entries[key.lower()][0]

    def at(self, key: str) -> AbstractContextManager[None]:
        return at_line(self.line_of(key))

    def text(self, key: str, default: str = "") -> str:
        value = self.entries.get(key.lower(), (0, default))[1]
        match = _QUOTED.fullmatch(value)
        return match.group(2) if match else re.split("[%#;]", value)[0].strip()

    def miscount(self, key: str, found: int) -> str | None:
        """What is wrong, if the declared count is not the one found. It is only ever compared."""
        text = self.text(key, str(found))
        if DECIMAL.fullmatch(text) and float(text) == found:
            return None
        return f"{key} is {text[:30]}, but there are {found:,}"

    def add(self, number: int, line: str) -> None:
        if self.title == "Rules":
            self.rules[number] = line
            return
        key, equals, value = (part.strip() for part in line.partition("="))
        if equals and self.title != "System" and TERM_KEY.fullmatch(key.lower()):
            self.terms.append((number, key.upper(), value))
        elif equals and key.lower() not in self.entries:
            self.entries[key.lower()] = number, value
        else:
            cause = "repeats a key" if equals else "is not of the form Key=value"
            raise fault(number, f"{quoted(line)} {cause}. Mend or remove it.")


def split_sections(text: str) -> dict[tuple[str, int], Section]:
    """Each section, by its kind and its number (0 if it has none)."""
    sections: dict[tuple[str, int], Section] = {}
    section = None
    for number, line in enumerate(map(str.strip, split_lines(text)), start=1):
        if not line or line[0] in "%#":
            continue
        if len(line) > MOST_LINE_LENGTH:
            raise fault(number, f"it passes the limit of {MOST_LINE_LENGTH:,} characters.")
        if line[0] == "[":
            with at_line(number):
                kind, index = _heading(line)
            if (kind, index) in sections:
                raise fault(number, f"the section {line[:20]} is repeated. Keep one.")
            if len(sections) > MOST_VARIABLES + 1:
                raise fault(number, f"there are more than the limit of {MOST_VARIABLES} variables.")
            section = sections[kind, index] = Section(f"{kind}{index or ''}", number)
        elif section is None:
            raise fault(number, f"a .fis file starts with [System], not {quoted(line)}.")
        else:
            section.add(number, line)
    return sections


def _heading(line: str) -> tuple[str, int]:
    if not (match := _HEADING.fullmatch(line)):
        raise FuzzyCreamError(f"{quoted(line)} is not a heading such as [Input1].")
    kind = choose("section", match.group(1), ("System", "Input", "Output", "Rules"))
    return kind, int(match.group(2) or 0) if kind in ("Input", "Output") else 0


def numbers(text: str) -> tuple[float, ...]:
    """The numbers between square brackets."""
    if re.search(r"[0-9],[0-9]", text) and re.search(r"[0-9]\s+[-+.0-9]", text):
        raise FuzzyCreamError(f"{quoted(text)} seems to have decimal commas. Use decimal points.")
    words = re.split(r"[\s,;]+", text[1:-1].strip())
    if text[:1] + text[-1:] != "[]" or not all(map(DECIMAL.fullmatch, words)):
        raise FuzzyCreamError(f"expected plain numbers in square brackets, got {quoted(text)}.")
    return tuple(map(float, words))

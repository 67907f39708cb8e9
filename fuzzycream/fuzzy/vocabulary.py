"""The names of variables and terms as rules spell them, and the words that modify a term."""

import re
from collections.abc import Sequence

import numpy as np

from fuzzycream._core.names import Names, normalise, quoted
from fuzzycream.errors import FuzzyCreamError, warn
from fuzzycream.fuzzy.conditions import HEDGES, Condition, Is, Not, Power, negation
from fuzzycream.fuzzy.variable import Variable

MOST_DEPTH = 100  # of brackets and modifiers together

_QUOTED = r'"(?:[^"]|"")*"'  # a quote within quotes is doubled
_POWER = re.compile(r"\^[0-9]{1,3}(\.[0-9]+)?")  # a hedge that has no name, such as ^2.5
_WORD = re.compile(rf"{_QUOTED}|[()]|[^\s()]+")
_KEYWORDS = {"if", "then", "and", "or", "is", "not", "with", "(", ")"}
_NOT_AS_A_WORD = re.compile(r"[\W_]*(?:(?i:not)[\W_]|[Nn]ot[A-Z])")  # not_ok and NotOk, not notable


def words_of(text: str) -> list[str]:
    return _WORD.findall(text)


def _is_quoted(word: str) -> bool:
    return bool(re.fullmatch(_QUOTED, word))


def _name_in(words: Sequence[str]) -> str:
    return " ".join(word[1:-1].replace('""', '"') if _is_quoted(word) else word for word in words)


def _in_quotes(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _spelled(name: str) -> str:
    plain = name and '"' not in name and " ".join(words_of(name)) == name
    return name if plain and _KEYWORDS.isdisjoint(words_of(name.lower())) else _in_quotes(name)


def is_modifier(word: str) -> bool:
    is_power = bool(_POWER.fullmatch(word)) and float(word[1:]) > 0
    return is_power or word.lower() in ("not", *HEDGES)


def modified(word: str, condition: Condition) -> Condition:
    word = word.lower()
    if word == "not":
        return negation(condition)
    return Power(condition, HEDGES.get(word) or float(word[1:]))


def modifier_of(condition: Not | Power) -> str:
    if isinstance(condition, Not):
        return "not"
    names = (word for word, exponent in HEDGES.items() if exponent == condition.exponent)
    return next(names, "^" + np.format_float_positional(condition.exponent, trim="-"))


class Vocabulary:
    """Reads and spells "VARIABLE is [not, very, ...] TERM" for the inputs, or for the outputs."""

    def __init__(self, noun: str, variables: Sequence[Variable]) -> None:
        self.variables = variables
        self.names = Names(noun, [variable.name for variable in variables])
        self._terms = [Names(f"{variable.name} term", variable.terms) for variable in variables]
        self.already_read: dict[tuple[str, ...], Condition] = {}  # rules repeat their clauses
        self._written: dict[Condition, str] = {}

    def clause(self, name: Sequence[str], term: Sequence[str]) -> Condition:
        """Read the words on each side of "is". Modifiers may also stand before the variable."""
        text = _name_in(name)
        if len(name) > 1 and is_modifier(name[0]) and self.names.find(text) is None:
            return modified(name[0], self.clause(name[1:], term))
        return self.term(self.names.index(text), term)

    def term(self, position: int, words: Sequence[str]) -> Condition:
        """Read a term and its modifiers. A term named "not hot" or "very hot" is that term."""
        if len(words) > MOST_DEPTH:
            raise FuzzyCreamError(f"a term has more than {MOST_DEPTH} words. Shorten it.")
        names, text = self._terms[position], _name_in(words)
        if number := re.fullmatch(r"#([0-9]{1,6})", words[-1]):  # one of several with one name
            at = int(number[1]) - 1
            if 0 <= at < len(names) and names.labels[at] == _name_in(words[:-1]):
                return Is(position, at)
        if len(words) > 1 and is_modifier(words[0]) and not self._is_term(names, words):
            return modified(words[0], self.term(position, words[1:]))
        if text.startswith(("~", "!", "¬")) and names.find(text) is None:
            raise FuzzyCreamError(f'write "is not" in place of the {text[0]} of {quoted(text)}.')
        if names.labels.count(text) > 1:
            raise FuzzyCreamError(
                f"{quoted(text)} names more than one {names.noun}. Add the term's number, as in "
                f"{_spelled(text)} #{names.labels.index(text) + 1}, or rename one."
            )
        return Is(position, names.index(text))

    def _is_term(self, names: Names, words: Sequence[str]) -> bool:
        """Whether words that start with a modifier are, all together, the name of a term."""
        if any(map(_is_quoted, words)):
            return False
        text, rest = " ".join(words), " ".join(words[1:])
        namesakes = [label for label in names.labels if normalise(label) == normalise(text)]
        run_together = words[0].lower() == "not" and not any(map(_NOT_AS_A_WORD.match, namesakes))
        if namesakes and run_together and names.find(rest) is not None:
            warn(
                f"{quoted(text)} is read as the opposite of the term {quoted(rest)}. Write "
                f"{_spelled(namesakes[0])} for that term, or not {_in_quotes(rest)} to confirm."
            )
            return False
        return bool(namesakes)

    def spell(self, condition: Condition) -> str | None:
        """The clause that reads back as `condition`; None if it is more than a modified term."""
        if condition not in self._written:
            words, inner = [], condition
            while isinstance(inner, Not | Power):
                words.append(modifier_of(inner))
                inner = inner.operand
            if not isinstance(inner, Is):
                return None
            variable = self.variables[inner.input]
            name, taken = variable.terms[inner.term], set(map(normalise, variable.terms))
            phrases = (" ".join([*words[at:], name]) for at in range(len(words)))
            unclear = not taken.isdisjoint(map(normalise, phrases)) or "#" in name
            words.append(_in_quotes(name) if unclear else _spelled(name))
            if variable.terms.count(name) > 1:
                words.append(f"#{inner.term + 1}")
            self._written[condition] = f"{_spelled(variable.name)} is {' '.join(words)}"
        return self._written[condition]

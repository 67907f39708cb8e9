"""The [Rules] section of a .fis file, whose rows read "1 2, 3 (0.5) : 1".

In Octave's dialect a term's number may have a fraction, and ten times that is the power of a hedge.
So 1.20 is "very" of the first term, and −1.20 is "not very".
"""

import contextlib
import re
from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import counted, quoted
from fuzzycream.formats.fis.sections import COMMENT, DECIMAL, fault
from fuzzycream.fuzzy.conditions import AllOf, AnyOf, Condition, Power, joined, negation
from fuzzycream.fuzzy.rules import AND, OR, RuleError, RuleList, rules_from_array
from fuzzycream.fuzzy.statements import literal, rules_from_statements, statements_of
from fuzzycream.fuzzy.variable import Variable

_TOKEN = r"[-+.0-9eE]++"
_LOOSE = re.compile(
    rf"([-+.0-9eE,\s]++)(?:\(\s*+({_TOKEN})\s*+\)\s*+({_TOKEN})?\s*+)?(?::\s*+({_TOKEN}))?{COMMENT}"
)


def _bare(rules: str) -> str:
    """Just the numbers of some rules."""
    text = re.sub("[%#].*", "", rules) if "%" in rules or "#" in rules else rules
    if not text.isascii():
        text = re.sub(r"[^\S\n]", " ", text)
    return text.translate(str.maketrans(",():;\x0b\x0c\x1c\x1d\x1e\x1f", " " * 11))


def _loose_row(line: str, inputs: int, outputs: int) -> list[float] | None:
    """Read a row that lacks some punctuation, its weight or its connective, if that is plain."""
    match, width = _LOOSE.fullmatch(line), inputs + outputs
    if not match or not all(map(DECIMAL.fullmatch, _bare(line).split())) or all(match.group(3, 4)):
        return None
    groups = [part.split() for part in match[1].split(",")]
    row = [float(word) for group in groups for word in group]
    # Commas stand after the inputs, and perhaps elsewhere too.
    if len(groups) > 1 and inputs not in np.cumsum([len(group) for group in groups[:-1]]):
        return None
    weight, connective, further = match[2], match[3] or match[4], row[width:]
    if len(row) < width or len(further) > (0 if weight else 1 if connective else 2):
        return None
    if further == [OR] and not connective:  # no weight is 2, and a lone 1 means the same as either
        further = [1, OR]
    ends = [*further, *(float(word) for word in [weight] if word)] or [1]
    return [*row[:width], *ends, float(connective or AND)][: width + 2]


def rule_array(lines: dict[int, str], inputs: int, outputs: int, doubts: list[str]) -> Floats:
    """MATLAB's array for the rules on these lines. What was assumed goes into `doubts`."""
    ins, outs = (rf"{_TOKEN}(?:\s++{_TOKEN}){{{count - 1}}}" for count in (inputs, outputs))
    form = re.compile(rf"{ins}\s*+,?\s*+{outs}\s*+\(\s*+{_TOKEN}\s*+\)\s*+:\s*+{_TOKEN}{COMMENT}")
    if all(map(form.fullmatch, lines.values())):
        with contextlib.suppress(ValueError):
            array = np.loadtxt(_bare("\n".join(lines.values())).split("\n"), ndmin=2)
            if array.shape[1] == inputs + outputs + 2:
                return array
    rows = []
    for number, line in lines.items():
        if (row := _loose_row(line, inputs, outputs)) is None:
            raise fault(
                number,
                f"cannot read the rule {quoted(line)}. It needs {counted(inputs, 'input term')}, "
                f"a comma, {counted(outputs, 'output term')}, (weight), a colon, and 1 for AND or "
                "2 for OR.",
            )
        rows.append(row)
    if loose := [at for at, line in enumerate(lines.values()) if not form.fullmatch(line)]:
        (number, line), row = list(lines.items())[loose[0]], rows[loose[0]]
        more = f", and likewise {counted(len(loose) - 1, 'other rule')}" if loose[1:] else ""
        doubts.append(
            f"line {number}: the rule {quoted(line)} is not in MATLAB's full form. It is read with "
            f"weight {row[-2]:g} and {'OR' if row[-1] == OR else 'AND'}{more}"
        )
    return np.array(rows)


def hedge_powers(numbers: Floats) -> Floats:
    """The power of the hedge on each term's number, or 0 where it has none."""
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(numbers) > 1, np.round(np.abs(numbers) % 1 * 10, 8), 0.0)


def rule_list(array: Floats, inputs: Sequence[Variable], outputs: Sequence[Variable]) -> RuleList:
    """The rules of an array that may have hedges."""
    powers = hedge_powers(array[:, :-2])
    is_hedged = powers > 0
    if not is_hedged.any():
        return rules_from_array(array, inputs, outputs)
    hedges_conclusion = is_hedged[:, len(inputs) :].any(axis=1)
    if hedges_conclusion.any():
        first = int(hedges_conclusion.argmax())
        raise RuleError(first, "a conclusion takes no hedge. Give the output a term of that shape.")
    whole = array.copy()
    whole[:, :-2][is_hedged] = np.trunc(array[:, :-2][is_hedged])
    statements = list(statements_of(rules_from_array(whole, inputs, outputs)))
    for row in np.flatnonzero(is_hedged.any(axis=1)):
        named = np.flatnonzero(whole[row, : len(inputs)]).tolist()
        parts = [_hedged(at, int(whole[row, at]), float(powers[row, at])) for at in named]
        condition = joined(AnyOf if whole[row, -1] == OR else AllOf, parts)
        statements[row] = statements[row]._replace(condition=condition)
    return rules_from_statements(statements, inputs, outputs)


def _hedged(position: int, number: int, power: float) -> Condition:
    term = literal(position, abs(number))
    hedged = Power(term, power) if power else term
    return negation(hedged) if number < 0 else hedged

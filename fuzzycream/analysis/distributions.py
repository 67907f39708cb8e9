"""Uncertain scores: a number, a range, or a distribution."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, is_real, positive_number
from fuzzycream._core.names import choose, quoted
from fuzzycream.cream.conditions import SCORE_RANGE
from fuzzycream.cream.methods.fuzzy import checked_score
from fuzzycream.errors import FuzzyCreamError

Quantiles = Callable[[Floats], Floats]  # from probabilities to scores

_FORMS = "57, 50..60, normal(57,5) or triangular(50,57,70)"
_ARGUMENTS = {"uniform": 2, "normal": 2, "triangular": 3}
_NUMBER = r"\s*([0-9]+(?:\.[0-9]+)?)\s*"


def _uniform(low: object, high: object) -> Quantiles:
    start, stop = checked_score(low), checked_score(high)
    if start > stop:
        raise FuzzyCreamError(
            f"the range {start:g}..{stop:g} runs backwards. Put the lower end first."
        )
    return lambda probabilities: start + probabilities * (stop - start)


def _from_text(text: str) -> Any:
    if match := re.fullmatch(rf"{_NUMBER}(?:(?:\.\.|[-–:]){_NUMBER})?", text):
        low, high = match.groups()
        return float(low) if high is None else (float(low), float(high))
    if not (match := re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text)):
        raise FuzzyCreamError(f"cannot read {quoted(text)}. Write {_FORMS}.")
    kind, words = choose("distribution", match.group(1), _ARGUMENTS), match.group(2).split(",")
    if len(words) != _ARGUMENTS[kind] or not all(re.fullmatch(_NUMBER, word) for word in words):
        raise FuzzyCreamError(f"{kind} takes {_ARGUMENTS[kind]} numbers. Write {_FORMS}.")
    numbers = [checked_score(float(word)) for word in words]
    if kind == "uniform":
        return tuple(numbers)
    from scipy import stats

    if kind == "normal":
        return stats.norm(numbers[0], positive_number("the standard deviation", numbers[1]))
    low, peak, high = numbers
    if not (low <= peak <= high and low < high):
        raise FuzzyCreamError("triangular takes the lowest, the likeliest and the highest score.")
    return stats.triang((peak - low) / (high - low), low, high - low)


def quantiles(given: Any, within: float | None) -> tuple[Quantiles, float]:
    """How to draw a score, and what share of its distribution lay outside 0–100 and is cut off."""
    if isinstance(given, str):
        given = _from_text(given)
    if is_real(given):
        score, reach = checked_score(given), within or 0.0
        return _uniform(max(score - reach, SCORE_RANGE[0]), min(score + reach, SCORE_RANGE[1])), 0.0
    if isinstance(given, tuple | list) and len(given) == 2:
        return _uniform(*given), 0.0
    inverse = getattr(given, "ppf", None) or getattr(given, "icdf", None)
    if inverse is None:
        raise FuzzyCreamError(
            f"cannot use {quoted(given)}. Give a score, a range (low, high), a SciPy distribution, "
            f"or text such as {_FORMS}."
        )
    start, stop = given.cdf(np.nextafter(SCORE_RANGE[0], -1)), given.cdf(SCORE_RANGE[1])
    if not stop - start > 0.01:
        raise FuzzyCreamError("the distribution lies almost wholly outside 0–100.")
    return lambda p: np.clip(inverse(start + p * (stop - start)), *SCORE_RANGE), float(
        1 - (stop - start)
    )

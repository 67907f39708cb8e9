"""Uncertain inputs: a number, a range, or a distribution."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, is_real, positive_number
from fuzzycream._core.names import choose, quoted
from fuzzycream.analysis.response import Response
from fuzzycream.errors import FuzzyCreamError

Quantiles = Callable[[Floats], Floats]  # from probabilities to values of an input

_FORMS = "57, 50..60, normal(57,5) or triangular(50,57,70)"
_ARGUMENTS = {"uniform": 2, "normal": 2, "triangular": 3}
_NUMBER = r"\s*([0-9]+(?:\.[0-9]+)?)\s*"


def _uniform(start: float, stop: float) -> Quantiles:
    if start > stop:
        raise FuzzyCreamError(
            f"the range {start:g}..{stop:g} runs backwards. Put the lower end first."
        )
    return lambda probabilities: start + probabilities * (stop - start)


def _from_text(text: str, checked: Callable[[float], float]) -> Any:
    if match := re.fullmatch(rf"{_NUMBER}(?:(?:\.\.|[-–:]){_NUMBER})?", text):
        low, high = match.groups()
        return float(low) if high is None else (float(low), float(high))
    if not (match := re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text)):
        raise FuzzyCreamError(f"cannot read {quoted(text)}. Write {_FORMS}.")
    kind, words = choose("distribution", match.group(1), _ARGUMENTS), match.group(2).split(",")
    if len(words) != _ARGUMENTS[kind] or not all(re.fullmatch(_NUMBER, word) for word in words):
        raise FuzzyCreamError(f"{kind} takes {_ARGUMENTS[kind]} numbers. Write {_FORMS}.")
    numbers = [checked(float(word)) for word in words]
    if kind == "uniform":
        return tuple(numbers)
    from scipy import stats

    if kind == "normal":
        return stats.norm(numbers[0], positive_number("the standard deviation", numbers[1]))
    low, peak, high = numbers
    if not (low <= peak <= high and low < high):
        raise FuzzyCreamError("triangular takes the lowest, the likeliest and the highest value.")
    return stats.triang((peak - low) / (high - low), low, high - low)


def quantiles(
    response: Response, position: int, given: Any, within: float | None
) -> tuple[Quantiles, float]:
    """How to draw an input, and the share of its distribution that its range cuts off."""
    _, lows, highs, noun = response.schema
    low, high = lows[position], highs[position]
    if isinstance(given, str):
        given = _from_text(given, lambda number: response.checked(position, number))
    if is_real(given):
        centre, reach = response.checked(position, given), within or 0.0
        return _uniform(max(centre - reach, low), min(centre + reach, high)), 0.0
    if isinstance(given, tuple | list) and len(given) == 2:
        return _uniform(*(response.checked(position, end) for end in given)), 0.0
    inverse = getattr(given, "ppf", None) or getattr(given, "icdf", None)
    if inverse is None:
        raise FuzzyCreamError(
            f"cannot use {quoted(given)}. Give a {noun}, a range (low, high), a SciPy "
            f"distribution, or text such as {_FORMS}."
        )
    start, stop = given.cdf(np.nextafter(low, -np.inf)), given.cdf(high)
    if not (kept := float(stop - start)) > 0.01:
        raise FuzzyCreamError(f"the distribution lies almost wholly outside {low:g}–{high:g}.")
    return lambda p: np.clip(inverse(start + p * kept), low, high), 1 - kept

"""Uncertain inputs: each a number, a range, or a distribution."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, is_real, positive_number
from fuzzycream._core.names import choose, quoted
from fuzzycream.analysis.axes import box, reaches
from fuzzycream.analysis.response import Response
from fuzzycream.errors import FuzzyCreamError, Place, located

_FORMS = "57, 50..60, normal(57,5) or triangular(50,57,70)"
_ARGUMENTS = {"uniform": 2, "normal": 2, "triangular": 3}
_NUMBER = r"\s*([-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*"


class Uncertain(NamedTuple):
    """One input's distribution, cut off at the input's range."""

    quantiles: Callable[[Floats], Floats]  # from probabilities to values
    low: float
    high: float
    centre: float  # the number that was given, or else the median
    bounded: bool = True  # False if only the input's range bounds it
    cut_off: float = 0.0  # the share of the distribution outside that range


def span_from_text(text: str) -> tuple[float, float] | None:
    """The ends of a range such as 50..60 or -5..5, if the text is one."""
    match = re.fullmatch(rf"{_NUMBER}(?:\.\.|[-–:]){_NUMBER}", text)
    return match and (float(match[1]), float(match[2]))


def _uniform(start: float, stop: float) -> Uncertain:
    if start > stop:
        raise FuzzyCreamError(
            f"the range {start:g}..{stop:g} runs backwards. Put the lower end first."
        )
    return Uncertain(
        lambda p: np.minimum(start + p * (stop - start), stop), start, stop, (start + stop) / 2
    )


def _from_text(text: str, checked: Callable[[float], float]) -> Any:
    if re.fullmatch(_NUMBER, text):
        return float(text)
    if span := span_from_text(text):
        return span
    match = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text)
    if not match:
        raise FuzzyCreamError(f"cannot read {quoted(text)}. Write {_FORMS}.")
    kind = choose("distribution", match.group(1), _ARGUMENTS)
    words = match.group(2).split(",")
    if len(words) != _ARGUMENTS[kind] or not all(re.fullmatch(_NUMBER, word) for word in words):
        raise FuzzyCreamError(f"{kind} takes {_ARGUMENTS[kind]} numbers. Write {_FORMS}.")
    numbers = list(map(float, words))
    if kind == "uniform":
        return tuple(numbers)
    from scipy import stats

    if kind == "normal":
        return stats.norm(
            checked(numbers[0]), positive_number("the standard deviation", numbers[1])
        )
    low, peak, high = map(checked, numbers)
    if not (low <= peak <= high and low < high):
        raise FuzzyCreamError("triangular takes the lowest, the likeliest and the highest value.")
    return stats.triang((peak - low) / (high - low), low, high - low)


def _from_distribution(given: Any, low: float, high: float) -> Uncertain:
    if isinstance(given, type) or (hasattr(given, "freeze") and not _is_complete(given)):
        name = getattr(given, "name", None) or given.__name__
        raise FuzzyCreamError(
            f"the distribution {name} has no parameters yet. Call it with them, as in "
            "scipy.stats.norm(57, 5)."
        )
    inverse = getattr(given, "ppf", None) or given.icdf
    start = given.cdf(np.nextafter(low, -np.inf))
    stop = given.cdf(high)
    if np.ndim(start) or np.isnan(start):
        raise FuzzyCreamError("the distribution's parameters are not valid, or not single numbers.")
    kept = float(stop - start)
    if not kept > 0.01:
        raise FuzzyCreamError(f"the distribution lies almost wholly outside {low:g}–{high:g}.")
    ends = given.support() if hasattr(given, "support") else (-np.inf, np.inf)
    return Uncertain(
        lambda p: np.clip(inverse(start + p * kept), low, high),
        low=float(max(ends[0], low)),
        high=float(min(ends[1], high)),
        centre=float(np.clip(inverse(start + kept / 2), low, high)),
        bounded=bool(np.isfinite(ends).all()),
        cut_off=1 - kept,
    )


def _is_complete(distribution: Any) -> bool:
    """SciPy's histograms and tables of values are of the unfrozen kind, but need no parameters."""
    return hasattr(distribution, "xk") or type(distribution).__name__ == "rv_histogram"


def _uncertain(response: Response, at: int, given: Any, reach: float) -> Uncertain:
    low = float(response.schema.low[at])
    high = float(response.schema.high[at])
    if hasattr(given, "closed"):  # a pandas Interval
        given = given.left, given.right
    if isinstance(given, str):
        given = _from_text(given, lambda number: response.checked(at, number))
    if is_real(given):
        centre = response.checked(at, given)
        return _uniform(max(centre - reach, low), min(centre + reach, high))._replace(centre=centre)
    if isinstance(given, tuple | list | np.ndarray) and np.shape(np.array(given, object)) == (2,):
        return _uniform(*(response.checked(at, end) for end in given))
    if not (hasattr(given, "cdf") and (hasattr(given, "ppf") or hasattr(given, "icdf"))):
        raise FuzzyCreamError(
            f"cannot use {quoted(given)}. Give a {response.schema.noun}, a range (low, high), a "
            f"SciPy distribution, or text such as {_FORMS}."
        )
    return _from_distribution(given, low, high)


def uncertain_inputs(
    response: Response, given: Any, within: Any, hint: str = ""
) -> list[Uncertain]:
    """Each input's distribution. `within` widens the plain numbers."""
    entries = response.entries(given, hint)
    reach = reaches(response, within, "within", np.zeros(len(entries)), allows_zero=True)
    distributions = []
    for at, name in enumerate(response.names):
        with located(name, column=name):
            distributions.append(_uncertain(response, at, entries[at], reach[at]))
    if given is not None:
        response.check_scale(given, np.array([each.centre for each in distributions]))
    return distributions


def ranges_of(response: Response, given: Any, within: Any) -> tuple[Floats, Floats]:
    """The closed box that the uncertain inputs fill. With none at all, it is the whole ranges."""
    if given is None and not response.defaults:
        return box(response, None, within)
    distributions = uncertain_inputs(response, given, within)
    for name, each in zip(response.names, distributions, strict=True):
        if not each.bounded:
            raise FuzzyCreamError(
                "this distribution has no ends, so nothing can be guaranteed of it. Give a range, "
                "such as 50..60.",
                Place(name, column=name),
            )
    low = np.array([each.low for each in distributions])
    high = np.array([each.high for each in distributions])
    return low, high

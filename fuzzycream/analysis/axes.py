"""Which inputs vary, and over what values."""

import math
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, is_real, positive_number
from fuzzycream._core.names import quoted
from fuzzycream.analysis.entries import entries_of
from fuzzycream.analysis.response import Response
from fuzzycream.errors import FuzzyCreamError, located

MOST_AXIS_POINTS = 10_000_001

Vary = str | Iterable[str] | Mapping[str, Any] | None
Reach = float | Mapping[str, float] | None  # one distance for all inputs, or one for each


class _Unstated(float):
    """A default that signatures show as a number, and that is told apart by its identity."""


A_HUNDREDTH = _Unstated(1)  # of each input's range, which is 1 for a range of 0–100
ONE_STEP = _Unstated(1)  # to each side of an input that is not continuous


def default_steps(response: Response) -> Floats:
    spans = response.schema.high - response.schema.low
    return np.array([float(f"{span / 100:.12g}") for span in spans])


def reaches(
    response: Response, given: Any, noun: str, default: Floats, allows_zero: bool = False
) -> Floats:
    """A distance for each input, from one number or from a number for each of some inputs."""

    def checked(value: object) -> float:
        is_zero = allows_zero and is_real(value) and value == 0
        return 0.0 if is_zero else positive_number(noun, value)

    names = response.schema.names
    distances = np.array(default, dtype=float)
    if given is None or given is A_HUNDREDTH:
        return distances
    if isinstance(given, str) or not isinstance(given, Iterable | Sized):
        return np.full(len(names), checked(given))
    for at, value in entries_of(given, names, noun).items():
        with located(names.labels[at], column=names.labels[at]):
            distances[at] = checked(value)
    return distances


def box(response: Response, centre: Floats | None, within: Any) -> tuple[Floats, Floats]:
    """Each input ± `within`, as far as its range goes; without `within`, the whole ranges."""
    low = response.schema.low
    high = response.schema.high
    if within is None:
        return low, high
    if centre is None:
        raise FuzzyCreamError(f"within needs {response.words.entry}s to lie around. Give them.")
    reach = reaches(response, within, "within", 0 * low, allows_zero=not is_real(within))
    return np.maximum(centre - reach, low), np.minimum(centre + reach, high)


def steps(low: float, high: float, step: float) -> Floats:
    """low, low + step, …, and always high. Rounding keeps 0.1 × 700 on the cut at 70."""
    intervals = (high - low) / positive_number("step", step)
    if intervals >= MOST_AXIS_POINTS:
        raise FuzzyCreamError(
            f"a step of {step:g} gives {intervals + 1:.3g} points on one axis, and the limit is "
            f"{MOST_AXIS_POINTS:,}. Use a larger step."
        )
    decimals = max(10, 6 - math.floor(math.log10(step)))
    values = np.round(low + step * np.arange(math.ceil(intervals - 1e-9)), decimals)
    return np.append(np.clip(values, low, high), high)


def _given_values(response: Response, position: int, values: Any) -> Floats:
    array = np.array(values, dtype=None if isinstance(values, np.ndarray | range) else object)
    _, low, high, noun, _ = response.schema
    if array.ndim != 1 or not len(array):
        example = ", such as range(60, 81)" if response.continuous else ""
        raise FuzzyCreamError(f"give a list of {noun}s{example}.")
    are_numbers = response.continuous and array.dtype.kind in "fiu"
    if are_numbers and ((array >= low[position]) & (array <= high[position])).all():
        return np.unique(array.astype(np.float64))
    return np.unique([response.checked(position, value) for value in array.tolist()])


def input_axes(
    response: Response, base: Floats | None, vary: Vary, step: Reach, within: Reach
) -> dict[int, Floats]:
    """The values to try, by the position of each input that varies."""
    known = response.schema.names
    if not isinstance(vary, Iterable | None):
        raise FuzzyCreamError(f"vary takes {known.noun}s' names, not {quoted(vary)}.")
    if hasattr(vary, "keys") and not isinstance(vary, Mapping):  # a DataFrame or a Series
        labelled: Any = vary
        named = any(known.find(key) is not None for key in labelled.keys())  # noqa: SIM118
        vary = dict(labelled.items()) if named else vary
    if isinstance(vary, str):
        vary = [vary]
    names = list(known.labels if vary is None else vary)
    if not names:
        raise FuzzyCreamError(f"name at least one {known.noun} to vary.")
    if not response.continuous and (step not in (None, A_HUNDREDTH) or within is not None):
        raise FuzzyCreamError(
            f"step and within are for numbers. Every {response.words.entry} is tried, unless vary "
            "lists some."
        )
    low, high = box(response, base, within)
    sizes = reaches(response, step, "step", default_steps(response))
    axes = {}
    spaced = {}  # inputs with the same range and step share one array
    for name, at in zip(names, known.indices(names), strict=True):
        values = vary[name] if isinstance(vary, Mapping) else None
        span = float(low[at]), float(high[at]), float(sizes[at])
        with located(known.labels[at], column=known.labels[at]):
            axis = response.values_to_try(at)
            if values is not None:
                axis = _given_values(response, at, values)
            elif axis is None:
                if span not in spaced:
                    spaced[span] = steps(*span)
                axis = spaced[span]
        axes[at] = axis
    return axes

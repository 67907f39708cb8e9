"""Which inputs vary, and over what values."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, positive_number
from fuzzycream._core.names import quoted
from fuzzycream.analysis.response import Response
from fuzzycream.errors import FuzzyCreamError, located

MOST_AXIS_POINTS = 10_000_001

Vary = str | Iterable[str] | Mapping[str, Any] | None


def box(response: Response, centre: Floats | None, within: float | None) -> tuple[Floats, Floats]:
    """Each input ± `within`, as far as its range goes; without `within`, the whole ranges."""
    _, low, high, _ = response.schema
    if within is None:
        return low, high
    if centre is None:
        raise FuzzyCreamError(f"within needs {response.words.entry}s to lie around. Give them.")
    reach = positive_number("within", within)
    return np.maximum(centre - reach, low), np.minimum(centre + reach, high)


def steps(low: float, high: float, step: float) -> Floats:
    """low, low + step, …, and always high. Rounding keeps 0.1 × 700 on the cut at 70."""
    intervals = (high - low) / positive_number("step", step)
    if intervals >= MOST_AXIS_POINTS:
        raise FuzzyCreamError(
            f"a step of {step:g} gives {intervals + 1:.3g} points on one axis, and the limit is "
            f"{MOST_AXIS_POINTS:,}. Use a larger step."
        )
    values = np.round(low + step * np.arange(math.ceil(intervals - 1e-9)), 10)
    return np.append(np.clip(values, low, high), high)


def _given_values(response: Response, position: int, values: Any) -> Floats:
    array = np.array(values, dtype=None if isinstance(values, np.ndarray | range) else object)
    _, low, high, noun = response.schema
    if array.ndim != 1 or not len(array):
        raise FuzzyCreamError(f"give a list of {noun}s, such as range(60, 81).")
    if array.dtype.kind in "fiu" and ((array >= low[position]) & (array <= high[position])).all():
        return np.unique(array.astype(np.float64))
    return np.unique([response.checked(position, value) for value in array.tolist()])


def input_axes(
    response: Response, base: Floats | None, vary: Vary, step: float, within: float | None
) -> dict[int, Floats]:
    """The values to try, by the position of each input that varies."""
    known = response.schema.names
    if not isinstance(vary, Iterable | None):
        raise FuzzyCreamError(f"vary takes {known.noun}s' names, not {quoted(vary)}.")
    names = known.labels if vary is None else [vary] if isinstance(vary, str) else list(vary)
    if not names:
        raise FuzzyCreamError(f"name at least one {known.noun} to vary.")
    low, high = box(response, base, within)
    axes, spaced = {}, {}
    for name, at in zip(names, known.indices(names), strict=True):
        values = vary[name] if isinstance(vary, Mapping) else None
        span = float(low[at]), float(high[at])
        with located(known.labels[at], column=known.labels[at]):
            if values is None and span not in spaced:
                spaced[span] = steps(*span, step)
            axes[at] = spaced[span] if values is None else _given_values(response, at, values)
    return axes

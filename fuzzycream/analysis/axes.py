"""Checking what the analyses share: the model, and which scores vary over what."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, positive_number
from fuzzycream._core.names import quoted
from fuzzycream.cream.conditions import SCORE_RANGE
from fuzzycream.cream.methods.fuzzy import FuzzyModel, checked_score
from fuzzycream.errors import FuzzyCreamError, located

MOST_AXIS_POINTS = 10_000_001

Vary = str | Iterable[str] | Mapping[str, Any] | None


def fuzzy_model(model: object) -> FuzzyModel:
    if not isinstance(model, FuzzyModel):
        raise FuzzyCreamError(
            "this needs a fuzzy model, such as ma2016, and got "
            f"{quoted(getattr(model, 'name', model))}. "
            "A method that takes levels runs in a study."
        )
    return model


def box(scores: Floats, within: float) -> tuple[Floats, Floats]:
    """Each score ± `within`, as far as the scale goes."""
    reach = positive_number("within", within)
    return np.maximum(scores - reach, SCORE_RANGE[0]), np.minimum(scores + reach, SCORE_RANGE[1])


def steps(low: float, high: float, step: float) -> Floats:
    """low, low + step, …, and always high. Rounding keeps 0.1 × 700 on the cut at 70."""
    intervals = (high - low) / positive_number("step", step)
    if intervals >= MOST_AXIS_POINTS:
        raise FuzzyCreamError(
            f"a step of {step:g} gives {intervals + 1:.3g} points for one score, and the limit is "
            f"{MOST_AXIS_POINTS:,}. Use a larger step."
        )
    values = np.round(low + step * np.arange(math.ceil(intervals - 1e-9)), 10)
    return np.append(np.clip(values, low, high), high)


def _given_values(values: Any) -> Floats:
    array = np.array(values, dtype=None if isinstance(values, np.ndarray | range) else object)
    if array.ndim != 1 or not len(array):
        raise FuzzyCreamError("give a list of scores, such as range(60, 81).")
    if array.dtype.kind in "fiu" and ((array >= SCORE_RANGE[0]) & (array <= SCORE_RANGE[1])).all():
        return np.unique(array.astype(np.float64))
    return np.unique([checked_score(value) for value in array.tolist()])


def score_axes(
    model: FuzzyModel, base: Floats | None, vary: Vary, step: float, within: float | None
) -> dict[int, Floats]:
    """The scores to try, by the position of each condition that varies."""
    if not isinstance(vary, Iterable | None):
        raise FuzzyCreamError(f"vary takes conditions' names, not {quoted(vary)}.")
    names = model._names.labels if vary is None else [vary] if isinstance(vary, str) else list(vary)
    if not names:
        raise FuzzyCreamError("name at least one condition to vary.")
    low, high = model._schema.low, model._schema.high
    if within is not None:
        if base is None:
            raise FuzzyCreamError("within needs scores to lie around. Give them.")
        low, high = box(base, within)
    axes, spaced = {}, {}
    for name, at in zip(names, model._names.indices(names), strict=True):
        values = vary[name] if isinstance(vary, Mapping) else None
        with located(model.conditions[at].id):
            if values is not None:
                axes[at] = _given_values(values)
            else:
                span = float(low[at]), float(high[at])
                if span not in spaced:
                    spaced[span] = steps(*span, step)
                axes[at] = spaced[span]
    return axes

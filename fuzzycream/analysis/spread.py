"""The mean and the percentiles of a sample, each with the 95% interval of its sampling error."""

import math
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.results import Estimate

_Z = 1.96


class Spread(NamedTuple):
    mean: Estimate
    median: Estimate
    p05: Estimate
    p95: Estimate
    error_factor: Estimate  # √(p95 / p05); NaN where p05 is not above 0


def spread_of(samples: Floats) -> Spread:
    ordered = np.sort(samples)
    mean = float(ordered[0])
    margin = 0.0
    if ordered[0] != ordered[-1]:
        mean = float(samples.mean())
        margin = _Z * float(samples.std(ddof=1)) / math.sqrt(len(samples))
    p05 = _percentile(ordered, 0.05)
    p95 = _percentile(ordered, 0.95)
    return Spread(
        mean=Estimate(mean, mean - margin, mean + margin),
        median=_percentile(ordered, 0.5),
        p05=p05,
        p95=p95,
        error_factor=Estimate(
            _error_factor(p95.value, p05.value),
            _error_factor(p95.low, p05.high),
            _error_factor(p95.high, p05.low),
        ),
    )


def _percentile(ordered: Floats, share: float) -> Estimate:
    """The rank of a percentile is binomial, whatever the distribution, plateaus included."""
    count = len(ordered)
    reach = _Z * math.sqrt(count * share * (1 - share))
    ranks = [math.ceil(count * share + shift) - 1 for shift in (0, -reach, reach + 1)]
    return Estimate(*ordered[np.clip(ranks, 0, count - 1)].tolist())


def _error_factor(p95: float, p05: float) -> float:
    if p05 > 0:
        return math.sqrt(p95 / p05)
    return 1.0 if p95 == p05 else math.nan


def probability(hits: int, count: int) -> Estimate:
    """A share of the samples, with Wilson's interval, which stays honest for no hits at all."""
    centre = (hits + _Z**2 / 2) / (count + _Z**2)
    margin = _Z * math.sqrt(hits * (count - hits) / count + _Z**2 / 4) / (count + _Z**2)
    low = centre - margin if hits else 0.0
    high = centre + margin if hits < count else 1.0
    return Estimate(hits / count, low, high)

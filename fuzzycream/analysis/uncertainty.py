"""How uncertain inputs spread the output, by Monte Carlo sampling."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, whole_number
from fuzzycream._core.names import counted
from fuzzycream._core.results import Estimate, Table
from fuzzycream.analysis.axes import Reach, box
from fuzzycream.analysis.distributions import uncertain_inputs
from fuzzycream.analysis.raters import raters_of
from fuzzycream.analysis.response import Finding, Response
from fuzzycream.errors import FuzzyCreamError

MOST_SAMPLES = 20_000_000
_CHUNK = 50_000
_Z = 1.96
SAME_EVERYWHERE = "Every sample gave the same {}: the {}s are fixed, or lie on one plateau."


class Sampler(NamedTuple):
    """How to draw rows of inputs."""

    draw: Callable[[np.random.Generator, int], Floats]
    centre: Floats  # a typical row
    varies: bool
    notes: tuple[str, ...]


class Spread(NamedTuple):
    mean: Estimate
    median: Estimate
    p05: Estimate
    p95: Estimate
    error_factor: Estimate  # √(p95 / p05); NaN where p05 is not above 0


def spread_of(samples: Floats) -> Spread:
    ordered, count = np.sort(samples), len(samples)

    def percentile(share: float) -> Estimate:
        # The rank of a percentile is binomial, whatever the distribution, plateaus included.
        reach = _Z * math.sqrt(count * share * (1 - share))
        ranks = [math.ceil(count * share + shift) - 1 for shift in (0, -reach, reach + 1)]
        return Estimate(*ordered[np.clip(ranks, 0, count - 1)].tolist())

    mean, margin = float(ordered[0]), 0.0
    if ordered[0] != ordered[-1]:
        mean, margin = float(samples.mean()), _Z * float(samples.std(ddof=1)) / math.sqrt(count)
    p05, p95 = percentile(0.05), percentile(0.95)
    pairs = (p95.value, p05.value), (p95.low, p05.high), (p95.high, p05.low)
    ratios = (
        top / bottom if bottom > 0 else 1.0 if top == bottom else math.nan for top, bottom in pairs
    )
    factor = Estimate(*map(math.sqrt, ratios))
    return Spread(Estimate(mean, mean - margin, mean + margin), percentile(0.5), p05, p95, factor)


def _probability(hits: int, count: int) -> Estimate:
    """With Wilson's interval, which stays honest for a region that was never drawn."""
    centre = (hits + _Z**2 / 2) / (count + _Z**2)
    margin = _Z * math.sqrt(hits * (count - hits) / count + _Z**2 / 4) / (count + _Z**2)
    return Estimate(
        hits / count, centre - margin if hits else 0.0, centre + margin if hits < count else 1.0
    )


@dataclass(frozen=True, eq=False, repr=False)
class SystemUncertainty(Finding):
    """How uncertain inputs spread a system's output, from `uncertainty`.

    Each estimate is (value, low, high), with the 95% interval of its sampling error.

    Attributes
    ----------
    model : System
    value
        Estimates of the output's (mean, median, p05, p95, error_factor), over the samples where a
        rule fires. The error factor is NaN unless the 5th percentile is above 0.
    regions : dict
        Estimates of the probability that "a rule fires", and that "no rule fires".
    samples : ndarray
        Every sample's output, NaN where no rule fires.
    seed : int
    notes : tuple of str

    Examples
    --------
    >>> x = fc.Variable("x", (0, 10), {"any": fc.shapes.trapmf(0, 0, 10, 10)})
    >>> y = fc.Variable("y", (-5, 5), {"line": fc.shapes.linear(1, -5)})
    >>> result = fc.uncertainty(fc.System(x, y, "if x is any then y is line"), ["0..4"])
    >>> round(result.value.mean.value, 1)
    -3.0
    """

    value: Spread
    regions: dict[str, Estimate]
    samples: Floats
    seed: int
    notes: tuple[str, ...]

    def _sampled(self) -> dict[str, tuple[Spread, Floats]]:
        """Each quantity that was sampled, by name."""
        return {self._response.words.output: (self.value, self.samples)}

    def _as_dict(self) -> dict[str, Any]:
        found = {"value": as_records(self.value._asdict()), "regions": as_records(self.regions)}
        run = {"samples": len(self.samples), "seed": self.seed, "notes": list(self.notes)}
        return self._response.words.keyed(found) | run

    def _summary(self) -> list[str]:
        return [
            *(
                f"The {name} has mean {s.mean.value:.3g} and median {s.median.value:.3g}; its 5th "
                f"and 95th percentiles are {s.p05.value:.3g} and {s.p95.value:.3g}."
                for name, (s, _) in self._sampled().items()
            ),
            f"{len(self.samples):,} samples, seed {self.seed}. Low and high bound the sampling "
            "error (95%).",
        ]

    def _tables(self) -> list[Table]:
        rows = [
            (f"{name} {statistic}".replace("_", " "), *estimate)
            for name, (spread, _) in self._sampled().items()
            for statistic, estimate in spread._asdict().items()
            if not math.isnan(estimate.value)
        ]
        rows += [(f"P({region})", *estimate) for region, estimate in self.regions.items()]
        return [Table.of_rows("Uncertainty", ["quantity", *Estimate._fields], rows)]


def as_records(estimates: Mapping[str, Estimate]) -> dict[str, Any]:
    return {name: estimate._asdict() for name, estimate in estimates.items()}


def sampled(result: SystemUncertainty) -> dict[str, tuple[Spread, Floats]]:
    return result._sampled()


def _from_raters(response: Response, raters: Any, mix: bool, within: Reach) -> Sampler:
    rows, notes = raters_of(raters, response.schema), []
    if not len(rows):
        raise FuzzyCreamError("raters needs at least one row.")

    def draw(generator: np.random.Generator, count: int) -> Floats:
        chosen = generator.integers(len(rows), size=(count, rows.shape[1] if mix else 1))
        drawn = rows[chosen, np.arange(rows.shape[1])]
        return drawn if within is None else generator.uniform(*box(response, drawn, within))

    if not mix and within is None:
        notes.append(
            f"Each sample is the row of one of {counted(len(rows), 'rater')}, so the "
            f"{response.words.output} takes at most that many values."
        )
    return Sampler(
        draw,
        rows.mean(axis=0),
        bool(within is not None or np.ptp(rows, axis=0).any()),
        tuple(notes),
    )


def sampler(
    response: Response, inputs: Any, raters: Any, mix: bool, within: Reach, defaults: Sequence[Any]
) -> Sampler:
    """Check a user's uncertain inputs, or raters. `defaults` supplies the inputs not given."""
    if raters is not None and inputs is not None:
        raise FuzzyCreamError(f"give either {response.words.entry}s or raters, not both.")
    if raters is not None:
        return _from_raters(response, raters, mix, within)
    if mix:
        raise FuzzyCreamError("mix_raters needs a table of raters.")
    each = uncertain_inputs(
        response, inputs, within, defaults, " Several raters' rows go in raters=."
    )
    notes = (
        f"{name}: the {one.cut_off:.1%} of its distribution outside {low:g}–{high:g} is left out."
        for name, one, low, high in zip(response.names, each, *response.schema[1:3], strict=True)
        if one.cut_off > 0.001
    )
    return Sampler(
        lambda generator, count: np.column_stack(
            [u.quantiles(generator.random(count)) for u in each]
        ),
        np.array([one.centre for one in each]),
        any(one.low < one.high for one in each),
        tuple(notes),
    )


def uncertainty(
    response: Response,
    inputs: Sampler,
    samples: int,
    seed: int,
    on_rows: Callable[[Floats], None] | None = None,
) -> SystemUncertainty:
    """Sample the output. `on_rows` sees the inputs of every sample."""
    samples = whole_number("samples", samples, 100, MOST_SAMPLES)
    generator = np.random.default_rng(whole_number("seed", seed, 0))
    (output, entry, *_), notes = response.words, list(inputs.notes)
    values, hits = np.empty(samples), np.zeros(len(response.regions), dtype=np.int64)
    rate, gap = response.runner(samples).rate, None
    for start in range(0, samples, _CHUNK):
        rated = rate(rows := inputs.draw(generator, min(_CHUNK, samples - start)))
        values[start : start + _CHUNK] = rated.values
        hits += np.bincount(rated.regions(), minlength=len(hits))
        if gap is None and (silent := np.isnan(rated.values)).any():
            gap = response.place(rows[silent.argmax()])
        if on_rows:
            on_rows(rows)
    valued = values if gap is None else values[~np.isnan(values)]
    if not len(valued):
        raise FuzzyCreamError(f"no rule fires in any sample, as at {gap}. check() shows the gaps.")
    if gap is not None:
        notes.append(
            f"No rule fires in {(1 - len(valued) / samples) * 100:.3g}% of the samples, as at "
            f"{gap}. The mean and the percentiles describe the others only."
        )
    if valued.min() == valued.max():
        notes.append(SAME_EVERYWHERE.format(output, entry))
    shares = {r: _probability(int(n), samples) for r, n in zip(response.regions, hits, strict=True)}
    found = spread_of(valued), shares, values, seed, tuple(notes)
    return SystemUncertainty(response.subject, response, *found)

"""How uncertain inputs spread the output, by Monte Carlo sampling."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, positive_number, whole_number
from fuzzycream._core.inputs.batch import Batch, named_columns, shape_fault
from fuzzycream._core.names import counted, quoted
from fuzzycream._core.results import Estimate, Table
from fuzzycream.analysis.axes import box
from fuzzycream.analysis.distributions import quantiles
from fuzzycream.analysis.response import Finding, Response
from fuzzycream.errors import FuzzyCreamError, located

MOST_SAMPLES = 20_000_000
_CHUNK = 50_000
_Z = 1.96

_Draw = Callable[[np.random.Generator, int], Floats]


class Spread(NamedTuple):
    mean: Estimate
    median: Estimate
    p05: Estimate
    p95: Estimate
    error_factor: Estimate  # √(p95 / p05)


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
    factor = Estimate(*(math.sqrt(top / bottom) if bottom else 1.0 for top, bottom in pairs))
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
    """The spread of the output, and the probability of each region."""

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
        ]
        rows += [(f"P({region})", *estimate) for region, estimate in self.regions.items()]
        return [Table.of_rows("Uncertainty", ["quantity", *Estimate._fields], rows)]


def as_records(estimates: Mapping[str, Estimate]) -> dict[str, Any]:
    return {name: estimate._asdict() for name, estimate in estimates.items()}


def sampled(result: SystemUncertainty) -> dict[str, tuple[Spread, Floats]]:
    return result._sampled()


def _from_raters(response: Response, rows: Floats, mix: bool, within: float | None) -> _Draw:
    def draw(generator: np.random.Generator, count: int) -> Floats:
        chosen = generator.integers(len(rows), size=(count, rows.shape[1] if mix else 1))
        drawn = rows[chosen, np.arange(rows.shape[1])]
        return drawn if within is None else generator.uniform(*box(response, drawn, within))

    return draw


def _from_distributions(
    response: Response, given: dict[int, Any], within: float | None, notes: list[str]
) -> _Draw:
    names, low, high, _ = response.schema
    names.require_all(given)
    drawers = []
    for at, name in enumerate(names.labels):
        with located(name, column=name):
            drawer, outside = quantiles(response, at, given[at], within)
        drawers.append(drawer)
        if outside > 0.001:
            span = f"{low[at]:g}–{high[at]:g}"
            notes.append(
                f"{name}: the {outside:.1%} of its distribution outside {span} is left out."
            )
    return lambda generator, count: np.column_stack([d(generator.random(count)) for d in drawers])


def _entries(response: Response, given: Any) -> dict[int, Any]:
    names, _, _, noun = response.schema
    if isinstance(given, Mapping):
        return dict(zip(names.indices(given), given.values(), strict=True))
    entries = named_columns(given, names) or given
    if isinstance(entries, str) or not isinstance(entries, Sequence | np.ndarray):
        raise FuzzyCreamError(f"give the {noun}s as a list or a mapping, not {quoted(given)}.")
    if len(entries) != len(names):
        fault = shape_fault((len(entries),), names, noun)
        raise FuzzyCreamError(f"{fault.cause} Several raters' rows go in raters=.")
    return dict(enumerate(entries))


def uncertainty(
    response: Response,
    inputs: Any,
    raters: Any,
    mix_raters: bool,
    within: float | None,
    samples: int,
    seed: int,
    defaults: Sequence[Any] = (),
    on_rows: Callable[[Floats], None] | None = None,
) -> SystemUncertainty:
    """Sample the inputs. `defaults` supplies those not given, and `on_rows` sees every sample."""
    samples = whole_number("samples", samples, 100, MOST_SAMPLES)
    generator = np.random.default_rng(whole_number("seed", seed, 0))
    within = None if within is None else positive_number("within", within)
    (output, entry, *_), notes = response.words, list[str]()
    if raters is not None:
        rows = Batch(raters, response.schema).all_rows()
        if inputs is not None or not len(rows):
            raise FuzzyCreamError(f"give either {entry}s, or raters with at least one row.")
        draw = _from_raters(response, rows, mix_raters, within)
        if not mix_raters and within is None:
            notes.append(
                f"Each sample is the row of one of {counted(len(rows), 'rater')}, so the {output} "
                "takes at most that many values."
            )
    elif mix_raters:
        raise FuzzyCreamError("mix_raters needs a table of raters.")
    else:
        given = dict(enumerate(defaults)) | ({} if inputs is None else _entries(response, inputs))
        draw = _from_distributions(response, given, within, notes)

    values, hits = np.empty(samples), np.zeros(len(response.regions), dtype=np.int64)
    rate = response.runner(samples).rate
    for start in range(0, samples, _CHUNK):
        rated = rate(rows := draw(generator, min(_CHUNK, samples - start)))
        values[start : start + _CHUNK] = rated.values
        hits += np.bincount(rated.regions(), minlength=len(hits))
        if on_rows:
            on_rows(rows)
    if values.min() == values.max():
        notes.append(
            f"Every sample gave the same {output}: the {entry}s are fixed, or lie on one plateau."
        )
    shares = {r: _probability(int(n), samples) for r, n in zip(response.regions, hits, strict=True)}
    found = spread_of(values), shares, values, seed, tuple(notes)
    return SystemUncertainty(response.subject, response, *found)

"""How uncertain inputs spread the output, by Monte Carlo sampling."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, Integers, whole_number
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Estimate, Table
from fuzzycream.analysis.axes import Reach, box
from fuzzycream.analysis.distributions import uncertain_inputs
from fuzzycream.analysis.notes import GAP_IN_SAMPLES, SAME_EVERYWHERE, TAIL_LEFT_OUT, WHOLE_ROWS
from fuzzycream.analysis.raters import Raters, raters_of
from fuzzycream.analysis.response import (
    Choices,
    Response,
    Sampler,
    Subject,
    point_text,
    response_of,
)
from fuzzycream.analysis.result import AnalysisResult
from fuzzycream.analysis.roster import Rows
from fuzzycream.analysis.spread import Spread, probability, spread_of
from fuzzycream.errors import FuzzyCreamError

MOST_SAMPLES = 20_000_000
_CHUNK = 50_000
_NOTABLE_TAIL = 0.001


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Uncertainty(AnalysisResult):
    """How uncertain inputs spread the output, from `uncertainty`.

    `SystemUncertainty` is the same class. Each estimate is (value, low, high), with the 95%
    interval of its sampling error. Where two names are given, the second is for a CREAM model or
    study.

    Attributes
    ----------
    model : Model or System
    value, hep
        Estimates of the (mean, median, p05, p95, error_factor) of a system's output or of the
        context's HEP, over the samples where a rule fires. The error factor is NaN unless the 5th
        percentile is above 0. It is None for a method that gives a context no HEP of its own.
    overall, task
        The same for the task's HEP. It is None unless a study with steps was given.
    regions, modes : dict
        Estimates of the probability that "a rule fires" and that "no rule fires"; or of each
        control mode's.
    samples, hep_samples : ndarray
        Every sample's output, NaN where no rule fires.
    overall_samples, task_samples : ndarray or None
    seed : int
    nominal : bool
        Whether the steps' nominal values were sampled too.
    pooled : str or None
        For a table of raters: who was pooled, with what weights, and from which column.
    notes : tuple of str

    Examples
    --------
    >>> x = fc.Variable("x", (0, 10), {"any": fc.shapes.trapmf(0, 0, 10, 10)})
    >>> y = fc.Variable("y", (-5, 5), {"line": fc.shapes.linear(1, -5)})
    >>> result = fc.uncertainty(fc.System(x, y, "if x is any then y is line"), ["0..4"])
    >>> round(result.value.mean.value, 1)
    -3.0
    >>> fc.uncertainty(fc.load_model("ma2016"), [50] * 10, within=5).modes["tactical"].value
    1.0
    """

    value: Spread | None
    samples: Floats | None
    overall: Spread | None
    overall_samples: Floats | None
    regions: dict[str, Estimate]
    seed: int
    nominal: bool
    pooled: Note | None
    notes: tuple[Note, ...]

    @property
    def quantities(self) -> dict[str, tuple[Spread, Floats]]:
        """The spread and the samples of each quantity that was sampled, by its name."""
        inner = _inner(self.response)
        quantities = {}
        if inner and self.value is not None and self.samples is not None:
            quantities[inner.words.output] = self.value, self.samples
        if self.overall is not None and self.overall_samples is not None:
            quantities[self.response.words.output] = self.overall, self.overall_samples
        return quantities

    @property
    def _count(self) -> int:
        _, samples = next(iter(self.quantities.values()))
        return len(samples)

    def _as_dict(self) -> dict[str, Any]:
        words = self.response.words
        fields: dict[str, Any] = {"value": self.value and _as_records(self.value._asdict())}
        if "overall" in words.renamed:  # other subjects never have one
            fields["overall"] = self.overall and _as_records(self.overall._asdict())
            fields["nominal"] = self.nominal
        fields["regions"] = _as_records(self.regions)
        run = {"samples": self._count, "seed": self.seed, "notes": list(self.notes)}
        return words.keyed(fields) | run

    def summary(self) -> list[str]:
        lines = [
            f"The {name} has mean {spread.mean.value:.3g} and median {spread.median.value:.3g}; "
            f"its 5th and 95th percentiles are {spread.p05.value:.3g} and {spread.p95.value:.3g}."
            for name, (spread, _) in self.quantities.items()
        ]
        included = ", with the nominal values" if self.nominal else ""
        lines.append(
            f"{self._count:,} samples{included}, seed {self.seed}. Low and high bound the sampling "
            "error (95%)."
        )
        return [*lines, self.pooled] if self.pooled else lines

    def tables(self) -> list[Table]:
        rows = [
            (f"{name} {statistic}".replace("_", " "), *estimate)
            for name, (spread, _) in self.quantities.items()
            for statistic, estimate in spread._asdict().items()
            if not math.isnan(estimate.value)
        ]
        rows += [(f"P({region})", *estimate) for region, estimate in self.regions.items()]
        return [Table.of_rows("Uncertainty", ["quantity", *Estimate._fields], rows)]


SystemUncertainty = Uncertainty  # a released name


def _as_records(estimates: Mapping[str, Estimate]) -> dict[str, Any]:
    return {name: estimate._asdict() for name, estimate in estimates.items()}


def _from_raters(response: Response, raters: Raters, mix: bool, within: Reach) -> Sampler:
    rows = raters.rows
    shares = raters.weights / raters.weights.sum()
    are_equal = np.ptp(shares) == 0

    def draw(generator: np.random.Generator, count: int) -> Floats:
        shape = (count, rows.shape[1] if mix else 1)
        chosen = generator.choice(len(rows), shape, p=None if are_equal else shares)
        drawn = rows[chosen, np.arange(rows.shape[1])]
        return drawn if within is None else generator.uniform(*box(response, drawn, within))

    # Equal rows give equal notes from any container, whatever labels it happens to have.
    notes = [] if are_equal else [raters.note]
    if not mix and within is None:
        notes.append(WHOLE_ROWS(raters=len(rows), output=response.words.output))
    varies = within is not None or bool(np.ptp(rows, axis=0).any())
    return Sampler(
        draw,
        np.average(rows, axis=0, weights=raters.weights),
        varies,
        tuple(notes),
        raters=raters.note,
    )


def _from_choices(choices: Choices) -> Sampler:
    width = len(choices.ranges)

    def draw(generator: np.random.Generator, count: int) -> Floats:
        return generator.random((count, width))

    return Sampler(draw, np.full(width, 0.5), choices.combinations > 1, ())


def _from_distributions(response: Response, inputs: Any, within: Reach) -> Sampler:
    hint = " Several raters' rows go in raters=."
    distributions = uncertain_inputs(response, inputs, within, hint)

    def draw(generator: np.random.Generator, count: int) -> Floats:
        return np.column_stack([each.quantiles(generator.random(count)) for each in distributions])

    schema = response.schema
    notes = []
    for at, each in enumerate(distributions):
        if each.cut_off > _NOTABLE_TAIL:
            note = TAIL_LEFT_OUT(share=each.cut_off, low=schema.low[at], high=schema.high[at])
            notes.append(note.at(response.names[at]))
    centre = np.array([each.centre for each in distributions])
    varies = any(each.low < each.high for each in distributions)
    return Sampler(draw, centre, varies, tuple(notes))


def uncertainty(
    subject: Subject,
    scores: Any = None,
    *,
    raters: Any = None,
    mix_raters: bool = False,
    within: Reach = None,
    samples: int = 100_000,
    seed: int = 0,
    output: str | None = None,
    nominal: bool = False,
    keep_rows: Rows = (),
    drop_rows: Rows = (),
) -> Uncertainty:
    """Sample uncertain ratings, and give the distribution of the HEP or of a system's output.

    Parameters
    ----------
    subject : Model, Study or System
        A study adds its task's HEP, and supplies the ratings that are not given.
    scores : list or mapping, optional
        For each condition a number, a range (low, high), a SciPy distribution, or text such as
        "50..60", "normal(57,5)" or "triangular(50,57,70)". For a method of levels, a level or
        degrees of belief.
    raters : table, optional
        In place of `scores`, one row for each rater. A sample takes one rater's whole row, by
        the weights in any column such as "weight".
    mix_raters : bool
        Draw each score from any rater instead.
    within : float or mapping, optional
        Widens every plain score to a range of plus or minus this, or every plain level by this
        many levels.
    samples, seed : int
        The number of samples, and the seed that repeats a run.
    output : str, optional
        Which output, if a system has several.
    nominal : bool
        Sample the nominal values of a study's steps too, each as a lognormal.
    keep_rows, drop_rows : str, int or list
        Raters' rows to keep although they look like summaries, and rows to leave out.

    Returns
    -------
    Uncertainty

    Raises
    ------
    FuzzyCreamError
        If a score is missing or cannot be read, or both `scores` and `raters` are given.

    Examples
    --------
    >>> fc.uncertainty(fc.load_study("ma2016-lifting"), {"C6": (60, 65)}).task.median.value
    0.03125
    """
    response = response_of(subject, output).for_inputs(scores)
    if raters is not None and scores is not None:
        raise FuzzyCreamError(f"give either {response.words.entry}s or raters, not both.")
    if raters is None and mix_raters:
        raise FuzzyCreamError("mix_raters needs a table of raters.")
    if raters is None and (keep_rows or drop_rows):
        raise FuzzyCreamError("keep_rows and drop_rows need a table of raters.")
    if raters is not None and not response.continuous:
        raise FuzzyCreamError(
            f"a table of raters holds numbers. For {response.words.entry}s, list the raters as the "
            "experts of a study."
        )
    if raters is not None:
        panel = raters_of(raters, response.schema, keep_rows, drop_rows)
        inputs = _from_raters(response, panel, mix_raters, within)
    elif choices := response.choices(scores, within):
        response = choices.response
        inputs = _from_choices(choices)
    else:
        inputs = _from_distributions(response, scores, within)
    return run_samples(*response.for_samples(inputs), samples, seed, nominal)


class _Samples(NamedTuple):
    values: Floats | None  # of the output, or of the intermediate result if it is an overall one
    hits: Integers  # the count in each region
    overall: Floats | None
    gap: dict[str, float] | None  # the first point drawn at which no rule fires


def _drawn(response: Response, inputs: Sampler, count: int, seed: int, nominal: bool) -> _Samples:
    generator = np.random.default_rng(seed)
    [for_the_rest] = generator.spawn(1)  # so that the inputs drawn depend on the seed alone
    inner = _inner(response)
    values = np.empty(count)
    overall = np.empty(count) if response.is_overall else None
    hits = np.zeros(len(response.regions), dtype=np.int64)
    rate = inner.runner(count).rate if inner else None
    gap = None
    for start in range(0, count, _CHUNK):
        rows = inputs.draw(generator, min(_CHUNK, count - start))
        if overall is not None:
            overall[start : start + _CHUNK] = response.sampled_values(rows, for_the_rest, nominal)
        if rate is None:
            continue
        rated = rate(rows)
        values[start : start + _CHUNK] = rated.values
        if response.regions:
            hits += np.bincount(rated.regions(), minlength=len(hits))
        silent = np.isnan(rated.values)
        if gap is None and silent.any():
            gap = response.by_name(rows[silent.argmax()].tolist())
    return _Samples(values if inner else None, hits, overall, gap)


def _inner(response: Response) -> Response | None:
    """The response whose samples are a result's `value`."""
    return response.inner if response.is_overall else response


def run_samples(
    response: Response, inputs: Sampler, samples: int, seed: int, nominal: bool = False
) -> Uncertainty:
    """Sample the output, and any intermediate result that it follows from."""
    count = whole_number("samples", samples, 100, MOST_SAMPLES)
    notes = [*response.notes_at(inputs.centre), *inputs.notes]
    if nominal:
        notes += response.notes_on_nominal()
    values, hits, overall, gap = _drawn(
        response, inputs, count, whole_number("seed", seed, 0), nominal
    )
    valued = values
    if values is not None and gap is not None:
        valued = values[~np.isnan(values)]
        if not len(valued):
            raise FuzzyCreamError(
                f"no rule fires in any sample, as at {point_text(gap)}. check() shows the gaps."
            )
        notes.append(GAP_IN_SAMPLES(share=1 - len(valued) / count, point=gap))
    spread = None
    regions = {}
    inner = _inner(response)
    if inner and valued is not None:
        spread = spread_of(valued)
        notes += _notes_on_spread(inner, inputs, valued, spread)
        hit_counts = zip(inner.regions, hits.tolist(), strict=True)
        regions = {region: probability(hit_count, count) for region, hit_count in hit_counts}
    if overall is not None:
        if inner is None:
            notes += _notes_on_spread(response, inputs, overall, spread_of(overall))
        notes += response.notes_on_outputs(overall)
    return Uncertainty(
        model=response.model,
        response=response,
        value=spread,
        samples=values,
        overall=None if overall is None else spread_of(overall),
        overall_samples=overall,
        regions=regions,
        seed=seed,
        nominal=bool(nominal),
        pooled=inputs.raters,
        notes=tuple(notes),
    )


def _notes_on_spread(
    response: Response, inputs: Sampler, values: Floats, spread: Spread
) -> list[Note]:
    notes = list(response.notes_on_spread(inputs, is_narrow=spread.error_factor.value <= 1 + 1e-9))
    # The subject may know better why nothing varies.
    is_explained = any(note.facts.get("is_plateau") for note in notes)
    if values.min() == values.max() and not is_explained:
        notes.insert(0, SAME_EVERYWHERE(output=response.words.output, entry=response.words.entry))
    return notes

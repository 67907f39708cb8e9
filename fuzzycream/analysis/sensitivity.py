"""Sobol indices of the output on its scale, by the estimators of Saltelli et al. (2010)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, finite_number, whole_number
from fuzzycream._core.names import rough_percent
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Estimate, Table
from fuzzycream.analysis.axes import ONE_STEP, Reach, box, default_steps
from fuzzycream.analysis.notes import GAP_FILLED, UNDEFINED_VARIANCE
from fuzzycream.analysis.response import Response, Subject, point_text, response_of
from fuzzycream.analysis.result import AnalysisResult
from fuzzycream.errors import FuzzyCreamError

REPLICATES = 16
DEFAULT_WITHIN = 10.0  # hundredths of each range
_FLAT = 1e-12  # a spread below this, on the output's scale, is rounding
_WIDE_INTERVAL = 0.2


@dataclass(frozen=True, repr=False, kw_only=True)
class Sensitivity(AnalysisResult):
    """Each input's share of the variance of the output, from `sensitivity`.

    Attributes
    ----------
    model
        What was analysed.
    ranges : dict
        Each input's (low, high).
    first_order, total : dict
        Each input's Sobol index as (value, low, high), with its 95% interval. Sampling noise can
        take an index a little below 0.
    constant : float or None
        The output, if every sample gave the same. Every index is then 0.
    evaluations, seed : int
        The number of points that were evaluated, and the seed that repeats the run.
    notes : tuple of str

    Examples
    --------
    >>> result = fc.sensitivity(fc.load_model("ma2016"), [50] * 10, within=1)
    >>> result.constant, result.total["C1"].value
    (0.01, 0.0)
    """

    ranges: dict[str, tuple[Any, Any]]
    first_order: dict[str, Estimate]
    total: dict[str, Estimate]
    constant: float | None
    evaluations: int
    seed: int
    notes: tuple[Note, ...]

    @property
    def ranking(self) -> list[str]:
        """The inputs' names, by falling total index."""
        return sorted(self.total, key=lambda name: -self.total[name].value)

    def _as_dict(self) -> dict[str, Any]:
        return {
            "statement": " ".join(self.summary()),
            "constant": self.constant,
            "indices": self.main_table().records(),
            "ranges": self.ranges,
            "evaluations": self.evaluations,
            "seed": self.seed,
            "notes": list(self.notes),
        }

    def summary(self) -> list[str]:
        response = self.response
        words = response.words
        whole_ranges = list(zip(response.schema.low, response.schema.high, strict=True))
        where = "the whole range" if list(self.ranges.values()) == whole_ranges else "this box"
        if self.constant is not None:
            return [
                f"The {words.output} is constant, {self.constant:.5g}, at all "
                f"{self.evaluations:,} points sampled in {where}. No {words.entry} matters there."
            ]
        leader = response.labels[self.ranking[0]]
        alone = min(max(sum(index.value for index in self.first_order.values()), 0.0), 1.0)
        lines = [
            f"Over {where}, {leader} has the largest total effect on "
            f"{response.scale.label(words.output)}.",
            f"{words.entry.capitalize()}s acting alone explain {alone:.0%} of its variance; the "
            "rest needs several together.",
        ]
        if max(index.high - index.low for index in self.total.values()) > _WIDE_INTERVAL:
            lines.append(
                f"The intervals are wide, as the {words.output} seldom changes here. Take more "
                "samples."
            )
        return lines

    def tables(self) -> list[Table]:
        if self.constant is not None:
            return []

        def shown(index: Estimate) -> tuple[float, str]:
            rounded = round(index.value, 3) + 0.0  # adding 0 turns −0 into 0
            return rounded, f"± {index.high - index.value:.3f}"

        rows = [
            (self.response.labels[name], *shown(self.first_order[name]), *shown(self.total[name]))
            for name in self.ranking
        ]
        noun = self.response.schema.names.noun
        names = [noun, "first order", "95% (first)", "total", "95% (total)"]
        return [Table.of_rows("Sobol indices", names, rows)]

    def main_table(self) -> Table:
        names = [self.response.schema.names.noun]
        names += ["first_order", "first_order_low", "first_order_high"]
        names += ["total", "total_low", "total_high"]
        rows = [(name, *self.first_order[name], *self.total[name]) for name in self.total]
        return Table.of_rows("Sobol indices", names, rows)


class _Replicate(NamedTuple):
    """The result of one scrambling of the design."""

    parts: Floats  # of the variance: each input's first-order part, and then its total one
    variance: float
    paired_variances: Floats  # for each input, that of the two designs behind its total part
    lowest: float
    highest: float
    silent: int  # at how many points no rule fired


def _design_values(response: Response, a: Floats, b: Floats) -> Floats:
    """The output at a, at b, and at a with each column in turn taken from b."""
    values = np.empty((a.shape[1] + 2, len(a)))
    values[0] = response.values(a)
    values[1] = response.values(b)
    for column in range(a.shape[1]):
        mixed = a.copy()
        mixed[:, column] = b[:, column]
        values[column + 2] = response.values(mixed)
    return values


def _replicate(response: Response, a: Floats, b: Floats, no_rule: float | None) -> _Replicate:
    values = _design_values(response, a, b)
    silent = np.isnan(values)
    if silent.any():
        if no_rule is None:
            design, row = np.argwhere(silent)[0]
            from_b = (design == 1) | (np.arange(a.shape[1]) == design - 2)
            point = point_text(response.by_name(np.where(from_b, b[row], a[row])))
            raise FuzzyCreamError(
                UNDEFINED_VARIANCE(percent=rough_percent(silent.mean()), point=point)
            )
        values[silent] = no_rule
    scaled = response.scale.position(values)
    parts = np.zeros((2, len(values) - 2))
    variance = 0.0
    paired = np.zeros(len(values) - 2)
    # A rare event may show only at the mixed points. Leaving those out would bias the totals.
    if np.ptp(scaled) > _FLAT:
        at_a, at_b, *mixed = scaled - scaled[:2].mean()
        changes = np.array(mixed) - at_a
        parts = np.array([(at_b * changes).mean(axis=1), (changes**2).mean(axis=1) / 2])
        paired = np.array([np.var([at_a, each]) for each in mixed])
    if np.ptp(scaled[:2]) > _FLAT:
        variance = float(scaled[:2].var())
    return _Replicate(parts, variance, paired, values.min(), values.max(), int(silent.sum()))


def _ratio(parts: Floats, variances: Floats) -> Floats:
    """The indices of some replicates together; 0 where they have no variance."""
    whole = variances.sum(axis=0)
    return np.asarray(
        np.divide(parts.sum(axis=0), whole, out=np.zeros(whole.shape), where=whole > 0)
    )


def _pooled(runs: list[_Replicate], is_flat: bool) -> Floats:
    """Each index with its 95% interval, as an array (first or total, inputs, 3).

    A bootstrap assumes independent points, which Sobol points are not. Independent scramblings of
    the whole design are, so the interval comes from a jackknife over those.
    """
    from scipy.stats import t

    parts = np.array([run.parts for run in runs])
    variances = np.ones(parts.shape) * np.array([run.variance for run in runs])[:, None, None]
    is_rare = not variances.all()
    if is_rare:  # then the few events above and below the line must be the same ones
        variances[:, 1] = [run.paired_variances for run in runs]
    estimate = _ratio(parts, variances)
    all_but_one = ~np.eye(len(runs), dtype=bool)
    without = [_ratio(parts[kept], variances[kept]) for kept in all_but_one]
    freedom = len(runs) - 1
    margin = t.ppf(0.975, freedom) * np.sqrt(freedom * np.var(without, axis=0))
    if is_rare and not is_flat:
        # A few events may all agree by chance. By the rule of three, 3 in n others might not.
        designs = np.count_nonzero(variances, axis=0)
        margin = np.maximum(margin, 3 / np.maximum(designs, 3))
    return np.stack([estimate, estimate - margin, estimate + margin], axis=-1)


class _Region(NamedTuple):
    """What is sampled."""

    response: Response
    centre: Floats | None
    box: tuple[Floats, Floats]
    ranges: dict[str, tuple[Any, Any]]


def _region(response: Response, given: Any, within: Reach) -> _Region:
    response = response.for_inputs(given)
    choices = response.choices(given, ONE_STEP if within is None else within)
    if choices:
        return _Region(choices.response, None, box(choices.response, None, None), choices.ranges)
    centre = response.one_row(given) if given is not None or response.defaults else None
    if centre is not None and within is None:
        within = response.by_name(DEFAULT_WITHIN * default_steps(response))
    low, high = box(response, centre, within)
    ranges = response.by_name(zip(low.tolist(), high.tolist(), strict=True))
    return _Region(response, centre, (low, high), ranges)


def sensitivity(
    model: Subject,
    scores: Any = None,
    *,
    within: Reach = None,
    samples: int = 2**17,
    seed: int = 0,
    output: str | None = None,
    no_rule: float | None = None,
) -> Sensitivity:
    """Estimate each input's share of the variance of log10 HEP, or of a system's output.

    These are Sobol indices, with the inputs taken as uniform and independent. The estimators are
    those of Saltelli et al. (2010).

    Parameters
    ----------
    model : Model, Study or System
        For a study with steps, the output is its task's HEP. Degrees of belief are sampled.
    scores : list, mapping or one-row table, optional
        The centre of the box to sample. By default it is a study's own scores; without a study,
        each score runs over its whole range.
    within : float or mapping, optional
        The box is each score plus or minus this; by default, a tenth of its range. A plain level
        is widened by this many levels; by default, one.
    samples : int
        It is rounded up to a power of two, and each costs (conditions + 2) evaluations.
    seed : int
        The same seed repeats a run.
    output : str, optional
        Which output, if a system has several.
    no_rule : float, optional
        The output to take where no rule fires. Without it, such a point is an error.

    Returns
    -------
    Sensitivity

    Raises
    ------
    FuzzyCreamError
        If a score is out of range, or `within` is given without scores.

    Examples
    --------
    >>> round(fc.sensitivity(fc.load_model("ma2016"), samples=2**14).total["C1"].value, 1)
    0.3
    """
    from scipy.stats import qmc

    response, centre, (low, high), ranges = _region(response_of(model, output), scores, within)
    if no_rule is not None:
        no_rule = finite_number("no_rule", no_rule)
    per_replicate = math.ceil(whole_number("samples", samples, 256, 2**24) / REPLICATES)
    power = (per_replicate - 1).bit_length()
    generator = np.random.default_rng(whole_number("seed", seed, 0))

    runs = []
    for _ in range(REPLICATES):
        unit = qmc.Sobol(2 * len(low), rng=generator).random_base2(power)
        a, b = (low + half * (high - low) for half in np.hsplit(unit, 2))
        runs.append(_replicate(response, a, b, no_rule))
    extremes = np.array([(run.lowest, run.highest) for run in runs])
    is_flat = bool(np.ptp(response.scale.position(extremes)) <= _FLAT)
    first_order, total = _pooled(runs, is_flat).tolist()

    evaluations = (REPLICATES << power) * (len(low) + 2)
    silent = sum(run.silent for run in runs)
    notes = list(response.notes_at((low + high) / 2 if centre is None else centre))
    if silent:
        share = silent / evaluations
        notes.append(GAP_FILLED(share=share, output=response.words.output, value=no_rule))
    if centre is not None:
        notes += response.notes_on_box(centre, is_flat)
    return Sensitivity(
        model=response.model,
        response=response,
        ranges=ranges,
        first_order=response.by_name(map(Estimate._make, first_order)),
        total=response.by_name(map(Estimate._make, total)),
        constant=float(runs[0].lowest) if is_flat else None,
        evaluations=evaluations,
        seed=seed,
        notes=tuple(notes),
    )

"""Sobol indices of the output on its scale, by SciPy's estimator (Saltelli et al. 2010)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, finite_number, whole_number
from fuzzycream._core.results import Estimate, Table
from fuzzycream.analysis.axes import Reach, box, default_steps
from fuzzycream.analysis.response import Finding, Response
from fuzzycream.errors import FuzzyCreamError

REPLICATES = 16
DEFAULT_WITHIN = 10.0  # hundredths of each range
_FLAT = 1e-12  # a spread below this, on the output's scale, is rounding


@dataclass(frozen=True, repr=False)
class Sensitivity(Finding):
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

    ranges: dict[str, tuple[float, float]]
    first_order: dict[str, Estimate]
    total: dict[str, Estimate]
    constant: float | None
    evaluations: int
    seed: int
    notes: tuple[str, ...]

    def _as_dict(self) -> dict[str, Any]:
        return {
            "statement": " ".join(self._summary()),
            "constant": self.constant,
            "indices": self._data().records(),
            "ranges": self.ranges,
            "evaluations": self.evaluations,
            "seed": self.seed,
            "notes": list(self.notes),
        }

    def _summary(self) -> list[str]:
        response, (output, entry, *_) = self._response, self._response.words
        whole = list(self.ranges.values()) == list(zip(*box(response, None, None), strict=True))
        where = "the whole range" if whole else "this box"
        if self.constant is not None:
            return [
                f"The {output} is constant, {self.constant:.5g}, at all {self.evaluations:,} "
                f"points sampled in {where}. No {entry} matters there."
            ]
        leader = response.labels[ranked(self)[0]]
        alone = min(max(sum(index.value for index in self.first_order.values()), 0.0), 1.0)
        lines = [
            f"Over {where}, {leader} has the largest total effect on "
            f"{response.scale.label(output)}.",
            f"{entry.capitalize()}s acting alone explain {alone:.0%} of its variance; the rest "
            "needs several together.",
        ]
        if max(index.high - index.low for index in self.total.values()) > 0.2:
            lines.append(
                f"The intervals are wide, as the {output} seldom changes here. Take more samples."
            )
        return lines

    def _tables(self) -> list[Table]:
        if self.constant is not None:
            return []

        def shown(index: Estimate) -> tuple[float, str]:
            return round(index.value, 3) + 0.0, f"± {index.high - index.value:.3f}"

        labels, first = self._response.labels, self.first_order
        rows = [(labels[n], *shown(first[n]), *shown(self.total[n])) for n in ranked(self)]
        names = [
            self._response.schema.names.noun,
            "first order",
            "95% (first)",
            "total",
            "95% (total)",
        ]
        return [Table.of_rows("Sobol indices", names, rows)]

    def _data(self) -> Table:
        names = [
            f"{kind}{end}" for kind in ("first_order", "total") for end in ("", "_low", "_high")
        ]
        rows = [(id, *self.first_order[id], *self.total[id]) for id in self.total]
        return Table.of_rows("Sobol indices", [self._response.schema.names.noun, *names], rows)


def ranked(result: Sensitivity) -> list[str]:
    """The inputs' names, by falling total index."""
    return sorted(result.total, key=lambda name: -result.total[name].value)


def _design_values(
    response: Response, a: Floats, b: Floats, no_rule: float | None
) -> tuple[Floats, int]:
    """The output at a, at b, and at a with each column from b; and how many had no rule firing."""
    values = np.empty((a.shape[1] + 2, len(a)))
    values[0], values[1] = response.values(a), response.values(b)
    for column in range(a.shape[1]):
        mixed = a.copy()
        mixed[:, column] = b[:, column]
        values[column + 2] = response.values(mixed)
    if (silent := np.isnan(values)).any():
        if no_rule is None:
            design, row = np.argwhere(silent)[0]
            point = np.where((design == 1) | (np.arange(a.shape[1]) == design - 2), b[row], a[row])
            raise FuzzyCreamError(
                f"no rule fires at about {silent.mean() * 100:.2g}% of the points, as at "
                f"{response.place(point)}, so the variance is undefined. Choose a box that the "
                "rules cover, or give the output there, with no_rule= or --no-rule."
            )
        values[silent] = no_rule
    return values, int(silent.sum())


def _replicate(response: Response, values: Floats) -> tuple[Floats, float, float, float]:
    """One design's (first-order, total) indices, its variance, and its least and greatest value."""
    from scipy.stats import sobol_indices

    scaled = response.scale.position(values)
    indices, variance = np.zeros((2, len(values) - 2)), 0.0
    if np.ptp(scaled[:2]) > _FLAT:
        variance = float(scaled[:2].var())
        # SciPy fails on a single input, so add one more, which has no effect.
        design = {
            "f_A": scaled[:1],
            "f_B": scaled[1:2],
            "f_AB": scaled[[*range(2, len(scaled)), 0], None],
        }
        found = sobol_indices(func=design, n=values.shape[1])
        indices = np.array([found.first_order, found.total_order])[:, :-1]
    return indices, variance, float(np.min(values)), float(np.max(values))


def sensitivity(
    response: Response,
    centre: Floats | None,
    within: Reach,
    samples: int,
    seed: int,
    no_rule: float | None,
) -> Sensitivity:
    """Estimate the indices with every input uniform over its range, and independent."""
    from scipy.stats import qmc, t

    if centre is not None and within is None:
        within = response.by_name(DEFAULT_WITHIN * default_steps(response))
    low, high = box(response, centre, within)
    no_rule = None if no_rule is None else finite_number("no_rule", no_rule)
    power = (-(-whole_number("samples", samples, 256, 2**24) // REPLICATES) - 1).bit_length()
    generator = np.random.default_rng(whole_number("seed", seed, 0))

    # A bootstrap assumes independent points, which Sobol points are not. Independent scramblings
    # of the whole design are, so the interval comes from a jackknife over those.
    runs, silent = [], 0
    for _ in range(REPLICATES):
        unit = qmc.Sobol(2 * len(low), rng=generator).random_base2(power)
        a, b = (low + half * (high - low) for half in np.hsplit(unit, 2))
        values, count = _design_values(response, a, b, no_rule)
        runs.append(_replicate(response, values))
        silent += count
    indices, variances, lowest, highest = map(np.array, zip(*runs, strict=True))
    evaluations = (REPLICATES << power) * (len(low) + 2)
    flat = np.ptp(response.scale.position(np.append(lowest, highest))) <= _FLAT
    constant = float(lowest[0]) if flat else None
    weights = variances[:, None, None]
    estimate, margin = np.zeros((2, len(low))), np.full((2, len(low)), float(constant is None))
    if np.count_nonzero(variances):
        estimate = (indices * weights).sum(axis=0) / weights.sum()
    if np.count_nonzero(variances) > 1:
        others = ~np.eye(REPLICATES, dtype=bool)
        without = np.array(
            [(indices * weights)[kept].sum(axis=0) / weights[kept].sum() for kept in others]
        )
        margin = t.ppf(0.975, REPLICATES - 1) * np.sqrt((REPLICATES - 1) * without.var(axis=0))
    intervals = np.stack([estimate, estimate - margin, estimate + margin], axis=-1).tolist()
    first, total = (response.by_name(map(Estimate._make, kind)) for kind in intervals)
    ranges = response.by_name(zip(low.tolist(), high.tolist(), strict=True))
    found = ranges, first, total, constant, evaluations, seed
    said = (
        f"No rule fires at {silent / evaluations * 100:.2g}% of the points. The "
        f"{response.words.output} was taken as {no_rule or 0:g} there, which shapes the indices."
    )
    return Sensitivity(response.subject, response, *found, (said,) if silent else ())

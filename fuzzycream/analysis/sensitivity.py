"""Sobol indices of log10 HEP, by SciPy's estimator (Saltelli et al. 2010)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats, whole_number
from fuzzycream._core.results import Estimate, Result, Table
from fuzzycream.analysis.axes import box, fuzzy_model
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.errors import FuzzyCreamError

REPLICATES = 16
DEFAULT_WITHIN = 10.0
_FLAT = 1e-12  # a spread of log10 HEP below this is rounding


@dataclass(frozen=True, repr=False)
class Sensitivity(Result):
    """Noise can take an index a little below 0.

    If the HEP never changes, `constant` holds it and every index is 0.
    """

    model: FuzzyModel
    ranges: dict[str, tuple[float, float]]
    first_order: dict[str, Estimate]
    total: dict[str, Estimate]
    constant: float | None
    evaluations: int
    seed: int

    def _as_dict(self) -> dict[str, Any]:
        return {
            "statement": " ".join(self._summary()),
            "constant": self.constant,
            "indices": self._data().records(),
            "ranges": self.ranges,
            "evaluations": self.evaluations,
            "seed": self.seed,
        }

    def _summary(self) -> list[str]:
        whole = set(self.ranges.values()) == {(0, 100)}
        where = "the whole range" if whole else "this box"
        if self.constant is not None:
            return [
                f"The HEP is constant, {self.constant:.5g}, at all {self.evaluations:,} points "
                f"sampled in {where}. No score matters there."
            ]
        leader = max(self.model.conditions, key=lambda condition: self.total[condition.id].value)
        alone = min(max(sum(index.value for index in self.first_order.values()), 0.0), 1.0)
        lines = [
            f"Over {where}, {leader.label} has the largest total effect on log10 HEP.",
            f"Scores acting alone explain {alone:.0%} of its variance; the rest needs several "
            "together.",
        ]
        if max(index.high - index.low for index in self.total.values()) > 0.2:
            lines.append(
                "The intervals are wide, as the HEP seldom changes here. Take more samples."
            )
        return lines

    def _tables(self) -> list[Table]:
        if self.constant is not None:
            return []

        def shown(index: Estimate) -> tuple[float, str]:
            return round(index.value, 3) + 0.0, f"± {index.high - index.value:.3f}"

        ranked = sorted(
            self.model.conditions, key=lambda condition: -self.total[condition.id].value
        )
        rows = [(c.label, *shown(self.first_order[c.id]), *shown(self.total[c.id])) for c in ranked]
        names = ["condition", "first order", "95% (first)", "total", "95% (total)"]
        return [Table.of_rows("Sobol indices", names, rows)]

    def _data(self) -> Table:
        names = [
            f"{kind}{end}" for kind in ("first_order", "total") for end in ("", "_low", "_high")
        ]
        rows = [(id, *self.first_order[id], *self.total[id]) for id in self.total]
        return Table.of_rows("Sobol indices", ["condition", *names], rows)


def _replicate(model: FuzzyModel, a: Floats, b: Floats) -> tuple[Floats, float, float, float]:
    """One design's (first-order, total) indices, its variance, and its least and greatest HEP."""
    from scipy.stats import sobol_indices

    heps = [model.hep(a), model.hep(b)]
    for column in range(a.shape[1]):
        mixed = a.copy()
        mixed[:, column] = b[:, column]
        heps.append(model.hep(mixed))
    logs = np.log10(heps)
    indices, variance = np.zeros((2, a.shape[1])), 0.0
    if np.ptp(logs[:2]) > _FLAT:
        variance = float(logs[:2].var())
        values = {"f_A": logs[:1], "f_B": logs[1:2], "f_AB": logs[2:, None]}
        found = sobol_indices(func=values, n=len(a))
        indices = np.reshape([found.first_order, found.total_order], indices.shape)
    return indices, variance, float(np.min(heps)), float(np.max(heps))


def sensitivity(
    model: FuzzyModel,
    scores: Any = None,
    *,
    within: float | None = None,
    samples: int = 2**17,
    seed: int = 0,
) -> Sensitivity:
    """Each score's share of the variance of log10 HEP, with all scores uniform and independent.

    They range over 0–100; or, given `scores`, over each score ± `within` (10 by default).
    `samples` is rounded up to a power of two, and each costs (conditions + 2) evaluations.
    """
    from scipy.stats import qmc, t

    model = fuzzy_model(model)
    low, high = model._schema.low, model._schema.high
    if scores is not None:
        low, high = box(model._one_context(scores), DEFAULT_WITHIN if within is None else within)
    elif within is not None:
        raise FuzzyCreamError("within needs scores to lie around. Give them.")
    power = (-(-whole_number("samples", samples, 256, 2**24) // REPLICATES) - 1).bit_length()
    generator = np.random.default_rng(whole_number("seed", seed, 0))

    # A bootstrap assumes independent points, which Sobol points are not. Independent scramblings
    # of the whole design are, so the interval comes from a jackknife over those.
    runs = []
    for _ in range(REPLICATES):
        unit = qmc.Sobol(2 * len(low), rng=generator).random_base2(power)
        runs.append(_replicate(model, *(low + half * (high - low) for half in np.hsplit(unit, 2))))
    indices, variances, lowest, highest = map(np.array, zip(*runs, strict=True))
    evaluations = (REPLICATES << power) * (len(low) + 2)
    constant = float(lowest[0]) if np.log10(highest.max() / lowest.min()) <= _FLAT else None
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
    ids = model._names.labels
    first, total = (
        {
            id: Estimate(v, v - m, v + m)
            for id, v, m in zip(ids, values.tolist(), margins.tolist(), strict=True)
        }
        for values, margins in zip(estimate, margin, strict=True)
    )
    ranges = {id: (float(a), float(b)) for id, a, b in zip(ids, low, high, strict=True)}
    return Sensitivity(model, ranges, first, total, constant, evaluations, seed)

"""How uncertain scores spread the HEP, by Monte Carlo sampling."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats, positive_number, whole_number
from fuzzycream._core.inputs.batch import Batch, named_columns, shape_fault
from fuzzycream._core.names import counted, quoted
from fuzzycream._core.results import Estimate, Result, Table
from fuzzycream.analysis.axes import box, fuzzy_model
from fuzzycream.analysis.distributions import quantiles
from fuzzycream.cream.assessment import Assessments
from fuzzycream.cream.conditions import by_position
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.cream.study import Study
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


def _spread(samples: Floats) -> Spread:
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
    """With Wilson's interval, which stays honest for a mode that was never drawn."""
    centre = (hits + _Z**2 / 2) / (count + _Z**2)
    margin = _Z * math.sqrt(hits * (count - hits) / count + _Z**2 / 4) / (count + _Z**2)
    return Estimate(
        hits / count, centre - margin if hits else 0.0, centre + margin if hits < count else 1.0
    )


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Result):
    """`hep` describes the context's HEP; for a study with steps, `task` describes the task's."""

    model: FuzzyModel
    hep: Spread
    modes: dict[str, Estimate]
    task: Spread | None
    hep_samples: Floats
    task_samples: Floats | None
    seed: int
    notes: tuple[str, ...]

    def _as_dict(self) -> dict[str, Any]:
        def plain(estimates: Mapping[str, Estimate]) -> dict[str, Any]:
            return {name: estimate._asdict() for name, estimate in estimates.items()}

        return {
            "hep": plain(self.hep._asdict()),
            "task": self.task and plain(self.task._asdict()),
            "modes": plain(self.modes),
            "samples": len(self.hep_samples),
            "seed": self.seed,
            "notes": list(self.notes),
        }

    def _subjects(self) -> dict[str, Spread]:
        return {"HEP": self.hep} | ({"task HEP": self.task} if self.task else {})

    def _summary(self) -> list[str]:
        return [
            *(
                f"The {name} has mean {s.mean.value:.3g} and median {s.median.value:.3g}; its 5th "
                f"and 95th percentiles are {s.p05.value:.3g} and {s.p95.value:.3g}."
                for name, s in self._subjects().items()
            ),
            f"{len(self.hep_samples):,} samples, seed {self.seed}. Low and high bound the sampling "
            "error (95%).",
        ]

    def _tables(self) -> list[Table]:
        rows = [
            (f"{name} {statistic}".replace("_", " "), *estimate)
            for name, spread in self._subjects().items()
            for statistic, estimate in spread._asdict().items()
        ]
        rows += [(f"P({mode})", *estimate) for mode, estimate in self.modes.items()]
        return [Table.of_rows("Uncertainty", ["quantity", *Estimate._fields], rows)]


def _from_raters(rows: Floats, mix: bool, within: float | None) -> _Draw:
    def draw(generator: np.random.Generator, count: int) -> Floats:
        chosen = generator.integers(len(rows), size=(count, rows.shape[1] if mix else 1))
        drawn = rows[chosen, np.arange(rows.shape[1])]
        if within is None:
            return drawn
        return generator.uniform(*box(drawn, within))

    return draw


def _from_distributions(
    model: FuzzyModel, given: dict[int, Any], within: float | None, notes: list[str]
) -> _Draw:
    model._names.require_all(given)
    drawers = []
    for position, condition in enumerate(model.conditions):
        with located(condition.id):
            drawer, outside = quantiles(given[position], within)
        drawers.append(drawer)
        if outside > 0.001:
            notes.append(
                f"{condition.id}: the {outside:.1%} of its distribution outside 0–100 is left out."
            )

    def draw(generator: np.random.Generator, count: int) -> Floats:
        return np.column_stack([drawer(generator.random(count)) for drawer in drawers])

    return draw


def _entries(model: FuzzyModel, scores: Any) -> dict[int, Any]:
    if isinstance(scores, Mapping):
        return by_position(scores, model._names)
    entries = named_columns(scores, model._names) or scores
    if isinstance(entries, str) or not isinstance(entries, Sequence | np.ndarray):
        raise FuzzyCreamError(f"give the scores as a list or a mapping, not {quoted(scores)}.")
    if len(entries) != len(model.conditions):
        fault = shape_fault((len(entries),), model._names, "score")
        raise FuzzyCreamError(f"{fault} Several raters' rows go in raters=.")
    return dict(enumerate(entries))


def uncertainty(
    subject: FuzzyModel | Study,
    scores: Any = None,
    *,
    raters: Any = None,
    mix_raters: bool = False,
    within: float | None = None,
    samples: int = 100_000,
    seed: int = 0,
) -> Uncertainty:
    """The distribution of a model's HEP, or of a study's, when the scores are uncertain.

    scores: for each condition a number, a range (low, high), a SciPy distribution, or text such as
        "50..60", "normal(57,5)" or "triangular(50,57,70)". A study supplies those not given.
    raters: instead, a table with one row for each rater. A sample takes one rater's whole row, or
        with `mix_raters` each score from any rater.
    within: widens every plain score to a range of ± this many points.
    """
    study = subject if isinstance(subject, Study) else None
    model = fuzzy_model(study.model if study else subject)
    samples = whole_number("samples", samples, 100, MOST_SAMPLES)
    generator = np.random.default_rng(whole_number("seed", seed, 0))
    within = None if within is None else positive_number("within", within)
    notes: list[str] = []
    if raters is not None:
        rows = Batch(raters, model._schema).all_rows()
        if scores is not None or not len(rows):
            raise FuzzyCreamError("give either scores, or raters with at least one row.")
        draw = _from_raters(rows, mix_raters, within)
        if not mix_raters and within is None:
            notes.append(
                f"Each sample is the row of one of {counted(len(rows), 'rater')}, so the HEP takes "
                "at most that many values."
            )
    elif mix_raters:
        raise FuzzyCreamError("mix_raters needs a table of raters.")
    else:
        given: dict[int, Any] = dict(enumerate(study._context)) if study else {}
        given |= {} if scores is None else _entries(model, scores)
        draw = _from_distributions(model, given, within, notes)

    heps, hits = np.empty(samples), np.zeros(len(model.modes), dtype=np.int64)
    task = np.empty(samples) if study and study._steps else None
    for start in range(0, samples, _CHUNK):
        drawn = model.assess_all(draw(generator, min(_CHUNK, samples - start)))
        heps[start : start + _CHUNK] = drawn.hep
        hits += np.bincount(drawn._modes, minlength=len(hits))
        if study and task is not None:
            task[start : start + _CHUNK] = _task_heps(study, drawn)
    if heps.min() == heps.max():
        notes.append("Every sample gave the same HEP: the scores are fixed, or lie on one plateau.")
    if task is not None and task.max() == 1:
        notes.append(f"The task's HEP is capped at 1 in {np.mean(task == 1):.1%} of the samples.")
    modes = {
        mode.name: _probability(int(n), samples) for mode, n in zip(model.modes, hits, strict=True)
    }
    task_spread = None if task is None else _spread(task)
    return Uncertainty(model, _spread(heps), modes, task_spread, heps, task, seed, tuple(notes))


def _task_heps(study: Study, drawn: Assessments) -> Floats:
    """A step's own scores stay as the study gives them."""
    model, numbers = drawn.model, {}
    factors: dict[tuple[Any, ...], Floats] = {(): drawn.factor}
    for step in study._steps:
        own = tuple(sorted(step.context.items()))
        if own not in factors:
            rows = drawn.scores.copy()
            rows[:, list(step.context)] = list(step.context.values())
            factors[own] = model.hep(rows) / model.reference_hep
        numbers[step.id] = study._step_numbers(step, factors[own])
    return np.asarray(study._group_numbers(study._task, numbers).hep)

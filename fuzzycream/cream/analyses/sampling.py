"""The analyses that sample: Sobol indices, and the spread of the output."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.results import Estimate
from fuzzycream.analysis import sensitivity as sobol
from fuzzycream.analysis import uncertainty as monte_carlo
from fuzzycream.analysis.uncertainty import Spread, as_records, spread_of
from fuzzycream.cream.analyses.alias import Alias
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.response import response_of
from fuzzycream.cream.study import Study, steps_of, task_heps


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(monte_carlo.SystemUncertainty):
    """How uncertain scores spread a model's HEP, from `uncertainty`.

    Each estimate is (value, low, high), with the 95% interval of its sampling error.

    Attributes
    ----------
    model : ScoreModel
    hep, task
        Estimates of the (mean, median, p05, p95, error_factor) of the context's HEP and of the
        task's. `task` is None unless a study with steps was given.
    modes : dict
        An estimate of each control mode's probability.
    hep_samples, task_samples : ndarray
        Every sample.
    seed : int
    notes : tuple of str

    Examples
    --------
    >>> fc.uncertainty(fc.load_model("ma2016"), [50] * 10, within=5).modes["tactical"].value
    1.0
    """

    model: ScoreModel
    task: Spread | None
    task_samples: Floats | None
    hep, hep_samples = Alias[Spread]("value"), Alias[Floats]("samples")
    modes = Alias[dict[str, Estimate]]("regions")

    def _sampled(self) -> dict[str, tuple[Spread, Floats]]:
        task: Any = {"task HEP": (self.task, self.task_samples)} if self.task else {}
        return {**super()._sampled(), **task}

    def _as_dict(self) -> dict[str, Any]:
        task = self.task and as_records(self.task._asdict())
        return {"hep": None, "task": task} | super()._as_dict()


def sensitivity(
    model: ScoreModel,
    scores: Any = None,
    *,
    within: float | None = None,
    samples: int = 2**17,
    seed: int = 0,
) -> sobol.Sensitivity:
    """Estimate each score's share of the variance of log10 HEP, as Sobol indices.

    The scores are taken as uniform and independent. The estimator is SciPy's `sobol_indices`, which
    follows Saltelli et al. (2010).

    Parameters
    ----------
    model : ScoreModel
    scores : list, mapping or one-row table, optional
        The centre of the box to sample. By default, each score runs over its whole range.
    within : float, optional
        The box is each score plus or minus this; 10 by default.
    samples : int
        It is rounded up to a power of two, and each costs (conditions + 2) evaluations.
    seed : int
        The same seed repeats a run.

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
    return sobol.sensitivity(response_of(model), scores, within, samples, seed)


def uncertainty(
    subject: ScoreModel | Study,
    scores: Any = None,
    *,
    raters: Any = None,
    mix_raters: bool = False,
    within: float | None = None,
    samples: int = 100_000,
    seed: int = 0,
) -> Uncertainty:
    """Sample uncertain scores, and give the distribution of a model's HEP or of a study's.

    Parameters
    ----------
    subject : ScoreModel or Study
        A study adds its task's HEP, and supplies the scores that are not given.
    scores : list or mapping, optional
        For each condition a number, a range (low, high), a SciPy distribution, or text such as
        "50..60", "normal(57,5)" or "triangular(50,57,70)".
    raters : table, optional
        In place of `scores`, one row for each rater. A sample takes one rater's whole row.
    mix_raters : bool
        Draw each score from any rater instead.
    within : float, optional
        Widens every plain score to a range of plus or minus this.
    samples, seed : int
        The number of samples, and the seed that repeats a run.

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
    study, parts = subject if isinstance(subject, Study) else None, list[Floats]()
    found = monte_carlo.uncertainty(
        response_of(study.model if study else subject),
        *(scores, raters, mix_raters, within, samples, seed),
        defaults=list(study.context.values()) if study else (),
        on_rows=(lambda x: parts.append(task_heps(study, x)))
        if study and steps_of(study)
        else None,
    )
    task, fields = np.concatenate(parts) if parts else None, dict(vars(found))
    if task is not None and (capped := np.mean(task == 1)):
        fields["notes"] += (f"The task's HEP is capped at 1 in {capped:.1%} of the samples.",)
    return Uncertainty(**fields, task=None if task is None else spread_of(task), task_samples=task)

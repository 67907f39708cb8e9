"""The analyses that sample: Sobol indices, and the spread of the output."""

from dataclasses import dataclass, replace
from typing import Any, overload

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.results import Estimate
from fuzzycream.analysis import sensitivity as sobol
from fuzzycream.analysis import uncertainty as monte_carlo
from fuzzycream.analysis.axes import Reach
from fuzzycream.analysis.uncertainty import SAME_EVERYWHERE, Sampler, Spread, as_records, spread_of
from fuzzycream.cream.analyses.alias import Alias, recast
from fuzzycream.cream.artefacts import artefact_note, cross_check, twin_of
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.response import response_of
from fuzzycream.cream.study import Study, steps_of, task_heps
from fuzzycream.system import System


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
    model: ScoreModel | System,
    scores: Any = None,
    *,
    within: Reach = None,
    samples: int = 2**17,
    seed: int = 0,
    output: str | None = None,
    no_rule: float | None = None,
) -> sobol.Sensitivity:
    """Estimate each input's share of the variance of log10 HEP, or of a system's output.

    These are Sobol indices, with the inputs taken as uniform and independent. The estimator is
    SciPy's `sobol_indices`, which follows Saltelli et al. (2010).

    Parameters
    ----------
    model : ScoreModel or System
    scores : list, mapping or one-row table, optional
        The centre of the box to sample. By default, each score runs over its whole range.
    within : float or mapping, optional
        The box is each score plus or minus this; by default, a tenth of its range.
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
    response = response_of(model, output)
    centre = None if scores is None else response.one_row(scores)
    found = sobol.sensitivity(response, centre, within, samples, seed, no_rule)
    if isinstance(model, System) or centre is None:
        return found
    note = artefact_note(model, centre)
    if found.constant is not None and (check := cross_check(model, centre)):
        note = f"This box lies on a plateau of the model, so that no score matters in it{check}."
    return replace(found, notes=(note,)) if note else found


def _artefact(model: ScoreModel, inputs: Sampler, spread: Spread) -> str | None:
    """An error factor of 1 reads as certainty, so say what the twin makes of the same scores."""
    twin = twin_of(model)
    if twin is None or not inputs.varies or spread.error_factor.value > 1 + 1e-9:
        return artefact_note(model, inputs.centre)
    factor = monte_carlo.uncertainty(response_of(twin), inputs, 10_000, 0).value.error_factor
    return (
        "The error factor is 1 because these scores lie on a plateau of the model, not because the "
        f"HEP is certain{cross_check(model, inputs.centre)}, with an error factor of "
        f"{factor.value:.3g}."
    )


@overload
def uncertainty(
    subject: ScoreModel | Study,
    scores: Any = ...,
    *,
    raters: Any = ...,
    mix_raters: bool = ...,
    within: Reach = ...,
    samples: int = ...,
    seed: int = ...,
    output: str | None = ...,
) -> Uncertainty: ...
@overload
def uncertainty(
    subject: System,
    scores: Any = ...,
    *,
    raters: Any = ...,
    mix_raters: bool = ...,
    within: Reach = ...,
    samples: int = ...,
    seed: int = ...,
    output: str | None = ...,
) -> monte_carlo.SystemUncertainty: ...
def uncertainty(
    subject: ScoreModel | Study | System,
    scores: Any = None,
    *,
    raters: Any = None,
    mix_raters: bool = False,
    within: Reach = None,
    samples: int = 100_000,
    seed: int = 0,
    output: str | None = None,
) -> monte_carlo.SystemUncertainty:
    """Sample uncertain scores, and give the distribution of the HEP or of a system's output.

    Parameters
    ----------
    subject : ScoreModel, Study or System
        A study adds its task's HEP, and supplies the scores that are not given.
    scores : list or mapping, optional
        For each condition a number, a range (low, high), a SciPy distribution, or text such as
        "50..60", "normal(57,5)" or "triangular(50,57,70)".
    raters : table, optional
        In place of `scores`, one row for each rater. A sample takes one rater's whole row.
    mix_raters : bool
        Draw each score from any rater instead.
    within : float or mapping, optional
        Widens every plain score to a range of plus or minus this.
    samples, seed : int
        The number of samples, and the seed that repeats a run.
    output : str, optional
        Which output, if a system has several.

    Returns
    -------
    Uncertainty or SystemUncertainty

    Raises
    ------
    FuzzyCreamError
        If a score is missing or cannot be read, or both `scores` and `raters` are given.

    Examples
    --------
    >>> fc.uncertainty(fc.load_study("ma2016-lifting"), {"C6": (60, 65)}).task.median.value
    0.03125
    """
    study, model = (subject, subject.model) if isinstance(subject, Study) else (None, subject)
    response, defaults = response_of(model, output), [*study.context.values()] if study else []
    inputs = monte_carlo.sampler(response, scores, raters, mix_raters, within, defaults)
    parts: list[Floats] = []

    def run_task(rows: Floats) -> None:
        if study and steps_of(study):
            parts.append(task_heps(study, rows))

    found = monte_carlo.uncertainty(response, inputs, samples, seed, run_task)
    if not isinstance(model, ScoreModel):
        return found
    notes, task = list(found.notes), np.concatenate(parts) if parts else None
    if artefact := _artefact(model, inputs, found.value):
        vaguer = SAME_EVERYWHERE.format("HEP", "score") if "plateau of" in artefact else ""
        notes = [*(note for note in notes if note != vaguer), artefact]
    if task is not None and (capped := np.mean(task == 1)):
        notes.append(f"The task's HEP is capped at 1 in {capped:.1%} of the samples.")
    spread = None if task is None else spread_of(task)
    return recast(Uncertainty, found, notes=tuple(notes), task=spread, task_samples=task)

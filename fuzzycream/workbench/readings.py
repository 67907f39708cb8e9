"""What the library says about a draft. Every number on the page comes from here."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fuzzycream._core.basics import is_real
from fuzzycream.cream.analyses import bounds, sweep, sweep_grid
from fuzzycream.cream.artefacts import twin_of
from fuzzycream.cream.assessment import Assessment, ScoreModel
from fuzzycream.cream.model import Rating, names_of, rate
from fuzzycream.cream.study import Study, StudyResult, steps_of
from fuzzycream.engine.explain import Explanation
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.report.scores import has_scored_task, is_scored
from fuzzycream.report.wording import unrepeated
from fuzzycream.system import System
from fuzzycream.workbench.document.draft import Draft, Path, StudyDraft, SystemDraft
from fuzzycream.workbench.document.ratings import scopes
from fuzzycream.workbench.document.session import Settings
from fuzzycream.workbench.notes import heard

_SCORE_STEP = 0.5


@dataclass
class Reading:
    """The quick results, which are read on every move. With an `error`, there are none."""

    draft: Draft
    error: FuzzyCreamError | None = None
    notes: list[str] = field(default_factory=list)
    curves: Any = field(default_factory=dict)  # for each input, the output as it alone moves
    # Of a study. All but `result` are about the context in view, which may be a step's own.
    result: StudyResult | None = None
    whose: str = ""
    context: dict[str, Any] = field(default_factory=dict)
    rating: Rating | None = None
    assessment: Assessment | None = None
    twin_hep: float | None = None
    # Of a system
    explanation: Explanation[System] | None = None
    surface: Any = None


def read(draft: Draft, settings: Settings) -> Reading:
    with heard() as warned:
        try:
            if isinstance(draft, StudyDraft):
                reading = _read_study(draft, settings.scope if settings.view == "Rate" else ())
            else:
                reading = _read_system(draft, settings.surface)
        except FuzzyCreamError as error:
            return Reading(draft, error)
    reading.notes = unrepeated([*reading.notes, *warned])
    return reading


def _context(result: StudyResult, scope: Path) -> dict[str, Any]:
    study = result.study
    if not scope:
        return dict(study.context)
    if scope[0] == "experts":
        return dict(result.experts[int(scope[1])].context)
    own, ids = steps_of(study)[int(scope[1])].context, names_of(study.model).labels
    return dict(study.context) | {ids[at]: rating for at, rating in own.items()}


def twin_hep(model: Any, context: dict[str, Any]) -> float | None:
    twin = twin_of(model) if isinstance(model, ScoreModel) else None
    return float(twin.hep([*context.values()])) if twin else None


def _read_study(draft: StudyDraft, scope: Path) -> Reading:
    result = draft.study.run()
    model, context = result.study.model, _context(result, scope)
    reading = Reading(draft, None, [*result.notes, *draft.doubts], result=result, context=context)
    reading.whose, reading.rating = scopes(draft)[scope] if scope else "", rate(model, [context])[0]
    if is_scored(model, context):
        scores = np.array([*context.values()])
        reading.assessment, reading.twin_hep = model.assess(scores), twin_hep(model, context)
        if context != result.study.context:
            reading.notes += [f"For {reading.whose}: {note}" for note in reading.assessment.notes]
        reading.curves = sweep(model, scores, step=_SCORE_STEP, threads=1).curves
    return reading


def _read_system(draft: SystemDraft, surface: tuple[int, int, int]) -> Reading:
    system, values = draft.system, list(draft.values)
    for variable, value in zip(system.inputs, values, strict=True):
        if not is_real(value):
            raise FuzzyCreamError(
                f"{value!r} is not a number.", Place(variable.name, column=variable.name)
            )
    reading = Reading(draft, notes=[*draft.notes], explanation=system.explain(values))
    output = system.outputs[surface[2]].name
    reading.curves = sweep(system, values, output=output, threads=1).curves
    if len(values) > 1:
        axes = [system.inputs[at].name for at in surface[:2]]
        reading.surface = sweep_grid(system, values, axes, output=output, threads=1)
    return reading


@dataclass(frozen=True)
class Ranges:
    """The slow results: guaranteed bounds on a context's HEP, and on the task's if there is one."""

    context: Any
    task: Any


def ranges(study: Study, context: dict[str, Any], within: Any) -> Ranges:
    assert isinstance(study.model, ScoreModel)
    task = bounds(study, within=within) if has_scored_task(study) else None
    return Ranges(bounds(study.model, context, within=within), task)

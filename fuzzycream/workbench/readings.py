"""What the library says about a draft. Every number on the page comes from here."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fuzzycream._core.basics import is_real
from fuzzycream.analysis.bounds.guarantee import Bounds, bounds
from fuzzycream.analysis.grid import sweep_grid
from fuzzycream.analysis.sweep import sweep
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.cream.study.study import Study
from fuzzycream.engine.explain import Explanation
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.system import System
from fuzzycream.workbench.document.draft import Draft, Path, StudyDraft, SystemDraft
from fuzzycream.workbench.document.ratings import scopes
from fuzzycream.workbench.document.session import Settings
from fuzzycream.workbench.notes import for_the_page, heard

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
    rating: Assessment | None = None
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
    reading.notes = [*for_the_page([*reading.notes, *warned])]
    return reading


def _context(result: StudyResult, scope: Path) -> Context:
    study = result.study
    if not scope:
        return study.context
    if scope[0] == "experts":
        return dict(result.experts[int(scope[1])].context)
    return study.context | study.steps[int(scope[1])].context


def hep_of(found: StudyResult | Assessment) -> Any:
    """The HEP, or the pair that a method gives in its place."""
    return found.interval or found.hep


def hep_name(result: StudyResult) -> str:
    """What a study's own HEP is called. It is the task's only if the method scales the steps."""
    if result.task:
        return "Task HEP"
    if any(step.context for step in result.study.steps):
        return "Worst context's HEP"
    return "Pooled HEP" if len(result.experts) > 1 else "Context HEP"


def stands_apart(result: StudyResult, rating: Assessment) -> bool:
    """Whether a study's HEP is another figure than that of one of its contexts."""
    return bool(result.task) or not np.allclose(hep_of(result), hep_of(rating), atol=0)


def as_planned(result: StudyResult) -> StudyResult | None:
    """The study's result if its plan is carried out. A plan with only an aim has none."""
    return result.plan.result if result.plan and result.plan.context else None


def twin_hep(rating: Assessment) -> float | None:
    """The HEP that the model's smooth twin gives for the same context, if it has a twin."""
    return rating.model.cross_check(rating.context).get("twin_hep")


def _read_study(draft: StudyDraft, scope: Path) -> Reading:
    result = draft.study.run()
    model = result.study.model
    context = _context(result, scope)
    rating = model.explain_context(context)
    reading = Reading(
        draft,
        notes=[*result.notes, *draft.doubts],
        result=result,
        whose=scopes(draft)[scope] if scope else "",
        context=context,
        rating=rating,
        twin_hep=twin_hep(rating),
    )
    if rating.scores is not None:
        if context != result.study.context:
            reading.notes += [note.at(f"For {reading.whose}") for note in rating.notes]
        reading.curves = sweep(model, rating.scores, step=_SCORE_STEP, threads=1).curves
    return reading


def _read_system(draft: SystemDraft, surface: tuple[int, int, int]) -> Reading:
    system = draft.system
    values = list(draft.values)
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

    context: Bounds
    task: Bounds | None


def ranges(study: Study, context: Context, within: Any) -> Ranges:
    has_task = study.steps and study.model.scales_steps
    task = bounds(study, within=within) if has_task and study.is_scored else None
    return Ranges(bounds(study.model, context, within=within), task)

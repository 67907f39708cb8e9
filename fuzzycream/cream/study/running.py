"""From a study's numbers to its result."""

import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from fuzzycream._core.notes import Note
from fuzzycream.analysis.notes import AS_PLANNED
from fuzzycream.cream import notes as kinds
from fuzzycream.cream.assessment.hep_rules import MEAN
from fuzzycream.cream.context.conditions import Context
from fuzzycream.cream.study.doubts import plan_doubts, separate_doubts, study_doubts
from fuzzycream.cream.study.draws import MOST_COMBINATIONS, SAMPLES
from fuzzycream.cream.study.expectation import Expectation, combinations_of
from fuzzycream.cream.study.experts import ExpertResult
from fuzzycream.cream.study.parts import StepResult
from fuzzycream.cream.study.parts_builder import PartsBuilder
from fuzzycream.cream.study.record import Plan
from fuzzycream.cream.study.result import PlanResult, StudyResult

if TYPE_CHECKING:
    from fuzzycream.cream.study.study import Study


def run_study(study: "Study") -> StudyResult:
    """The result as rated, with the experts' own results and that of the plan."""
    model = study.model
    context = study.context
    result = _result_in(study, context, study.expectation)
    experts = _expert_results(study)
    if study.pools_results and result.interval:
        ends = np.array([expert.interval for expert in experts])
        low, high = (study.panel.shares @ ends).tolist()
        result = dataclasses.replace(result, interval=(low, high))
    notes = [
        *study.file_notes,
        *study_doubts(study.panel, study.task),
        *study.doubts_of_defaults,
        *model.artefacts(context),
        *result.rating.tie_notes,
        *model.caveats,
        *result.notes,
    ]
    plan = None
    if study.plan:
        plan = _plan_result(study, study.plan)
        notes += plan_doubts(study.plan, study.task, study.is_scored)
        notes += _new_in_plan(plan.result.notes, notes)
    return dataclasses.replace(
        result,
        notes=tuple(notes),
        experts=experts,
        disagreements=study.panel.disagreements(),
        plan=plan,
    )


def _result_in(study: "Study", context: Context, expectation: Expectation) -> StudyResult:
    """The result in one context, with only the notes that its numbers give rise to."""
    model = study.model
    parts = PartsBuilder(study.task, expectation)
    rating = model.rate(context)
    notes = []
    if rating.capped or any(figures.capped for figures in expectation.most.figures):
        notes.append(kinds.CONTEXT_CAPPED())
    if parts.root:
        notes += [*parts.notes, *separate_doubts(study.task, context)]
        if model.hep_rule not in (None, MEAN) and combinations_of(study.task, context).draws:
            notes.append(kinds.RULE_WITHIN_DRAWS(rule=model.hep_rule))
    elif study.steps:
        notes.append(kinds.CONTEXTS_ONLY(method=model.name))
        worst = max(study.steps, key=lambda step: _severity(parts.steps[step.id]))
        rating = model.rate(context | worst.context)
    error = expectation.sampling_error
    if error is not None:
        sizes = {"most": MOST_COMBINATIONS, "samples": SAMPLES}
        notes.append(kinds.COMBINATIONS_SAMPLED(hep=expectation.hep, error=error, **sizes))
    return StudyResult(
        study=study,
        hep=None if rating.interval else expectation.hep,
        interval=rating.interval,
        control_mode=rating.control_mode,
        rating=rating,
        steps=tuple(parts.steps.values()),
        task=parts.root,
        notes=tuple(notes),
        sampling_error=error,
    )


def _severity(step: StepResult) -> tuple[float, ...]:
    """What ranks the steps under a method that rates only their contexts."""
    return step.interval or (step.hep or 0.0,)


def _expert_results(study: "Study") -> tuple[ExpertResult, ...]:
    panel = study.panel
    results = []
    for at, (expert, context) in enumerate(zip(study.experts, panel.contexts, strict=True)):
        alone = _result_in(study, context, study.expert_expectations[at])
        results.append(
            ExpertResult(
                name=expert.name,
                weight=float(panel.shares[at]),
                context=context,
                reasons=expert.reasons,
                hep=alone.hep,
                interval=alone.interval,
                control_mode=alone.control_mode,
                rating=alone.rating,
            )
        )
    return tuple(results)


def _plan_result(study: "Study", plan: Plan) -> PlanResult:
    planned = dataclasses.replace(study.with_ratings(plan.context), plan=None)
    result = planned.run()
    return PlanResult(
        **vars(plan),
        hep=result.hep,
        interval=result.interval,
        control_mode=result.control_mode,
        result=result,
    )


def _new_in_plan(planned: tuple[Note, ...], as_rated: list[Note]) -> list[Note]:
    """The notes on the planned result, except those whose point is made already."""
    made = {note.code for note in as_rated} - {kinds.JUMP.code, kinds.COMBINATIONS_SAMPLED.code}
    new = [note for note in planned if note.code not in made and note not in as_rated]
    return [note.at(AS_PLANNED) for note in new]

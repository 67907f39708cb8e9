"""A plan for a target, with the study before and after it."""

from dataclasses import dataclass
from typing import Any

from fuzzycream.cream.analyses import improve
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.model import Rating, names_of, rate
from fuzzycream.cream.study import StudyResult
from fuzzycream.report.aim import Aim
from fuzzycream.report.scores import is_scored
from fuzzycream.workbench.document.draft import StudyDraft
from fuzzycream.workbench.document.ratings import planned
from fuzzycream.workbench.document.session import Settings
from fuzzycream.workbench.readings import Ranges, ranges, twin_hep


@dataclass(frozen=True)
class Outcome:
    draft: StudyDraft
    result: StudyResult
    rating: Rating
    twin_hep: float | None
    ranges: Ranges | None


@dataclass(frozen=True)
class Decision:
    """`after` is None if the plan changes nothing, or if there is no plan."""

    asked: tuple[Any, ...]
    plan: Any
    changes: dict[str, Any]
    before: Outcome
    after: Outcome | None

    def is_for(self, draft: StudyDraft, settings: Settings) -> bool:
        return self.asked == question(settings) and _same(draft, self.before.draft)

    def is_applied_in(self, draft: StudyDraft, settings: Settings) -> bool:
        return bool(
            self.after and self.asked == question(settings) and _same(draft, self.after.draft)
        )


def _same(first: StudyDraft, second: StudyDraft) -> bool:
    return first.data == second.data and first.model.digest == second.model.digest


def question(settings: Settings) -> tuple[Any, ...]:
    return settings.target, settings.margin, settings.within, settings.costs, settings.locked


def _outcome(draft: StudyDraft, within: Any) -> Outcome:
    study = draft.study
    model, context = study.model, dict(study.context)
    bounded = ranges(study, context, within) if is_scored(model, context) else None
    return Outcome(draft, study.run(), rate(model, [context])[0], twin_hep(model, context), bounded)


def aim_of(draft: StudyDraft, settings: Settings) -> Aim:
    ids = names_of(draft.model).labels
    costs = {id: settings.costs[id] for id in ids if id in settings.costs}
    margin = None if settings.margin in ("", 0) else settings.margin
    return Aim(
        settings.target, margin, settings.within, costs, [id for id in ids if id in settings.locked]
    )


def decide(draft: StudyDraft, settings: Settings) -> Decision:
    model, context, aim = draft.study.model, dict(draft.study.context), aim_of(draft, settings)
    options: dict[str, Any] = {"target": settings.target, "costs": aim.costs, "locked": aim.locked}
    plan: Any
    if is_scored(model, context):
        plan = improve(model, context, margin=aim.margin, **options)
        scores = dict(zip(context, plan.scores or (), strict=False))
        changes = {id: scores[id] for id in plan.rises}
    else:
        subject: Any = (model, context) if isinstance(model, ScoreModel) else (draft.study, None)
        plan = improve(subject[0], subject[1], **options)
        changes = dict(plan.changes)
    before = _outcome(draft, aim.within)
    after = _outcome(planned(draft, changes), aim.within) if changes else None
    return Decision(question(settings), plan, changes, before, after)

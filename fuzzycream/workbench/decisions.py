"""A plan for a target, with the study before and after it."""

from dataclasses import dataclass
from typing import Any

from fuzzycream.analysis.improvement.improve import improve
from fuzzycream.analysis.improvement.result import Improvement
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.contexts import holds_only_scores
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.report.aim import Aim
from fuzzycream.workbench.document.draft import StudyDraft
from fuzzycream.workbench.document.ratings import planned
from fuzzycream.workbench.document.session import Settings
from fuzzycream.workbench.readings import Ranges, ranges, twin_hep


@dataclass(frozen=True)
class Outcome:
    draft: StudyDraft
    result: StudyResult
    rating: Assessment
    twin_hep: float | None
    ranges: Ranges | None


@dataclass(frozen=True)
class Decision:
    """A plan, with the study before and after it.

    `after` is None if the plan changes nothing, or if there is no plan.
    """

    asked: tuple[Any, ...]
    plan: Improvement
    changes: dict[str, Any]
    before: Outcome
    after: Outcome | None

    def is_for(self, draft: StudyDraft, settings: Settings) -> bool:
        return self.asked == question(settings) and _same(draft, self.before.draft)

    def is_applied_in(self, draft: StudyDraft, settings: Settings) -> bool:
        if self.after is None:
            return False
        return self.asked == question(settings) and _same(draft, self.after.draft)


def _same(first: StudyDraft, second: StudyDraft) -> bool:
    return first.data == second.data and first.model.digest == second.model.digest


def question(settings: Settings) -> tuple[Any, ...]:
    return settings.target, settings.margin, settings.within, settings.costs, settings.locked


def _outcome(draft: StudyDraft, within: Any) -> Outcome:
    study = draft.study
    rating = study.model.explain_context(study.context)
    bounded = None if rating.scores is None else ranges(study, study.context, within)
    return Outcome(draft, study.run(), rating, twin_hep(rating), bounded)


def aim_of(draft: StudyDraft, settings: Settings) -> Aim:
    ids = draft.model.scheme.by_id
    return Aim(
        target=settings.target,
        margin=None if settings.margin in ("", 0) else settings.margin,
        within=settings.within,
        costs={id: settings.costs[id] for id in ids if id in settings.costs},
        locked=[id for id in ids if id in settings.locked],
    )


def decide(draft: StudyDraft, settings: Settings) -> Decision:
    study = draft.study
    aim = aim_of(draft, settings)
    options: dict[str, Any] = {"target": aim.target, "costs": aim.costs, "locked": aim.locked}
    if Gives.RULES in study.model.gives:
        margin = aim.margin if holds_only_scores(study.context) else None
        plan = improve(study.model, study.context, margin=margin, **options)
    else:
        plan = improve(study, **options)
    changes = dict(plan.changes)
    before = _outcome(draft, aim.within)
    after = _outcome(planned(draft, changes), aim.within) if changes else None
    return Decision(question(settings), plan, changes, before, after)

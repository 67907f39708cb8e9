"""A plan for a target, with the study before and after it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fuzzycream.analysis.improvement.improve import improve
from fuzzycream.analysis.improvement.result import Improvement
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.rises import levels_risen
from fuzzycream.cream.study.record import Plan
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.cream.study.study import Study
from fuzzycream.report.aim import Aim
from fuzzycream.report.wording import rating_text
from fuzzycream.workbench.document.draft import StudyDraft, spelling
from fuzzycream.workbench.document.plan import with_plan
from fuzzycream.workbench.document.session import Settings
from fuzzycream.workbench.readings import Ranges, ranges, twin_hep


@dataclass(frozen=True)
class Outcome:
    result: StudyResult
    rating: Assessment
    twin_hep: float | None
    ranges: Ranges | None


@dataclass(frozen=True)
class Decision:
    """A plan, with the study as rated and as planned.

    `after` is None if the plan changes nothing, or if there is no plan.
    """

    asked: tuple[Any, ...]
    draft: StudyDraft
    plan: Improvement
    record: Plan  # what applying it writes
    before: Outcome
    after: Outcome | None

    @property
    def changes(self) -> dict[str, Any]:
        return self.record.context

    @property
    def moves_beliefs(self) -> bool:
        context = self.before.result.study.context
        return any(isinstance(context[id], dict) for id in self.changes)

    def is_for(self, draft: StudyDraft, settings: Settings) -> bool:
        return self.asked == question(settings) and _searched(draft) == _searched(self.draft)

    def is_applied_in(self, draft: StudyDraft) -> bool:
        return self.after is not None and with_plan(draft, self.record) is draft


def _searched(draft: StudyDraft) -> tuple[Any, ...]:
    """All of a draft that a search depends on, which its own plan is not."""
    plan_key = spelling(draft.data, "plan")
    return {key: value for key, value in draft.data.items() if key != plan_key}, draft.model.digest


def question(settings: Settings) -> tuple[Any, ...]:
    return settings.target, settings.margin, settings.within, settings.costs, settings.locked


def _outcome(study: Study, within: Any) -> Outcome:
    rating = study.model.explain_context(study.context)
    bounded = None if rating.scores is None else ranges(study, study.context, within)
    return Outcome(study.run(), rating, twin_hep(rating), bounded)


def aim_of(draft: StudyDraft, settings: Settings) -> Aim:
    ids = draft.model.scheme.by_id
    return Aim(
        target=settings.target,
        margin=None if settings.margin in ("", 0) else settings.margin,
        within=settings.within,
        costs={id: settings.costs[id] for id in ids if id in settings.costs},
        locked=[id for id in ids if id in settings.locked],
        chinese=settings.chinese,
    )


def decide(draft: StudyDraft, settings: Settings) -> Decision:
    # The library would take from the study's plan whatever the page leaves empty.
    study = replace(draft.study, plan=None)
    aim = aim_of(draft, settings)
    margin = (aim.margin or 0) if study.is_scored else None
    plan = improve(study, target=aim.target, costs=aim.costs, locked=aim.locked, margin=margin)
    changes = dict(plan.changes)
    record = Plan(aim.target, margin, dict(aim.costs), tuple(aim.locked), changes)
    before = _outcome(study, aim.within)
    after = _outcome(study.with_ratings(changes), aim.within) if changes else None
    return Decision(question(settings), draft, plan, record, before, after)


def planned_actions(study: Study, names: Mapping[str, str]) -> list[str]:
    """Each change in the study's own plan, in words. Beliefs that rise together are one action."""
    scheme = study.model.scheme
    context = study.context
    actions = []
    for id, new in (study.plan.context if study.plan else {}).items():
        label = f"{id} {names[id]}"
        old = context[id]
        rise = levels_risen(scheme, scheme.by_id[id], old, new) if isinstance(old, dict) else 0
        if rise:
            levels = "one level" if rise == 1 else f"{rise} levels"
            actions.append(f"Raise {label} by {levels}.")
        elif isinstance(old, dict):
            actions.append(f"Bring {label} to {rating_text(new)}.")
        else:
            actions.append(f"Change {label} from {rating_text(old)} to {rating_text(new)}.")
    return actions

"""All that one browser tab holds: its drafts, for undo, and its settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fuzzycream.cream.study.record import Plan
from fuzzycream.workbench.document.draft import Draft, Path, StudyDraft
from fuzzycream.workbench.document.plan import plan_of
from fuzzycream.workbench.document.ratings import scopes

MOST_UNDONE = 200


@dataclass(frozen=True)
class Settings:
    """Choices that are no part of the study. Numbers are as typed, for the library to check."""

    view: str = "Rate"
    scope: Path = ()  # whose ratings are shown: the study's, a step's or an expert's
    chinese: bool = False
    within: Any = 5
    target: Any = 0.001
    margin: Any = 2
    costs: Mapping[str, Any] = field(default_factory=dict)
    locked: frozenset[str] = frozenset()
    surface: tuple[int, int, int] = (0, 1, 0)  # of a system: two inputs and an output
    set_aside: dict[tuple[Path, str], Any] = field(default_factory=dict)  # ratings, by their form
    passing: Any = None  # the latest choice in a run of them in one menu
    decision: Any = None  # the last plan found, with the question that it answers

    def with_costs_of(self, draft: Draft) -> "Settings":
        """With the costs and locks of the draft's plan, since ids differ between methods."""
        plan = _plan(draft) or Plan()
        return replace(self, costs=dict(plan.costs), locked=frozenset(plan.locked))

    def with_aim_of(self, draft: Draft) -> "Settings":
        """With all of the aim that the draft's plan states. A plan may have no margin."""
        settings = self.with_costs_of(draft)
        plan = _plan(draft)
        if plan is None:
            return settings
        return replace(settings, target=plan.target or self.target, margin=plan.margin or 0)

    def without_aim(self) -> "Settings":
        usual = Settings()
        return replace(self, target=usual.target, margin=usual.margin, costs={}, locked=frozenset())


def _plan(draft: Draft) -> Plan | None:
    return plan_of(draft) if isinstance(draft, StudyDraft) else None


@dataclass(frozen=True)
class Session:
    """It is immutable, so a duplicated tab starts from the same state and shares no later edit."""

    draft: Draft
    settings: Settings = Settings()
    past: tuple[Draft, ...] = ()
    future: tuple[Draft, ...] = ()
    gesture: str | None = None  # the field being dragged or typed in

    def edited(self, draft: Draft, gesture: str | None = None) -> "Session":
        """Edits in one gesture, such as the moves of one drag, are undone together."""
        if draft is self.draft:
            return self
        continues = gesture is not None and gesture == self.gesture
        past = self.past if continues else (*self.past, self.draft)[-MOST_UNDONE:]
        return replace(self, draft=draft, past=past, future=(), gesture=gesture)

    def released(self) -> "Session":
        return replace(self, gesture=None)

    def undone(self) -> "Session":
        if not self.past:
            return self
        draft = self.past[-1]
        return Session(draft, self._settings_for(draft), self.past[:-1], (self.draft, *self.future))

    def redone(self) -> "Session":
        if not self.future:
            return self
        draft = self.future[0]
        return Session(draft, self._settings_for(draft), (*self.past, self.draft), self.future[1:])

    def switched(self, draft: StudyDraft) -> "Session":
        """With the study by another method. A run of such changes is undone together."""
        return replace(self.edited(draft, "method"), settings=self._settings_for(draft))

    def _settings_for(self, draft: Draft) -> Settings:
        """The settings, without an aim that was meant for another file or another method."""
        now = self.draft
        if not (isinstance(draft, StudyDraft) and isinstance(now, StudyDraft)):
            return self.settings.with_aim_of(draft)
        if draft.name != now.name:
            return self.settings.with_aim_of(draft)
        if draft.model is now.model and _plan(draft) != _plan(now):
            return self.settings.without_aim().with_aim_of(draft)
        return self.settings if draft.model is now.model else self.settings.with_costs_of(draft)

    def settled(self) -> "Session":
        """Without choices that point at a step, an expert or a variable that is gone."""
        draft, (*inputs, output) = self.draft, self.settings.surface
        if isinstance(draft, StudyDraft):
            return self if self.settings.scope in scopes(draft) else self.chosen(scope=())
        fits = max(inputs) < len(draft.system.inputs) and output < len(draft.system.outputs)
        return self if fits else self.chosen(surface=Settings.surface)

    def chosen(self, **settings: Any) -> "Session":
        return replace(self, settings=replace(self.settings, **settings))

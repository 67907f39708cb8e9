"""All that one browser tab holds: its drafts, for undo, and its settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fuzzycream.workbench.document.draft import Draft, Path, StudyDraft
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
    decision: Any = None  # the last plan found, with the question that it answers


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
        return Session(self.past[-1], self.settings, self.past[:-1], (self.draft, *self.future))

    def redone(self) -> "Session":
        if not self.future:
            return self
        return Session(self.future[0], self.settings, (*self.past, self.draft), self.future[1:])

    def settled(self) -> "Session":
        """Without choices that point at a step, an expert or a variable that is gone."""
        draft, (*inputs, output) = self.draft, self.settings.surface
        if isinstance(draft, StudyDraft):
            return self if self.settings.scope in scopes(draft) else self.chosen(scope=())
        fits = max(inputs) < len(draft.system.inputs) and output < len(draft.system.outputs)
        return self if fits else self.chosen(surface=Settings.surface)

    def chosen(self, **settings: Any) -> "Session":
        return replace(self, settings=replace(self.settings, **settings))

"""The library's notes, warnings and errors, gathered and worded for the page."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from fuzzycream._core.notes import Note, as_note, most_important_first
from fuzzycream.errors import FuzzyCreamError, FuzzyCreamWarning

_HEARD: ContextVar[list[str] | None] = ContextVar("heard", default=None)

# The page's own words for a note's fix, by the note's code. The library's words name keys and
# arguments, which the page does not show, so a note that is not listed here is shown with no fix.
FIXES = {
    "fragile-plan": "For a plan that holds, set a margin of {margin:g} points.",
    "study-needs-steps": "Add a step in the Task view, or choose a basic method.",
    "worst-step-only": "In the Task view, choose how the parts combine: “Serial, independent: "
    "exactly” for that, or “Serial, dependent” to keep the default.",
    "first-weights-only": "In the Task view, under “Several failure types”, choose “each takes its "
    "own weights” for that, or “all take the first's weights” to keep the default.",
    "pooled-ratings-lower": "In the Rate view, under “Pool”, choose “their results” for that, or "
    "“their ratings” to keep the default.",
    "defaults-together": "In the Task and Rate views, state how the steps combine, how several "
    "failure types are weighted, and how the experts are pooled.",
    "low-joint-hep": "In the Task view, consider a grade such as “Parallel, low dependence”, and "
    "give a floor for joint HEPs.",
    "low-recovered-hep": "In the Task view, consider a higher dependence for the recovery, and "
    "give a floor for joint HEPs.",
}
# Likewise for the statements that name a key.
STATEMENTS = {
    "error-factor-unused": "The error factor has no effect, since the study gives no means.",
    "recovery-uncapped": "The recovery of {group} fails with a 'probability' of {uncapped:.5g}. "
    "The study leaves that uncapped, so it raises the HEP.",
}


def worded(message: str) -> Note:
    """A note or an error's cause, with its fix in the terms of the page."""
    note = as_note(message)
    return note.reworded(FIXES.get(note.code, ""), STATEMENTS.get(note.code))


def for_the_page(messages: Iterable[str]) -> list[Note]:
    """Word the notes for the page, most important first."""
    return most_important_first(map(worded, messages))


def error_text(error: FuzzyCreamError) -> str:
    """An error with its place."""
    return str(FuzzyCreamError(worded(error.cause), *error.places))


@contextmanager
def routed() -> Iterator[None]:
    """Route warnings to `heard` for as long as the server runs.

    `catch_warnings` is not safe in threads, so it is entered just once.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("always", FuzzyCreamWarning)
        usual = warnings.showwarning

        def show(message: Any, category: Any, *place: Any, **keywords: Any) -> None:
            if not issubclass(category, FuzzyCreamWarning):
                usual(message, category, *place, **keywords)
                return
            notes = _HEARD.get()
            if notes is not None and str(message) not in notes:
                notes.append(as_note(message))

        warnings.showwarning = show
        yield


@contextmanager
def heard() -> Iterator[list[str]]:
    """A list that takes the warnings raised inside the block, in this thread."""
    notes: list[str] = []
    token = _HEARD.set(notes)
    try:
        yield notes
    finally:
        _HEARD.reset(token)

"""Gathering a command's notes and warnings, to give them after its answer."""

import sys
from contextlib import suppress

import click

from fuzzycream._core.notes import Note, as_note, most_important_first
from fuzzycream.errors import FuzzyCreamError

_GATHERED = "fuzzycream.notes"

# The command line's own words for a note's fix, by the note's code. Others keep the library's.
FIXES = {
    "bounds-at-work-limit": "More work (--work) narrows them.",
    "fragile-plan": "For a plan that holds, set a margin: --margin {margin:g}.",
    "mark-taken-as-real": "If it marks a missing one, pass --nodata {value} and --missing nan.",
    "no-direction": "Write --direction {first}=up, or lock it.",
    "no-ranges": "Give some, or widen all with --within.",
    "plan-needs-steps": "Improve a study that has steps, with --study.",
    "pooled-ratings-lower": 'For that, set pool = "results" in a study, or pass --pool results to '
    'assess. To keep the default, write "ratings" in its place.',
    "row-in-doubt": "Delete any summary, or settle it with --drop-row or --keep-row (in a study, "
    "drop_rows or keep_rows).",
    "several-outputs": "Choose one, with --output-name.",
    "undefined-variance": "Or give the output there, with --no-rule.",
}


def worded(message: str | Warning) -> Note:
    """A note, with its fix in the terms of the command line."""
    given = as_note(message)
    return given.reworded(FIXES[given.code]) if given.code in FIXES else given


def error_text(error: FuzzyCreamError) -> str:
    return str(FuzzyCreamError(worded(error.cause), *error.places))


def say(message: str, label: str = "Note") -> None:
    """Write a line on standard error at once."""
    from fuzzycream._core.results import printable

    click.echo(f"{label}: {printable(message)}", err=True)


def _labels() -> dict[Note, str]:
    """Each note so far, with the word that is to lead its line."""
    labels: dict[Note, str] = click.get_current_context().meta.setdefault(_GATHERED, {})
    return labels


def note(message: str | Warning, label: str = "Note") -> None:
    """Keep a note for standard error, and for any report or workbook."""
    _labels().setdefault(worded(message), label)


def notes() -> list[Note]:
    """The notes so far, most important first."""
    return most_important_first(_labels())


def say_notes() -> None:
    """Write the notes after all that the command has written, and forget them."""
    with suppress(OSError):
        sys.stdout.flush()
    for each in notes():
        say(each, _labels()[each])
    _labels().clear()

"""Putting results beside the columns that a user's table already had."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from fuzzycream._core.names import input_names, quoted
from fuzzycream._core.results import Table
from fuzzycream.cli.notes import note

_CHUNK_ROWS = 10_000


def free_names(others: Collection[str], taken: Iterable[str]) -> list[str]:
    """Rename the columns that clash with `taken`, as `input_names` does, and note each change."""
    names = input_names(others, set(taken))
    for name, free in zip(others, names, strict=True):
        if free != name:
            note(f"the table's own column {quoted(name)} is passed on as {quoted(free)}.")
    return names


def records(table: Table) -> Iterator[dict[str, Any]]:
    for start in range(0, table.length, _CHUNK_ROWS):
        yield from table.part(start, start + _CHUNK_ROWS).records()

"""A study's steps, from a CSV or Excel table."""

import re
from typing import Any

from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.cream.cognition import FAILURE_NAMES
from fuzzycream.cream.conditions import condition_spellings
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.cells import Cells, open_table

_COLUMNS = (
    ("id", "step", "step id"),
    ("description",),
    ("activity", "cognitive activity"),
    ("failure", "failures", "failure type"),
    ("nominal", "nominal value"),
    ("error_factor",),
)


def _failures(text: str) -> list[str]:
    if FAILURE_NAMES.find(text) is not None:
        return [text]
    parts = [part for part in re.split(r"[,;+/&，；、]", text) if part.strip()]
    return [
        word
        for part in parts
        for word in ([part] if FAILURE_NAMES.find(part) is not None else part.split())
    ]


def _lists_failures(text: str) -> bool:
    words = _failures(text)
    return bool(words) and all(FAILURE_NAMES.find(word) is not None for word in words)


def read_steps(
    path: str, sheet: str | None, model: Model, notes: list[str]
) -> list[tuple[Place, Any]]:
    """Each row as the keys of a [[steps]] table. Conditions' columns give its own context."""
    names = Names("column", [*_COLUMNS, *condition_spellings(model.conditions)])
    required = [names.index("id"), names.index("failure")]

    def suits(table: Cells) -> bool:
        return set(required) <= set(table.named)

    with open_table(path, names, sheet, suits=suits) as table:
        if missing := [names.labels[at] for at in required if at not in table.named]:
            raise FuzzyCreamError(f"the header lacks {listed(missing)}. Add the column.")
        if not len(table):
            raise FuzzyCreamError("the table has a header, but no steps under it.")
        _check_above_header(table)
        notes += [f"The steps table: {doubt}" for doubt in table.doubts()]
        if table.others:
            guesses = {title: names.closest(title) for title in table.others}
            shown = [
                quoted(t) + (f" (is it {quoted(g)}?)" if g else "") for t, g in guesses.items()
            ]
            notes.append(f"These columns of the steps table play no part: {listed(shown)}.")
        steps = _steps(table)
    return [
        (Place(f"{path}: {table.place(row).label}", file=path, key=f"steps.{row + 1}"), step)
        for row, step in enumerate(steps)
    ]


def _check_above_header(table: Cells) -> None:
    header = table.layout.grid.row_place(table.layout.header or 0)
    for place, cells in table.above():
        if any(_lists_failures(cell) for cell in cells):
            raise FuzzyCreamError(
                f"{place.label} looks like a step, but comes before the header in "
                f"{header.label}. Keep one header, above all the steps."
            )


def _steps(table: Cells) -> list[dict[str, Any]]:
    steps: list[dict[str, Any]] = [{"context": {}} for _ in range(len(table))]
    for position in table.named:
        key, is_condition = table.names.labels[position], position >= len(_COLUMNS)
        is_number = is_condition or key in ("nominal", "error_factor")
        cells = table.entries(position, not is_condition) if is_number else table.texts(position)
        for step, cell in zip(steps, cells, strict=True):
            if cell != "":
                value = _failures(str(cell)) if key == "failure" else cell
                (step["context"] if is_condition else step)[key] = value
    return steps

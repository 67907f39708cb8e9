"""A study's steps, from a CSV or Excel table."""

import math
import re
from typing import Any

import pyarrow as pa

from fuzzycream._core.names import Names, listed, quoted
from fuzzycream.cream.cognition import FAILURE_NAMES
from fuzzycream.cream.conditions import condition_spellings
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, Place, located
from fuzzycream.formats.tables.doubts import layout_doubts
from fuzzycream.formats.tables.layout import find_layout, open_grid
from fuzzycream.formats.tables.numbers import as_numbers, tidied

_COLUMNS = (
    ("id", "step", "step id"),
    ("description",),
    ("activity", "cognitive activity"),
    ("failure", "failures", "failure type"),
    ("nominal", "nominal value"),
    ("error_factor",),
)


def _number_or_text(text: str) -> float | str:
    number = float(as_numbers(tidied(pa.array([text])))[0])
    return number if math.isfinite(number) else text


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
    with located(path, file=path):
        layout = find_layout(open_grid(path, names, sheet, None), names)
        grid, header, named, others, rows = layout
        if missing := [key for key in ("id", "failure") if names.index(key) not in named]:
            raise FuzzyCreamError(f"the header lacks {listed(missing)}. Add the column.")
        if not len(rows):
            raise FuzzyCreamError("the table has a header, but no steps under it.")
        for row, cells in enumerate(grid.head(header or 0)):
            if any(_lists_failures(cell) for cell in cells):
                raise FuzzyCreamError(
                    f"{grid.line_name(row)} looks like a step, but comes before the header in "
                    f"{grid.line_name(header or 0)}. Keep one header, above all the steps."
                )
        notes += [f"The steps table: {doubt}" for doubt in layout_doubts(layout)]
        if others:
            guesses = {title: names.closest(title) for title in others}
            shown = [
                quoted(t) + (f" (is it {quoted(g)}?)" if g else "") for t, g in guesses.items()
            ]
            notes.append(f"These columns of the steps table play no part: {listed(shown)}.")
        entries: list[tuple[Place, Any]] = []
        for row in rows.tolist():
            step: dict[str, Any] = {"context": {}}
            for position, column in named.items():
                key, text = names.labels[position], grid.columns[column][row].as_py().strip()
                if fault := grid.faults.get(grid.original(row, column)):
                    raise FuzzyCreamError(f"{grid.place(row, column)}: {fault}")
                if not text:
                    continue
                if position >= len(_COLUMNS):
                    if grid.original(row, column) in grid.percents:
                        raise FuzzyCreamError(
                            f"{grid.place(row, column)}: a score is not a percentage."
                        )
                    step["context"][key] = _number_or_text(text)
                elif key in ("nominal", "error_factor"):
                    step[key] = _number_or_text(text)
                else:
                    step[key] = _failures(text) if key == "failure" else text
            label, key = f"{path}: {grid.line_name(row)}", f"steps.{len(entries) + 1}"
            entries.append((Place(label, file=path, key=key), step))
    return entries

"""A study's steps, from a CSV file or a workbook."""

import re
from typing import Any

from fuzzycream._core.names import Names, listed
from fuzzycream.cream.cognition import FAILURE_NAMES
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, Place, warn
from fuzzycream.formats.tables.cells import Cells, open_table
from fuzzycream.formats.tables.ratings import ratings_in, unused_columns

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
    words: list[str] = []
    for part in parts:
        if FAILURE_NAMES.find(part) is None:
            words += part.split()
        else:
            words.append(part)
    return words


def _lists_failures(text: str) -> bool:
    words = _failures(text)
    return bool(words) and all(FAILURE_NAMES.find(word) is not None for word in words)


def _column(cells: Cells, position: int) -> list[Any]:
    key = cells.names.labels[position]
    if key in ("nominal", "error_factor"):
        return cells.entries(position, percents=key == "nominal")
    texts = cells.texts(position)
    if key == "failure":
        return [_failures(text) if text else "" for text in texts]
    return texts


def read_steps(
    path: str, sheet: str | None, model: Model, notes: list[str]
) -> list[tuple[Place, Any]]:
    """Each row as the keys of a [[steps]] table, with its place.

    Conditions' columns give a step's own context and reasons.
    """
    names = Names("column", [*_COLUMNS, *model.scheme.columns.spellings])
    required = {names.index(key): key for key in ("id", "failure")}

    def has_steps(cells: Cells) -> bool:
        return len(cells) > 0 and required.keys() <= set(cells.named)

    with open_table(path, names, sheet, suits=has_steps) as cells:
        if missing := [key for at, key in required.items() if at not in cells.named]:
            raise FuzzyCreamError(f"the header lacks {listed(missing)}. Add the column.")
        if not len(cells):
            raise FuzzyCreamError("the table has a header, but no steps under it.")
        for place, line in cells.above():
            if any(map(_lists_failures, line)):
                raise FuzzyCreamError(
                    f"{place.label} looks like a step, but comes before the header. Keep one "
                    "header, above all the steps.",
                    place._replace(label=""),
                )
        own = {names.labels[at]: _column(cells, at) for at in cells.named if at < len(_COLUMNS)}
        ratings = ratings_in(cells, model, first=len(_COLUMNS))
        # Steps do not sum each other up, whatever their numbers happen to be.
        doubts = [f"The steps table: {doubt}" for doubt in cells.doubts(summaries={})]
    for doubt in doubts:
        warn(doubt)
    notes += [*doubts, *unused_columns(cells.others, names, " of the steps table")]
    return [
        (
            cells.place(row),
            {key: column[row] for key, column in own.items() if column[row] != ""}
            | {"context": ratings.context(row), "reasons": ratings.reasons_at(row)},
        )
        for row in range(len(cells))
    ]

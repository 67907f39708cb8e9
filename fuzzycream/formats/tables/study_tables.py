"""A study's experts or its steps, from a CSV file or a workbook."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from fuzzycream._core.names import listed, quoted
from fuzzycream._core.notes import Note, as_note
from fuzzycream.cream.cognition import FAILURE_NAMES
from fuzzycream.cream.model import Model
from fuzzycream.errors import Place, located, warn
from fuzzycream.formats.tables.cells import Cells, file_name
from fuzzycream.formats.tables.inputs import SAMPLED_ROWS
from fuzzycream.formats.tables.numbers import as_share
from fuzzycream.formats.tables.ratings import RatingsSchema
from fuzzycream.formats.tables.reading import Options, Read, read

Item = tuple[Place, dict[str, Any]]  # a row's place, and its keys as a study file would have them

_STEP_COLUMNS = (
    ("id", "step", "step id"),
    ("description",),
    ("activity", "cognitive activity"),
    ("failure", "failures", "failure type"),
    ("nominal", "nominal value"),
    ("error_factor",),
)


def read_experts(path: str, model: Model, options: Options, notes: list[Note]) -> list[Item]:
    """Each row as an [[experts]] table. Rows that only sum up others are left out."""
    schema = RatingsSchema(model, is_partial=True)
    table = read(path, schema, options._replace(drops_summaries=True))
    roster = table.roster
    rows = range(roster.size)
    with located(file_name(path), file=path):
        weights = roster.weights(rows).tolist()
        items = _items(schema, table)
    titles = schema.label_titles(table.cells)
    used = (roster.name_column, roster.weight_column)
    unused = [title for at, title in enumerate(titles) if at not in used]
    doubts = roster.weight_doubts()
    if unrated := [place.label for place, item in items if not item["context"]]:
        doubts.append(f"{listed(unrated)}: no ratings, but pooled with the study's own.")
    own = [as_note(doubt).at(file_name(path)) for doubt in doubts]
    for doubt in own:
        warn(doubt)
    remarks = [*_unused_columns(unused, schema), roster.pooling_note(rows)]
    notes += [*table.notes, *own, *(as_note(each).at(file_name(path)) for each in remarks)]
    return [
        (place, {"name": name, "weight": int(weight) if weight.is_integer() else weight} | item)
        for (place, item), name, weight in zip(items, roster.names(rows), weights, strict=True)
    ]


class StepsSchema(RatingsSchema):
    """A step's own keys, and any ratings that it has apart from the study's."""

    is_free_text = True
    may_have_summaries = False
    heading_advice = "Add the column."

    def __init__(self, model: Model) -> None:
        super().__init__(model, is_partial=True, further=_STEP_COLUMNS)
        first = len(self.names) - len(_STEP_COLUMNS)
        self.keys = {at: key for at, (key, *_) in enumerate(_STEP_COLUMNS, start=first)}
        self.subjects = [[at] for at, key in self.keys.items() if key in ("id", "failure")]
        self.needs_one_subject = False
        self.may_lack_header = False
        self.noun = "step"
        self.data_text = "looks like a step"

    def is_value(self, position: int, text: str) -> bool:
        key = self.keys.get(position)
        if key is None:
            return super().is_value(position, text)
        if key in ("nominal", "error_factor"):
            return math.isfinite(as_share(text))
        return key == "failure" and _lists_failures(text)

    def is_data(self, line: Sequence[str], columns: Mapping[int, int]) -> bool:
        return any(map(_lists_failures, line))

    def holds_data(self, cells: Cells) -> bool:
        _, [failure] = self.subjects
        is_whole = self.subjects_among(cells.layout.named) == len(self.subjects)
        return is_whole and any(map(_lists_failures, cells.raw_texts(failure, slice(SAMPLED_ROWS))))


def read_steps(path: str, model: Model, options: Options, notes: list[Note]) -> list[Item]:
    """Each row as a [[steps]] table."""
    schema = StepsSchema(model)
    table = read(path, schema, options)
    cells = table.cells
    with located(file_name(path), file=path):
        own = {key: _column(cells, at, key) for at, key in schema.keys.items() if at in cells.named}
        items = _items(schema, table)
    unused = _unused_columns(schema.label_titles(cells), schema, " of the steps table")
    notes += [*table.notes, *map(as_note, unused)]
    return [
        (place, {key: column[row] for key, column in own.items() if column[row] != ""} | item)
        for row, (place, item) in enumerate(items)
    ]


def _items(schema: RatingsSchema, table: Read) -> list[Item]:
    """Each row's ratings and reasons."""
    reasons = schema.reasons(table.cells)
    items = []
    for row in range(len(table.cells)):
        own_reasons = {id: texts[row] for id, texts in reasons.items() if texts[row]}
        item = {"context": schema.context(table.values, row), "reasons": own_reasons}
        items.append((table.cells.place(row), item))
    return items


def _unused_columns(titles: list[str], schema: RatingsSchema, whose: str = "") -> list[str]:
    if not titles:
        return []
    guesses = [(title, schema.guess(title)) for title in titles]
    shown = [quoted(title) + (f" (is it {quoted(it)}?)" if it else "") for title, it in guesses]
    return [f"These columns{whose} play no part: {listed(shown)}."]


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


def _column(cells: Cells, position: int, key: str) -> list[Any]:
    if key in ("nominal", "error_factor"):
        return cells.entries(position, percents=key == "nominal")
    texts = cells.texts(position)
    if key == "failure":
        return [_failures(text) if text else "" for text in texts]
    return texts

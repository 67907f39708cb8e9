"""A study made from a table of ratings."""

import dataclasses
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.model import Model, columns_for, names_of
from fuzzycream.errors import FuzzyCreamError, Place, located
from fuzzycream.formats.tables.ratings import read_experts, read_ratings
from fuzzycream.formats.tables.reader import place_of, read_table
from fuzzycream.formats.toml.model_file import load_model
from fuzzycream.workbench.document import ratings
from fuzzycream.workbench.document.draft import Row, StudyDraft
from fuzzycream.workbench.document.toml_text import Data

MOST_ROWS = 500
_USUAL_METHODS = ("ma2016", "hollnagel-basic", "guo2019-basic")


def without_blanks(row: Data) -> Data:
    return {key: value for key, value in row.items() if value not in ("", {})}


def table_study(path: Path, current: StudyDraft | None, notes: list[str]) -> StudyDraft:
    """A study with the first row's ratings, by the current method or else by a usual one."""
    blanks = [ratings.new_study(name, load_model(name)) for name in _USUAL_METHODS]
    if current:
        blanks.insert(0, ratings.new_study(current.get("method"), current.model))
    refusals = []
    for blank in blanks:
        said = len(notes)
        try:
            rows, count = _rows(path, blank.model)
            draft = _study(path, blank, rows, notes)
        except FuzzyCreamError as error:
            refusals.append(error)
            del notes[said:]
            continue
        if refusals:
            notes.append(f"{path.name} fits {blank.model.name}, so that is the study's method.")
        if count > MOST_ROWS:
            notes.append(f"The first {MOST_ROWS} rows are offered. For all, run fuzzycream assess.")
        return draft
    raise refusals[0]


def _rows(path: Path, model: Model) -> tuple[list[Row], int]:
    """The first rows, read as `fuzzycream assess` reads them, and the count of all."""
    if not isinstance(model, ScoreModel):
        rated = read_ratings(path, model)
        others, first = rated.others, range(min(len(rated), MOST_ROWS))
        return [
            Row(_label(rated.place(at), others, at), rated.context(at), rated.reasons_at(at))
            for at in first
        ], len(rated)
    table, ids = read_table(path, model), names_of(model).labels
    others, reasons = dict(table.others), {}
    for title in list(others):
        if (meaning := columns_for(model).meaning(title)) and meaning.is_reason:
            reasons[ids[meaning.position]] = others.pop(title)
    return [
        Row(
            _label(place_of(table, at), others, at),
            dict(zip(ids, scores, strict=True)),
            {id: texts[at] for id, texts in reasons.items() if texts[at]},
        )
        for at, scores in enumerate(table.values[:MOST_ROWS].tolist())
    ], len(table)


def _label(place: Place, others: Mapping[str, Sequence[str]], row: int) -> str:
    known_as = next((texts[row] for texts in others.values() if texts[row]), "")
    return f"{place.label}: {known_as}" if known_as else place.label


def _study(path: Path, blank: StudyDraft, rows: list[Row], notes: list[str]) -> StudyDraft:
    experts: tuple[Data, ...] = ()
    if 1 < len(rows) <= ratings.MOST_POOLED_ROWS:
        doubts: list[str] = []
        with suppress(FuzzyCreamError):  # then the rows can be picked, but not pooled
            found = read_experts(str(path), None, blank.model, doubts)
            experts = tuple(without_blanks(expert) for _, expert in found)
            notes += [f"If the rows are pooled: {doubt}" for doubt in doubts if doubt not in notes]
    name = path.with_suffix(".toml").name
    draft = dataclasses.replace(blank, name=name, rows=tuple(rows), row_experts=experts)
    draft = ratings.with_row(draft.put({("title",): path.stem}), 0)
    with located(path.name, file=str(path)), located(rows[0].label):
        draft.study  # noqa: B018
    return draft

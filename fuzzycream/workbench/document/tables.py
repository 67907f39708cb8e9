"""A study made from a table of ratings."""

import dataclasses
from contextlib import suppress
from pathlib import Path

from fuzzycream._core.notes import Note
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, located
from fuzzycream.formats.tables.reader import read_table
from fuzzycream.formats.tables.reading import Options
from fuzzycream.formats.tables.study_tables import read_experts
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
    table = read_table(path, model, missing=None)
    others = table.label_columns()
    rows = []
    for row in range(min(len(table), MOST_ROWS)):
        known_as = next((texts[row] for texts in others.values() if texts[row]), "")
        label = f"{table.row_name(row)}: {known_as}" if known_as else table.row_name(row)
        rows.append(Row(label, table.context_at(row), table.reasons_at(row)))
    return rows, len(table)


def _study(path: Path, blank: StudyDraft, rows: list[Row], notes: list[str]) -> StudyDraft:
    experts: tuple[Data, ...] = ()
    if 1 < len(rows) <= ratings.MOST_POOLED_ROWS:
        doubts: list[Note] = []
        with suppress(FuzzyCreamError):  # then the rows can be picked, but not pooled
            found = read_experts(str(path), blank.model, Options(), doubts)
            experts = tuple(without_blanks(expert) for _, expert in found)
            notes += [f"If the rows are pooled: {doubt}" for doubt in doubts if doubt not in notes]
    name = path.with_suffix(".toml").name
    draft = dataclasses.replace(blank, name=name, rows=tuple(rows), row_experts=experts)
    draft = ratings.with_row(draft.put({("title",): path.stem}), 0)
    with located(path.name, file=str(path)), located(rows[0].label):
        draft.study  # noqa: B018
    return draft

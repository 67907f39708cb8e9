"""The one reader of tables. Each kind of table supplies a `TableSchema`, and gets every guard."""

import logging
from abc import abstractmethod
from collections.abc import Collection
from typing import ClassVar, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.inputs.holes import Holes, checked_holes
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import quoted
from fuzzycream._core.notes import Note, as_note
from fuzzycream.analysis.roster import Roster, Rows, Verdict
from fuzzycream.errors import FuzzyCreamError, warn
from fuzzycream.formats.tables.cells import Cells, file_name
from fuzzycream.formats.tables.doubts import hidden_doubts, scale_doubts, shift_doubts
from fuzzycream.formats.tables.expected import Expected
from fuzzycream.formats.tables.grid import fault_list
from fuzzycream.formats.tables.opening import open_table
from fuzzycream.formats.text import PathLike

_MOST_GUESSED = 200  # columns, among which one may be misspelt


class Options(NamedTuple):
    """How to read a table. `read_table` describes most of these."""

    sheet: str | None = None
    encoding: str | None = None
    low_scores: str = "refuse"  # or "warn", or "accept"
    missing: str | None = None  # None where the caller offers no such option
    nodata: float | None = None
    drops_summaries: bool = False
    keep_rows: Rows = ()
    drop_rows: Rows = ()

    @property
    def holes(self) -> Holes | None:
        return checked_holes(self.missing, self.nodata) if self.missing else None


class TableSchema(Expected):
    """A kind of table: its columns, and how its cells become values."""

    scale: Schema | None = None  # that of any scores in it
    may_have_summaries: ClassVar[bool] = True

    @abstractmethod
    def holds_data(self, cells: Cells) -> bool:
        """Whether the cells hold data, and are not a legend."""

    @abstractmethod
    def numbers(self, cells: Cells) -> Floats:
        """An array (cases, named columns), with NaN for each cell that is no number."""

    @abstractmethod
    def values(
        self, cells: Cells, numbers: Floats, holes: Holes | None, summaries: Collection[int]
    ) -> Array:
        """An array (cases, inputs). `summaries` are cases that may only sum up others."""

    def scores(self, cells: Cells, numbers: Floats) -> Floats:
        """An array (cases, inputs), with NaN for each input that has no score."""
        return numbers

    def guess(self, title: str) -> str | None:
        """The name that an unknown heading may be a slip for."""
        return self.names.closest(title)

    def label_titles(self, cells: Cells) -> list[str]:
        """The other columns that say what each case is."""
        return cells.others


class Read(NamedTuple):
    """A table that has been read."""

    cells: Cells
    values: Array
    roster: Roster
    kept_rows: list[int]
    notes: list[Note]  # all that was warned of


def read(path: PathLike, schema: TableSchema, options: Options) -> Read:
    """Read a table, and warn of all that is in doubt."""
    holes = options.holes
    keeps_empty = bool(holes and holes.allowed)
    with open_table(
        path, schema, schema.holds_data, options.sheet, options.encoding, keeps_empty
    ) as cells:
        _require_columns(cells, schema)
        numbers = schema.numbers(cells)
        verdict = _settle_rows(cells, schema, numbers, options)
        staying = np.delete(np.arange(len(cells)), verdict.dropped)
        if verdict.dropped:
            cells = cells.without(verdict.dropped)
            numbers = numbers[staying]
        if not len(cells):
            raise FuzzyCreamError(f"the table has a header, but no {schema.noun}s under it.")
        summaries = np.searchsorted(staying, list(verdict.summaries)).tolist()
        values = schema.values(cells, numbers, holes, summaries)
        layout = cells.layout
        doubts = [
            *_check_scale(cells, schema, numbers, summaries, options.low_scores),
            *layout.ledger.doubts,
            *verdict.doubts,
            *hidden_doubts(layout, schema.names),
            *shift_doubts(layout),
        ]
    notes = [as_note(doubt).at(file_name(path)) for doubt in doubts]
    for note in notes:
        warn(note)
    for remark in layout.ledger.remarks:
        logging.getLogger("fuzzycream").info("%s: %s", file_name(path), remark)
    kept_rows = np.searchsorted(staying, verdict.kept).tolist()
    return Read(cells, values, cells.roster(schema.label_titles(cells)), kept_rows, notes)


def _require_columns(cells: Cells, schema: TableSchema) -> None:
    layout = cells.layout
    names = schema.names
    absent = [
        first for first, *rest in schema.subjects if layout.named.keys().isdisjoint([first, *rest])
    ]
    if not absent or (schema.needs_one_subject and len(absent) < len(schema.subjects)):
        return
    guesses = {names.find(schema.guess(title)): title for title in cells.others[:_MOST_GUESSED]}
    faults = []
    for at in absent:
        fix = f"Is {quoted(guesses[at])} meant to be it?" if at in guesses else "Add it."
        place = layout.grid.row_place(layout.header or 0)
        faults.append((f"the header lacks {names.labels[at]}. {fix}", place))
    raise fault_list(faults, len(faults))


def _settle_rows(cells: Cells, schema: TableSchema, numbers: Floats, options: Options) -> Verdict:
    if not schema.may_have_summaries:
        return Verdict([], {}, [], [])
    if options.nodata is not None:
        numbers = np.where(numbers == options.nodata, np.nan, numbers)
    roster = cells.roster(schema.label_titles(cells))
    return roster.settle(numbers, options.keep_rows, options.drop_rows, options.drops_summaries)


def _check_scale(
    cells: Cells, schema: TableSchema, numbers: Floats, summaries: list[int], low_scores: str
) -> list[str]:
    if schema.scale is None or low_scores == "accept":
        return []
    rows = cells.layout.rows
    scores = schema.scores(cells, numbers)
    if summaries:
        rows = np.delete(rows, summaries)
        scores = np.delete(scores, summaries, axis=0)
    highest = np.fmax.reduce(scores, axis=None, initial=-np.inf)
    if highest == -np.inf:
        return []
    if 0 < highest <= 1 and low_scores == "refuse":
        raise FuzzyCreamError(
            "every score lies within 0–1, but scores run from 0 to 100. Multiply them by 100; or, "
            "if they truly are that low, pass --low-scores (low_scores=True in Python)."
        )
    return list(scale_doubts(cells.layout.grid, rows, scores, schema.scale))

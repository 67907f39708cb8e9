"""A table with a context in each row, read in whichever way its model takes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.results import as_list
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.tables.cells import Cells, file_name
from fuzzycream.formats.tables.ratings import read_ratings
from fuzzycream.formats.tables.reader import read_table
from fuzzycream.formats.text import PathLike


@dataclass(frozen=True, eq=False)
class ContextTable:
    """The ratings of a table, with its reasons and its other columns."""

    path: PathLike
    values: Any  # in a form that the model's `assess_all` takes
    entries: dict[str, Any]  # the same, as a column for each condition's id; an empty cell is ""
    reasons: dict[str, Sequence[str]]  # by each condition's id
    _cells: Cells
    _other_titles: list[str]

    def __len__(self) -> int:
        return len(self._cells)

    def others(self, typed: bool = False) -> dict[str, Any]:
        """The columns that hold neither ratings nor reasons. See `Cells.other_columns`."""
        columns = self._cells.other_columns(typed)
        return {title: columns[title] for title in self._other_titles}

    def row_name(self, row: int) -> str:
        return self._cells.place(row).label

    def context(self, row: int) -> dict[str, Any]:
        """One row's ratings, not yet checked."""
        cells = {id: as_list(column[row : row + 1])[0] for id, column in self.entries.items()}
        return {id: cell for id, cell in cells.items() if cell != ""}

    def reasons_at(self, row: int) -> dict[str, str]:
        return {id: texts[row] for id, texts in self.reasons.items() if texts[row]}

    @contextmanager
    def naming_rows(self) -> Iterator[None]:
        """Name a fault in `values` by its place in the file, and not by its row in an array."""
        try:
            yield
        except FuzzyCreamError as error:
            if error.row is None:
                raise
            file = Place(file_name(self.path), file=str(self.path))
            column = Place(error.column or "", column=error.column)
            raise FuzzyCreamError(error.cause, file, self._cells.place(error.row), column) from None


def read_contexts(
    path: PathLike,
    model: Model,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    low_scores: bool = False,
    missing: str | None = None,
    nodata: float | None = None,
) -> ContextTable:
    """Read scores if the model has rules to run them through, and otherwise levels and beliefs."""

    def of_levels() -> ContextTable:
        keeps_empty = missing == "nan"
        table = read_ratings(path, model, sheet=sheet, encoding=encoding, keeps_empty=keeps_empty)
        reasons: dict[str, Sequence[str]] = dict(table.reasons)
        cells = table.cells
        return ContextTable(path, table.entries, table.entries, reasons, cells, cells.others)

    if Gives.RULES not in model.gives:
        return of_levels()
    try:
        scores = read_table(
            path,
            model,
            sheet=sheet,
            encoding=encoding,
            low_scores=low_scores,
            missing=missing,
            nodata=nodata,
        )
    except FuzzyCreamError as error:
        if Takes.LEVELS not in model.takes:
            raise
        try:
            table = of_levels()
            holds_levels = model.read(table.values, missing, nodata).scores is None
        except FuzzyCreamError:
            raise error from None
        if not holds_levels:
            raise
        return table
    reason_titles = _reason_titles(scores.cells, model)
    return ContextTable(
        path,
        scores,
        dict(zip(model.scheme.by_id, scores.values.T, strict=True)),
        {id: scores.cells.raw_texts(title) for id, title in reason_titles.items()},
        scores.cells,
        [title for title in scores.cells.others if title not in reason_titles.values()],
    )


def _reason_titles(cells: Cells, model: Model) -> dict[str, str]:
    """The title of each column such as "C1 reason", by its condition's id."""
    titles: dict[str, str] = {}
    for title in cells.others:
        meaning = model.scheme.columns.meaning(title)
        if meaning and meaning.is_reason:
            titles.setdefault(model.conditions[meaning.position].id, title)
    return titles

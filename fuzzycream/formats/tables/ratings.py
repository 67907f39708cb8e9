"""Tables of ratings for a method of any kind: levels, beliefs or scores, with their reasons.

A belief is either text in its condition's column, such as "efficient: 0.7; inefficient: 0.3", or
numbers in columns such as "C1 efficient". A reason is in a column such as "C1 reason".
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fuzzycream._core.names import Names, listed, normalise, quoted
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, Place, warn
from fuzzycream.formats.tables.cells import Cells, file_name, open_table
from fuzzycream.formats.text import PathLike

_NAME = Names("column", [("name", "expert", "expert name", "rater", "assessor", "专家", "姓名")])
_WEIGHT_WORDS = ("weight", "权重")


@dataclass(frozen=True, eq=False)
class RatingTable:
    """A table's ratings and reasons, as lists with an item for each row. An empty cell is ""."""

    entries: dict[str, list[Any]]  # by each condition's id, not yet checked
    reasons: dict[str, list[str]]
    cells: Cells

    def __len__(self) -> int:
        return len(self.cells)

    def place(self, row: int) -> Place:
        return self.cells.place(row)

    def context(self, row: int) -> dict[str, Any]:
        return {id: column[row] for id, column in self.entries.items() if column[row] != ""}

    def reasons_at(self, row: int) -> dict[str, str]:
        return {id: column[row] for id, column in self.reasons.items() if column[row]}

    def experts(self) -> list[dict[str, Any]]:
        """Each row as the keys of an [[experts]] table."""
        name, weight = _expert_columns(self.cells)
        names = self.cells.texts(name) if name else [""] * len(self)
        weights: list[Any] = (
            self.cells.entries(weight, percents=True) if weight else [1] * len(self)
        )
        if weight and "" in weights:
            cause = "the weight is empty. Give every expert a weight, or remove the column."
            raise FuzzyCreamError(cause, self.cells.place(weights.index(""), weight))
        return [
            {"name": names[row], "weight": weights[row]}
            | {"context": self.context(row), "reasons": self.reasons_at(row)}
            for row in range(len(self))
        ]


def ratings_in(cells: Cells, model: Model, first: int = 0) -> RatingTable:
    """The ratings of a table whose names, from position `first`, are the model's columns."""
    entries: dict[str, list[Any]] = {}
    reasons = {}
    # A condition's own column comes before those of its levels.
    for position in (at for at in cells.named if at >= first):
        at, level, is_reason = model.scheme.columns.meanings[position - first]
        id = model.conditions[at].id
        if is_reason:
            reasons[id] = cells.texts(position)
        elif level is None:
            entries[id] = cells.entries(position)
        else:
            column = entries.setdefault(id, [""] * len(cells))
            for row, degree in enumerate(cells.entries(position, percents=True)):
                if degree == "":
                    continue
                if column[row] != "" and not isinstance(column[row], dict):
                    cause = f"{id} has a rating in its own column too. Keep one."
                    raise FuzzyCreamError(cause, cells.place(row, position))
                column[row] = (column[row] or {}) | {level: degree}
    return RatingTable(entries, reasons, cells)


def read_ratings(
    path: PathLike,
    model: Model,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    keeps_empty: bool = False,
    of_experts: bool = False,
    notes: list[str] | None = None,
) -> RatingTable:
    """Read a table with a context in each row. Doubts are warnings, and are added to `notes`.

    A table `of_experts` may leave conditions to the study, and loses any rows that sum up others.
    """
    names = Names("column", model.scheme.columns.spellings)
    with open_table(
        path,
        names,
        sheet,
        encoding,
        keeps_empty=keeps_empty,
        suits=lambda c: _holds_ratings(c, model),
    ) as cells:
        doubts = cells.drop_summaries() if of_experts and cells.named else []
        table = ratings_in(cells, model)
        absent = [c.id for c in model.conditions if c.id not in table.entries]
        if absent and not (of_experts and table.entries):
            guesses = _with_guesses([t for t in cells.others[:200] if names.closest(t)], names)
            hint = f" These columns were not recognised: {guesses}." if guesses else ""
            raise FuzzyCreamError(
                f"the header lacks {listed(absent)}. Head each column with its condition's id or "
                f"name.{hint}"
            )
        if not len(cells):
            raise FuzzyCreamError("the table has a header, but no ratings under it.")
        doubts += cells.doubts()
        unused = []
        if of_experts:
            table.experts()  # here, a fault names the file and the sheet
            unused = unused_columns(
                [t for t in cells.others if t not in _expert_columns(cells)], names
            )
    for doubt in doubts:
        warn(f"{file_name(path)}: {doubt}")
    if notes is not None:
        notes += [f"{file_name(path)}: {doubt}" for doubt in (*doubts, *unused)]
    return table


def read_experts(
    path: str, sheet: str | None, model: Model, notes: list[str]
) -> list[tuple[Place, Any]]:
    """Each row as the keys of an [[experts]] table, with its place."""
    table = read_ratings(path, model, sheet=sheet, of_experts=True, notes=notes)
    return [(table.place(row), expert) for row, expert in enumerate(table.experts())]


def unused_columns(titles: list[str], names: Names, whose: str = "") -> list[str]:
    return [f"These columns{whose} play no part: {_with_guesses(titles, names)}."] if titles else []


def _with_guesses(titles: Iterable[str], names: Names) -> str:
    guesses = ((title, names.closest(title)) for title in titles)
    return listed(quoted(t) + (f" (is it {quoted(g)}?)" if g else "") for t, g in guesses)


def _expert_columns(cells: Cells) -> tuple[str | None, str | None]:
    """The titles of the columns of names and of weights."""
    weights = [t for t in cells.others if any(word in normalise(t) for word in _WEIGHT_WORDS)]
    if len(weights) > 1:
        raise FuzzyCreamError(
            f"{listed(map(quoted, weights))} could each be the weights. Keep one."
        )
    rest = [title for title in cells.others if title not in weights]
    names = [title for title in rest if _NAME.find(title) is not None]
    distinct = (title for title in rest if len(set(cells.raw_texts(title))) == len(cells))
    return next(iter(names), None) or next(distinct, None), next(iter(weights), None)


def _holds_ratings(cells: Cells, model: Model) -> bool:
    """Whether the cells rate the conditions. Those of a legend only describe them."""
    try:
        table = ratings_in(cells, model)
    except FuzzyCreamError:
        return True
    for row in range(min(len(table), 50)):
        valid = [_is_entry(model, id, e) for id, e in table.context(row).items()]
        if valid and sum(valid) > len(valid) / 2:
            return True
    return False


def _is_entry(model: Model, id: str, entry: object) -> bool:
    try:
        model.scheme.checked_entries({id: entry})
    except FuzzyCreamError:
        return False
    return True

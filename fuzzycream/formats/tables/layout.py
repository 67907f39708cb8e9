"""Finding a table's header, its named columns and its rows of data."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream._core.names import Names, counted, listed, quoted, unused_name
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.asides import Asides
from fuzzycream.formats.tables.column import ValueColumn
from fuzzycream.formats.tables.experts import Experts, find_experts
from fuzzycream.formats.tables.grid import MOST_FAULTS, Grid, fault_list
from fuzzycream.formats.tables.headings import chosen_columns, find_header
from fuzzycream.formats.tables.numbers import are_numbers


class Layout(NamedTuple):
    """Where each case's cells are. Case i is in grid row `rows[i]`, at `columns[turns[i]]`.

    Most tables have one column for each name, and every turn is 0. Where headings span several
    experts, each grid row holds a case for each of them.
    """

    grid: Grid  # transposed if the names ran down a column
    header: int | None
    named: dict[int, list[int]]  # the columns of each name that was found
    others: dict[str, list[int]]
    rows: Integers
    turns: Integers
    notes: list[str]  # what was left out or decided, for the user to check


def find_layout(grid: Grid, names: Names, numeric: bool, keeps_empty: bool = False) -> Layout:
    """`numeric` says that the data are numbers, and `keeps_empty` that an empty row is a case."""
    found, header, runs_down = find_header(grid, names)
    grid = grid.transpose() if runs_down else grid
    rows, notes = grid.filled_rows(), list[str]()
    if not len(rows):
        raise FuzzyCreamError("the table is empty.")
    if not found:
        columns, rows = _in_order(grid, names, rows, notes) if numeric else ({}, rows)
        named = {at: [column] for at, column in columns.items()}
        rows = _with_empty(grid, rows, rows[0], rows[-1] + 1, len(named)) if keeps_empty else rows
        return Layout(grid, None, named, {}, rows, np.zeros_like(rows), notes)

    chosen = chosen_columns(grid, header, names, notes)
    asides, rows = Asides(grid, chosen, numeric, notes), rows[rows > header]
    end = asides.footnote_start(rows)
    experts = find_experts(grid, header, chosen, rows := rows[rows < end], names)
    headings, rows = rows, rows[bool(experts.titles) :]
    columns = {at: each[0] for at, each in experts.columns.items()}
    rows = Asides(grid, columns, numeric, notes).without_headings(rows, header, names)
    if grid.widths is not None:
        _refuse_overlong(grid, rows, int(grid.widths[header]))
    others = _other_columns(grid, header, experts, rows, notes)
    if keeps_empty and len(rows):
        skipped = np.setdiff1d(headings, rows, assume_unique=True)
        start = max([header, *skipped[skipped < rows[0]]]) + 1
        rows = np.setdiff1d(_with_empty(grid, rows, start, end, len(chosen)), skipped)
    count = len(next(iter(experts.columns.values())))
    if count > 1:
        notes.append(
            f"each heading in {grid.row_place(header).label} is merged over {count} sets of "
            f"values{f' ({listed(experts.titles)})' if experts.titles else ''}, so each set is "
            "read as a case of its own."
        )
        others[unused_name("expert", others)] = _expert_columns(grid, experts.titles, count)
    turns = np.tile(np.arange(count), len(rows))
    return Layout(grid, header, experts.columns, others, np.repeat(rows, count), turns, notes)


def _expert_columns(grid: Grid, titles: list[str], count: int) -> list[int]:
    """Add columns that say whose each case is."""
    for title in titles or map(str, range(1, count + 1)):
        grid.columns.append(ValueColumn([title] * grid.height))
    return list(range(len(grid.columns) - count, len(grid.columns)))


def _other_columns(
    grid: Grid, header: int, experts: Experts, rows: Integers, notes: list[str]
) -> dict[str, list[int]]:
    taken = {column for columns in experts.columns.values() for column in columns}
    count = len(taken) // len(experts.columns)
    others: dict[str, list[int]] = {}
    for at, title in enumerate(grid.lines([header])[0]):
        if at in taken:
            continue
        if (title.strip() and not grid.transposed) or grid.columns[at].filled(rows).any():
            name = title if title.strip() else grid.column_place(at).label
            others[unused_name(name, others)] = [at] * count
        elif title.strip() and at > max(taken):
            place = grid.column_place(at).label
            notes.append(f"{place} ({quoted(title)}): left out, as a note after the data.")
    return others


def _with_empty(grid: Grid, rows: Integers, start: int, end: int, width: int) -> Integers:
    """The rows, with the empty ones among them. In CSV, those are the ones with delimiters."""
    if grid.widths is None or width == 1:
        return np.arange(start, rows[-1] + 1)
    return np.union1d(rows, start + np.flatnonzero(grid.widths[start:end] >= width))


def _in_order(
    grid: Grid, names: Names, rows: Integers, notes: list[str]
) -> tuple[dict[int, int], Integers]:
    """A table with no header: skip titles, then take exactly one column for each input."""

    def cells(row: int) -> list[str]:
        return [text.strip() for text in grid.lines([row])[0] if text.strip()]

    while (
        len(rows) > 1 < len(names)
        and len(first := cells(rows[0])) == 1
        and not are_numbers(first)[0]
    ):
        rows = rows[1:]
    everywhere = dict(enumerate(range(len(grid.columns))))
    rows = rows[rows < Asides(grid, everywhere, True, notes).footnote_start(rows)]
    columns = [at for at, column in enumerate(grid.columns) if column.filled(rows).any()]
    if len(columns) != len(names) or not are_numbers(cells(rows[0])).any():
        raise FuzzyCreamError(
            f"no header names the {names.noun}s ({listed(names.labels)}); row {rows[0] + 1} has "
            f"{listed(map(quoted, cells(rows[0])), 4)}. Add a header, or give just "
            f"{counted(len(names), 'column')} "
            f"of numbers in order (it has {len(columns):,}), split by commas, semicolons or tabs."
        )
    return dict(enumerate(columns)), rows


def _refuse_overlong(grid: Grid, rows: Integers, width: int) -> None:
    """A row longer than the header has a stray delimiter, so its values may have shifted."""
    rows = rows[grid.widths[rows] > width]
    beyond = [column.filled(rows) for column in grid.columns[width:]] if len(rows) else []
    if beyond and (overlong := rows[np.logical_or.reduce(beyond)].tolist()):
        fix = "Put quotes round any cell that contains the delimiter, decimal commas included."
        causes = {at: f"it has {grid.widths[at]} cells" for at in overlong[:MOST_FAULTS]}
        faults = [
            (f"{cause}, and the header has {width}. {fix}", grid.row_place(at))
            for at, cause in causes.items()
        ]
        raise fault_list(faults, len(overlong))

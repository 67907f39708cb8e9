"""Opening a table, and finding its header, its named columns and its rows of data."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from fuzzycream._core.basics import Array, Integers
from fuzzycream._core.names import Names, quoted, unused_name
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.delimited import Rows, read_delimited
from fuzzycream.formats.tables.grid import (
    MOST_COLUMNS,
    MOST_FAULTS,
    Grid,
    column_letter,
    fault_list,
)
from fuzzycream.formats.tables.numbers import are_numbers
from fuzzycream.formats.text import STANDARD_INPUT, PathLike, decode, read_bytes

MOST_BYTES = 2 << 30
_HEADER_ROWS = 200
_NAME_COLUMNS = 10
_NAME_LENGTH = 200
_BRACKETED = re.compile(r"(.*?)[(\[（【](.*)[)\]）】]\s*", re.DOTALL)


class Layout(NamedTuple):
    grid: Grid  # transposed if the names ran down a column
    header: int | None
    named: dict[int, int]  # the column of each name that was found
    others: dict[str, int]
    rows: Integers  # those that hold data


def file_name(path: PathLike) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def _matches(cells: Iterable[str], names: Names) -> dict[int, list[int]]:
    """The cells that spell each name. "Safety (C1)" counts only if nothing plainer does."""
    plain: dict[int, list[int]] = {}
    bracketed: dict[int, list[int]] = {}
    for at, cell in enumerate(cells):
        if not 0 < len(cell) <= _NAME_LENGTH:
            continue
        if (position := names.find(cell)) is not None:
            plain.setdefault(position, []).append(at)
        elif parts := _BRACKETED.fullmatch(cell):
            found = [p for p in set(map(names.find, parts.groups())) if p is not None]
            if len(found) == 1:
                bracketed.setdefault(found[0], []).append(at)
    return bracketed | plain


def _best_line(lines: Iterable[Sequence[str]], names: Names) -> tuple[int, int]:
    """How many names the best line has, and its position."""
    best = 0, 0
    for at, cells in enumerate(lines):
        if (count := len(_matches(cells, names))) > best[0]:
            best = count, at
        if count == len(names):
            break
    return best


def _orientation(grid: Grid, names: Names) -> tuple[int, int, bool]:
    """How many names were found, in which row or column, and whether they run down."""
    across = _best_line(grid.head(_HEADER_ROWS), names)
    if across[0] < len(names) and grid.height <= MOST_COLUMNS:
        down = _best_line((column.to_pylist() for column in grid.columns[:_NAME_COLUMNS]), names)
        if down[0] > across[0]:
            return *down, True
    return *across, False


def open_grid(path: PathLike, names: Names, sheet: str | None, encoding: str | None) -> Grid:
    data = read_bytes(path, MOST_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise FuzzyCreamError(
            "it is an old .xls workbook, or has a password. Save it as plain .xlsx."
        )
    if data.startswith(b"PK\x03\x04"):
        from fuzzycream.formats.tables.workbook import read_workbook

        def suits(grid: Grid) -> bool:
            return _orientation(grid, names)[0] >= min(len(names), max(2, len(names) // 4))

        return read_workbook(data, file_name(path), None if sheet is None else str(sheet), suits)
    if sheet is not None:
        raise FuzzyCreamError("it is not a workbook, so it has no sheets. Name none.")

    def merit(rows: Rows) -> tuple[float, ...]:
        cells = [cell for row in rows for cell in row if cell.strip()]
        numbers = are_numbers(cells).mean() if cells else 0.0
        return len(_matches(cells[:5000], names)), float(numbers), len(cells)

    return read_delimited(decode(data, file_name(path), encoding), merit)


def find_layout(grid: Grid, names: Names) -> Layout:
    found, header, down = _orientation(grid, names)
    if down:
        grid = grid.transpose()
    filled = [np.asarray(pc.not_equal(pc.utf8_trim_whitespace(each), "")) for each in grid.columns]
    if not any(column.any() for column in filled):
        raise FuzzyCreamError("the table is empty.")
    rows = np.flatnonzero(np.logical_or.reduce(filled))
    if not found:
        return Layout(
            grid, None, {}, {str(at): at for at, cells in enumerate(filled) if cells.any()}, rows
        )

    def line(row: int) -> list[str]:
        return [column[row].as_py() for column in grid.columns]

    titles = line(header)
    matches = _matches(titles, names)
    if faults := [
        (
            f"{quoted(titles[at[1]])} repeats {names.labels[position]} from "
            f"{grid.place(header, at[0])}. Keep one.",
            grid.cell_place(header, at[1]),
        )
        for position, at in matches.items()
        if len(at) > 1
    ]:
        raise fault_list(faults, len(faults))
    named = {position: at[0] for position, at in matches.items()}
    rows = rows[rows > header]
    if len(rows) and _matches(line(rows[0]), names) == matches:  # ids in one row, names in the next
        rows = rows[1:]
    if grid.widths is not None:
        _refuse_overlong(grid, filled, rows, int(grid.widths[header]))

    others: dict[str, int] = {}
    for at, title in enumerate(titles):
        has_data = filled[at][rows].any()
        if at not in named.values() and (has_data or (title.strip() and not down)):
            unnamed = f"row {at + 1}" if down else f"column {column_letter(at)}"
            others[unused_name(title if title.strip() else unnamed, others)] = at
    return Layout(grid, header, named, others, rows)


def _refuse_overlong(grid: Grid, filled: list[Array], rows: Integers, width: int) -> None:
    """A row longer than the header has a stray delimiter, so its values may have shifted."""
    if width >= len(filled):
        return
    if overlong := rows[np.logical_or.reduce(filled[width:])[rows]].tolist():
        fix = "Put quotes round any cell that contains the delimiter, decimal commas included."
        faults = [
            (
                f"it has {grid.widths[at]} cells, and the header has {width}. {fix}",
                grid.line_place(at),
            )
            for at in overlong[:MOST_FAULTS]
        ]
        raise fault_list(faults, len(overlong))

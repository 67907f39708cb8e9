"""Which cells of a table are the headings of which inputs."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.inputs.spellings import candidates
from fuzzycream._core.names import Names, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.grid import MOST_COLUMNS, Grid, fault_list
from fuzzycream.formats.tables.numbers import are_numbers

_HEADER_ROWS = 200
_NAME_COLUMNS = 10


class Header(NamedTuple):
    found: int  # how many of the names it has
    line: int
    runs_down: bool


def _best_line(lines: Iterable[Sequence[str]], names: Names) -> tuple[int, int]:
    best = 0, 0
    for at, cells in enumerate(lines):
        if (count := len(candidates(cells, names))) > best[0]:
            best = count, at
        if count == len(names):
            break
    return best


def find_header(grid: Grid, names: Names) -> Header:
    """The row with the most names; or the column, if one of the first few has more."""
    across = _best_line(grid.head(_HEADER_ROWS), names)
    if across[0] < len(names) and grid.height <= MOST_COLUMNS:
        rows = np.arange(grid.height)
        down = _best_line((column.texts(rows) for column in grid.columns[:_NAME_COLUMNS]), names)
        if down[0] > across[0]:
            return Header(*down, True)
    return Header(*across, False)


def chosen_columns(grid: Grid, header: int, names: Names, notes: list[str]) -> dict[int, int]:
    """One column for each name in the header. A choice between two is refused, or noted."""
    titles, hidden = grid.lines([header])[0], grid.marks.hidden_columns
    # A heading that was merged down the file's rows stands in each of them.
    copies = {
        column
        for merge in grid.marks.merges
        if merge.top <= header <= merge.bottom
        for column in range(merge.left + 1, merge.right + 1)
    }
    found = candidates(("" if at in copies else title for at, title in enumerate(titles)), names)
    sample = np.arange(header + 1, min(header + 21, grid.height))

    def has_numbers(at: int) -> bool:
        return bool(are_numbers(grid.columns[at].texts(sample)).any())

    def described(at: int) -> str:
        kind = "hidden " if at in hidden else ""
        return f"{kind}{grid.column_place(at).label} ({quoted(titles[at])})"

    chosen, faults = {}, []
    for position, spellings in found.items():
        plainest, label = spellings[0][1], names.labels[position]
        # A column of remarks, such as "C6 (reason)", is no rival to a column of numbers.
        rivals = [
            (at in hidden, looseness, at)
            for looseness, at in spellings
            if looseness == spellings[0][0]
            or has_numbers(at)
            or (plainest in hidden and not has_numbers(plainest))
        ]
        (*rank, column), *others = sorted(rivals)
        chosen[position] = column
        if others and list(others[0][:2]) == rank:
            cause = f"{quoted(titles[others[0][2]])} repeats {label} from "
            cause += f"{grid.cell_place(header, column).label}. Keep one."
            faults.append((cause, grid.cell_place(header, others[0][2])))
        elif others:
            notes.append(
                f"{label} is read from {described(column)}, not from {described(others[0][2])}. "
                "Delete or rename the one that is not meant."
            )
    if faults:
        raise fault_list(faults, len(faults))
    for position, column in chosen.items():
        label = names.labels[position]
        mention = re.compile(rf"(?<![^\W_]){re.escape(label)}(?![^\W_])", re.IGNORECASE)
        for at, title in enumerate(titles if column in hidden else ()):
            is_free = at not in hidden and at not in chosen.values()
            if is_free and mention.search(title) and has_numbers(at):
                raise FuzzyCreamError(
                    f"{label} is in {described(column)}, but {described(at)} may be meant to "
                    "replace it. Keep one, and name it plainly.",
                    grid.row_place(header),
                )
    return chosen

"""Which cells of a table are the headings of which inputs."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream._core.inputs.spellings import candidates
from fuzzycream._core.names import Names, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.expected import Expected
from fuzzycream.formats.tables.grid import MOST_COLUMNS, Grid, fault_list
from fuzzycream.formats.tables.numbers import are_numbers, means_missing

_HEADER_ROWS = 200
_NAME_COLUMNS = 10
_SAMPLED = 200  # rows


class Header(NamedTuple):
    subjects: int  # how many of those expected it gives
    found: int  # how many names it has in all
    line: int
    runs_down: bool


def _best_line(lines: Iterable[Sequence[str]], expected: Expected, runs_down: bool) -> Header:
    best = Header(0, 0, 0, runs_down)
    for at, cells in enumerate(lines):
        found = candidates(cells, expected.names)
        header = Header(expected.subjects_among(found), len(found), at, runs_down)
        if header[:2] > best[:2]:
            best = header
        if best.subjects == len(expected.subjects):
            break
    return best


def find_header(grid: Grid, expected: Expected) -> Header:
    """The first row with all the names, or else with most; or an early column that has more."""
    across = _best_line(grid.head(_HEADER_ROWS), expected, runs_down=False)
    if across.subjects == len(expected.subjects) or grid.height > MOST_COLUMNS:
        return across
    rows = np.arange(grid.height)
    columns = (column.texts(rows) for column in grid.columns[:_NAME_COLUMNS])
    down = _best_line(columns, expected, runs_down=True)
    return down if down[:2] > across[:2] else across


def two_row_titles(grid: Grid, header: int, below: Integers, names: Names) -> list[str] | None:
    """The titles, if the next row divides headings, as the names of levels divide "C1".

    `below` holds the rows under the header.
    """
    if len(below) < 2:
        return None
    upper, lower = grid.lines([header, below[0]])
    titles = []
    parts = Counter[int]()  # how many columns of numbers each heading is divided into
    heading = ""
    for at, (title, part) in enumerate(zip(upper, lower, strict=True)):
        heading = title if title.strip() else heading
        whole = _position(heading, names)
        if whole is None or not part.strip() or part == heading:
            titles.append(title if title.strip() else part)
            continue
        titles.append(f"{heading} {part}")
        if _position(titles[-1], names) in (None, whole):
            continue
        cells = [text.strip().rstrip("%％") for text in grid.columns[at].texts(below[1:_SAMPLED])]
        if not all(means_missing(cell) or are_numbers([cell])[0] for cell in cells):
            return None
        parts[whole] += 1
    return titles if max(parts.values(), default=0) > 1 else None


def _position(title: str, names: Names) -> int | None:
    return next(iter(candidates([title], names)), None)


def chosen_columns(
    grid: Grid, header: int, titles: Sequence[str], expected: Expected, notes: list[str]
) -> dict[int, int]:
    """One column for each name in the header. A choice between two is refused, or noted."""
    names = expected.names
    hidden = grid.marks.hidden_columns
    # A heading that was merged down the file's rows stands in each of them.
    copies = {
        column
        for merge in grid.marks.merges
        if merge.top <= header <= merge.bottom
        for column in range(merge.left + 1, merge.right + 1)
        if titles[column] == titles[merge.left]
    }
    found = candidates(("" if at in copies else title for at, title in enumerate(titles)), names)
    sample = np.arange(header + 1, min(header + 1 + _SAMPLED, grid.height))

    def has_values(position: int, at: int) -> bool:
        return any(expected.is_value(position, text) for text in grid.columns[at].texts(sample))

    def described(at: int) -> str:
        kind = "hidden " if at in hidden else ""
        return f"{kind}{grid.column_place(at).label} ({quoted(titles[at])})"

    chosen = {}
    faults = []
    for position, spellings in found.items():
        _, plainest = spellings[0]
        label = names.labels[position]
        # A column of remarks, such as "C6 (reason)", is no rival to a column of data.
        rivals = [
            (at in hidden, looseness, at)
            for looseness, at in spellings
            if looseness == spellings[0][0]
            or has_values(position, at)
            or (plainest in hidden and not has_values(position, plainest))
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
            if is_free and mention.search(title) and has_values(position, at):
                raise FuzzyCreamError(
                    f"{label} is in {described(column)}, but {described(at)} may be meant to "
                    "replace it. Keep one, and name it plainly.",
                    grid.row_place(header),
                )
    return chosen

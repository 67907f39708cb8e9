"""Finding a table's header, its named columns and its rows of data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream._core.inputs.spellings import candidates
from fuzzycream._core.names import counted, listed, quoted, unused_name
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.asides import Asides
from fuzzycream.formats.tables.column import ValueColumn
from fuzzycream.formats.tables.expected import Expected
from fuzzycream.formats.tables.experts import Experts, find_experts
from fuzzycream.formats.tables.grid import MOST_FAULTS, Grid, fault_list
from fuzzycream.formats.tables.headings import chosen_columns, find_header, two_row_titles
from fuzzycream.formats.tables.ledger import Ledger
from fuzzycream.formats.tables.numbers import are_numbers

_ROWS_SEARCHED_FOR_HEADERS = 2000  # a later one is still refused, as cells that are no values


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
    ledger: Ledger  # what was left out or decided


def find_layout(grid: Grid, expected: Expected, keeps_empty: bool = False) -> Layout:
    """`keeps_empty` says that an empty row among the data is a case."""
    found = find_header(grid, expected)
    grid = grid.transpose() if found.runs_down else grid
    ledger = Ledger(grid)
    if not len(ledger.rows):
        raise FuzzyCreamError("the table is empty.")
    if not found.found:
        return _without_header(ledger, expected, keeps_empty)

    header = found.line
    below = ledger.rows[ledger.rows > header]
    in_two_rows = two_row_titles(grid, header, below, expected.names)
    titles = in_two_rows or grid.lines([header])[0]
    chosen = chosen_columns(grid, header, titles, expected, ledger.doubts)
    ledger.take_as_header(header)
    around = Asides(ledger, chosen, expected)
    around.leave_out_titles(header)
    if grid.transposed:
        around.leave_out_margins()
    end = around.leave_out_footnotes()
    if in_two_rows:
        experts = Experts({at: [column] for at, column in chosen.items()}, [])
    else:
        experts = find_experts(grid, header, chosen, ledger.rows, expected)
    if in_two_rows or experts.titles:
        ledger.take_as_header(below[0])
    asides = Asides(ledger, {at: each[0] for at, each in experts.columns.items()}, expected)
    asides.leave_out_headings(header)
    asides.leave_out_numbering()

    rows = ledger.rows
    _refuse_second_header(grid, rows, chosen, expected)
    if grid.widths is not None:
        _refuse_overlong(grid, rows, max(int(grid.widths[header]), len(in_two_rows or ())))
    others = _other_columns(ledger, titles, experts)
    ledger.doubts += _unheaded_words(grid, titles, experts, rows, expected)
    if keeps_empty and len(rows):
        skipped = np.setdiff1d(below, rows, assume_unique=True)
        start = max([header, *skipped[skipped < rows[0]]]) + 1
        rows = np.setdiff1d(_with_empty(grid, rows, start, end, len(chosen)), skipped)
    count = len(next(iter(experts.columns.values())))
    if count > 1:
        ledger.doubts.append(
            f"each heading in {grid.row_place(header).label} is merged over {count} sets of "
            f"values{f' ({listed(experts.titles)})' if experts.titles else ''}, so each set is "
            "read as a case of its own."
        )
        others[unused_name("expert", others)] = _expert_columns(grid, experts.titles, count)
    turns = np.tile(np.arange(count), len(rows))
    return Layout(grid, header, experts.columns, others, np.repeat(rows, count), turns, ledger)


def _expert_columns(grid: Grid, titles: list[str], count: int) -> list[int]:
    """Add columns that say whose each case is."""
    for title in titles or map(str, range(1, count + 1)):
        grid.columns.append(ValueColumn([title] * grid.height))
    return list(range(len(grid.columns) - count, len(grid.columns)))


def _other_columns(ledger: Ledger, titles: Sequence[str], experts: Experts) -> dict[str, list[int]]:
    grid = ledger.grid
    taken = {column for columns in experts.columns.values() for column in columns}
    count = len(taken) // len(experts.columns)
    others: dict[str, list[int]] = {}
    for at, title in enumerate(titles):
        if at in taken:
            continue
        if (title.strip() and not grid.transposed) or grid.columns[at].filled(ledger.rows).any():
            name = title if title.strip() else grid.column_place(at).label
            others[unused_name(name, others)] = [at] * count
        elif title.strip():
            left_out = f"{grid.column_place(at).label} ({quoted(title)}): left out"
            if at > max(taken):
                ledger.doubts.append(f"{left_out}, as a note after the data.")
            else:
                ledger.remarks.append(f"{left_out}, as it holds only text.")
        elif grid.transposed and grid.columns[at].filled(np.arange(grid.height)).any():
            ledger.remarks.append(f"{grid.column_place(at).label}: left out, as it holds no data.")
    return others


def _unheaded_words(
    grid: Grid, titles: Sequence[str], experts: Experts, rows: Integers, expected: Expected
) -> list[str]:
    """A doubt for each column with no heading that holds levels, as the one before it does."""
    doubts = []
    for position, columns in experts.columns.items():
        at = max(columns) + 1
        if at < len(titles) and not titles[at].strip():
            texts = grid.columns[at].texts(rows[:_ROWS_SEARCHED_FOR_HEADERS])
            words = {text for text in set(texts) if not are_numbers([text])[0]}
            if any(expected.is_value(position, word) for word in words):
                doubts.append(
                    f"{grid.column_place(at).label} has {expected.noun}s but no heading, "
                    f"and is not read as part of {expected.names.labels[position]}."
                )
    return doubts


def _with_empty(grid: Grid, rows: Integers, start: int, end: int, width: int) -> Integers:
    """The rows, with the empty ones among them. In CSV, those are the ones with delimiters."""
    if grid.widths is None or width == 1:
        return np.arange(start, rows[-1] + 1)
    return np.union1d(rows, start + np.flatnonzero(grid.widths[start:end] >= width))


def _without_header(ledger: Ledger, expected: Expected, keeps_empty: bool) -> Layout:
    """Leave out titles, and then take exactly one column for each input."""
    grid = ledger.grid
    labels = [expected.names.labels[first] for first, *_ in expected.subjects]

    def first_cells() -> list[str]:
        return [text.strip() for text in grid.lines(ledger.rows[:1])[0] if text.strip()]

    def is_a_title(cells: list[str]) -> bool:
        return len(cells) == 1 and len(labels) > 1 and not are_numbers(cells)[0]

    if not expected.may_lack_header:
        raise FuzzyCreamError(f"the header lacks {listed(labels)}. {expected.heading_advice}")
    while len(ledger.rows) > 1 and is_a_title(first_cells()):
        ledger.leave_out(ledger.rows[:1], "as a title", is_plain=True)
    first_line = grid.lines(ledger.rows[:1])[0]
    filled = [at for at, text in enumerate(first_line) if text.strip()]
    likely = filled if len(filled) == len(labels) else range(len(grid.columns))
    likely_columns = dict(enumerate(likely[: len(labels)]))
    Asides(ledger, likely_columns, expected).leave_out_footnotes()
    rows = ledger.rows
    columns = [at for at, column in enumerate(grid.columns) if column.filled(rows).any()]
    if len(columns) != len(labels) or not are_numbers(first_cells()).any():
        raise FuzzyCreamError(
            f"no header names the {expected.names.noun}s ({listed(labels)}); row {rows[0] + 1} has "
            f"{listed(map(quoted, first_cells()), 4)}. Add a header, or give just "
            f"{counted(len(labels), 'column')} "
            f"of numbers in order (it has {len(columns):,}), split by commas, semicolons or tabs."
        )
    Asides(ledger, dict(enumerate(columns)), expected).leave_out_numbering()
    rows = ledger.rows
    named = {at: [column] for at, column in enumerate(columns)}
    if keeps_empty:
        rows = _with_empty(grid, rows, rows[0], rows[-1] + 1, len(named))
    return Layout(grid, None, named, {}, rows, np.zeros_like(rows), ledger)


def _refuse_second_header(
    grid: Grid, rows: Integers, named: dict[int, int], expected: Expected
) -> None:
    """Two tables on one sheet may order their columns differently."""
    if len(named) < 2 or not len(rows):
        return
    names = expected.names
    first = grid.row_place(rows[0]).label
    last = grid.columns[max(named.values())]
    rows = rows[:_ROWS_SEARCHED_FOR_HEADERS]
    rows = rows[np.isnan(last.numbers(rows))]
    texts = last.texts(rows)
    suspects = {text for text in set(texts) if candidates([text], names)}
    for row, text in zip(rows.tolist(), texts, strict=True):
        if text in suspects and 2 * len(candidates(grid.lines([row])[0], names)) > len(named):
            raise FuzzyCreamError(
                f"{first} {expected.data_text}, but comes before a second header in "
                f"{grid.row_place(row).label}. Keep one header, above all the rows.",
                grid.row_place(row)._replace(label=""),
            )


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

"""Headings that span several columns, one for each expert who rated the condition."""

from typing import NamedTuple

from fuzzycream._core.basics import Integers
from fuzzycream._core.names import listed, normalise, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.expected import Expected
from fuzzycream.formats.tables.grid import Grid
from fuzzycream.formats.tables.numbers import are_numbers, as_number

_SAMPLED_ROWS = 200


class Experts(NamedTuple):
    columns: dict[int, list[int]]  # for each name, a column for each expert, in one order
    titles: list[str]  # from the row under the headings, if that names them


def find_experts(
    grid: Grid, header: int, named: dict[int, int], rows: Integers, expected: Expected
) -> Experts:
    """The columns of values under each heading. Most tables have just one."""
    names = expected.names
    sample = rows[:_SAMPLED_ROWS]
    spans = _merged_spans(grid, header, named) or _blank_spans(grid, header, named)
    columns = {at: _with_values(grid, span, sample) for at, span in spans.items()}
    counts = {len(each) for each in columns.values()}
    if counts <= {1}:
        return Experts(columns, [])
    if len(counts) > 1:
        are_most_wide = 2 * sum(len(each) > 1 for each in columns.values()) > len(columns)
        if not (are_most_wide or _merged_spans(grid, header, named)):
            return Experts({at: [column] for at, column in named.items()}, [])
        widest = max(columns, key=lambda at: len(columns[at]))
        fewest = min(columns, key=lambda at: len(columns[at]))
        raise FuzzyCreamError(
            f"the heading of {names.labels[widest]} is merged over {len(columns[widest])} sets of "
            f"values, and {names.labels[fewest]} has {len(columns[fewest])}. Give each the same "
            "number, or unmerge it and keep one.",
            grid.cell_place(header, named[widest]),
        )
    return _by_title(grid, columns, sample, expected)


def _merged_spans(grid: Grid, header: int, named: dict[int, int]) -> dict[int, range] | None:
    ends = {m.left: m.right for m in grid.marks.merges if m.top <= header <= m.bottom}
    spans = {at: range(column, ends.get(column, column) + 1) for at, column in named.items()}
    return spans if any(len(span) > 1 for span in spans.values()) else None


def _blank_spans(grid: Grid, header: int, named: dict[int, int]) -> dict[int, range]:
    """Saved as CSV, a merged heading is followed by empty ones. One such is only a stray cell."""
    [titles] = grid.lines([header])
    spans = {}
    width = len(titles) if grid.widths is None else int(grid.widths[header])
    for at, column in named.items():
        end = column + 1
        while len(named) > 1 and end < width and not titles[end].strip():
            end += 1
        spans[at] = range(column, end)
    return spans


def _with_values(grid: Grid, span: range, rows: Integers) -> list[int]:
    """The span's columns of numbers; or, in a table of text, those that are not empty."""
    if len(span) == 1:
        return list(span)
    merges = [m for m in grid.marks.merges if m.left in span and m.top in rows]
    copies = {at for merge in merges for at in range(merge.left + 1, merge.right + 1)}
    texts = {at: grid.columns[at].texts(rows) for at in span}
    own = [at for at in span if at not in copies or texts[at] != texts[at - 1]]
    numeric = [at for at in own if are_numbers(texts[at]).any()]
    return numeric or [at for at in own if "".join(texts[at]).strip()] or [span[0]]


def _by_title(
    grid: Grid, columns: dict[int, list[int]], rows: Integers, expected: Expected
) -> Experts:
    """If the first row names the experts, match them by name, whatever their order."""
    line = grid.lines(rows[:1])[0]
    titles = {at: [line[column].strip() for column in each] for at, each in columns.items()}
    first = min(titles)
    keys = {at: [normalise(title) for title in each] for at, each in titles.items()}
    count = len(keys[first])
    is_numbering = all(
        sorted(map(as_number, each)) == list(range(1, count + 1)) for each in titles.values()
    )
    is_data = any(expected.is_value(at, title) for at in titles for title in titles[at])
    if len(rows) < 2 or (is_data and not is_numbering):
        return Experts(columns, [])
    odd = [at for at in keys if len(set(keys[at])) < count or set(keys[at]) != set(keys[first])]
    if not odd:
        in_order = {
            at: [each[keys[at].index(key)] for key in keys[first]] for at, each in columns.items()
        }
        return Experts(in_order, titles[first])
    below = grid.columns[columns[first][0]].texts(rows[1:])
    if any(expected.is_value(first, text) for text in below):
        raise FuzzyCreamError(
            f"the merged heading of {expected.names.labels[odd[0]]} stands over "
            f"{listed(map(quoted, titles[odd[0]]))}. Every heading must stand over the same "
            "experts, each named once. Or unmerge them, and give each expert a row.",
            grid.row_place(rows[0]),
        )
    return Experts(columns, [])

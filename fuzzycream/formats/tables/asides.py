"""Rows that hold no data: titles, further headings, descriptions and footnotes."""

import re
from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import lazy
from fuzzycream._core.inputs.spellings import candidates
from fuzzycream._core.names import normalise, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.expected import Expected
from fuzzycream.formats.tables.ledger import Ledger
from fuzzycream.formats.tables.numbers import are_numbers, means_missing

_MOST_FURTHER_HEADINGS = 3
_MOST_FOOTNOTES = 50
_SAMPLED_ROWS = 20
_DESCRIBES = re.compile(
    r"(short|full|english|chinese)?(condition|cpc|factor)?"
    r"(names?|descriptions?|definitions?|meaning|abbreviation|units?|category|guidance)"
    r"|名称|说明|描述|含义|单位|설명|описание|beschreibung|descripción"
)
_REMARKS = re.compile(r"(comment|remark|note|reason|justification|rationale|evidence)s?|备注|理由")


class Asides:
    """Takes such rows out of a ledger. `named` has the column of each position that was found."""

    def __init__(self, ledger: Ledger, named: dict[int, int], expected: Expected) -> None:
        self._ledger = ledger
        self._grid = ledger.grid
        self._named = named
        self._expected = expected

    def _split(self, row: int) -> tuple[list[str], list[str]]:
        """The row's cells in the named columns, and those that it fills elsewhere."""
        cells = [cell.strip() for cell in self._grid.lines([row])[0]]
        named = self._named.values()
        others = [cell for at, cell in enumerate(cells) if cell and at not in named]
        return [cells[at] for at in named], others

    def _has_values(self, row: int) -> bool:
        [line] = self._grid.lines([row])
        has_numbers = are_numbers(line[at] for at in self._named.values()).any()
        return bool(has_numbers or self._expected.values_in(line, self._named))

    @lazy
    def _is_of_numbers(self) -> bool:
        """Text stands out among numbers, as it does not among levels."""
        sample = self._ledger.rows[:_SAMPLED_ROWS]
        columns = (self._grid.columns[at].numbers(sample) for at in self._named.values())
        return not self._expected.is_free_text and any(np.isfinite(each).any() for each in columns)

    def leave_out_titles(self, header: int) -> None:
        """Leave out the rows above the header. One that is plainly data is refused."""
        rows = self._ledger.rows[self._ledger.rows < header].tolist()
        doubtful = []
        earlier_header: dict[int, int] = {}
        for row, line in zip(rows, self._grid.lines(rows), strict=True):
            if self._is_numbering(line):
                continue
            is_under_a_header = bool(self._expected.values_in(line, earlier_header))
            if is_under_a_header or self._expected.is_data(line, self._named):
                place = self._grid.row_place(row)
                raise FuzzyCreamError(
                    f"{place.label} {self._expected.data_text}, but comes before the names in "
                    f"{self._grid.row_place(header).label}. Put the names first, or delete it.",
                    place._replace(label=""),
                )
            if self._expected.may_be_data(line, self._named):
                doubtful.append(row)
            if self._expected.needs_one_subject:  # so a first, narrower table is one too
                found = candidates(line, self._expected.names)
                earlier_header |= {position: at for position, ((_, at), *_) in found.items()}
        why = "as it comes before the header"
        self._ledger.leave_out(doubtful, why)
        self._ledger.leave_out([row for row in rows if row not in doubtful], why, is_plain=True)

    def leave_out_footnotes(self) -> int:
        """Leave out text after an empty row at the end. Return the row at which the data end."""
        rows = self._ledger.rows
        start = len(rows)
        for at in range(len(rows) - 1, max(len(rows) - _MOST_FOOTNOTES, 0), -1):
            cells, _ = self._split(rows[at])
            filled = [cell for cell in cells if cell]
            if self._has_values(rows[at]) or any(map(means_missing, filled)):
                break
            if len(filled) > 1 and not self._is_of_numbers:  # they may be misspelt levels
                break
            if rows[at] > rows[at - 1] + 1:
                start = at
        self._ledger.leave_out(rows[start:], "as a note after the data")
        return int(rows[start]) if start < len(rows) else self._grid.height

    def leave_out_headings(self, header: int) -> None:
        """Take out text under the header; or, where conditions run down, any column of text."""
        rows = self._ledger.rows
        has_data = any(map(self._has_values, rows[:_SAMPLED_ROWS]))
        for row in rows if self._grid.transposed else rows[:_MOST_FURTHER_HEADINGS]:
            if self._repeats_names(row, header):
                self._ledger.take_as_header(row)
                continue
            is_text = has_data and self._leave_out_if_text(row, header)
            if not is_text and not self._grid.transposed:
                break

    def _repeats_names(self, row: int, header: int) -> bool:
        """True for ids in one row and names in the next. They must agree."""
        if self._has_values(row):
            return False
        names = self._expected.names
        cells, _ = self._split(row)
        found = candidates(cells, names)
        meant = list(self._named)
        for position, ((_, at), *_) in found.items():
            if meant[at] != position and not self._expected.is_free_text:
                raise FuzzyCreamError(
                    f"{quoted(cells[at])} names {names.labels[position]}, but "
                    f"{self._grid.row_place(header).label} calls it {names.labels[meant[at]]}. "
                    "Make the two agree.",
                    self._grid.cell_place(row, self._named[meant[at]]),
                )
        return [found[at][0][1] for at in meant if at in found] == list(range(len(meant)))

    def _leave_out_if_text(self, row: int, header: int) -> bool:
        cells, others = self._split(row)
        filled = [cell for cell in cells if not means_missing(cell)]
        has_fault = any((row, at) in self._grid.marks.faults for at in self._named.values())
        if has_fault or self._has_values(row) or any(cell.endswith("%") for cell in filled):
            return False
        label = normalise(others[-1]) if others else ""
        is_known = bool(_DESCRIBES.fullmatch(label) or _REMARKS.fullmatch(label))
        is_known &= self._grid.transposed or len(others) == 1  # beside a name, it is no label
        has_label = bool(set(others) - set(self._split(header)[1]))
        are_names = len(set(filled)) == len(cells) > 3 and not has_label
        if not is_known:
            if self._expected.is_free_text or len(filled) <= len(cells) / 2:
                return False
            if not (self._is_of_numbers or are_names):
                return False
            if has_label and len(set(filled)) < len(cells) and not self._grid.transposed:
                return False  # a rater who gave words for scores
        is_plain = is_known or (are_names and self._is_of_numbers)
        self._ledger.leave_out([row], "as it holds only text", is_plain)
        return True

    def leave_out_numbering(self) -> None:
        """Leave out a first row that only numbers the columns."""
        rows = self._ledger.rows
        if self._expected.may_be_numbered and len(self._named) > 3 and len(rows) > 1:
            [line] = self._grid.lines(rows[:1])
            if self._is_numbering(line):
                self._ledger.skip(rows[0], "just numbers the conditions")

    def _is_numbering(self, line: Sequence[str]) -> bool:
        """Whether a row counts up, in the order of the columns or in that of the names."""
        by_column = sorted(self._named.values())
        by_name = [self._named[position] for position in sorted(self._named)]
        return any(
            [line[at].strip() for at in order] == [str(first + n) for n in range(len(order))]
            for order in (by_column, by_name)
            for first in (0, 1)
        )

    def leave_out_margins(self) -> None:
        """Where the names run down, leave out what only a wide title or footnote fills."""
        grid = self._grid
        every_row = np.arange(grid.height)
        gaps = [at for at, column in enumerate(grid.columns) if not column.filled(every_row).any()]
        start = max((at for at in gaps if at < min(self._named.values())), default=0)
        stop = min((at for at in gaps if at > max(self._named.values())), default=len(grid.columns))
        rows = self._ledger.rows
        is_used = np.any([column.filled(rows) for column in grid.columns[start:stop]], axis=0)
        self._ledger.leave_out(rows[~is_used], "as it has nothing within the table")

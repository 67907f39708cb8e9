"""Rows among the data that hold none: further headings, descriptions and footnotes."""

import logging
import re

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream._core.inputs.spellings import candidates
from fuzzycream._core.names import Names, normalise, quoted
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.grid import Grid
from fuzzycream.formats.tables.numbers import are_numbers, means_missing

_MOST_FURTHER_HEADINGS = 3
_MOST_FOOTNOTES = 50
_DESCRIBES = re.compile(
    r"(short|full|english|chinese)?(condition|cpc|factor)?"
    r"(names?|descriptions?|definitions?|meaning|abbreviation|units?|category|guidance)"
    r"|名称|说明|描述|含义|单位|설명|описание|beschreibung|descripción"
)
_REMARKS = re.compile(r"(comment|remark|note|reason|justification|rationale|evidence)s?|备注|理由")


class Asides:
    """Sorts rows by their cells in the named columns. `numeric` says that data are numbers."""

    def __init__(self, grid: Grid, named: dict[int, int], numeric: bool, notes: list[str]) -> None:
        self._grid, self._named, self._numeric, self._notes = grid, named, numeric, notes

    def _split(self, row: int) -> tuple[list[str], list[str]]:
        """The row's cells in the named columns, and those that it fills elsewhere."""
        cells, named = [cell.strip() for cell in self._grid.lines([row])[0]], self._named.values()
        others = [cell for at, cell in enumerate(cells) if cell and at not in named]
        return [cells[at] for at in named], others

    def footnote_start(self, rows: Integers) -> int:
        """The row at which footnotes begin, after an empty one; or else the end of the grid."""
        start = len(rows)
        for at in range(len(rows) - 1, max(len(rows) - _MOST_FOOTNOTES, 0), -1):
            cells, others = self._split(rows[at])
            filled = [cell for cell in cells if cell]
            is_data = are_numbers(filled).any() or any(map(means_missing, filled))
            if is_data or not (self._numeric or len(filled) + len(others) == 1):
                break
            start = at if rows[at] > rows[at - 1] + 1 else start
        if start == len(rows):
            return self._grid.height
        text = next(cell for cell in self._grid.lines([rows[start]])[0] if cell.strip())
        names = self._grid.row_names(rows[start:])
        self._notes.append(f"{names} ({quoted(text)}): left out, as a note after the data.")
        return int(rows[start])

    def without_headings(self, rows: Integers, header: int, names: Names) -> Integers:
        """Leave out text under the header; or, where conditions run down, any column of text."""
        headings: list[int] = []
        columns = (self._grid.columns[at].numbers(rows[:20]) for at in self._named.values())
        # Text stands out among numbers. Among levels, only a column's heading can give it away.
        has_numbers = self._numeric and any(np.isfinite(each).any() for each in columns)
        text_is_odd = has_numbers or (self._grid.transposed and not self._numeric)
        for at, row in enumerate(rows if self._grid.transposed else rows[:_MOST_FURTHER_HEADINGS]):
            if self._repeats_names(row, header, names) or (
                text_is_odd and self._is_text(row, header)
            ):
                headings.append(at)
            elif not self._grid.transposed:
                break
        return np.delete(rows, headings)

    def _repeats_names(self, row: int, header: int, names: Names) -> bool:
        """True for ids in one row and names in the next. They must agree."""
        cells = self._split(row)[0]
        if are_numbers(cells).any():
            return False
        found = candidates(cells, names)
        meant = list(self._named)
        for position, spellings in found.items():
            if self._numeric and (own := meant[at := spellings[0][1]]) != position:
                raise FuzzyCreamError(
                    f"{quoted(cells[at])} names {names.labels[position]}, but "
                    f"{self._grid.row_place(header).label} calls it {names.labels[own]}. Make "
                    "the two agree.",
                    self._grid.cell_place(row, self._named[own]),
                )
        return [found[at][0][1] for at in meant if at in found] == list(range(len(meant)))

    def _is_text(self, row: int, header: int) -> bool:
        cells, others = self._split(row)
        filled = [cell for cell in cells if not means_missing(cell)]
        has_fault = any((row, at) in self._grid.marks.faults for at in self._named.values())
        if has_fault or are_numbers(filled).any() or any(cell.endswith("%") for cell in filled):
            return False
        label = normalise(others[-1]) if others else ""
        is_known = _DESCRIBES.fullmatch(label) or (self._numeric and _REMARKS.fullmatch(label))
        if not is_known and not (self._numeric and len(filled) > len(cells) / 2):
            return False
        has_label = bool(set(others) - set(self._split(header)[1]))
        are_names = len(set(filled)) == len(cells) > 3 and not has_label
        if has_label and len(set(filled)) < len(cells) and not (is_known or self._grid.transposed):
            return False  # a rater who gave words for scores
        place = self._grid.row_place(row).label
        note = f"{place} ({quoted((others or filled)[0])}): left out, as it holds only text."
        if is_known or are_names:
            logging.getLogger("fuzzycream").info(note)
        else:
            self._notes.append(note)
        return True

"""What a kind of table is expected to hold, as far as finding its layout needs."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

from fuzzycream._core.inputs.spellings import Candidates
from fuzzycream._core.names import Names

_MANY = 3  # a title may have this many numbers, such as a date's


class Expected(ABC):
    """The columns that a kind of table can have. A *position* is one among `names`."""

    names: Names
    noun: str  # what one cell is, such as "score"
    data_text: str = "holds numbers"  # says of a row that it is data
    heading_advice: str = "Add it."
    # The things that a header should give, each with the positions that can give it.
    subjects: Sequence[Sequence[int]]
    needs_one_subject: bool = False  # if not, it needs them all
    may_lack_header: bool = False  # if so, it has a column of numbers for each subject, in order
    may_be_numbered: bool = True  # whether a first row of 1, 2, 3 … only numbers the columns
    is_free_text: ClassVar[bool] = False  # whether a row of any words might be data

    @abstractmethod
    def is_value(self, position: int, text: str) -> bool:
        """Whether a cell of this column looks like data, as a heading or a remark does not."""

    def subjects_among(self, positions: Candidates | Mapping[int, object]) -> int:
        return sum(any(at in positions for at in each) for each in self.subjects)

    def values_in(self, line: Sequence[str], columns: Mapping[int, int]) -> dict[int, str]:
        """A row's cells that look like data, by position. `columns` says where each position is."""
        return {at: line[each] for at, each in columns.items() if self.is_value(at, line[each])}

    def is_data(self, line: Sequence[str], columns: Mapping[int, int]) -> bool:
        """Whether a row outside the table is plainly one of its kind, in line with it or not."""
        half = self.subjects_among(columns) / 2
        in_line = self.subjects_among(self.values_in(line, columns))
        return in_line > max(half, 1) or self._count_values(line, columns) > max(half, _MANY)

    def may_be_data(self, line: Sequence[str], columns: Mapping[int, int]) -> bool:
        """Whether such a row is more like data than a title is."""
        if self.is_free_text:
            return sum(bool(text.strip()) for text in line) >= len(columns)
        in_line = len(self.values_in(line, columns))
        return 4 * in_line > len(columns) or 2 * self._count_values(line, columns) > len(columns)

    def _count_values(self, line: Sequence[str], columns: Mapping[int, int]) -> int:
        """How many of a row's cells would be data in some column."""
        texts = [text for text in line if text.strip()]
        return sum(any(self.is_value(at, text) for at in columns) for text in texts)

"""An account of a sheet's rows."""

from collections.abc import Iterable

import numpy as np

from fuzzycream._core.names import quoted
from fuzzycream.formats.tables.grid import Grid


class Ledger:
    """Every row that is not empty starts as data, in `rows`.

    A row can leave only as a header, or with a message that names it. So none is lost in silence.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.rows = grid.filled_rows()
        self.doubts: list[str] = []  # for the user to check
        self.remarks: list[str] = []  # on what is plainly no data, such as a title

    def take_as_header(self, row: int) -> None:
        self._remove([row])

    def leave_out(self, rows: Iterable[int], why: str, is_plain: bool = False) -> None:
        """`why` completes "left out, ..."."""
        gone = [int(row) for row in rows]
        if not gone:
            return
        text = next(cell.strip() for cell in self.grid.lines(gone[:1])[0] if cell.strip())
        messages = self.remarks if is_plain else self.doubts
        messages.append(f"{self.grid.every_row_name(gone)} ({quoted(text)}): left out, {why}.")
        self._remove(gone)

    def skip(self, row: int, what: str) -> None:
        """Leave out a row of numbers. `what` says what it does."""
        self.doubts.append(f"{self.grid.row_place(row).label} {what}, and is skipped.")
        self._remove([row])

    def _remove(self, rows: list[int]) -> None:
        self.rows = np.delete(self.rows, np.searchsorted(self.rows, rows))

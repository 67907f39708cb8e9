"""What all results share: a few sentences and some tables, shown as text, HTML or a DataFrame."""

import html
import math
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import is_real
from fuzzycream._core.freezing import Frozen, thaw
from fuzzycream._core.notes import most_important_first
from fuzzycream.errors import FuzzyCreamError

_ROWS_IN_A_NOTEBOOK = 60


class Estimate(NamedTuple):
    """A value, and the 95% interval of its sampling error."""

    value: float
    low: float
    high: float


def cell_text(value: object) -> str:
    """A value as people read it: five significant digits, and nothing for none."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float | np.floating):
        return f"{value:,.0f}" if 1e5 <= abs(float(value)) < 1e15 else f"{value:.5g}"
    return str(value)


def printable(text: str) -> str:
    """Users' text on one line, with no control codes for a terminal to act on."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(each) == "Cc" else each for each in text)


def _character_width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(map(_character_width, text))


def as_list(column: Any) -> list[Any]:
    """Plain Python values from a list, a NumPy array or an Arrow array."""
    if hasattr(column, "to_pylist"):
        return list(column.to_pylist())
    return list(column.tolist() if hasattr(column, "tolist") else column)


class Table(NamedTuple):
    title: str
    columns: dict[str, Any]  # lists, NumPy arrays or Arrow arrays, all of one length

    @classmethod
    def of_rows(cls, title: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> "Table":
        listed = list(rows)
        return cls(title, {name: [row[at] for row in listed] for at, name in enumerate(names)})

    @property
    def length(self) -> int:
        return len(next(iter(self.columns.values())))

    def part(self, start: int, stop: int) -> "Table":
        return Table(
            self.title, {name: values[start:stop] for name, values in self.columns.items()}
        )

    def without_empty_columns(self) -> "Table":
        """The table with only the columns in which some cell is not None."""
        used = {
            name: cells
            for name, cells in self.columns.items()
            if any(cell is not None for cell in cells)
        }
        return Table(self.title, used or self.columns)

    def rows(self) -> list[tuple[Any, ...]]:
        return list(zip(*map(as_list, self.columns.values()), strict=True))

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows()]

    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align to the right."""
        return [any(map(is_real, as_list(values[:20]))) for values in self.columns.values()]

    def as_text(self) -> str:
        laid_out = []
        for (name, values), numeric in zip(self.columns.items(), self.numeric(), strict=True):
            cells = [printable(cell_text(value)) for value in (name, *as_list(values))]
            widths = [display_width(cell) for cell in cells]
            widest = max(widths)
            gaps = [" " * (widest - width) for width in widths]
            padded = [
                gap + cell if numeric else cell + gap for cell, gap in zip(cells, gaps, strict=True)
            ]
            laid_out.append([padded[0], "-" * widest, *padded[1:]])
        return "\n".join("  ".join(row).rstrip() for row in zip(*laid_out, strict=True))

    def as_html(self, most_rows: int) -> str:
        sides = ["right" if numeric else "left" for numeric in self.numeric()]

        def row(tag: str, cells: Iterable[object]) -> str:
            return "<tr>{}</tr>".format(
                "".join(
                    f'<{tag} style="text-align:{side}">{html.escape(cell_text(cell))}</{tag}>'
                    for cell, side in zip(cells, sides, strict=True)
                )
            )

        caption = self.title
        if self.length > most_rows:
            caption += f" (the first {most_rows:,} of {self.length:,} rows)"
        body = "\n".join(row("td", cells) for cells in self.part(0, most_rows).rows())
        return (
            f"<table><caption>{html.escape(caption)}</caption>\n"
            f"<thead>{row('th', self.columns)}</thead>\n<tbody>{body}</tbody></table>"
        )


def json_ready(value: Any) -> Any:
    """Replace NaN and infinity, which JSON lacks, by None at any depth."""
    if isinstance(value, dict):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Result(Frozen, ABC):
    """Prints as text, displays in Jupyter, and converts to a dict or a DataFrame.

    If a result has `notes`, `print` and Jupyter show them after it, most important first.
    """

    @abstractmethod
    def summary(self) -> list[str]:
        """The finding, in sentences."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """The tables to show. One that does not apply has no rows."""

    @abstractmethod
    def _as_dict(self) -> dict[str, Any]:
        """The values for `to_dict`, which may be the result's own."""

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain Python values, with the keys of the command line's JSON.

        Returns
        -------
        dict
            A copy, which the caller may change.

        Examples
        --------
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2]]).explain([2]).to_dict()["inputs"]
        {'x': 2.0}
        """
        return thaw(self._as_dict())

    def _row_labels(self) -> Any:
        """The index of `to_frame`, if the user's input had labels."""
        return None

    def main_table(self) -> Table:
        """The one table that stands for the result in a DataFrame or a CSV file."""
        return self.tables()[0]

    def to_frame(self) -> Any:
        """Convert the result's main table to a pandas DataFrame.

        Returns
        -------
        pandas.DataFrame
            A copy, with the rows and columns of the command line's CSV.

        Raises
        ------
        FuzzyCreamError
            If pandas is not installed.

        Examples
        --------
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2]]).explain([2]).to_frame()["strength"].tolist()
        [0.8, 0.2]
        """
        try:
            import pandas
        except ImportError:
            raise FuzzyCreamError("to_frame() needs pandas. Run: pip install pandas") from None
        return pandas.DataFrame(thaw(self.main_table().columns), index=self._row_labels())

    def __repr__(self) -> str:
        sentences = "\n".join(map(printable, self.summary()))
        tables = [f"{table.title}\n{table.as_text()}" for table in self.tables() if table.length]
        return "\n\n".join([sentences, *tables])

    def __str__(self) -> str:
        notes = "\n".join(map(printable, self._note_lines()))
        return f"{self!r}\n\n{notes}" if notes else repr(self)

    def _repr_html_(self) -> str:
        sentences = [f"<p>{html.escape(line)}</p>" for line in self.summary()]
        tables = [table.as_html(_ROWS_IN_A_NOTEBOOK) for table in self.tables() if table.length]
        notes = [f"<p>{html.escape(line)}</p>" for line in self._note_lines()]
        return "\n".join([*sentences, *tables, *notes])

    def _note_lines(self) -> list[str]:
        return [f"Note: {note}" for note in most_important_first(getattr(self, "notes", ()))]

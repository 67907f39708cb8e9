"""One column of a sheet. It makes text or numbers only of the cells that are asked for."""

import datetime
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers, exact_text
from fuzzycream.formats.tables.numbers import as_number


class Column(ABC):
    """Each method takes an array of rows, counted from 0."""

    @abstractmethod
    def values(self, rows: Integers) -> list[Any]:
        """Text; or in a workbook, also floats, booleans, dates and times."""

    @abstractmethod
    def numbers(self, rows: Integers) -> Floats:
        """NaN where a cell is not a number."""

    @abstractmethod
    def filled(self, rows: Integers) -> Array:
        """Which cells hold more than spaces."""

    def may_hold(self, mark: str, rows: Integers) -> bool:
        """False only if none of these cells holds the comma, or the point."""
        return True

    def texts(self, rows: Integers) -> list[str]:
        return [value if type(value) is str else _text(value) for value in self.values(rows)]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return exact_text(value or 0.0) if isinstance(value, float) else str(value)


class ValueColumn(Column):
    """Cells held as Python values, with "" for an empty one."""

    def __init__(self, values: Sequence[Any]) -> None:
        self._values = np.fromiter(values, object, len(values))

    def values(self, rows: Integers) -> list[Any]:
        return self._values[rows].tolist()  # type: ignore[no-any-return]

    def numbers(self, rows: Integers) -> Floats:
        values = self.values(rows)
        if not {float, int}.issuperset(map(type, values)):
            values = [_number(value) for value in values]
        return np.array(values, float)

    def filled(self, rows: Integers) -> Array:
        marks = [type(value) is not str or value.strip() != "" for value in self.values(rows)]
        return np.array(marks, bool)


def _number(value: Any) -> float:
    if type(value) is str:
        return as_number(value)
    return float(value) if type(value) in (float, int) else math.nan

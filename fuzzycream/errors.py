"""The one error and the one warning that users see."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

__all__ = ["FuzzyCreamError", "FuzzyCreamWarning"]


class Place(NamedTuple):
    """One step on the way to a fault: what a message calls it, and the same as fields."""

    label: str = ""
    file: str | None = None
    sheet: str | None = None
    line: int | None = None
    row: int | None = None
    column: str | None = None
    key: str | None = None


class FuzzyCreamError(ValueError):
    """Bad input. As text it names the place, the cause and the fix.

    Each field of the place is None where it does not apply.

    Attributes
    ----------
    cause : str
        What is wrong and how to mend it, without the place.
    file, sheet : str or None
        The file, and the sheet of a workbook.
    line : int or None
        The line of a text file, counted from 1.
    row : int or None
        The row as the message gives it: counted from 1 in a file, and from 0 in an array.
    column : str or None
        The input, the condition or the column of a table.
    key : str or None
        The path to a value in a model or a study, such as ``"context.C3"``.
    places : tuple
        The steps of the place, outermost first, each with the `label` that the text gives it.

    Examples
    --------
    >>> try:
    ...     fc.load_model("ma2016").hep([[50] * 10, [50] * 9 + [101]])
    ... except fc.FuzzyCreamError as error:
    ...     print(error.row, error.column)
    1 C10
    """

    def __init__(self, cause: str = "", *places: Place) -> None:
        self.cause = cause
        self.places = places
        super().__init__(": ".join([*(place.label for place in places if place.label), cause]))
        self.file: str | None = self._innermost("file")
        self.sheet: str | None = self._innermost("sheet")
        self.line: int | None = self._innermost("line")
        self.row: int | None = self._innermost("row")
        self.column: str | None = self._innermost("column")
        self.key: str | None = ".".join(place.key for place in places if place.key) or None

    def _innermost(self, field: str) -> Any:
        values = (getattr(place, field) for place in reversed(self.places))
        return next((value for value in values if value is not None), None)

    def __reduce__(self) -> tuple[Any, ...]:
        return FuzzyCreamError, (self.cause, *self.places)


class FuzzyCreamWarning(UserWarning):
    """Input that was usable, but that may not mean what its author intended.

    Examples
    --------
    To stop at every doubt, as a safety case may require:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", fc.FuzzyCreamWarning)
    ...     fc.load_study("ma2016-lifting").run().hep
    0.03125
    """


@contextmanager
def located(label: str = "", **fields: Any) -> Iterator[None]:
    """Put a `Place` in front of any error raised inside."""
    try:
        yield
    except FuzzyCreamError as error:
        raise FuzzyCreamError(error.cause, Place(label, **fields), *error.places) from None


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("fuzzycream."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, FuzzyCreamWarning, stacklevel=level)

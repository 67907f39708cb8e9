"""Where the cells of CSV text begin and end, found with NumPy and with no string made per cell."""

from typing import Any

import numpy as np
import orjson

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.formats.tables.column import Column
from fuzzycream.formats.tables.numbers import MARKS, as_number

_NEWLINE, _QUOTE, _SPACE = b'\n" '
_LONGEST_NUMBER = 32  # a longer cell takes the slow way
_CHUNK_BYTES = 1 << 22
_CHUNK_ROWS = 1 << 16

# Maps the bytes of a number to those that float() reads, and all others to "?".
_AS_NUMBER = bytes(byte if byte in b"0123456789+-.eE ," else ord("?") for byte in range(256))
_AS_NUMBER = _AS_NUMBER.replace(b",", b".")


class Fields:
    """The cells of UTF-8 text that ends with a newline.

    `is_regular` is False if a quote stands anywhere but round a whole cell, or doubled within
    one. Nothing else here is then of use.
    """

    def __init__(self, data: bytes, delimiter: int) -> None:
        self.data = data + bytes(_LONGEST_NUMBER + 1)
        self.bytes = np.frombuffer(self.data, np.uint8)
        ends = _positions(self.bytes, (delimiter, _NEWLINE))
        self._delimiter = delimiter
        self._mark_positions: dict[str, Array] = {}
        self._has_quotes = b'"' in data
        quotes = _positions(self.bytes, (_QUOTE,)) if self._has_quotes else ends[:0]
        allowed = (delimiter, _NEWLINE, _QUOTE)
        self.is_regular = bool(
            len(quotes) % 2 == 0
            and (np.isin(self.bytes[quotes[::2] - 1], allowed) | (quotes[::2] == 0)).all()
            and np.isin(self.bytes[quotes[1::2] + 1], allowed).all()
        )
        if len(quotes) and self.is_regular:
            ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
        # Cell i lies between bounds[i] and bounds[i + 1], and row r starts with cell first[r].
        self.bounds = np.concatenate([np.array([-1], ends.dtype), ends])
        self.first = np.concatenate([[0], np.flatnonzero(self.bytes[ends] == _NEWLINE) + 1])
        self.widths = np.diff(self.first)

    def spans(self, rows: Integers, column: int) -> tuple[Array, Array]:
        """The start and the end of each cell, inside any quotes. A row too short gives none."""
        cells, present = self.first.take(rows), self.widths.take(rows) > column
        cells += column * present
        starts = self.bounds.take(cells) + 1
        ends = np.where(present, self.bounds.take(cells + 1), starts)
        if not self._has_quotes:
            return starts, ends
        quoted = present & (self.bytes.take(starts) == _QUOTE)
        return starts + quoted, ends - quoted

    def mark_positions(self, mark: str) -> Array:
        """Every place where a cell holds a comma or a point, among perhaps some other places."""
        if mark not in self._mark_positions:
            forms = [form.encode() for form in (mark, MARKS[mark])]
            if ord(mark) == self._delimiter:
                delimiters = len(self.bounds) - len(self.first)
                if not self._has_quotes or self.data.count(forms[0]) == delimiters:
                    del forms[0]
            # The search for one byte is far faster, and usually settles it.
            ends = tuple(form[-1] for form in forms if form[-1] in self.data and form in self.data)
            self._mark_positions[mark] = _positions(self.bytes, ends) if ends else self.bounds[:0]
        return self._mark_positions[mark]

    def cells_longer_than(self, most: int) -> list[tuple[int, int]]:
        """The row and column of each cell with more than `most` bytes."""
        cells = np.flatnonzero(np.diff(self.bounds) > most + 1)
        rows = np.searchsorted(self.first, cells, "right") - 1
        return list(zip(rows.tolist(), (cells - self.first[rows]).tolist(), strict=True))


def _positions(data: Array, wanted: tuple[int, ...]) -> Array:
    kind = np.int32 if len(data) < 2**31 else np.int64
    found = []
    for start in range(0, len(data), _CHUNK_BYTES):
        chunk = data[start : start + _CHUNK_BYTES]
        hits = np.logical_or.reduce([chunk == byte for byte in wanted])
        found.append((np.flatnonzero(hits) + start).astype(kind))
    return np.concatenate(found)


class FieldColumn(Column):
    def __init__(self, fields: Fields, column: int) -> None:
        self._fields, self._column = fields, column

    def values(self, rows: Integers) -> list[Any]:
        starts, ends = self._fields.spans(rows, self._column)
        # Copy each cell with the byte after it, make that byte a NUL, and decode them all at once.
        stops = np.cumsum(ends - starts + 1)
        offsets = np.repeat(ends + 1 - stops, ends - starts + 1)
        joined = self._fields.bytes.take(offsets + np.arange(len(offsets)))
        joined[stops - 1] = 0
        return joined.tobytes().decode().replace('""', '"').split("\0")[:-1]  # type: ignore[no-any-return]

    def texts(self, rows: Integers) -> list[str]:
        return self.values(rows)

    def may_hold(self, mark: str, rows: Integers) -> bool:
        """False only if none of these cells holds the comma, or the point. It makes no text."""
        positions = self._fields.mark_positions(mark)
        if not len(positions):
            return False
        for start in range(0, len(rows), _CHUNK_ROWS):
            starts, ends = self._fields.spans(rows[start : start + _CHUNK_ROWS], self._column)
            nearest = positions.take(positions.searchsorted(starts), mode="clip")
            if ((nearest >= starts) & (nearest < ends)).any():
                return True
        return False

    def filled(self, rows: Integers) -> Array:
        starts, ends = self._fields.spans(rows, self._column)
        filled, first = ends > starts, self._fields.bytes[starts]
        # These bytes start the spaces of ASCII, Latin-1, Ogham, punctuation and CJK.
        may_be_blank = filled & ((first <= _SPACE) | np.isin(first, (0xC2, 0xE1, 0xE2, 0xE3)))
        filled[may_be_blank] = [bool(text.strip()) for text in self.values(rows[may_be_blank])]
        return filled

    def numbers(self, rows: Integers) -> Floats:
        starts, ends = self._fields.spans(rows, self._column)
        lengths, data = ends - starts, self._fields.data
        width = int(np.clip(lengths.max(initial=1), 1, _LONGEST_NUMBER)) + 1
        # A window of `width` bytes at every offset lets one lookup gather all the cells.
        windows = np.ndarray((len(data) - width + 1,), f"S{width}", data, strides=(1,))
        text = windows[starts].tobytes().translate(_AS_NUMBER)
        inside = np.tri(width + 1, width, -1, bool).take(lengths, axis=0, mode="clip")
        cells = np.where(inside, np.frombuffer(text, np.uint8).reshape(-1, width), _SPACE)
        plain = (lengths > 0) & (lengths < width)
        plain[np.flatnonzero(cells == ord("?")) // width] = False
        numbers = np.full(len(rows), np.nan)
        try:
            numbers[plain] = _parsed(cells if plain.all() else cells[plain])
        except ValueError:  # a cell such as "-" or "1.2.3"
            plain[:] = False
        others = ~plain & (lengths > 0)
        numbers[others] = [as_number(text) for text in self.values(rows[others])]
        return numbers


def _parsed(cells: Array) -> Floats:
    """Numbers from rows of bytes that end in a space. orjson is several times faster than NumPy."""
    cells[:, -1] = ord(",")
    try:
        return np.fromiter(orjson.loads(b"[%b]" % cells.tobytes()[:-1]), float, len(cells))
    except ValueError:  # JSON has no 007, .5 or +5
        cells[:, -1] = _SPACE
        with np.errstate(over="ignore"):
            return cells.view(f"S{cells.shape[1]}")[:, 0].astype(float)

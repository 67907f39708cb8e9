"""Getting text out of a user's file, whatever saved it."""

import codecs
import os
import re
import sys
from pathlib import Path

from fuzzycream._core.names import quoted
from fuzzycream.errors import FuzzyCreamError, warn
from fuzzycream.formats.encodings import legacy_encoding

PathLike = str | os.PathLike[str]
STANDARD_INPUT = "-"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise FuzzyCreamError(f"expected the path of a file, got {quoted(path)}.")
    return Path(path)


def is_file(path: PathLike) -> bool:
    try:
        return as_path(path).exists() and not as_path(path).is_dir()
    except OSError:  # a name too long to be a file's
        return False


def read_bytes(path: PathLike, most: int) -> bytes:
    """The file's content; "-" is standard input. Callers put the file's name on any error."""
    too_large = FuzzyCreamError(f"it is larger than the limit of {most >> 20:,} MB.")
    try:
        if path == STANDARD_INPUT:
            data = sys.stdin.buffer.read(most + 1)
        else:
            with as_path(path).open("rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                if size > most:
                    raise too_large
                data = stream.read(size or most + 1)
    except OSError as error:
        raise FuzzyCreamError(f"cannot read it: {error.strerror}. Check the path.") from None
    if len(data) > most:
        raise too_large
    return data


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Follow a byte-order mark, else try UTF-8, else guess a legacy encoding and say so."""
    encoding, guessed = encoding or _marked_encoding(data), False
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding or b"\0" in data:
                raise
            encoding, guessed = legacy_encoding(data), True
            text = data.decode(encoding)
    except (LookupError, TypeError):
        raise FuzzyCreamError(
            f"unknown encoding {quoted(encoding)}. Try utf-8 or cp1252."
        ) from None
    except UnicodeError:
        raise FuzzyCreamError(
            f"it is not {encoding or 'plain'} text, or it is damaged. Save it as UTF-8 text."
        ) from None
    if "\0" in text:
        raise FuzzyCreamError("it is not a text file. Save it as UTF-8 text.")
    if guessed:
        warn(
            f"{name} is not UTF-8, and was read as {encoding}. If names look wrong, save it as "
            "UTF-8, or name its encoding."
        )
    return text.lstrip("\ufeff")


def split_lines(text: str) -> list[str]:
    return re.split(r"\r*\n|\r", text)

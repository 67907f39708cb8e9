"""Reading the TOML of model and study files."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from fuzzycream._core.names import UNKNOWN_NAME
from fuzzycream._core.notes import as_note
from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.text import PathLike, decode, read_bytes, split_lines

FORMAT = 1
MOST_BYTES = 16 << 20
_BACKSLASHES = (
    "Within double quotes a backslash starts an escape, so write a Windows path with forward "
    "slashes, or in single quotes: 'C:\\data\\steps.csv'."
)
_QUOTES = (
    "Text needs straight double quotes, as does a key with spaces or Chinese characters; a key "
    "may appear only once."
)
_USUAL_CAUSES = (
    (r"[“”‘’]", _QUOTES),
    (r"=\s*[-+]?\d+,\d|\b0,0\d", "Write a decimal point, not a decimal comma: 0.003."),
    (r"\d\s*%", "Write a fraction, not a percentage: 0.7 for 70%."),
    (r"[=,\[]\s*-?\.\d", "Write a 0 before the decimal point: 0.7."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"[，＝：｛｝［］]", "Write punctuation such as , and = in its plain form, not full-width."),
    (r"\{[^}]*$", "A table in { } must end on the line where it starts."),
)


def read_toml(path: PathLike, most_bytes: int = MOST_BYTES) -> dict[str, Any]:
    return parse_toml(decode(read_bytes(path, most_bytes), str(path)))


def parse_toml(text: str) -> dict[str, Any]:
    lines = split_lines(text.removeprefix("\ufeff"))
    text = "\n".join(lines)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text pasted from a page, or typed with a Chinese keyboard
            return tomllib.loads(text.replace("\u00a0", " ").replace("\u3000", " "))
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        number = min(int(found[1]), len(lines)) if found else len(lines)
        advice = _advice(str(error), lines[number - 1] if lines else "")
        cause = f"it is not valid TOML: {error}. {advice}"
        raise FuzzyCreamError(cause, Place(line=number)) from None
    except RecursionError:
        raise FuzzyCreamError("its brackets nest too deeply to read. Flatten them.") from None


def _advice(message: str, line: str) -> str:
    """The usual cause of a parser's complaint about a line."""
    if re.search(r"overwrite|twice|Duplicate|redefine|immutable", message):
        return (
            "A key or a [table] may appear only once. For a list, write [[steps]] before each item."
        )
    if re.search(r'"[^"]*\\', line):
        return _BACKSLASHES
    bare = re.sub(r""""[^"]*"|'[^']*'|#.*""", '""', line)
    return next((advice for sign, advice in _USUAL_CAUSES if re.search(sign, bare)), _QUOTES)


def check_path(text: str) -> str:
    """Refuse a path with a control character.

    In double quotes, "data\\new.csv" is valid TOML, but holds a line break.
    """
    if re.search(r"[\b\t\n\f\r]", text):
        raise FuzzyCreamError(f"the path {text!r} holds a control character. {_BACKSLASHES}")
    return text


@contextmanager
def naming_misplaced(table: Mapping[str, Any], top_keys: Collection[str]) -> Iterator[None]:
    """Explain an error that comes of writing a top-level key below a [table]'s heading."""
    try:
        yield
    except FuzzyCreamError as error:
        cause = as_note(error.cause)
        key = None
        if cause.code == UNKNOWN_NAME.code and error.key:
            key = str(cause.facts["name"])
        heading = (error.key or "").partition(".")[0]
        if error.key in ("format", "method") and error.key not in table:
            key = error.key
            heading = next((name for name, value in table.items() if _holds(value, key)), "")
        if key not in top_keys or not isinstance(table.get(heading), Mapping | list):
            raise
        shown = f"[[{heading}]]" if isinstance(table[heading], list) else f"[{heading}]"
        raise FuzzyCreamError(
            f"the key {key!r} is written under {shown}, so TOML takes it as part of that table. "
            "Move it to the top of the file, above the first line in square brackets.",
            Place(key=f"{heading}.{key}"),
        ) from None


def _holds(value: object, key: str) -> bool:
    items = value if isinstance(value, list) else [value]
    return any(isinstance(item, Mapping) and key in item for item in items)


def check_format(table: Mapping[str, Any]) -> None:
    """Check the format's version. Call it first, as a newer file may have unknown keys."""
    version = next((v for key, v in table.items() if str(key).strip().lower() == "format"), None)
    place = Place(key="format")
    if type(version) is int and version > FORMAT:
        raise FuzzyCreamError(
            f"format = {version} is newer than this fuzzycream reads ({FORMAT}). Upgrade "
            "fuzzycream.",
            place,
        )
    if type(version) is not int or version != FORMAT:
        raise FuzzyCreamError(f"its first line should be format = {FORMAT}, with no quotes.", place)

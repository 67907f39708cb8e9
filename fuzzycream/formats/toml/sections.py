"""Reading the TOML of model and study files."""

import tomllib
from collections.abc import Mapping
from typing import Any

from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.text import PathLike, decode, read_bytes, split_lines

FORMAT = 1
MOST_BYTES = 16 << 20


def read_toml(path: PathLike, most_bytes: int = MOST_BYTES) -> dict[str, Any]:
    text = "\n".join(split_lines(decode(read_bytes(path, most_bytes), str(path))))
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text pasted from a page, or typed with a Chinese keyboard
            return tomllib.loads(text.replace("\u00a0", " ").replace("\u3000", " "))
    except ValueError as error:
        raise FuzzyCreamError(
            f"it is not valid TOML: {error}. Text needs straight double quotes, as does a key "
            "with spaces or Chinese characters; a key may appear only once."
        ) from None
    except RecursionError:
        raise FuzzyCreamError("its brackets nest too deeply to read. Flatten them.") from None


def check_format(table: Mapping[str, Any]) -> None:
    """This comes before any other check: a newer file may have keys that this version lacks."""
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

"""Changing what a TOML file says, while keeping its comments and its layout.

The text is cut into blocks, one for each top-level table, so that the comments above a header move
with their table. tomlkit then edits only the blocks that change.
"""

import functools
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError

Data = dict[str, Any]

_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[\[\]{{}}]", re.DOTALL)
_COMMENT_LINES_AT_END = re.compile(r"(?:^[ \t]*#[^\n]*\n)*\Z", re.MULTILINE)
_FIRST_KEY = re.compile(rf"(?:{_STRING}|[\w-]+)\s*\.\s*")
_LINE_WIDTH = 100


class _Block(NamedTuple):
    key: str | None  # None for the keys above the first header
    text: str


@functools.lru_cache(maxsize=512)
def parsed(text: str) -> Data:
    """What the text says. The result is shared, so it must not be changed."""
    return tomllib.loads(text)


def comments(text: str) -> list[str]:
    return [token.rstrip() for token in _TOKEN.findall(text) if token[0] == "#"]


def rewritten(text: str, data: Data) -> str:
    """The text, changed as little as it can be so that it reads as `data`."""
    with suppress(KeyError, TOMLKitError, tomllib.TOMLDecodeError):
        if reads_as(edited := _edited(text, data), data):
            return edited
    # A rare layout, such as a step's sub-table far from its step, is given up. Nothing else is.
    return _with_comments(text, _edited("", data))


def reads_as(text: str, data: Data) -> bool:
    try:
        return _same(parsed(text), data)
    except tomllib.TOMLDecodeError:
        return False


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_same(first[k], second[k]) for k in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_same, first, second))
    return repr(first) == repr(second)  # unlike ==, this tells true from 1, and matches nan


def _headers(text: str) -> Iterator[tuple[int, str]]:
    """Where each header's line starts, and that line."""
    depth = 0
    for token in _TOKEN.finditer(text):
        start = text.rfind("\n", 0, token.start()) + 1
        if token[0] == "[" and not depth and not text[start : token.start()].strip():
            yield start, text[start : text.index("\n", start)]
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))


def _blocks(text: str) -> list[_Block]:
    starts: list[tuple[int, str | None]] = [(0, None)]
    for start, header in _headers(text):
        ((key, value),) = parsed(header).items()
        if key != starts[-1][1] or isinstance(value, list):
            above = _COMMENT_LINES_AT_END.search(text, starts[-1][0], start)
            starts.append((above.start() if above else start, key))
    ends = [start for start, _ in starts[1:]] + [len(text)]
    return [_Block(key, text[start:end]) for (start, key), end in zip(starts, ends, strict=True)]


def _edited(text: str, data: Data) -> str:
    old = parsed(text)
    head, *blocks = _blocks(text if text.endswith("\n") or not text else text + "\n")
    in_head = parsed(head.text)
    tables = {
        key: value
        for key, value in data.items()
        if _is_table(value) and not _is_table(in_head.get(key))
    }
    lead = _changed(head.text, {key: value for key, value in data.items() if key not in tables})
    for key in dict.fromkeys([*tables, *(block.key or "" for block in blocks)]):
        places = [at for at, block in enumerate(blocks) if block.key == key]
        if not (places and _same(old.get(key), tables.get(key))):
            made = _table_blocks(key, [blocks[at].text for at in places], tables.get(key))
            first = places[0] if places else _place_for(key, blocks, list(tables))
            blocks = [block for block in blocks if block.key != key]
            if len(made) != len(places) or isinstance(tables.get(key), list):
                made = [_spaced(each) for each in made]
            blocks[first:first] = [_Block(key, each) for each in made]
            if not places and first:
                blocks[first - 1] = blocks[first - 1]._replace(text=_spaced(blocks[first - 1].text))
            elif not places:
                lead = _spaced(lead)
    return (lead + "".join(block.text for block in blocks)).rstrip("\n") + "\n"


def _place_for(key: str, blocks: list[_Block], order: list[str]) -> int:
    later = order[order.index(key) :]
    return next((at for at, block in enumerate(blocks) if block.key in later), len(blocks))


def _spaced(text: str) -> str:
    return text.rstrip("\n") + "\n\n" if text else ""


def _is_table(value: Any) -> bool:
    """Whether the value can stand under headers, as [table] or as [[tables]]."""
    if isinstance(value, list):
        return bool(value) and all(isinstance(item, dict) for item in value)
    return isinstance(value, dict)


def _table_blocks(key: str, texts: list[str], value: Any) -> list[str]:
    header = tomlkit.key(key).as_string()
    if value is None:
        return []
    if isinstance(value, dict):
        return [_changed_block("".join(texts) or f"[{header}]\n", key, value)]
    unclaimed = {at: parsed(text)[key][0] for at, text in enumerate(texts)}
    claimed: dict[int, str] = {}
    for matches in (_same, _same_name, lambda *_: len(texts) == len(value)):
        for position, item in enumerate(value):
            found = (at for at, old in unclaimed.items() if matches(old, item))
            if position not in claimed and (at := next(found, None)) is not None:
                claimed[position] = texts[at]
                del unclaimed[at]
    return [
        _changed_block(claimed.get(position, f"[[{header}]]\n"), key, [item])
        for position, item in enumerate(value)
    ]


def _changed_block(text: str, key: str, value: Any) -> str:
    """A block with a new value.

    If it holds an array of tables, such as [[task.parts]], its inside is edited as a file of its
    own, so that those tables too keep their headers and move with their comments.
    """
    headers = [line for _, line in _headers(text)]
    inner = [line for line in headers if parsed(line)[key] not in ({}, [{}])]
    has_array = any(line.lstrip().startswith("[[") for line in inner)
    if not has_array or _same(parsed(text), {key: value}):
        return _changed(text, {key: value})
    name = tomlkit.key(key).as_string()
    if inner == headers:  # the table has no header of its own
        text = f"[{name}]\n\n{text}"
    start, header = next(_headers(text))
    cut = start + len(header) + 1
    inside = _with_headers(text[cut:], lambda rest: _FIRST_KEY.sub("", rest, count=1))
    table = value[0] if isinstance(value, list) else value
    edited = _with_headers(_edited(inside, table), lambda rest: f"{name}.{rest}")
    blank_lines = text[len(text.rstrip("\n")) + 1 :]
    return _with_comments(text, text[:cut] + edited) + blank_lines


def _with_headers(text: str, change: Callable[[str], str]) -> str:
    """The text, with a change to what follows the opening brackets of each header."""
    for start, line in reversed(list(_headers(text))):
        rest = line.lstrip("[ \t")
        end = start + len(line)
        text = text[: end - len(rest)] + change(rest) + text[end:]
    return text


def _same_name(first: Data, second: Data) -> bool:
    return any(key in first and first[key] == second.get(key) for key in ("id", "name"))


def _changed(text: str, data: Data) -> str:
    old = parsed(text)
    if _same(old, data):
        return text
    body = text.rstrip("\n") + "\n" if text else ""
    document = tomlkit.parse(body)
    _update(document, old, data)
    return _with_comments(text, document.as_string()) + text[len(body) :]


def _update(node: Any, old: Any, new: Any) -> None:
    """Make tomlkit's table or array, which holds `old`, hold `new`."""
    was, now = (dict(enumerate(each)) if isinstance(each, list) else each for each in (old, new))
    for key in was.keys() - now.keys():
        del node[key]
    for key, value in now.items():
        before = was.get(key)
        if key in was and _same(before, value):
            continue
        lists = isinstance(before, list) and isinstance(value, list) and len(before) == len(value)
        if lists or (isinstance(before, dict) and isinstance(value, dict)):
            _update(node[key], before, value)
        else:
            node[key] = _inline(value)


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array.multiline(len(array.as_string()) > _LINE_WIDTH)
    if isinstance(value, str):  # tomlkit would write ESC as \e, which TOML 1.0 does not have
        escaped = re.sub(r'[\x00-\x1f\x7f"\\]', _escape, value)
        return tomlkit.string(escaped, escape=False) if "\x1b" in value else value
    return value


def _escape(character: re.Match[str]) -> str:
    return f"\\u{ord(character[0]):04x}"


def _with_comments(old: str, new: str) -> str:
    """`new`, headed by any comment of `old` whose value was replaced from under it."""
    lost = Counter(comments(old)) - Counter(comments(new))
    return "".join(f"{comment}\n" for comment in lost.elements()) + new

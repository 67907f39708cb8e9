"""Writing a file whole or not at all, and never over an input."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fuzzycream.errors import FuzzyCreamError, Place
from fuzzycream.formats.text import STANDARD_INPUT, PathLike, as_path

_unfinished: set[Path] = set()


def _cannot_write(path: PathLike, cause: str) -> FuzzyCreamError:
    return FuzzyCreamError(cause, Place(f"cannot write {path}", file=str(path)))


def write_fault(path: PathLike, error: OSError) -> FuzzyCreamError:
    fix = "Choose another path, or close the program that has it open."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        fix = "Free some space, or write to another disk."
    return _cannot_write(path, f"{error.strerror or error}. {fix}")


@contextmanager
def _naming(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise write_fault(path, error) from None


@contextmanager
def unfinished(path: Path) -> Iterator[Path]:
    """A file or a folder that must not outlast the block, even if a signal ends the program."""
    _unfinished.add(path)
    try:
        yield path
    finally:
        _remove(path)
        _unfinished.discard(path)


def remove_unfinished() -> None:
    for path in list(_unfinished):
        _remove(path)


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _status(path: PathLike) -> os.stat_result | None:
    try:
        return os.fstat(0) if path == STANDARD_INPUT else Path(path).stat()
    except OSError:
        return None


def _are_one_file(first: PathLike, second: PathLike) -> bool:
    one = _status(first)
    other = _status(second)
    if one is None or other is None:
        return os.path.realpath(first) == os.path.realpath(second)
    if one.st_ino and other.st_ino:
        return os.path.samestat(one, other)
    # Some drives number every file 0. They ignore case, too, and may go by several paths.
    names = {Path(os.path.realpath(path)).name.casefold() for path in (first, second)}
    may_share_name = len(names) == 1 or STANDARD_INPUT in (first, second)
    looks_alike = one.st_size == other.st_size and one.st_mtime_ns == other.st_mtime_ns
    return (may_share_name and looks_alike) or os.path.realpath(first) == os.path.realpath(second)


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike]) -> None:
    """Refuse, before any work, outputs that are inputs, that repeat, or that have no folder."""
    taken = [(path, "an input") for path in inputs]
    for output in filter(None, outputs):
        path = as_path(output)
        with _naming(path):
            if path.is_dir():
                raise _cannot_write(path, "it is a folder. Name a file.")
            if not path.parent.is_dir():
                raise _cannot_write(path, "no such folder. Create it first.")
            if path.exists() and not path.is_file():
                continue
        for other, role in taken:
            if _are_one_file(path, other):
                raise _cannot_write(path, f"it is {role}. Choose another name.")
        taken.append((path, "another output"))


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` only if the block ends well."""
    given = as_path(path)
    with _naming(path):
        if given.exists() and not given.is_file():  # a device or a pipe cannot be replaced
            with given.open("wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(given))
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("it is read-only")
        with unfinished(target.with_name(f".{secrets.token_hex(6)}.partial")) as partial:
            with partial.open("xb") as stream:
                yield stream
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)

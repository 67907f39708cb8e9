"""How kernels are compiled and cached."""

import contextlib
import functools
import logging
import os
import re
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from fuzzycream.engine.kernels.cache import HealingCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No fastmath: infinities carry meaning here, and results must not depend on reordering.
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(r"^\s*from (fuzzycream\.(?!_core)[\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_MARK = "_checksum_"
_ENTRY_POINTS: dict[Any, Any] = {}


@functools.cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """Return a file's source, and the files of this package that it imports."""
    source, imported = path.read_bytes(), []
    for module, names in _IMPORT.findall(source.decode()):
        place = _ROOT.joinpath(*module.split("."))
        modules = re.findall(r"(\w+)(?: as \w+)?", names.partition("#")[0])
        parts = [place / name for name in modules] if place.is_dir() else [place]
        imported += [part.with_suffix(".py") for part in parts]
    return source, imported


def source_checksum(path: Path) -> str:
    """Cover a file and all that it imports, however indirectly, so all that it can compile.

    `_core` is left out, as kernels take only type names from it. A missing file is an error.
    """
    files = [path]
    for file in files:
        files += [imported for imported in _read(file)[1] if imported not in files]
    return f"{zlib.crc32(b''.join(_read(file)[0] for file in files)):08x}"


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile on first call, and cache on disk where a folder can be written."""
    # numba watches only the kernel's own file. With the checksum in the cache file's name, a
    # change to an inlined helper cannot leave stale machine code in use.
    function.__qualname__ += _MARK
    compiled = numba.njit(**_OPTIONS, **options)(function)
    with contextlib.suppress(OSError, RuntimeError):  # no source to check, or no folder to use
        function.__qualname__ += source_checksum(Path(function.__code__.co_filename))
        compiled._cache = HealingCache(function)
    return cast(_Function, compiled)


def frugal_kernel(function: _Function) -> _Function:
    """A kernel that may not allocate. In return, passing it an array takes a third of the time."""
    return kernel(function, _nrt=False)


def entry_point(compiled: _Function, *examples: Any) -> _Function:
    """A kernel's machine code for arguments of exactly the types of `examples`.

    It skips numba's dispatch, which takes longer than one row does. Nothing then checks the
    types, so pass only arrays that the engine made or converted: C-ordered and float64.
    """
    if numba.config.DISABLE_JIT:
        return compiled
    key = compiled, *map(_kind, examples)
    if key not in _ENTRY_POINTS:
        _ENTRY_POINTS[key] = cast(Any, compiled).compile(tuple(map(numba.typeof, examples)))
    return cast(_Function, _ENTRY_POINTS[key])


def _kind(value: Any) -> Any:
    """Tell apart whatever `numba.typeof` does, in a fraction of its time."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return (type(value), *map(_kind, value)) if isinstance(value, tuple) else type(value)


def subroutine(function: _Function) -> _Function:
    """Compile a function that only kernels call. It may not allocate."""
    return cast(_Function, numba.njit(_nrt=False, **_INNER_OPTIONS)(function))


def helper(function: _Function) -> _Function:
    """A subroutine that is inlined into its callers."""
    return cast(_Function, numba.njit(_nrt=False, forceinline=True, **_INNER_OPTIONS)(function))


def allocator(function: _Function) -> _Function:
    """A helper that may allocate. The others do without, to avoid atomic reference counts."""
    return cast(_Function, numba.njit(_nrt=True, forceinline=True, **_INNER_OPTIONS)(function))


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait: in the log if anyone reads it, and otherwise once on a terminal."""

    shown = False

    def on_start(self, compilation: Any) -> None:
        if _MARK not in compilation.data["dispatcher"].py_func.__qualname__:
            return
        log = logging.getLogger("fuzzycream")
        note = "compiling kernels for this machine. This takes a few seconds, once."
        if log.isEnabledFor(logging.INFO):
            log.info(note)
        elif not self.shown:
            with contextlib.suppress(AttributeError, OSError, ValueError):  # no usable stderr
                if sys.stderr.isatty():
                    self.shown = True
                    print(f"fuzzycream: {note}", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        """Required by numba's listener interface."""


_NOTICE = _CompileNotice()
event.register("numba:compile", _NOTICE)

if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would wait for that thread's lock for ever.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )

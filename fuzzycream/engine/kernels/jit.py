"""How kernels are compiled and cached."""

import logging
import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from fuzzycream.fuzzy.shapes import formulas

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No fastmath: infinities carry meaning here, and results must not depend on reordering.
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def _source_checksum() -> str:
    """Cover all source that is compiled into kernels. A file that cannot be read is an error."""
    sources = [*sorted(Path(__file__).parent.rglob("*.py")), Path(formulas.__file__)]
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in sources)):08x}"


_CHECKSUM = _source_checksum()


def kernel(function: _Function) -> _Function:
    """Compile on first call, and cache on disk where a folder can be written."""
    # numba watches only the kernel's own file. With the checksum in the cache file's name, a
    # change to an inlined helper cannot leave stale machine code in use.
    function.__qualname__ += f"_{_CHECKSUM}"
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def entry_point(compiled: _Function, *examples: Any) -> _Function:
    """A kernel's machine code for arguments of exactly the types of `examples`.

    It skips numba's dispatch, which takes longer than one context does. Nothing then checks the
    types, so pass only arrays that the engine made or converted: C-ordered and float64.
    """
    if numba.config.DISABLE_JIT:
        return compiled
    return cast(_Function, cast(Any, compiled).compile(tuple(map(numba.typeof, examples))))


def subroutine(function: _Function) -> _Function:
    """Compile a function that only kernels call. It may not allocate."""
    return cast(_Function, numba.njit(_nrt=False, **_INNER_OPTIONS)(function))


def helper(function: _Function) -> _Function:
    """A subroutine that is inlined into its callers."""
    return cast(_Function, numba.njit(_nrt=False, forceinline=True, **_INNER_OPTIONS)(function))


def allocator(function: _Function) -> _Function:
    """A subroutine that may allocate. The others do without, to avoid atomic reference counts."""
    return cast(_Function, numba.njit(_nrt=True, **_INNER_OPTIONS)(function))


class _CompileNotice(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__qualname__.endswith(_CHECKSUM):
            logging.getLogger("fuzzycream").info(
                "compiling kernels for this machine. This takes a few seconds, once."
            )

    def on_end(self, compilation: Any) -> None:
        """Required by numba's listener interface."""


event.register("numba:compile", _CompileNotice())

if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would wait for that thread's lock for ever.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )

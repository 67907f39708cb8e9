"""Running a batch in chunks, on threads that live only as long as the call.

No pool outlives a call, so forking is safe and callers share nothing. The calling thread works
too, and Python sees Ctrl-C between its chunks.
"""

import os
import threading
from collections.abc import Callable

from fuzzycream._core.basics import whole_number

_CHUNK_NANOSECONDS = 20e6  # the longest that Ctrl-C should wait
_CHUNK_VALUES = 400_000  # few enough to stay in the caches, and enough to dwarf a chunk's Python
_NANOSECONDS_WORTH_A_THREAD = 400e3


def thread_count(threads: int | None) -> int:
    """Check a user's choice; None means every core that this process may use."""
    if type(threads) is int and threads > 0:
        return threads
    if threads is not None:
        return whole_number("threads", threads, 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def chunk_size(nanoseconds: float, width: int) -> int:
    """Return the number of rows in a chunk, given one row's time and the values held for it."""
    size = int(min(_CHUNK_NANOSECONDS / nanoseconds, max(_CHUNK_VALUES / max(width, 8), 64)))
    # Whole blocks, but an odd multiple of 32: a stride of a power of two would crowd the caches.
    return max(size - (size - 32) % 64 if size > 32 else size, 1)


def run_chunks(
    work: Callable[[int, int], None], count: int, size: int, threads: int, nanoseconds: float
) -> None:
    """Call `work(start, stop)` over range(count). Of several errors, the earliest is raised."""
    threads = min(threads, int(count * nanoseconds / _NANOSECONDS_WORTH_A_THREAD), count)
    if threads <= 1:  # spare a small batch the lock and the event
        for first in range(0, count, size):
            work(first, min(first + size, count))
        return
    size = min(size, -(-count // threads))
    starts = iter(range(0, count, size))
    lock, errors, stopping = threading.Lock(), dict[int, Exception](), threading.Event()

    def drain() -> None:
        while not stopping.is_set():
            with lock:
                start = next(starts, None)
            if start is None:
                return
            try:
                work(start, min(start + size, count))
            except Exception as error:
                errors[start] = error
                stopping.set()

    workers = []
    try:
        for _ in range(threads - 1):
            worker = threading.Thread(target=drain, daemon=True)
            worker.start()
            workers.append(worker)
        drain()
    finally:
        stopping.set()
        for worker in workers:
            worker.join()
    if errors:
        raise errors[min(errors)]

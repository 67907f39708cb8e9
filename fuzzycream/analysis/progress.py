"""Watching a long search, and stopping it early."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float], bool | None]

_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Call `watcher(done)` now and then during each search that this thread runs inside.

    `done` is a rough fraction from 0 to 1. If the watcher returns True, the search stops with the
    best sound result so far. If it raises an error, the search is abandoned.
    """
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


class Progress:
    """Counts a search's work in steps of about 10 ns. Limits are steps, so runs repeat exactly."""

    def __init__(self, expected: float | None) -> None:
        """`expected` is the steps that count as done. With None, no watcher is told or heeded."""
        self.steps = 0.0
        self.stopped = False
        self._expected = expected or 1.0
        self._watcher = _WATCHER.get() if expected else None

    def advance(self, steps: float) -> None:
        self.steps += steps
        if self._watcher and not self.stopped:
            self.stopped = bool(self._watcher(min(self.steps / self._expected, 0.99)))

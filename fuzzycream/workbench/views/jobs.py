"""Slow work, done in a thread so that the page stays live."""

import asyncio
import threading
from collections.abc import Callable
from typing import Any

from nicegui import background_tasks

from fuzzycream.analysis.progress import watched
from fuzzycream.errors import FuzzyCreamError


class _Abandoned(Exception):
    pass


class Job:
    """One search at a time. Starting another abandons the last, whose result is never delivered."""

    def __init__(self) -> None:
        self._task: asyncio.Task[None] | None = None
        self._stopping = False
        self.progress = 0.0

    @property
    def running(self) -> bool:
        return self._task is not None

    def start(
        self, work: Callable[[], Any], deliver: Callable[[Any], None], wait: float = 0
    ) -> None:
        """After `wait` seconds, do `work`. `deliver` is given its result, or its refusal."""
        self.cancel()
        self._stopping, self.progress = False, 0.0
        self._task = background_tasks.create(self._run(work, deliver, wait))

    def stop(self) -> None:
        """End the search early, with the best sound result so far."""
        self._stopping = True

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None

    async def _run(
        self, work: Callable[[], Any], deliver: Callable[[Any], None], wait: float
    ) -> None:
        abandoned = threading.Event()

        def watch(progress: float) -> bool:
            if abandoned.is_set():
                raise _Abandoned
            self.progress = progress
            return self._stopping

        def watched_work() -> Any:
            try:
                with watched(watch):
                    return work()
            except FuzzyCreamError as error:
                return error

        try:
            await asyncio.sleep(wait)
            result = await asyncio.to_thread(watched_work)
        except Exception:
            self._task = None
            deliver(FuzzyCreamError("The search failed. The terminal shows why."))
            raise
        finally:
            abandoned.set()
            if self._task is asyncio.current_task():
                self._task = None
        deliver(result)

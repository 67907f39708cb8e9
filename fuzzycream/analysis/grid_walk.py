"""Walking a grid of inputs in chunks, so that memory does not grow with the grid."""

import math
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.analysis.response import Points, Rated, Response
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count

_WAVE_VALUES = 4_000_000  # the most inputs held at once, when the points are handed on
_WAVE_CHUNKS = 256


class Chunk(NamedTuple):
    """Some consecutive points of a grid, with their results."""

    inputs: Floats
    rated: Rated
    regions: Array

    def for_users(self) -> Any:
        if self.rated.in_full:
            return self.rated.in_full(self.inputs)
        return Points(self.inputs, self.rated.values)


class Tally(NamedTuple):
    """What a grid's summary needs of one chunk. A point is its position in the whole grid."""

    total: float
    lowest: tuple[float, int]  # the value, and its first point
    highest: tuple[float, int]  # minus the value, so that the first of equals is the least
    region_counts: list[int]
    first_bin: int
    bin_counts: Integers
    chunk: Chunk | None


class _Layout:
    """A chunk is a few values of the outer axes, times one ready-made block of the inner axes."""

    def __init__(self, base: Floats, axes: dict[int, Floats], size: int) -> None:
        self.outer = list(axes.items())
        inner: list[tuple[int, Floats]] = []
        self.block = 1
        while len(self.outer) > 1 and self.block * len(self.outer[-1][1]) <= size:
            inner.insert(0, self.outer.pop())
            self.block *= len(inner[0][1])
        self.outer_shape = [len(values) for _, values in self.outer]
        self.blocks = math.prod(self.outer_shape)
        self.blocks_per_chunk = min(max(size // self.block, 1), self.blocks)
        self.chunks = math.ceil(self.blocks / self.blocks_per_chunk)
        self._template = np.repeat(base[None], self.block, axis=0)
        mesh = np.meshgrid(*(values for _, values in inner), indexing="ij")
        for (position, _), values in zip(inner, mesh, strict=True):
            self._template[:, position] = values.ravel()
        self._own = threading.local()

    def rows(self, chunk: int) -> tuple[int, Floats]:
        """The chunk's first point, and its rows, which this thread's next call overwrites."""
        if not hasattr(self._own, "rows"):
            self._own.rows = np.repeat(self._template[None], self.blocks_per_chunk, axis=0)
        first = chunk * self.blocks_per_chunk
        blocks = np.arange(first, min(first + self.blocks_per_chunk, self.blocks))
        rows = self._own.rows[: len(blocks)]
        places = np.unravel_index(blocks, self.outer_shape)
        for (position, values), at in zip(self.outer, places, strict=True):
            rows[:, :, position] = values[at, None]
        return first * self.block, rows.reshape(-1, rows.shape[-1])


class GridWalk:
    """Evaluates a grid in waves of chunks, on several threads.

    If `keeps_all` is true, it fills `values` and `regions` with an item for each point.
    """

    def __init__(
        self,
        response: Response,
        base: Floats,
        axes: dict[int, Floats],
        *,
        keeps_all: bool,
        hands_on: bool,
    ) -> None:
        self._response = response
        self._hands_on = hands_on
        self._count = math.prod(len(values) for values in axes.values())
        self._rate, self._cost = response.runner(self._count)
        self._layout = _Layout(base, axes, chunk_size(self._cost, len(base)))
        self.values = np.empty(self._count) if keeps_all else None
        self.regions = np.empty(self._count, np.uint8) if keeps_all else None

    def tallies(
        self, threads: int | None, on_progress: Callable[[int, int], None] | None
    ) -> Iterator[Tally]:
        """Each chunk's tally, in order, so that sums do not depend on the threads."""
        layout = self._layout
        per_chunk = layout.block * layout.blocks_per_chunk
        wave = _WAVE_CHUNKS
        if self._hands_on:
            wave = max(_WAVE_VALUES // (per_chunk * len(self._response.names)), 1)
        for start in range(0, layout.chunks, wave):
            chunks = range(start, min(start + wave, layout.chunks))
            yield from self._wave(chunks, thread_count(threads), self._cost * per_chunk)
            if on_progress:
                on_progress(min((start + wave) * per_chunk, self._count), self._count)

    def _wave(self, chunks: range, threads: int, cost: float) -> list[Tally]:
        done = {}

        def work(at: int, _: int) -> None:
            done[at] = self._tally(chunks[at])

        run_chunks(work, len(chunks), 1, threads, cost)
        return [done[at] for at in range(len(chunks))]

    def _tally(self, chunk: int) -> Tally:
        first, rows = self._layout.rows(chunk)
        rated = self._rate(rows)
        values = rated.values
        regions = rated.regions()
        if self.values is not None and self.regions is not None:
            self.values[first : first + len(rows)] = values
            self.regions[first : first + len(rows)] = regions
        total = float(values.sum())
        lows = values
        highs = values
        if math.isnan(total):  # leave out the points where no rule fires
            lows = np.where(np.isnan(values), np.inf, values)
            highs = np.where(np.isnan(values), -np.inf, values)
            values = values[~np.isnan(values)]
            total = float(values.sum())
        low = int(lows.argmin())
        high = int(highs.argmax())
        scale = self._response.scale
        first_bin = int(scale.bins(lows[low : low + 1])[0])
        bins = scale.bins(values)
        bins -= first_bin
        region_count = len(self._response.regions)
        return Tally(
            total=total,
            lowest=(float(lows[low]), first + low),
            highest=(-float(highs[high]), first + high),
            region_counts=[int(np.count_nonzero(regions == at)) for at in range(region_count)],
            first_bin=first_bin,
            bin_counts=np.bincount(bins),
            chunk=Chunk(rows.copy(), rated, regions) if self._hands_on else None,
        )

"""Every combination of several scores, streamed so that memory does not grow with the grid."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.names import listed
from fuzzycream._core.results import Result, Table
from fuzzycream.analysis.axes import Vary, fuzzy_model, score_axes
from fuzzycream.cream.assessment import Assessments
from fuzzycream.cream.methods.fuzzy import FuzzyModel, strongest_modes
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count
from fuzzycream.errors import FuzzyCreamError

MOST_POINTS = 10**10
MOST_KEPT = 4_000_000
_WAVE_VALUES = 4_000_000  # scores held at once for `on_points`
_WAVE_CHUNKS = 256
# A float's leading bits rise with its logarithm, so a shift bins HEPs with no call to log.
_BIN_SHIFT = 46
_BINS = (int(np.float64(1).view(np.int64)) >> _BIN_SHIFT) + 2


class Extreme(NamedTuple):
    hep: float
    scores: dict[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class GridSweep(Result):
    """A grid's summary. Up to 4,000,000 points, `hep` and `mode_index` hold every point too."""

    model: FuzzyModel
    scores: dict[str, float] | None
    axes: dict[str, Floats]
    count: int
    mean: float
    lowest: Extreme
    highest: Extreme
    mode_shares: dict[str, float]
    hep: Floats | None  # with one axis for each of `axes`
    mode_index: Array | None  # into model.modes
    _histogram: tuple[Floats, Integers]  # each bin's lower edge, and its count

    def _as_dict(self) -> dict[str, Any]:
        return {
            "count": self.count,
            "mean": self.mean,
            "lowest": self.lowest._asdict(),
            "highest": self.highest._asdict(),
            "mode_shares": self.mode_shares,
            "axes": {id: values.tolist() for id, values in self.axes.items()},
            "hep": self.hep.tolist() if self.hep is not None and self.hep.ndim <= 2 else None,
        }

    def _summary(self) -> list[str]:
        def place(extreme: Extreme) -> str:
            return f"{extreme.hep:.5g}, first at " + listed(
                f"{id} = {extreme.scores[id]:g}" for id in self.axes
            )

        return [
            f"{self.count:,} points over {listed(self.axes)}.",
            f"Lowest HEP   {place(self.lowest)}",
            f"Highest HEP  {place(self.highest)}",
            f"Mean HEP     {self.mean:.5g}",
        ]

    def _tables(self) -> list[Table]:
        return [
            Table.of_rows("Control modes", ["mode", "share of points"], self.mode_shares.items())
        ]

    def _data(self) -> Table:
        if self.hep is None or self.mode_index is None:
            raise FuzzyCreamError(
                f"the grid has {self.count:,} points, and only {MOST_KEPT:,} are kept. "
                "Stream them with on_points=, or to a CSV file from the command line."
            )
        mesh = np.meshgrid(*self.axes.values(), indexing="ij")
        columns: dict[str, Any] = {
            id: axis.ravel() for id, axis in zip(self.axes, mesh, strict=True)
        }
        names = np.array(list(self.mode_shares), dtype=object)[self.mode_index.ravel()]
        return Table("Grid", columns | {"hep": self.hep.ravel(), "control_mode": names})


class _Tally(NamedTuple):
    total: float
    lowest: tuple[float, int]  # HEP and point
    highest: tuple[float, int]  # minus the HEP, so that the first of equals is the least
    modes: list[int]
    first_bin: int
    bins: Integers
    points: Assessments | None


class _Walk:
    """A chunk is a few values of the outer axes, times one ready-made block of the inner axes."""

    def __init__(self, base: Floats, axes: dict[int, Floats], size: int) -> None:
        self.outer, inner = list(axes.items()), list[tuple[int, Floats]]()
        self.block = 1
        while len(self.outer) > 1 and self.block * len(self.outer[-1][1]) <= size:
            inner.insert(0, self.outer.pop())
            self.block *= len(inner[0][1])
        self.outer_shape = [len(values) for _, values in self.outer]
        self.blocks = math.prod(self.outer_shape)
        self.blocks_per_chunk = min(max(size // self.block, 1), self.blocks)
        self.chunks = -(-self.blocks // self.blocks_per_chunk)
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
        for (position, values), at in zip(
            self.outer, np.unravel_index(blocks, self.outer_shape), strict=True
        ):
            rows[:, :, position] = values[at, None]
        return first * self.block, rows.reshape(-1, rows.shape[-1])


def sweep_grid(
    model: FuzzyModel,
    scores: Any,
    vary: Vary = None,
    *,
    step: float = 1.0,
    within: float | None = None,
    threads: int | None = None,
    on_points: Callable[[Assessments], None] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> GridSweep:
    """The HEP at every combination of the varied scores; two of them make a heat map.

    `vary`, `step` and `within` are as for `sweep`. `scores` may be None if every condition varies.
    on_points: receives every point, in order, a chunk at a time.
    on_progress: receives the points done and the total.
    """
    model = fuzzy_model(model)
    given = None if scores is None else model._one_context(scores)
    axes = score_axes(model, given, vary, step, within)
    if given is None:
        model._names.require_all(axes)
    base = np.zeros(len(model.conditions)) if given is None else given
    shape = [len(values) for values in axes.values()]
    count = math.prod(shape)
    if count > MOST_POINTS:
        raise FuzzyCreamError(
            f"the grid has {count:,} points, and the limit is {MOST_POINTS:,}. Use a larger step, "
            "narrower ranges or fewer scores; sensitivity samples a large space instead."
        )
    evaluator = model._system._evaluator
    activator = evaluator.activator("auto", count)
    cost, threads = evaluator.nanoseconds(activator), thread_count(threads)
    walk = _Walk(base, axes, chunk_size(cost, len(base)))
    kept = (np.empty(count), np.empty(count, np.uint8)) if count <= MOST_KEPT else None

    def tally(chunk: int) -> _Tally:
        first, rows = walk.rows(chunk)
        inference = evaluator.infer(rows, activator)
        heps, activations = (
            model._heps(inference)[: len(rows)],
            inference.set_activations(len(rows)),
        )
        modes = strongest_modes(activations)
        if kept:
            kept[0][first : first + len(rows)], kept[1][first : first + len(rows)] = heps, modes
        low, high = int(heps.argmin()), int(heps.argmax())
        bins = heps.view(np.int64) >> _BIN_SHIFT
        first_bin = int(bins[low])
        bins -= first_bin
        return _Tally(
            float(heps.sum()),
            (float(heps[low]), first + low),
            (-float(heps[high]), first + high),
            [int(np.count_nonzero(modes == mode)) for mode in range(len(model.modes))],
            first_bin,
            np.bincount(bins),
            Assessments(model, rows.copy(), heps, activations, modes) if on_points else None,
        )

    total, lowest, highest = 0.0, (math.inf, 0), (math.inf, 0)
    mode_counts, histogram = np.zeros(len(model.modes), np.int64), np.zeros(_BINS, np.int64)
    per_chunk = walk.block * walk.blocks_per_chunk
    wave = max(_WAVE_VALUES // (per_chunk * len(base)), 1) if on_points else _WAVE_CHUNKS
    for start in range(0, walk.chunks, wave):
        for each in _in_parallel(
            tally, range(start, min(start + wave, walk.chunks)), threads, cost * per_chunk
        ):
            total, lowest, highest = (
                total + each.total,
                min(lowest, each.lowest),
                min(highest, each.highest),
            )
            mode_counts += each.modes
            histogram[each.first_bin : each.first_bin + len(each.bins)] += each.bins
            if on_points and each.points is not None:
                on_points(each.points)
        if on_progress:
            on_progress(min((start + wave) * per_chunk, count), count)

    def extreme(hep: float, point: int) -> Extreme:
        row = base.copy()
        for (position, values), at in zip(
            axes.items(), np.unravel_index(point, shape), strict=True
        ):
            row[position] = values[at]
        return Extreme(abs(hep), model._by_id(row))

    used = np.flatnonzero(histogram)
    return GridSweep(
        model,
        None if given is None else model._by_id(given),
        {model.conditions[position].id: values for position, values in axes.items()},
        count,
        total / count,
        extreme(*lowest),
        extreme(*highest),
        {mode.name: int(n) / count for mode, n in zip(model.modes, mode_counts, strict=True)},
        kept[0].reshape(shape) if kept else None,
        kept[1].reshape(shape) if kept else None,
        ((used << _BIN_SHIFT).view(np.float64), histogram[used]),
    )


def _in_parallel(
    tally: Callable[[int], _Tally], chunks: range, threads: int, cost: float
) -> list[_Tally]:
    """In order of chunk, so that sums do not depend on the threads."""
    done = {}

    def work(at: int, _: int) -> None:
        done[at] = tally(chunks[at])

    run_chunks(work, len(chunks), 1, threads, cost)
    return [done[at] for at in range(len(chunks))]

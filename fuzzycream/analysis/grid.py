"""Every combination of several inputs, streamed so that memory does not grow with the grid."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.names import input_names, listed
from fuzzycream._core.results import Table
from fuzzycream.analysis.axes import Reach, Vary, input_axes
from fuzzycream.analysis.response import Finding, Response
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count
from fuzzycream.errors import FuzzyCreamError

MOST_POINTS = 10**10
MOST_KEPT = 4_000_000
_WAVE_VALUES = 4_000_000  # inputs held at once for `on_points`
_WAVE_CHUNKS = 256


class Extreme(NamedTuple):
    value: float
    inputs: dict[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class SystemGrid(Finding):
    """A system's output over a grid of inputs, from `sweep_grid`.

    Attributes
    ----------
    model : System
    inputs : dict or None
        The base point, if one was given.
    axes : dict
        The values tried, for each input that varied.
    count : int
    mean, lowest, highest
        Over the points where a rule fires. An extreme is (value, inputs), at its first point.
    region_shares : dict
        The shares of the points where "a rule fires", and where "no rule fires".
    values, region_index : ndarray or None
        Each point's output, NaN where no rule fires, and the position of its region, with an axis
        for each of `axes`. They are None for a grid of more than 4,000,000 points.
    notes : tuple of str

    Examples
    --------
    >>> x = fc.Variable("x", (0, 10), {"low": fc.shapes.trimf(0, 0, 5)})
    >>> y = fc.Variable("y", (-5, 5), {"line": fc.shapes.linear(1, -5)})
    >>> fc.sweep_grid(fc.System(x, y, "if x is low then y is line"), None, step=2.5).region_shares
    {'a rule fires': 0.4, 'no rule fires': 0.6}
    """

    inputs: dict[str, float] | None
    axes: dict[str, Floats]
    count: int
    mean: float
    lowest: Extreme
    highest: Extreme
    region_shares: dict[str, float]
    values: Floats | None  # with one axis for each of `axes`
    region_index: Array | None  # into the keys of `region_shares`
    _histogram: tuple[Floats, Integers]  # each bin's lower edge, and its count

    @property
    def notes(self) -> tuple[str, ...]:
        """How much of the grid has no value."""
        silent = self.count - int(self._histogram[1].sum())
        said = (
            f"No rule fires at {silent:,} of the {self.count:,} points "
            f"({silent / self.count:.1%}). The mean and the extremes are those of the others."
        )
        return (said,) if silent else ()

    def _as_dict(self) -> dict[str, Any]:
        fields = {"count": self.count, "mean": self.mean, "lowest": self.lowest._asdict()}
        fields |= {"highest": self.highest._asdict(), "region_shares": self.region_shares}
        axes = {name: values.tolist() for name, values in self.axes.items()}
        flat = self.values.tolist() if self.values is not None and self.values.ndim <= 2 else None
        return self._response.words.keyed(fields | {"axes": axes, "values": flat}) | {
            "notes": list(self.notes)
        }

    def _summary(self) -> list[str]:
        def place(value: float, inputs: dict[str, float]) -> str:
            return f"{value:.5g}, first at " + listed(f"{n} = {inputs[n]:g}" for n in self.axes)

        output = self._response.words.output
        if math.isnan(self.mean):
            return [f"No rule fires at any of the {self.count:,} points over {listed(self.axes)}."]
        return [
            f"{self.count:,} points over {listed(self.axes)}.",
            f"Lowest {output}   {place(*self.lowest)}",
            f"Highest {output}  {place(*self.highest)}",
            f"Mean {output}     {self.mean:.5g}",
        ]

    def _tables(self) -> list[Table]:
        words = self._response.words
        names = [words.region.split()[-1], "share of points"]
        return [Table.of_rows(f"{words.region.capitalize()}s", names, self.region_shares.items())]

    def _data(self) -> Table:
        if self.values is None or self.region_index is None:
            raise FuzzyCreamError(
                f"the grid has {self.count:,} points, and only {MOST_KEPT:,} are kept. "
                "Stream them with on_points=, or to a CSV file from the command line."
            )
        mesh = (axis.ravel() for axis in np.meshgrid(*self.axes.values(), indexing="ij"))
        regions = np.array(list(self.region_shares), dtype=object)[self.region_index.ravel()]
        found = self._response.words.keyed({"value": self.values.ravel(), "region": regions})
        return grid_table(dict(zip(self.axes, mesh, strict=True)), found)


def grid_table(inputs: dict[str, Any], found: dict[str, Any]) -> Table:
    """An input that is named like a result keeps its column, under another name."""
    return Table(
        "Grid", dict(zip(input_names(inputs, found), inputs.values(), strict=True)) | found
    )


def grid_quantiles(grid: SystemGrid, shares: Floats) -> Floats:
    """The outputs below which these shares of the points lie, to the width of a bin."""
    edges, counts = grid._histogram
    return edges.take(np.searchsorted(np.cumsum(counts), shares * grid.count), mode="clip")


class _Tally(NamedTuple):
    total: float
    lowest: tuple[float, int]  # value and point
    highest: tuple[float, int]  # minus the value, so that the first of equals is the least
    regions: list[int]
    first_bin: int
    bins: Integers
    points: Any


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
    response: Response,
    inputs: Any,
    vary: Vary,
    step: Reach,
    within: Reach,
    threads: int | None,
    on_points: Callable[[Any], None] | None,
    on_progress: Callable[[int, int], None] | None,
) -> SystemGrid:
    """Evaluate every combination of the varied inputs, in waves of chunks."""
    given = None if inputs is None else response.one_row(inputs)
    axes = input_axes(response, given, vary, step, within)
    if given is None:
        response.schema.names.require_all(axes)
    base = response.schema.low if given is None else given
    shape = [len(values) for values in axes.values()]
    count = math.prod(shape)
    if count > MOST_POINTS:
        raise FuzzyCreamError(
            f"the grid has {count:,} points, and the limit is {MOST_POINTS:,}. Use a larger step, "
            f"narrower ranges or fewer {response.words.entry}s; sensitivity samples a large space "
            "instead."
        )
    (rate, cost), scale, threads = response.runner(count), response.scale, thread_count(threads)
    walk = _Walk(base, axes, chunk_size(cost, len(base)))
    kept = (np.empty(count), np.empty(count, np.uint8)) if count <= MOST_KEPT else None

    def tally(chunk: int) -> _Tally:
        first, rows = walk.rows(chunk)
        rated = rate(rows)
        values, regions = rated.values, rated.regions()
        if kept:
            kept[0][first : first + len(rows)], kept[1][first : first + len(rows)] = values, regions
        total, lows, highs = float(values.sum()), values, values
        if math.isnan(total):
            lows, highs = (np.where(np.isnan(values), end, values) for end in (np.inf, -np.inf))
            values = values[~np.isnan(values)]
            total = float(values.sum())
        low, high, bins = int(lows.argmin()), int(highs.argmax()), scale.bins(values)
        first_bin = int(scale.bins(lows[low : low + 1])[0])
        bins -= first_bin
        return _Tally(
            total,
            (float(lows[low]), first + low),
            (-float(highs[high]), first + high),
            [int(np.count_nonzero(regions == at)) for at in range(len(response.regions))],
            first_bin,
            np.bincount(bins),
            rated.in_full() if on_points else None,
        )

    total, lowest, highest = 0.0, (math.inf, 0), (math.inf, 0)
    counts, histogram = np.zeros(len(response.regions), int), np.zeros(scale.bin_count, int)
    per_chunk = walk.block * walk.blocks_per_chunk
    wave = max(_WAVE_VALUES // (per_chunk * len(base)), 1) if on_points else _WAVE_CHUNKS
    for start in range(0, walk.chunks, wave):
        chunks = range(start, min(start + wave, walk.chunks))
        for each in _in_parallel(tally, chunks, threads, cost * per_chunk):
            total += each.total
            lowest, highest = min(lowest, each.lowest), min(highest, each.highest)
            counts += each.regions
            histogram[each.first_bin : each.first_bin + len(each.bins)] += each.bins
            if on_points:
                on_points(each.points)
        if on_progress:
            on_progress(min((start + wave) * per_chunk, count), count)

    def inputs_at(point: int) -> dict[str, float]:
        row = base.copy()
        for position, at in zip(axes, np.unravel_index(point, shape), strict=True):
            row[position] = axes[position][at]
        return response.by_name(row.tolist())

    used, valued = np.flatnonzero(histogram), int(histogram.sum())
    return SystemGrid(
        response.subject,
        response,
        None if given is None else response.by_name(given.tolist()),
        {response.names[position]: values for position, values in axes.items()},
        count,
        total / valued if valued else math.nan,
        Extreme(lowest[0] if valued else math.nan, inputs_at(lowest[1])),
        Extreme(-highest[0] if valued else math.nan, inputs_at(highest[1])),
        dict(zip(response.regions, (counts / count).tolist(), strict=True)),
        kept[0].reshape(shape) if kept else None,
        kept[1].reshape(shape) if kept else None,
        (scale.bin_edges(used), histogram[used]),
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

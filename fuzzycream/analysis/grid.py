"""Sweeping every combination of several inputs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream._core.names import input_names, listed
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Table
from fuzzycream.analysis.axes import A_HUNDREDTH, Reach, Vary, input_axes
from fuzzycream.analysis.grid_walk import Chunk, GridWalk
from fuzzycream.analysis.notes import GAP_IN_GRID
from fuzzycream.analysis.response import Response, Subject, point_text, response_of
from fuzzycream.analysis.result import AnalysisResult
from fuzzycream.errors import FuzzyCreamError

MOST_POINTS = 10**10
MOST_KEPT = 4_000_000


class Extreme(NamedTuple):
    """A grid's lowest or highest output, and the first point that gives it."""

    value: float
    inputs: dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GridSweep(AnalysisResult):
    """The output over a grid of inputs, from `sweep_grid`. `SystemGrid` is the same class.

    Where two names are given, the second is for a CREAM model or study.

    Attributes
    ----------
    model : Model or System
    inputs, scores : dict or None
        The base point, if there is one.
    axes : dict
        The values tried, for each input that varied.
    count : int
    mean, lowest, highest
        Over the points where a rule fires. An extreme is (value, inputs), or (hep, scores), at
        its first point.
    region_shares, mode_shares : dict
        The shares of the points where "a rule fires" and where "no rule fires"; or the share in
        each control mode.
    values, hep : ndarray or None
        Each point's output, NaN where no rule fires, with an axis for each of `axes`. It is None
        for a grid of more than 4,000,000 points.
    region_index, mode_index : ndarray or None
        Likewise, the position of each point's region or mode among those shares.
    notes : tuple of str

    Examples
    --------
    >>> x = fc.Variable("x", (0, 10), {"low": fc.shapes.trimf(0, 0, 5)})
    >>> y = fc.Variable("y", (-5, 5), {"line": fc.shapes.linear(1, -5)})
    >>> fc.sweep_grid(fc.System(x, y, "if x is low then y is line"), None, step=2.5).region_shares
    {'a rule fires': 0.4, 'no rule fires': 0.6}
    >>> fc.sweep_grid(fc.load_model("ma2016"), [50] * 10, ["C1", "C2"], step=25).hep.shape
    (5, 5)
    """

    inputs: dict[str, Any] | None
    axes: dict[str, Array]
    count: int
    mean: float
    lowest: Any
    highest: Any
    region_shares: dict[str, float]
    values: Floats | None
    region_index: Array | None
    _notes_at_base: tuple[Note, ...]
    _histogram: tuple[Floats, Integers]  # each bin's lower edge, and its count

    @property
    def notes(self) -> tuple[Note, ...]:
        """How much of the grid has no value, and doubts about a study."""
        silent = self.count - int(self._histogram[1].sum())
        if not silent:
            return self._notes_at_base
        gap = GAP_IN_GRID(silent=silent, count=self.count, share=silent / self.count)
        return (*self._notes_at_base, gap)

    def quantiles(self, shares: Floats) -> Floats:
        """The outputs below which these shares of the points lie, to the width of a bin."""
        edges, counts = self._histogram
        return edges.take(np.searchsorted(np.cumsum(counts), shares * self.count), mode="clip")

    def _as_dict(self) -> dict[str, Any]:
        fields = {
            "count": self.count,
            "mean": self.mean,
            "lowest": self.lowest._asdict(),
            "highest": self.highest._asdict(),
            "region_shares": self.region_shares,
            "axes": {name: values.tolist() for name, values in self.axes.items()},
            "values": None,
            "notes": list(self.notes),
        }
        if self.values is not None and self.values.ndim <= 2:
            fields["values"] = self.values.tolist()
        return self.response.words.keyed(fields)

    def summary(self) -> list[str]:
        def place(value: float, inputs: dict[str, float]) -> str:
            return f"{value:.5g}, first at {point_text({name: inputs[name] for name in self.axes})}"

        output = self.response.words.output
        if math.isnan(self.mean):
            return [f"No rule fires at any of the {self.count:,} points over {listed(self.axes)}."]
        return [
            f"{self.count:,} points over {listed(self.axes)}.",
            f"Lowest {output}   {place(*self.lowest)}",
            f"Highest {output}  {place(*self.highest)}",
            f"Mean {output}     {self.mean:.5g}",
        ]

    def tables(self) -> list[Table]:
        region = self.response.words.region
        names = [region.split()[-1], "share of points"]
        return [Table.of_rows(f"{region.capitalize()}s", names, self.region_shares.items())]

    def main_table(self) -> Table:
        if self.values is None or self.region_index is None:
            raise FuzzyCreamError(
                f"the grid has {self.count:,} points, and only {MOST_KEPT:,} are kept. "
                "Stream them with on_points=, or to a CSV file from the command line."
            )
        mesh = [axis.ravel() for axis in np.meshgrid(*self.axes.values(), indexing="ij")]
        inputs = dict(zip(self.axes, mesh, strict=True))
        return points_table(self.response, inputs, self.values.ravel(), self.region_index.ravel())


SystemGrid = GridSweep  # a released name


def points_table(
    response: Response, inputs: dict[str, Array], values: Floats, regions: Array
) -> Table:
    """A row for each point. An input that is named like a result gets another name."""
    found: dict[str, Array] = {"value": values}
    if response.regions:
        found["region"] = np.array(response.regions, dtype=object)[regions]
    results = response.words.keyed(found)
    columns = dict(zip(input_names(inputs, results), inputs.values(), strict=True))
    return Table("Grid", columns | results)


def sweep_grid(
    model: Subject,
    scores: Any = None,
    vary: Vary = None,
    *,
    step: Reach = A_HUNDREDTH,
    within: Reach = None,
    threads: int | None = None,
    on_points: Callable[[Any], None] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    output: str | None = None,
) -> GridSweep:
    """Evaluate every combination of the varied scores. Two of them make a heat map.

    Parameters
    ----------
    model, scores, vary, step, within, threads, output
        As for `sweep`. `scores` may be None if every condition varies.
    on_points : callable, optional
        Receives every point, in order, a chunk at a time: as `Assessments` for a model, and as
        (inputs, values) for a system or a task.
    on_progress : callable, optional
        Receives the number of points done, and the total.

    Returns
    -------
    GridSweep

    Raises
    ------
    FuzzyCreamError
        As `sweep` does, and if the grid has more than 10^10 points.

    Examples
    --------
    >>> case = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
    >>> round(fc.sweep_grid(fc.load_model("ma2016"), case, ["C6", "C9"]).lowest.hep, 5)
    0.00078
    """
    response = response_of(model, output).for_inputs(scores)
    on_chunk = (lambda chunk: on_points(chunk.for_users())) if on_points else None
    return run_grid(response, scores, vary, step, within, threads, on_chunk, on_progress)


def run_grid(
    response: Response,
    inputs: Any,
    vary: Vary,
    step: Reach,
    within: Reach,
    threads: int | None,
    on_chunk: Callable[[Chunk], None] | None,
    on_progress: Callable[[int, int], None] | None,
) -> GridSweep:
    """Evaluate every combination of the varied inputs, and sum up the results."""
    has_base = inputs is not None or bool(response.defaults) or not response.continuous
    base = response.schema.low
    if has_base:
        response, base = response.for_sweep(inputs)
    axes = input_axes(response, base if has_base else None, vary, step, within)
    if not has_base:
        response.schema.names.require_all(axes)
    shape = [len(values) for values in axes.values()]
    count = math.prod(shape)
    if count > MOST_POINTS:
        raise FuzzyCreamError(
            f"the grid has {count:,} points, and the limit is {MOST_POINTS:,}. Use a larger step, "
            f"narrower ranges or fewer {response.words.entry}s; sensitivity samples a large space "
            "instead."
        )

    walk = GridWalk(response, base, axes, keeps_all=count <= MOST_KEPT, hands_on=bool(on_chunk))
    total = 0.0
    lowest = (math.inf, 0)  # as in a `Tally`
    highest = (math.inf, 0)
    region_counts = np.zeros(len(response.regions), int)
    histogram = np.zeros(response.scale.bin_count, int)
    for tally in walk.tallies(threads, on_progress):
        total += tally.total
        lowest = min(lowest, tally.lowest)
        highest = min(highest, tally.highest)
        region_counts += np.array(tally.region_counts, int)
        histogram[tally.first_bin : tally.first_bin + len(tally.bin_counts)] += tally.bin_counts
        if on_chunk and tally.chunk:
            on_chunk(tally.chunk)
    used_bins = np.flatnonzero(histogram)
    with_a_value = int(histogram.sum())

    def extreme(value: float, point: int) -> Any:
        row = base.copy()
        for position, at in zip(axes, np.unravel_index(point, shape), strict=True):
            row[position] = axes[position][at]
        found = Extreme(value if with_a_value else math.nan, response.by_name(response.shown(row)))
        return response.words.row(found)

    return GridSweep(
        model=response.model,
        response=response,
        inputs=response.by_name(response.shown(base)) if has_base else None,
        axes={response.names[at]: response.shown_along(at, tried) for at, tried in axes.items()},
        count=count,
        mean=total / with_a_value if with_a_value else math.nan,
        lowest=extreme(lowest[0], lowest[1]),
        highest=extreme(-highest[0], highest[1]),
        region_shares=dict(zip(response.regions, (region_counts / count).tolist(), strict=True)),
        values=None if walk.values is None else walk.values.reshape(shape),
        region_index=None if walk.regions is None else walk.regions.reshape(shape),
        _notes_at_base=response.notes_at(base),
        _histogram=(response.scale.bin_edges(used_bins), histogram[used_bins]),
    )

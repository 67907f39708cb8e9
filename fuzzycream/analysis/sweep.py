"""Moving one input at a time, around a base point."""

import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.names import listed
from fuzzycream._core.notes import Note
from fuzzycream._core.results import Table
from fuzzycream.analysis.axes import A_HUNDREDTH, Reach, Vary, input_axes
from fuzzycream.analysis.notes import GAPS_IN_CURVES
from fuzzycream.analysis.response import Response, Subject, response_of
from fuzzycream.analysis.result import AnalysisResult
from fuzzycream.analysis.scales import SAME
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count


class Curve(NamedTuple):
    """The values that one input was given, and the output at each."""

    inputs: Array
    values: Floats


class Swing(NamedTuple):
    """How far one input alone moves the output, and where it does so nearest to its base."""

    input: str
    base: Any
    lowest: float
    lowest_at: Any
    highest: float
    highest_at: Any


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(AnalysisResult):
    """The output along each input in turn, from `sweep`. `SystemSweep` is the same class.

    Where two names are given, the second is for a CREAM model or study.

    Attributes
    ----------
    model : Model or System
    inputs, scores : dict
        The base point, by name.
    value, hep : float
        The output there.
    curves : dict
        For each input that varied, two arrays: (inputs, values), (scores, hep) or (levels, hep).
        The output is NaN where no rule fires.
    swings : list
        For each, widest first: (input, base, lowest, lowest_at, highest, highest_at), or
        (condition, score, lowest_hep, lowest_at, highest_hep, highest_at). Of several inputs that
        give an extreme, the one nearest the base is named.
    findings, notes : tuple of str

    Examples
    --------
    >>> x = fc.Variable("x", (0, 10), {"any": fc.shapes.trapmf(0, 0, 10, 10)})
    >>> y = fc.Variable("y", (-5, 5), {"line": fc.shapes.linear(1, -5)})
    >>> fc.sweep(fc.System(x, y, "if x is any then y is line"), [8], step=5).curves["x"].values
    array([-5.,  0.,  5.])
    >>> fc.sweep(fc.load_model("ma2016"), [50] * 10, "C1", step=50).curves["C1"].scores.tolist()
    [0.0, 50.0, 100.0]
    """

    inputs: dict[str, Any]
    value: float
    curves: dict[str, Any]
    _base: Floats  # the base point and the values tried, as the response takes them
    _tried: dict[int, Floats]

    @property
    def swings(self) -> list[Any]:
        """The tornado chart's rows, widest first."""
        return [self.response.words.row(swing) for swing in self._swings()]

    def _swings(self) -> list[Swing]:
        position = self.response.scale.position
        swings = [self._swing(at) for at in self._tried]
        widths = np.array([position(swing.highest) - position(swing.lowest) for swing in swings])
        return [swings[at] for at in np.argsort(-widths, kind="stable")]

    def _swing(self, at: int) -> Swing:
        position = self.response.scale.position
        name = self.response.names[at]
        tried = np.append(self._base[at], self._tried[at])
        values = np.append(self.value, self.curves[name][1])

        def nearest_input_giving(extreme: float) -> Any:
            places = tried[np.abs(position(values) - position(extreme)) < SAME]
            if not len(places):
                return np.nan
            nearest = np.abs(places - self._base[at]).argmin()
            return self.response.shown_along(at, places).item(nearest)

        lowest = float(np.fmin.reduce(values))
        highest = float(np.fmax.reduce(values))
        base = self.inputs[name]
        return Swing(
            name, base, lowest, nearest_input_giving(lowest), highest, nearest_input_giving(highest)
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        """Where no rule fires, and doubts about a study."""
        gaps = {
            name: _stretches(tried, np.isnan(values))
            for name, (tried, values) in self.curves.items()
            if np.isnan(values).any()
        }
        own = [GAPS_IN_CURVES(gaps=gaps)] if gaps else []
        return (*self.response.notes_at(self._base), *own)

    @property
    def findings(self) -> tuple[str, str]:
        """Two sentences: which inputs alone can lower the output, and which can raise it."""
        return self._findings("Several together may.")

    def _findings(self, if_none_lowers: str) -> tuple[str, str]:
        words = self.response.words
        position = self.response.scale.position
        base = position(self.value)
        swings = self._swings()
        lowering = [swing.input for swing in swings if position(swing.lowest) < base - SAME]
        raising = [swing.input for swing in swings if position(swing.highest) > base + SAME]
        if lowering:
            down = f"One {words.entry} alone can lower the {words.output}: {listed(lowering)}."
        else:
            down = f"No single {words.entry} in this sweep lowers the {words.output}."
            down += f" {if_none_lowers}"
        if raising:
            up = f"One {words.entry} alone can raise it: {listed(raising)}."
        else:
            up = f"No single {words.entry} in this sweep raises it."
        return down, up

    def _as_dict(self) -> dict[str, Any]:
        keyed = self.response.words.keyed
        curves = {
            name: keyed({"inputs": tried.tolist(), "values": values.tolist()})
            for name, (tried, values) in self.curves.items()
        }
        return {
            **keyed({"inputs": list(self.inputs.values()), "value": self.value}),
            "swings": [swing._asdict() for swing in self.swings],
            "curves": curves,
            "notes": list(self.notes),
        }

    def summary(self) -> list[str]:
        words = self.response.words
        if np.isnan(self.value):
            return [
                f"No rule fires at the base {words.entry}s, so the {words.output} has no value "
                "there."
            ]
        return [
            f"The {words.output} is {self.value:.5g} at the base {words.entry}s.",
            *self._findings("Several together may: see improve."),
        ]

    def tables(self) -> list[Table]:
        swings = self.swings
        response = self.response
        rows = [(response.labels[name], *map(response.input_text, rest)) for name, *rest in swings]
        title = f"One {response.words.entry} at a time"
        tables = [Table.of_rows(title, swings[0]._fields, rows)]
        if not response.continuous:  # the curves are short enough to show
            title = f"The {response.words.output} at each {response.words.entry}"
            tables.append(self.main_table()._replace(title=title))
        return tables

    def main_table(self) -> Table:
        tried, values = map(np.concatenate, zip(*self.curves.values(), strict=True))
        lengths = [len(inputs) for inputs, _ in self.curves.values()]
        names = np.repeat(np.array(list(self.curves), object), lengths)
        columns = {"input": names, "at": tried, "value": values}
        return Table("Curves", self.response.words.keyed(columns))


SystemSweep = Sweep  # a released name


def _stretches(tried: Floats, chosen: Array) -> list[tuple[float, float]]:
    """The first and the last value of each run of chosen values."""
    starts, stops = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).T
    return list(zip(tried[starts].tolist(), tried[stops - 1].tolist(), strict=True))


def sweep(
    model: Subject,
    scores: Any = None,
    vary: Vary = None,
    *,
    step: Reach = A_HUNDREDTH,
    within: Reach = None,
    threads: int | None = None,
    output: str | None = None,
) -> Sweep:
    """Move each input in turn while the others stay, and follow the HEP or a system's output.

    Parameters
    ----------
    model : Model, Study or System
        For a study with steps, the output is its task's HEP. Conditions that are rated in levels
        or beliefs take each of their levels in turn.
    scores : list, mapping or one-row table
        The base context, or a system's inputs. A study supplies those not given.
    vary : str, list or mapping, optional
        The conditions to move, or a mapping from each to the scores to try. By default, all.
    step : float or mapping
        The distance between the values tried, where `vary` does not list them. By default it is a
        hundredth of each input's range, which for a score is 1.
    within : float or mapping, optional
        Stay this near the base. By default, each score runs over its whole range.
    threads : int, optional
        By default, every core that the process may use.
    output : str, optional
        Which output, if a system has several.

    Returns
    -------
    Sweep

    Raises
    ------
    FuzzyCreamError
        If a name is unknown, a score is out of range, or the step is too fine.

    Examples
    --------
    >>> case = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
    >>> fc.sweep(fc.load_model("ma2016"), case).swings[0].condition
    'C3'
    """
    response, base = response_of(model, output).for_inputs(scores).for_sweep(scores)
    axes = input_axes(response, base, vary, step, within)
    curves = _curves(response, base, axes, threads)
    return Sweep(
        model=response.model,
        response=response,
        inputs=response.by_name(response.shown(base)),
        value=float(response.values(base)),
        curves={
            response.names[at]: response.words.row(Curve(response.shown_along(at, tried), values))
            for at, (tried, values) in curves.items()
        },
        _base=base,
        _tried=axes,
    )


def _curves(
    response: Response, base: Floats, axes: dict[int, Floats], threads: int | None
) -> dict[int, Curve]:
    """Evaluate each varied input's curve, all in one batch."""
    tried = np.concatenate(list(axes.values()))
    stops = np.cumsum([len(values) for values in axes.values()]).tolist()
    spans = list(zip(axes, [0, *stops[:-1]], stops, strict=True))
    values = np.empty(len(tried))
    rate, cost = response.runner(len(tried))
    size = min(chunk_size(cost, len(base)), len(tried))
    own = threading.local()

    def work(first: int, last: int) -> None:
        # Each thread keeps its rows, and puts back the few values that it changes.
        if not hasattr(own, "rows"):
            own.rows = np.tile(base, (size, 1))
        parts = [(at, max(start, first), min(stop, last)) for at, start, stop in spans]
        parts = [(at, start, stop) for at, start, stop in parts if start < stop]
        for at, start, stop in parts:
            own.rows[start - first : stop - first, at] = tried[start:stop]
        values[first:last] = rate(own.rows[: last - first]).values
        for at, start, stop in parts:
            own.rows[start - first : stop - first, at] = base[at]

    run_chunks(work, len(tried), size, thread_count(threads), cost)
    return {at: Curve(tried[start:stop], values[start:stop]) for at, start, stop in spans}

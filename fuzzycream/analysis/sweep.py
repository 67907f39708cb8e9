"""One input at a time, around a base point."""

import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.names import listed
from fuzzycream._core.results import Table
from fuzzycream.analysis.axes import Reach, Vary, input_axes
from fuzzycream.analysis.response import Finding, Response
from fuzzycream.analysis.scales import SAME
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count


class Curve(NamedTuple):
    inputs: Floats
    values: Floats


class Swing(NamedTuple):
    """How far one input alone moves the output, and where it does so nearest to its base."""

    input: str
    base: float
    lowest: float
    lowest_at: float
    highest: float
    highest_at: float


@dataclass(frozen=True, eq=False, repr=False)
class SystemSweep(Finding):
    """A system's output along each input in turn, from `sweep`.

    Attributes
    ----------
    model : System
    inputs : dict
        The base point, by name.
    value : float
        The output there.
    curves : dict
        For each input that varied, two arrays: (inputs, values), with NaN where no rule fires.
    swings : list
        For each, widest first: (input, base, lowest, lowest_at, highest, highest_at).
    findings, notes : tuple of str

    Examples
    --------
    >>> x = fc.Variable("x", (0, 10), {"any": fc.shapes.trapmf(0, 0, 10, 10)})
    >>> y = fc.Variable("y", (-5, 5), {"line": fc.shapes.linear(1, -5)})
    >>> fc.sweep(fc.System(x, y, "if x is any then y is line"), [8], step=5).curves["x"].values
    array([-5.,  0.,  5.])
    """

    inputs: dict[str, float]
    value: float
    curves: dict[str, Curve]

    @property
    def swings(self) -> list[Swing]:
        """The tornado chart's rows, widest first."""
        found, position = [], self._response.scale.position
        for name, (tried, values) in self.curves.items():
            base = self.inputs[name]
            tried, values, ends = np.append(base, tried), np.append(self.value, values), []
            for extreme in (np.fmin.reduce(values), np.fmax.reduce(values)):
                places = tried[np.abs(position(values) - position(extreme)) < SAME]
                nearest = places[np.abs(places - base).argmin()] if len(places) else np.nan
                ends += [float(extreme), float(nearest)]
            found.append(Swing(name, base, *ends))
        widths = np.array([position(swing.highest) - position(swing.lowest) for swing in found])
        return [found[at] for at in np.argsort(-widths, kind="stable")]

    @property
    def notes(self) -> tuple[str, ...]:
        """Where no rule fires."""
        gaps = [
            f"{name} is {listed(spans, 4)}"
            for name, (tried, values) in self.curves.items()
            if (spans := _stretches(tried, np.isnan(values)))
        ]
        said = f"No rule fires where {'; or where '.join(gaps)}. The curves have gaps there."
        return (said,) if gaps else ()

    @property
    def findings(self) -> tuple[str, str]:
        """Two sentences: which inputs alone can lower the output, and which can raise it."""
        (output, entry, *_), position = self._response.words, self._response.scale.position
        base, swings = position(self.value), self.swings
        lower = [name for name, _, low, *_ in swings if position(low) < base - SAME]
        higher = [name for name, *_, high, _ in swings if position(high) > base + SAME]
        return (
            f"One {entry} alone can lower the {output}: {listed(lower)}."
            if lower
            else f"No single {entry} in this sweep lowers the {output}. Several together may.",
            f"One {entry} alone can raise it: {listed(higher)}."
            if higher
            else f"No single {entry} in this sweep raises it.",
        )

    def _as_dict(self) -> dict[str, Any]:
        keyed = self._response.words.keyed
        return keyed({"inputs": list(self.inputs.values()), "value": self.value}) | {
            "swings": [swing._asdict() for swing in self.swings],
            "curves": {
                name: keyed({"inputs": x.tolist(), "values": y.tolist()})
                for name, (x, y) in self.curves.items()
            },
            "notes": list(self.notes),
        }

    def _summary(self) -> list[str]:
        (output, entry, *_), (lower, higher) = self._response.words, self.findings
        if np.isnan(self.value):
            return [f"No rule fires at the base {entry}s, so the {output} has no value there."]
        lower = lower.replace("together may.", "together may: see improve.")
        return [f"The {output} is {self.value:.5g} at the base {entry}s.", lower, higher]

    def _tables(self) -> list[Table]:
        response, swings = self._response, self.swings
        rows = [(response.labels[name], *rest) for name, *rest in swings]
        return [Table.of_rows(f"One {response.words.entry} at a time", swings[0]._fields, rows)]

    def _data(self) -> Table:
        tried, values = map(np.concatenate, zip(*self.curves.values(), strict=True))
        lengths = [len(x) for x, _ in self.curves.values()]
        names = np.repeat(np.array(list(self.curves), object), lengths)
        columns = {"input": names, "at": tried, "value": values}
        return Table("Curves", self._response.words.keyed(columns))


def _stretches(tried: Floats, chosen: Array) -> list[str]:
    starts, stops = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).T
    ends = zip(tried[starts], tried[stops - 1], strict=True)
    return [f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in ends]


def sweep(
    response: Response,
    inputs: Any,
    vary: Vary,
    step: Reach,
    within: Reach,
    threads: int | None,
) -> SystemSweep:
    """Evaluate each varied input's curve, all in one batch."""
    base = response.one_row(inputs)
    axes = input_axes(response, base, vary, step, within)
    tried = np.concatenate(list(axes.values()))
    stops = np.cumsum([len(values) for values in axes.values()]).tolist()
    spans = list(zip(axes, [0, *stops[:-1]], stops, strict=True))
    values, (rate, cost) = np.empty(len(tried)), response.runner(len(tried))

    size, own = min(chunk_size(cost, len(base)), len(tried)), threading.local()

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
    curves = {response.names[at]: Curve(tried[a:b], values[a:b]) for at, a, b in spans}
    named, value = response.by_name(base.tolist()), float(response.values(base))
    return SystemSweep(response.subject, response, named, value, curves)

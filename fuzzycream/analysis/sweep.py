"""One score at a time, around a base context."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import listed
from fuzzycream._core.results import Result, Table
from fuzzycream.analysis.axes import Vary, fuzzy_model, score_axes
from fuzzycream.cream.methods.fuzzy import FuzzyModel
from fuzzycream.engine.threads import chunk_size, run_chunks, thread_count

_SAME = 1e-9  # HEPs this close, relatively, count as equal


class Curve(NamedTuple):
    scores: Floats
    hep: Floats


class Swing(NamedTuple):
    """How far one score alone moves the HEP, and the scores nearest the base that do it."""

    condition: str
    score: float
    lowest_hep: float
    lowest_at: float
    highest_hep: float
    highest_at: float


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    model: FuzzyModel
    scores: dict[str, float]
    hep: float
    curves: dict[str, Curve]

    @property
    def swings(self) -> list[Swing]:
        """The tornado chart's rows, widest first."""
        found = []
        for id, curve in self.curves.items():
            scores, heps = np.append(self.scores[id], curve.scores), np.append(self.hep, curve.hep)
            ends = []
            for extreme in (heps.min(), heps.max()):
                places = scores[np.abs(heps / extreme - 1) < _SAME]
                ends += [float(extreme), float(places[np.abs(places - self.scores[id]).argmin()])]
            found.append(Swing(id, self.scores[id], *ends))
        return sorted(found, key=lambda swing: swing.lowest_hep / swing.highest_hep)

    def _as_dict(self) -> dict[str, Any]:
        return {
            "scores": list(self.scores.values()),
            "hep": self.hep,
            "swings": [swing._asdict() for swing in self.swings],
            "curves": {
                id: {"scores": x.tolist(), "hep": y.tolist()} for id, (x, y) in self.curves.items()
            },
        }

    def _summary(self) -> list[str]:
        swings = self.swings
        lower = [swing.condition for swing in swings if swing.lowest_hep < self.hep * (1 - _SAME)]
        higher = [swing.condition for swing in swings if swing.highest_hep > self.hep * (1 + _SAME)]
        return [
            f"The HEP is {self.hep:.5g} at the base scores.",
            f"One score alone can lower the HEP: {listed(lower)}."
            if lower
            else "No single score in this sweep lowers the HEP. Several together may: see improve.",
            f"One score alone can raise it: {listed(higher)}."
            if higher
            else "No single score in this sweep raises it.",
        ]

    def _tables(self) -> list[Table]:
        labels = {condition.id: condition.label for condition in self.model.conditions}
        rows = [(labels[swing.condition], *swing[1:]) for swing in self.swings]
        return [Table.of_rows("One score at a time", Swing._fields, rows)]

    def _data(self) -> Table:
        scores, heps = (
            np.concatenate(arrays) for arrays in zip(*self.curves.values(), strict=True)
        )
        ids = np.repeat(
            np.array(list(self.curves), object), [len(c.hep) for c in self.curves.values()]
        )
        return Table("Curves", {"condition": ids, "score": scores, "hep": heps})


def sweep(
    model: FuzzyModel,
    scores: Any,
    vary: Vary = None,
    *,
    step: float = 1.0,
    within: float | None = None,
    threads: int | None = None,
) -> Sweep:
    """The HEP as each score in turn moves, the others staying at `scores`.

    vary: the conditions to move (all by default), or a mapping from each to the scores to try.
    step, within: otherwise each runs in steps over 0–100, or over its own score ± `within`.
    """
    model = fuzzy_model(model)
    base = model._one_context(scores)
    axes = score_axes(model, base, vary, step, within)
    positions, tried = list(axes), np.concatenate(list(axes.values()))
    stops = np.cumsum([len(values) for values in axes.values()]).tolist()
    starts, heps = [0, *stops[:-1]], np.empty(len(tried))
    evaluator = model._system._evaluator
    activator = evaluator.activator("auto", len(tried))

    def work(first: int, last: int) -> None:
        rows = np.repeat(base[None], last - first, axis=0)
        for position, start, stop in zip(positions, starts, stops, strict=True):
            start, stop = max(start, first), min(stop, last)
            if start < stop:
                rows[start - first : stop - first, position] = tried[start:stop]
        heps[first:last] = model._heps(evaluator.infer(rows, activator))[: last - first]

    cost = evaluator.nanoseconds(activator)
    run_chunks(work, len(tried), chunk_size(cost, len(base)), thread_count(threads), cost)
    curves = {
        model.conditions[position].id: Curve(tried[start:stop], heps[start:stop])
        for position, start, stop in zip(positions, starts, stops, strict=True)
    }
    return Sweep(model, model._by_id(base), float(model.hep(base)), curves)

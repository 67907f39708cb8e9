"""The stage for any shapes and operators. It builds each row's joined set, and measures that."""

from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.engine.kernels.output import defuzzify
from fuzzycream.engine.kernels.output.formulas import address_of
from fuzzycream.engine.kernels.output.quadrature import AGGREGATIONS, LINE, PIECE, Sets
from fuzzycream.engine.output.cells import cut_at, fine_edges
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable


@dataclass(frozen=True)
class JoinedSet:
    """It integrates between the kinks, or sums over `resolution` points as MATLAB does."""

    variable: Variable
    operators: Operators
    negates: bool
    resolution: int | None

    @property
    def need(self) -> str:
        return "max" if self.operators.aggregation == "max" else "each"

    @property
    def description(self) -> str:
        way = f"over {self.resolution:,} samples" if self.resolution else "between the kinks"
        return f"{self.operators.defuzzifier} {way}"

    def nanoseconds(self, fired: float) -> float:
        sets = len(self.variable.terms) if self.need == "max" else fired
        if self.resolution:
            return self.resolution * (2 + sets / 2)
        return 100 * (len(self._sets.edges) + 2 * sets) * sets

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        return self.from_strengths(activations, np.arange(len(activations)), len(x), results)

    def from_strengths(
        self, strengths: Floats, sets: Integers, count: int, results: Floats
    ) -> bool:
        rows, rules = np.nonzero(strengths[:, :count].T)
        return self.from_firings(rows, sets[rules], strengths[rules, rows], count, results)

    def from_firings(
        self, rows: Integers, sets: Integers, strengths: Floats, count: int, results: Floats
    ) -> bool:
        order = np.lexsort((strengths, sets, rows))  # sums then do not depend on the activator
        starts = np.searchsorted(rows, np.arange(count + 1))
        fired = defuzzify.Consequents(starts, sets[order], strengths[order])
        operators = defuzzify.Operators(
            self.operators.implication == "prod",
            AGGREGATIONS.index(self.operators.aggregation),
            defuzzify.MEASURES.index(self.operators.defuzzifier),
        )
        results = results[:count]
        if self.resolution:
            x = np.linspace(*self.variable.range, self.resolution)
            defuzzify.defuzzify_samples(x, self._values(x), fired, operators, results)
        else:
            defuzzify.defuzzify(self._sets, fired, operators, results)
        return not np.isnan(results.clip(*self.variable.range, out=results)).any()

    def _values(self, x: Floats) -> Floats:
        values = self.variable.memberships(x)
        return np.vstack([values, 1 - values]) if self.negates else values

    @lazy
    def _sets(self) -> Sets:
        variable, copies = self.variable, 1 + self.negates
        shapes, (low, high) = variable.shapes, variable.range
        edges = fine_edges(variable)
        # Edges that scaling would merge must not leave a cell of zero width.
        scaled, distinct = np.unique((edges - low) / (high - low), return_index=True)
        cells, kept = cut_at(variable, edges), distinct[1:] - 1
        formula = [address_of(shape.formula) if shape.formula else LINE for shape in shapes]
        pieces = np.empty((len(kept), len(shapes) * copies), PIECE)
        pieces["formula"] = np.tile(np.where(cells.curved[kept], formula, LINE), copies)
        for end, values in (("left", cells.left[kept]), ("right", cells.right[kept])):
            pieces[end] = np.hstack([values, 1 - values][:copies])
        summits = np.full(pieces.shape[1], np.nan)
        summits[: len(shapes)] = [(shape.summit - low) / (high - low) for shape in shapes]
        return Sets(
            scaled,
            pieces,
            np.ascontiguousarray(np.maximum.reduceat(self._values(edges).T, distinct)),
            np.concatenate([shape.parameters for shape in shapes]),
            np.tile(np.cumsum([0] + [len(shape.parameters) for shape in shapes[:-1]]), copies),
            np.array([shape.gaussian or (0.0, 0.0) for shape in shapes] * copies),
            np.arange(pieces.shape[1]) >= len(shapes),
            np.diff(scaled) @ (pieces["left"] + pieces["right"]) / 4,
            np.where((summits >= 0) & (summits <= 1), summits, np.nan),
            low,
            high - low,
        )


stage = JoinedSet

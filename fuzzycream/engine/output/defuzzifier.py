"""From fired consequents to one output's crisp value."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzycream._core.basics import Floats, Integers, lazy
from fuzzycream.engine.kernels import centroid
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.output.cells import cut_at, fine_edges
from fuzzycream.engine.output.strips import plan_strips
from fuzzycream.fuzzy.operators import AGGREGATIONS, DEFUZZIFIERS, Operators
from fuzzycream.fuzzy.variable import Variable

if TYPE_CHECKING:
    from fuzzycream.engine.kernels.quadrature import Sets


class Defuzzifier:
    """Its sets are the output's terms, followed by their complements if a rule concludes a NOT."""

    def __init__(self, variable: Variable, negates: bool, first_row: int, operators: Operators):
        self.variable, self.operators, self.negates = variable, operators, negates
        self.rows = slice(first_row, first_row + len(variable.terms) * (1 + negates))
        max_min = (operators.implication, operators.aggregation) == ("min", "max")
        closed = max_min and operators.defuzzifier == "centroid" and not negates
        self.strips = plan_strips(variable, first_row) if closed else None

    def set_numbers(self, consequents: Integers) -> Integers:
        """The set that each consequent names, or −1 for none."""
        return np.where(consequents < 0, len(self.variable.terms) - consequents, consequents) - 1

    def nanoseconds(self, fired: float, resolution: int | None) -> float:
        """A rough cost for one context, which only sizes the chunks."""
        sets = len(self.variable.terms) if self.operators.aggregation == "max" else fired
        if resolution is not None:
            return resolution * (2 + sets / 2)
        if self.strips is not None:
            return 5 + len(self.strips.summands) / 10
        return 100 * (len(self._sets.edges) + 2 * sets) * sets

    def from_activations(
        self, activations: Floats, count: int, resolution: int | None, results: Floats
    ) -> bool:
        """Fill the first `count` results. False if some context may have none."""
        if self.strips is None or resolution is not None:
            pending = np.arange(count)
        elif self._centroids(activations, count, self.strips, results):
            return True
        else:  # an active set with no area, such as a singleton, has no closed form
            active = activations[self.rows, :count].any(axis=0)
            pending = np.flatnonzero(np.isnan(results[:count]) & active)
        if len(pending):
            heights = activations[self.rows, pending].T
            contexts, sets = np.nonzero(heights)
            fired = contexts, sets, heights[contexts, sets]
            results[pending] = self.from_consequents(len(pending), *fired, resolution)
        return False

    def from_consequents(
        self, count: int, contexts: Any, sets: Any, heights: Floats, resolution: int | None
    ) -> Floats:
        """The outputs of `count` contexts, given each fired consequent in order of context."""
        from fuzzycream.engine.kernels import defuzzify

        order = np.lexsort((heights, sets, contexts))  # sums then do not depend on the activator
        starts = np.searchsorted(contexts, np.arange(count + 1))
        fired = defuzzify.Consequents(starts, sets[order], heights[order])
        operators = defuzzify.Operators(
            self.operators.implication == "prod",
            AGGREGATIONS.index(self.operators.aggregation),
            DEFUZZIFIERS.index(self.operators.defuzzifier),
        )
        results = np.empty(count)
        if resolution is None:
            defuzzify.defuzzify(self._sets, fired, operators, results)
        else:
            x = np.linspace(*self.variable.range, resolution)
            defuzzify.defuzzify_samples(x, self.set_values(x), fired, operators, results)
        return np.clip(results, *self.variable.range)

    def set_values(self, x: Floats) -> Floats:
        values = self.variable.memberships(x)
        return np.vstack([values, 1 - values]) if self.negates else values

    @lazy
    def _centroids(self) -> Callable[[Floats, int, centroid.Strips, Floats], bool]:
        return entry_point(centroid.centroids, np.empty((0, 0)), 0, self.strips, np.empty(0))

    @lazy
    def _sets(self) -> "Sets":
        from fuzzycream.engine.kernels.quadrature import LINE, PIECE, Sets

        variable, copies = self.variable, 1 + self.negates
        low, high = variable.range
        edges = fine_edges(variable)
        # Edges that scaling would merge must not leave a cell of zero width.
        scaled, distinct = np.unique((edges - low) / (high - low), return_index=True)
        cells = cut_at(variable, edges)
        kept = distinct[1:] - 1
        formula = [LINE if shape.formula is None else shape.formula for shape in variable.shapes]
        pieces = np.empty((len(kept), len(formula) * copies), PIECE)
        pieces["formula"] = np.tile(np.where(cells.curved[kept], formula, LINE), copies)
        for end, values in (("left", cells.left[kept]), ("right", cells.right[kept])):
            pieces[end] = np.hstack([values, 1 - values][:copies])
        parameters = [(*shape.parameters, 0.0, 0.0)[:4] for shape in variable.shapes]
        summits = np.full(pieces.shape[1], np.nan)
        summits[: len(formula)] = [(shape.summit - low) / (high - low) for shape in variable.shapes]
        return Sets(
            scaled,
            pieces,
            np.ascontiguousarray(np.maximum.reduceat(self.set_values(edges).T, distinct)),
            np.array(parameters * copies),
            np.arange(pieces.shape[1]) >= len(formula),
            np.diff(scaled) @ (pieces["left"] + pieces["right"]) / 4,
            np.where((summits >= 0) & (summits <= 1), summits, np.nan),
            low,
            high - low,
        )

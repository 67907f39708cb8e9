"""The first step of a plan: each input's grade in each of its terms."""

from collections.abc import Callable, Sequence

import numpy as np

from fuzzycream._core.basics import Array, Floats, lazy
from fuzzycream.engine.kernels import curves, grading
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable


class Grader:
    """Packs the inputs' terms for `kernels/grading.py`.

    That kernel knows Gaussians and trapezoids, and is given the grades of all other shapes. They
    come from `kernels/curves.py` or, failing that, from NumPy, so a new shape needs no change here.
    """

    def __init__(self, inputs: Sequence[Variable], may_use_logarithms: bool) -> None:
        self.given_count, self._by_numpy = 0, list[tuple[int, int, Shape]]()
        terms: list[tuple[float, ...]] = []
        columns, curved = [], []
        for column, variable in enumerate(inputs):
            for shape in variable.shapes:
                if shape.gaussian:
                    (sigma, centre), (low, high) = shape.gaussian, shape.interval
                    terms.append((grading.GAUSSIAN, low, centre, -0.5 / sigma**2, high))
                elif corners := shape.corners:
                    terms.append((grading.TRAPEZOID, *corners))
                else:
                    terms.append((grading.GIVEN, self.given_count, 0, 0, 0))
                    if shape.kind in curves.KINDS:
                        place = curves.KINDS.index(shape.kind), column, self.given_count
                        curved.append((*place, *(*shape.parameters, 0, 0)[:4]))
                    else:
                        self._by_numpy.append((column, self.given_count, shape))
                    self.given_count += 1
            columns.append((*variable.range, len(terms)))
        logarithmic = may_use_logarithms and all(term[0] == grading.GAUSSIAN for term in terms)
        self.grading = grading.Grading(
            np.array(columns, grading.COLUMN), np.array(terms, grading.TERM), logarithmic
        )
        self._curves = np.array(curved, curves.CURVE)
        self.nanoseconds = len(terms) / 4 + len(curved) + 20 * len(self._by_numpy)
        self.width = len(inputs) + self.given_count  # the values held for each row
        self.description = f"{len(terms)} terms of {len(inputs)} inputs"
        self.description += ", as logarithms" * logarithmic
        self.description += f", {len(self._by_numpy)} of them by NumPy" * bool(self._by_numpy)

    def fill_given(self, rows: grading.Rows) -> None:
        """Grade the shapes that the activator's kernel does not know."""
        if len(self._curves):
            self._grade_curves(rows.x, self._curves, rows.given)
        for column, target, shape in self._by_numpy:
            rows.given[target] = 0.0
            rows.given[target, : len(rows.x)] = shape(rows.x[:, column])

    @lazy
    def _grade_curves(self) -> Callable[[Floats, Array, Floats], None]:
        return entry_point(curves.grade_curves, np.empty((0, 0)), self._curves, np.empty((0, 0)))

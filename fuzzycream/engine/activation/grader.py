"""The first step of a plan: each input's grade in each of its terms."""

from collections.abc import Sequence

import numpy as np

from fuzzycream.engine.kernels import grading
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable


class Grader:
    """Packs the inputs' terms for `kernels/grading.py`.

    That kernel knows Gaussians and trapezoids. Any other shape is graded beforehand by NumPy, so
    a new shape needs no change here.
    """

    def __init__(self, inputs: Sequence[Variable], may_use_logarithms: bool) -> None:
        self.given: list[tuple[int, Shape]] = []
        terms: list[tuple[float, ...]] = []
        columns = []
        for position, variable in enumerate(inputs):
            for shape in variable.shapes:
                if shape.gaussian:
                    (sigma, centre), (low, high) = shape.gaussian, shape.interval
                    terms.append((grading.GAUSSIAN, low, centre, -0.5 / sigma**2, high))
                elif shape.corners is not None:
                    terms.append((grading.TRAPEZOID, *shape.corners))
                else:
                    terms.append((grading.GIVEN, len(self.given), 0, 0, 0))
                    self.given.append((position, shape))
            columns.append((*variable.range, len(terms)))
        logarithmic = may_use_logarithms and all(term[0] == grading.GAUSSIAN for term in terms)
        self.grading = grading.Grading(
            np.array(columns, grading.COLUMN), np.array(terms, grading.TERM), logarithmic
        )
        self.nanoseconds = len(terms) / 4 + 20 * len(self.given)
        self.width = len(inputs) + len(self.given)  # the values held for each row
        self.description = f"{len(terms)} terms of {len(inputs)} inputs"
        self.description += ", as logarithms" * logarithmic
        self.description += f", {len(self.given)} of them by NumPy" * bool(self.given)

    def fill_given(self, rows: grading.Rows) -> None:
        """Grade the shapes that the kernel does not know."""
        for grades, (position, shape) in zip(rows.given, self.given, strict=True):
            grades[: len(rows.x)] = shape(rows.x[:, position])

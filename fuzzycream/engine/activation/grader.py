"""The grades that rules read: each term's membership, and its complement where a rule needs it."""

from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import Array, Floats, Integers
from fuzzycream.engine.kernels import block
from fuzzycream.engine.kernels.lanes import LANES
from fuzzycream.fuzzy.rules import RuleList
from fuzzycream.fuzzy.shapes import formulas
from fuzzycream.fuzzy.shapes.shape import Shape
from fuzzycream.fuzzy.variable import Variable


class Grader:
    """Numbers the grades, and lays out the workspace that `kernels/block.py` fills."""

    def __init__(
        self, inputs: Sequence[Variable], negates: bool, may_use_logs: bool, multiplies: bool
    ) -> None:
        shapes = [shape for variable in inputs for shape in variable.shapes]
        gaussian = all(shape.formula == formulas.GAUSSIAN for shape in shapes)
        self.logarithmic = gaussian and may_use_logs and not (multiplies or negates)
        self.multiplies, self.width = multiplies, len(inputs)
        self._stride = 1 + negates  # a complement sits right after its term
        self.true = len(shapes) * self._stride
        self.false, self.first_free = self.true + 1, self.true + 2
        self.stops = np.cumsum([len(variable.terms) for variable in inputs])
        self.starts = np.concatenate([[0], self.stops[:-1]])

        # Shapes that the kernel does not know are graded by NumPy, and passed as more columns.
        self._given: list[tuple[int, Shape]] = []
        columns = [(variable.range, list[tuple[float, ...]]()) for variable in inputs]
        for position, variable in enumerate(inputs):
            for term, shape in enumerate(variable.shapes, start=self.starts[position]):
                slot, grades = term * self._stride * LANES, columns[position][1]
                if shape.formula == formulas.GAUSSIAN:
                    sigma, centre = shape.parameters[:2]
                    kind = block.LOG_GAUSSIAN if self.logarithmic else block.GAUSSIAN
                    low, high = shape.interval
                    grades.append((kind, low, centre, -0.5 / sigma**2, high, slot))
                elif shape.corners is not None:
                    grades.append((block.TRAPEZOID, *shape.corners, slot))
                else:
                    self._given.append((position, shape))
                    grades = [(block.GIVEN, 0, 0, 0, 0, slot)]
                    columns.append(((0.0, 1.0), grades))
                if negates:
                    grades.append((block.NOT, 0, 0, 0, 0, slot + LANES))
        stops = np.cumsum([len(grades) for _, grades in columns])
        limits = [(*span, stop) for (span, _), stop in zip(columns, stops, strict=True)]
        self._columns = np.array(limits, block.COLUMN)
        self._grades = np.array([grade for _, grades in columns for grade in grades], block.GRADE)

    @property
    def nanoseconds(self) -> float:
        return self.true / 4 + 20 * len(self._given)

    @property
    def description(self) -> str:
        notes = ", as logarithms" * self.logarithmic
        notes += f", {len(self._given)} of them by NumPy" * bool(self._given)
        return f"{self.stops[-1]} terms of {self.width} inputs{notes}"

    def with_given_columns(self, x: Floats) -> Floats:
        if not self._given:
            return x
        given = np.clip([shape(x[:, position]) for position, shape in self._given], 0.0, 1.0)
        return np.ascontiguousarray(np.hstack([x, given.T]))

    def literals(self, rules: RuleList) -> Array:
        """The grade that each antecedent reads. "Any" is true under AND, and false under OR."""
        terms = self.starts[list(rules.columns)] + np.abs(rules.antecedents) - 1
        grades = terms * self._stride + (rules.antecedents < 0)
        neutral = np.where(rules.disjunctive, self.false, self.true)[:, None]
        return np.where(rules.antecedents == 0, neutral, grades).astype(np.uint32)

    def layout(
        self, slots: int, sources: Integers, weights: Floats, rows: Integers
    ) -> block.Layout:
        """A workspace of `slots` slots, where `sources[i]` × `weights[i]` raises `rows[i]`.

        `rows` has a column for each output, with −1 where there is no consequent.
        """
        chosen, outputs = np.nonzero(rows >= 0)
        effects = np.empty(len(chosen), block.EFFECT)
        effects["slot"], effects["weight"] = sources[chosen] * LANES, weights[chosen]
        effects["row"] = rows[chosen, outputs]
        effects = effects[np.argsort(effects["row"], kind="stable")]
        return block.Layout(
            self._columns, self._grades, effects, int(slots), self.logarithmic, self.multiplies
        )

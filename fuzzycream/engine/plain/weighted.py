"""The output stage of a Sugeno system: a weighted average or sum of the terms' values."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.engine.conventions import GAIN
from fuzzycream.fuzzy.variable import Variable


class Weighted:
    """Σ w z / Σ w, or Σ w z, over the rules (Takagi and Sugeno 1985).

    Rules that share a term share its z, so the stage needs only the sum of their strengths.
    """

    need = "sum"

    def __init__(self, variable: Variable, averages: bool) -> None:
        rows = [shape.parameters for shape in variable.shapes]
        width = max(map(len, rows))
        # A row is (p₁ … pₙ, r), for z = Σ pᵢ xᵢ + r; or just (r) if all terms are constant.
        self.terms = GAIN * np.array([(0.0,) * (width - len(row)) + row for row in rows])
        self.averages = averages
        kind = "linear" if width > 1 else "constant"
        self.description = f"weighted {'average' if averages else 'sum'} of {kind} terms"

    def nanoseconds(self, fired: float) -> float:
        return 10 + 3.0 * int(self.terms.size)

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        weights = activations[:, : len(x)]
        *slopes, values = self.terms.T[:, :, None]
        with np.errstate(all="ignore"):
            for slope, column in zip(slopes, x.T, strict=False):
                values = values + slope * column
            total = np.cumsum(weights, axis=0)[-1]
            moment = np.cumsum(weights * values, axis=0)[-1]
            crisp = (moment / total if self.averages else moment) / GAIN
        results[: len(x)] = np.where(total > 0, crisp, np.nan)
        return not np.isnan(results[: len(x)]).any()

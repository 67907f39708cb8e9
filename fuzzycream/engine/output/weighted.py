"""The output stage of a Sugeno system: a weighted average or sum of the terms' values."""

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.weighted import GAIN, weigh
from fuzzycream.engine.stage import Stage
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable

_NOTHING = np.empty((0, 0))


def stage(variable: Variable, operators: Operators, negates: bool, resolution: int | None) -> Stage:
    """Make the stage for "wtaver" or "wtsum". Nothing is sampled, so `resolution` plays no part."""
    return Weighted(variable, operators.defuzzifier == "wtaver")


class Weighted:
    """Σ w z / Σ w, or Σ w z, over the rules (Takagi and Sugeno 1985).

    Rules that share a term share its z, so the stage needs only the sum of their strengths.
    """

    need = "sum"

    def __init__(self, variable: Variable, averages: bool) -> None:
        rows = [shape.parameters for shape in variable.shapes]
        width = max(map(len, rows))
        self._terms = GAIN * np.array([(0.0,) * (width - len(row)) + row for row in rows])
        self._averages = averages
        self._weigh = entry_point(weigh, _NOTHING, _NOTHING, _NOTHING, True, np.empty(0))
        kind = "linear" if width > 1 else "constant"
        self.description = f"weighted {'average' if averages else 'sum'} of {kind} terms"

    def nanoseconds(self, fired: float) -> float:
        """Estimate the time for a row."""
        return 1 + int(self._terms.size) / 16

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        """Fill `results` from each term's summed strength, and the inputs."""
        return self._weigh(activations, x, self._terms, self._averages, results)

"""An old name, until its last user has moved."""

from typing import Any

import numpy as np

from fuzzycream.engine.output.stages import output_stage


class Defuzzifier:
    def __init__(self, variable: Any, negates: bool, _: int, operators: Any) -> None:
        self._made: dict[Any, Any] = {}
        self._output = variable, operators, negates

    def _stage(self, samples: Any) -> Any:
        if samples not in self._made:
            self._made[samples] = output_stage(*self._output, samples)
        return self._made[samples]

    def nanoseconds(self, fired: float, samples: Any) -> float:
        return float(self._stage(samples).nanoseconds(fired))

    def from_activations(self, given: Any, count: int, samples: Any, results: Any) -> bool:
        return bool(self._stage(samples).from_activations(given, np.empty(count), results))

    def from_consequents(self, count: int, rows: Any, sets: Any, heights: Any, n: Any) -> Any:
        self._stage(n).from_firings(rows, sets, heights, count, results := np.empty(count))
        return results

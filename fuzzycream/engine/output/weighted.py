"""The compiled output stage of a Sugeno system."""

from fuzzycream._core.basics import Floats
from fuzzycream.engine.kernels.jit import entry_point
from fuzzycream.engine.kernels.weighted import weigh
from fuzzycream.engine.plain.weighted import Weighted


class Weighing:
    """A faster way to the results of `Weighted`."""

    need = "sum"

    def __init__(self, plain: Weighted) -> None:
        self.description = plain.description
        self._terms = plain.terms
        self._averages = plain.averages
        self._weigh = entry_point(
            weigh, plain.terms, plain.terms, plain.terms, True, plain.terms[0]
        )

    def nanoseconds(self, fired: float) -> float:
        return 1 + int(self._terms.size) / 16

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        return self._weigh(activations, x, self._terms, self._averages, results)

"""The scale on which an output is compared, drawn and counted into a histogram."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fuzzycream._core.basics import TARGET_ROUNDING, Floats, Integers

SAME = 1e-9  # outputs whose positions are this close count as equal
# A float's leading bits rise with its logarithm, so a shift bins values with no call to log.
_BIN_SHIFT = 46
_BINS_IN_A_SPAN = 4096


@dataclass(frozen=True)
class LogScale:
    """For outputs from 0 to 1, such as probabilities. A position is a power of ten."""

    is_logarithmic: ClassVar[bool] = True
    bin_count: ClassVar[int] = (int(np.float64(1).view(np.int64)) >> _BIN_SHIFT) + 2
    close: ClassVar[float] = float(np.log10(1.01))  # a bound this near the truth is good enough
    marked: ClassVar[float] = float(np.log10(1.5))  # a change this large is worth a note

    def position(self, values: Any) -> Any:
        return np.log10(np.maximum(values, 1e-300))

    def label(self, output: str) -> str:
        return f"log10 {output}"

    def rounding(self, target: float, is_guaranteed: bool = False) -> float:
        """How far an output may pass a target through rounding alone."""
        return TARGET_ROUNDING * target

    def bins(self, values: Floats) -> Integers:
        return values.view(np.int64) >> _BIN_SHIFT

    def bin_edges(self, bins: Integers) -> Floats:
        return (bins << _BIN_SHIFT).view(np.float64)


@dataclass(frozen=True)
class LinearScale:
    """For outputs of any sign. A position is a fraction of the span over which they usually lie."""

    low: float
    span: float

    is_logarithmic: ClassVar[bool] = False
    bin_count: ClassVar[int] = 17 * _BINS_IN_A_SPAN  # with room for eight spans on each side
    close: ClassVar[float] = 0.005
    marked: ClassVar[float] = 0.05

    def position(self, values: Any) -> Any:
        return (values - self.low) / self.span

    def label(self, output: str) -> str:
        return output

    def rounding(self, target: float, is_guaranteed: bool = False) -> float:
        # The bounds of such an output cannot guarantee a plan that only touches the target.
        return 0.0 if is_guaranteed else TARGET_ROUNDING * max(abs(target), self.span / 10)

    def bins(self, values: Floats) -> Integers:
        places = (self.position(values) + 8) * _BINS_IN_A_SPAN
        return np.asarray(np.clip(places, 0, self.bin_count - 1), np.int64)

    def bin_edges(self, bins: Integers) -> Floats:
        return self.low + (bins / _BINS_IN_A_SPAN - 8) * self.span


Scale = LogScale | LinearScale

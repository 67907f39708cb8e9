"""One way to evaluate a system: grade the inputs, activate the rules, and run the output stages."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.activation.conclusions import Conclusions
from fuzzycream.engine.stage import Stage


class Inference(NamedTuple):
    """The results for some rows."""

    outputs: Floats  # (rows, outputs)
    activations: Floats | None  # (sets, rows), where the output stages need only these
    complete: bool  # False if some output may be NaN because no rule fired
    missing: Array | None = None  # (rows,): True where an input is missing


class Screening(NamedTuple):
    """Which inputs to accept besides those in range."""

    allows_missing: bool = False  # a row with NaN or `nodata` then gives NaN
    nodata: float = np.nan
    any_finite: bool = False


STRICT = Screening()


@dataclass(frozen=True, eq=False, repr=False)
class Plan(ABC):
    """The steps that take rows from inputs to outputs. Print it to see them.

    `method` names the activator, or is "plain" for NumPy, and `reason` says why it was chosen.
    """

    method: str
    reason: str
    _stages: Mapping[str, Stage]  # by the name of the output
    _exact_logs: Floats | None  # if the outputs are to be raised, as `powers.py` describes
    _conclusions: Conclusions

    def __repr__(self) -> str:
        grading, activation = self._descriptions()
        power = "" if self._exact_logs is None else ", then 10 ** x"
        lines = [
            f"Plan: {self.method}, because {self.reason}.",
            f"  grade:    {grading}",
            f"  activate: {activation}",
        ]
        lines += [f"  output:   {name}: {s.description}{power}" for name, s in self._stages.items()]
        return "\n".join(lines)

    @property
    def set_count(self) -> int | None:
        """How many activations `infer` gives for each row, or None if it gives none."""
        return None if self._conclusions.need == "each" else len(self._conclusions.set_of_target)

    @abstractmethod
    def _descriptions(self) -> tuple[str, str]:
        """A few words on the grading, and on the activation."""

    @property
    @abstractmethod
    def nanoseconds(self) -> float:
        """A rough time for one row."""

    @property
    @abstractmethod
    def chunk_size(self) -> int:
        """The number of rows to pass to `infer` at a time."""

    @abstractmethod
    def infer(self, x: Floats, screening: Screening = STRICT) -> Inference:
        """Evaluate C-ordered float64 rows, of shape (rows, inputs), on this thread."""

    def infer_one(self, row: Floats) -> Floats | None:
        """A shortcut to one row's outputs. None leaves the row to `infer`."""
        return None

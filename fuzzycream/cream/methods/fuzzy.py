"""Fuzzy CREAM (Ma, Jiang and Shang 2016, doi:10.7690/bgzdh.2016.09.003), run by the engine."""

from dataclasses import dataclass

from fuzzycream._core.basics import Floats
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.assessment import strongest_modes as strongest_modes
from fuzzycream.cream.conditions import checked_score as checked_score
from fuzzycream.cream.cuts import nearby_cuts
from fuzzycream.engine.system import System
from fuzzycream.fuzzy.variable import Variable

LEAST_LOG10_HEP = -30.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FuzzyModel(ScoreModel):
    """Scores from 0 to 100 in, HEP out, by one rule for each combination of levels."""

    kind = "fuzzy"

    _output: Variable

    def _notes(self, scores: Floats, heps: Floats) -> list[str]:
        return [str(cut) for cut in nearby_cuts(self, scores, heps)]

    def _build_system(self) -> System:
        inputs = [condition.variable for condition in self.conditions]
        return System(inputs, self._output, self._table, name=self.name)

"""Methods that give a control mode and its interval of HEP."""

from dataclasses import dataclass

from fuzzycream.cream.conditions import Context
from fuzzycream.cream.methods.levels import CrispModel
from fuzzycream.cream.model import Rating


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IntervalModel(CrispModel):
    """Hollnagel's basic method: counts of effects give a control mode, and so an interval."""

    kind = "interval"

    def _rate(self, context: Context) -> Rating:
        improved, reduced = map(int, self._counts(context))
        mode = self.modes[self._mode_map[improved, reduced]]
        return Rating(None, mode.interval, mode.name, improved, reduced)

"""Methods that give a control mode and its interval of HEP."""

from collections.abc import Sequence
from dataclasses import dataclass

from fuzzycream.cream.conditions import Context
from fuzzycream.cream.methods.levels import LevelModel
from fuzzycream.cream.model import Rating


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IntervalModel(LevelModel):
    """CREAM's basic method: the counts of effects give a control mode, and so an interval of HEP.

    References
    ----------
    Hollnagel (1998), Cognitive Reliability and Error Analysis Method.

    Examples
    --------
    >>> context = fc.load_study("sun2012-submarine").context
    >>> fc.load_model("hollnagel-basic").assess(context).control_mode
    'tactical'
    """

    kind = "interval"
    _keys = ("modes", "exceptions", "allow_not_used")

    def _rate(self, contexts: Sequence[Context]) -> list[Rating]:
        cells = [(int(up), int(down)) for up, down in zip(*self._counts(contexts), strict=True)]
        modes = ((self.modes[self._mode_map[cell]], cell) for cell in cells)
        return [Rating(None, mode.interval, mode.name, *cell) for mode, cell in modes]

"""Methods that give a control mode and its interval of HEP."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzycream.cream.contexts import Contexts
from fuzzycream.cream.methods.levels import LevelModel
from fuzzycream.cream.modes import likeliest_modes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IntervalModel(LevelModel):
    """CREAM's basic method: the counts of effects give a control mode, and so an interval of HEP.

    With degrees of belief, it gives each mode's probability and the most probable mode's interval.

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

    def _compute(self, contexts: Contexts) -> dict[str, Any]:
        fields, probabilities = self._mode_fields(contexts)
        intervals = np.array([mode.interval for mode in self.modes])
        return fields | {"interval": intervals[likeliest_modes(probabilities)]}

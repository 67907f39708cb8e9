"""Methods that give a control mode and its interval of HEP."""

from dataclasses import dataclass

import numpy as np

from fuzzycream.cream.assessment.figures import Figures, Gives
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.methods.levels import LevelModel, mode_figures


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
    file_keys = ("modes", "exceptions", "allow_not_used")
    always_gives = frozenset({Gives.INTERVAL, Gives.MODE, Gives.PROBABILITIES})

    def compute(self, contexts: Contexts) -> Figures:
        figures = mode_figures(self, contexts)
        intervals = np.array([mode.interval for mode in self.modes]).T
        return figures._replace(interval=intervals[:, figures.modes])

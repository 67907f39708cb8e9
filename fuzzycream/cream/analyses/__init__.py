"""The analyses as users call them. For a CREAM model, their results speak of scores and HEPs."""

from fuzzycream.analysis.sensitivity import Sensitivity
from fuzzycream.cream.analyses.plans import Improvement, improve
from fuzzycream.cream.analyses.sampling import Uncertainty, sensitivity, uncertainty
from fuzzycream.cream.analyses.sweeps import GridSweep, Sweep, sweep, sweep_grid

__all__ = ["GridSweep", "Improvement", "Sensitivity", "Sweep", "Uncertainty"]
__all__ += ["improve", "sensitivity", "sweep", "sweep_grid", "uncertainty"]

"""The analyses as users call them. For a CREAM model, their results speak of scores and HEPs."""

from fuzzycream.analysis.bounds.guarantee import Bounds
from fuzzycream.analysis.grid import SystemGrid
from fuzzycream.analysis.improvement.result import SystemPlan
from fuzzycream.analysis.sensitivity import Sensitivity
from fuzzycream.analysis.sweep import SystemSweep
from fuzzycream.analysis.uncertainty import SystemUncertainty
from fuzzycream.cream.analyses.levels import LevelPlan
from fuzzycream.cream.analyses.limits import bounds
from fuzzycream.cream.analyses.plans import Improvement, improve
from fuzzycream.cream.analyses.sampling import Uncertainty, sensitivity, uncertainty
from fuzzycream.cream.analyses.sweeps import GridSweep, Sweep, sweep, sweep_grid

__all__ = ["Bounds", "GridSweep", "Improvement", "LevelPlan", "Sensitivity", "Sweep", "Uncertainty"]
__all__ += ["SystemGrid", "SystemPlan", "SystemSweep", "SystemUncertainty"]
__all__ += ["bounds", "improve", "sensitivity", "sweep", "sweep_grid", "uncertainty"]

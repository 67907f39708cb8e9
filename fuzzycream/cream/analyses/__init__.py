"""The analyses as users call them."""

from fuzzycream.analysis.grid import GridSweep, sweep_grid
from fuzzycream.analysis.improve import Improvement, improve
from fuzzycream.analysis.sensitivity import Sensitivity, sensitivity
from fuzzycream.analysis.sweep import Sweep, sweep
from fuzzycream.analysis.uncertainty import Uncertainty, uncertainty

__all__ = [
    "GridSweep",
    "Improvement",
    "Sensitivity",
    "Sweep",
    "Uncertainty",
    "improve",
    "sensitivity",
    "sweep",
    "sweep_grid",
    "uncertainty",
]

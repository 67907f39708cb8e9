"""An old name, until its last user has moved."""

from fuzzycream.engine.kernels.output.centroid import moments

__all__ = ["moments"]

"""Figures. Each function draws on the Axes that it is given, or on a new one, and returns it.

`memberships` and `curves` have a panel for each input, so they take and return a Figure.
"""

import lazy_loader

# `__init__.pyi` lists the figures. Each is imported on first use, so a system's need no CREAM.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

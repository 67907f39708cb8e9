"""A vectorised fuzzy inference engine, and CREAM human reliability analysis built on it.

What `__all__` lists is the public interface; every other module is internal.

Examples
--------
>>> import fuzzycream as fc
>>> fc.load_model("ma2016").assess([57, 65, 88, 61, 24, 64, 74, 44, 70, 46]).hep
0.01
"""

import lazy_loader

# `__init__.pyi` lists the public names. Each is imported on first use, so that no command pays
# for libraries that it does not need.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

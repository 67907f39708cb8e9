"""Missing values: the options `missing` and `nodata`."""

import math
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats, as_float, is_real
from fuzzycream._core.names import choose, quoted
from fuzzycream.errors import FuzzyCreamError

_INTEGER_LIMITS = frozenset(
    sign * 2.0**bits - less for bits in (15, 16, 31, 32) for sign in (1, -1) for less in (-1, 0, 1)
)


class Holes(NamedTuple):
    allowed: bool
    nodata: float  # NaN if there is none

    def among(self, values: Floats) -> Array:
        return np.isnan(values) | (values == self.nodata)  # type: ignore[no-any-return]


_NO_HOLES = Holes(False, math.nan)


def checked_holes(missing: object, nodata: object) -> Holes:
    if nodata is None and (missing is None or (type(missing) is str and missing == "error")):
        return _NO_HOLES
    if nodata is not None and not is_real(nodata):
        raise FuzzyCreamError(f"nodata must be a number, not {quoted(nodata)}.")
    allowed = missing is not None and choose("missing policy", missing, ("error", "nan")) == "nan"
    return Holes(allowed, math.nan if nodata is None else as_float(nodata))


def looks_like_nodata(value: float) -> bool:
    """True for the values that files use for a hole: -9999 and its kin, and the limits of types."""
    digits = f"{abs(value):.6g}".replace(".", "")
    nines = set(digits) == {"9"} and len(digits) >= (2 if value < 0 else 3)
    return nines or value in _INTEGER_LIMITS or value in (255, -128) or abs(value) >= 1e20

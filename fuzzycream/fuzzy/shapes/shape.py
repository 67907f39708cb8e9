"""A membership function, and the family that holds all that is known about its kind."""

import functools
import inspect
import math
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from fuzzycream._core.basics import Array, Floats, PicklesFields, exact_text, finite_number, lazy
from fuzzycream._core.names import counted, listed, quoted
from fuzzycream.errors import FuzzyCreamError

LARGEST = 1e100  # keeps squares and differences of parameters finite
MOST_CURVE_PARAMETERS = 6  # the room that the kernels leave for them

_Maker = TypeVar("_Maker", bound=Callable[..., "Shape"])
Pair = tuple[float, float]


def _nothing(*parameters: float) -> None:
    return None


@dataclass(frozen=True)
class Family:
    """One kind of shape. Each function but `formula` takes the shape's parameters as arguments.

    A curved family gives `formula`, `knots` and `bends`. One made of straight lines gives
    `corners` or `vertices`. The engine derives values, ranges and integrals from these.

    Attributes
    ----------
    parameters
        The names of the parameters, or None if there may be any number of them.
    fis_name
        The family's name in a ``.fis`` file, or None if that format lacks it.
    fault
        What is wrong with the parameters, or None.
    divisors
        The names of the parameters that must not be 0.
    formula
        ``formula(x, p)`` is the membership. It runs on NumPy arrays and is also compiled for
        single floats, so it may use only NumPy's elementwise functions, ``p[i]``, and other such
        functions in its own file. There may be up to `MOST_CURVE_PARAMETERS` parameters.
    support
        The closed interval outside which the membership is 0, whatever the formula gives.
    knots
        Where the formula changes, or the shape jumps or peaks.
    turns
        Whether the shape may also peak or dip between its knots. Those places are then searched.
    bends
        The (centre, width) of each bend, so that samples can be put where the shape changes.
    summit
        Where the shape reaches 1 at a single smooth peak, or None.
    gaussian
        The (sigma, centre) of a shape that is one Gaussian on its support. It has closed forms.
    corners
        The shape as a trapezoid (a, b, c, d). An endless shoulder has infinite corners.
    vertices
        The x and the y of each vertex, for straight lines that are no trapezoid.
    """

    parameters: tuple[str, ...] | None
    fis_name: str | None
    fault: Callable[..., str | None] = _nothing
    divisors: tuple[str, ...] = ()
    formula: Callable[[Any, Any], Any] | None = None
    support: Callable[..., Pair | None] = _nothing
    knots: Callable[..., Sequence[float] | None] = _nothing
    turns: Callable[..., bool | None] = _nothing
    bends: Callable[..., list[Pair] | None] = _nothing
    summit: Callable[..., float | None] = _nothing
    gaussian: Callable[..., Pair | None] = _nothing
    corners: Callable[..., tuple[float, ...] | None] = _nothing
    vertices: Callable[..., Any] = _nothing


FAMILIES: dict[str, Family] = {}
SUGENO_TERMS: dict[str, Family] = {}  # kept apart, since they are no membership functions


def family(registry: dict[str, Family] = FAMILIES, /, **facts: Any) -> Callable[[_Maker], _Maker]:
    """Register a `Family`, named after the function that makes its shapes.

    That function then also takes its numbers as one list, as MATLAB users write them.
    """

    def register(make: _Maker) -> _Maker:
        kind, signature = make.__name__, inspect.signature(make)
        facts.setdefault("parameters", tuple(signature.parameters))
        facts.setdefault("fis_name", kind)
        registry[kind] = Family(**facts)

        @functools.wraps(make)
        def make_from_any(*given: Any, **named: Any) -> "Shape":
            if "vertices" not in facts and any(map(_is_list, given)):
                if len(given) == 1 and not named:
                    return Shape(kind, tuple(given[0]))
                raise FuzzyCreamError(
                    f"{kind} takes only its parameters, as numbers or in one list. For "
                    f"memberships, call the shape that it returns: {kind}(...)(x)."
                )
            return make(*given, **named)

        return cast(_Maker, make_from_any)

    return register


def _is_list(value: object) -> bool:
    is_sized = isinstance(value, Collection) and getattr(value, "ndim", 1) > 0
    return is_sized and not isinstance(value, str | bytes | Mapping | Set)


def last_true(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """Bisect to the float nearest `outside` at which `holds` is still true."""
    while (middle := (inside + outside) / 2) not in (inside, outside):
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def line_limits(shapes: Sequence["Shape"], x: Floats) -> Floats:
    """The limits of straight shapes from the left and from the right: shape (2, shapes, ...)."""
    before, after = np.empty((2, 2, len(shapes), *x.shape), np.intp)
    first = 0
    for at, shape in enumerate(shapes):
        places = shape.points[0]
        found = np.array([places.searchsorted(x, "left"), places.searchsorted(x, "right")]) + first
        before[:, at] = np.maximum(found - 1, first)
        first += len(places)
        after[:, at] = np.minimum(found, first - 1)
    xs, ys = np.concatenate([shape.points for shape in shapes], axis=1)
    # Measuring from the lower vertex keeps tiny memberships accurate.
    swap = ys[after] < ys[before]
    foot, top = np.where(swap, after, before), np.where(swap, before, after)
    with np.errstate(all="ignore"):
        share = np.where(foot == top, 0.0, (x - xs[foot]) / (xs[top] - xs[foot]))
    limits: Floats = np.where(share == 1, ys[top], ys[foot] + share * (ys[top] - ys[foot]))
    return limits


@dataclass(frozen=True, repr=False)
class Shape(PicklesFields):
    """A membership function, made by a function of `fuzzycream.shapes`. Call it for its values.

    Only `kind`, `parameters` and the call are promised. The other members serve the engine.

    Parameters
    ----------
    kind : str
        The name of the function that makes such shapes, such as ``"trimf"``.
    parameters : tuple of float
        That function's arguments, in order.

    Raises
    ------
    FuzzyCreamError
        If the kind is unknown, or the parameters do not suit it.

    Examples
    --------
    >>> warm = fc.shapes.trimf(10, 20, 30)
    >>> warm.kind, warm.parameters
    ('trimf', (10.0, 20.0, 30.0))
    >>> warm([15, 20, 40])
    array([0.5, 1. , 0. ])
    """

    kind: str
    parameters: tuple[float, ...]

    def __post_init__(self) -> None:
        numbers = tuple(finite_number(f"each {self.kind} parameter", p) for p in self.parameters)
        object.__setattr__(self, "parameters", numbers)
        if fault := self._fault():
            raise FuzzyCreamError(f"{self!r}: {fault}.")

    def _fault(self) -> str | None:
        if self.kind not in FAMILIES and self.kind not in SUGENO_TERMS:
            return f"there is no such shape. Choose from {listed(FAMILIES, 20)}"
        p, names = self.parameters, self._family.parameters
        if any(abs(value) > LARGEST for value in p):
            return f"parameters must lie within ±{LARGEST:g}"
        if names and len(p) != len(names):
            return f"it takes {counted(len(names), 'parameter')}: {listed(names)}"
        for name, value in zip(names or (), p, strict=False):
            if name in self._family.divisors and abs(value) < 1 / LARGEST:
                return f"{name} must not be 0"
        return self._family.fault(*p)

    def __repr__(self) -> str:
        return f"{self.kind}({listed(map(exact_text, self.parameters), 12)})"

    def __call__(self, x: ArrayLike) -> Floats:
        """Give the membership at each of `x`, in an array like it. A NaN or masked x gives NaN."""
        try:
            mask = getattr(x, "mask", None)
            x = np.asarray(x, dtype=np.float64)
        except (TypeError, ValueError):
            raise FuzzyCreamError(f"{self.kind} takes numbers, not {quoted(x)}.") from None
        if isinstance(mask, np.ndarray | np.bool_):
            x = np.where(mask, np.nan, x)
        with np.errstate(all="ignore"):
            if self.formula is None:
                values = np.maximum(*self.limits(x))
                # Neither limit sees a vertex that has a vertical edge on both sides.
                xs, ys = self.points
                for at in np.flatnonzero(xs[:-2] == xs[2:]) + 1:
                    values = np.where(x == xs[at], np.maximum(values, ys[at]), values)
            else:
                low, high = self.interval
                values = np.where((x >= low) & (x <= high), self.formula(x, self.parameters), 0.0)
        return np.where(np.isnan(x), np.nan, values)

    def is_live(self, x: Floats) -> Array:
        """Tell where the membership is above 0.

        Parameters
        ----------
        x : ndarray
            The points to look at.

        Returns
        -------
        ndarray of bool

        Examples
        --------
        >>> fc.shapes.trimf(0, 1, 2).is_live(np.array([0.0, 0.5]))
        array([False,  True])
        """
        if self.gaussian:
            return (x >= self.interval[0]) & (x <= self.interval[1])
        return self(x) > 0

    @property
    def _family(self) -> Family:
        return FAMILIES.get(self.kind) or SUGENO_TERMS[self.kind]

    @property
    def formula(self) -> Callable[[Any, Any], Any] | None:
        """The family's formula, or None for a shape made of straight lines."""
        return self._family.formula

    @lazy
    def interval(self) -> Pair:
        """The closed interval outside which a curve is 0. Every path tests these same ends."""
        return self._family.support(*self.parameters) or (-math.inf, math.inf)

    @property
    def gaussian(self) -> Pair | None:
        """The (sigma, centre) of a shape that is one Gaussian within its interval, or None."""
        return self._family.gaussian(*self.parameters)

    @property
    def corners(self) -> tuple[float, ...] | None:
        """The shape as a trapezoid (a, b, c, d), if it is one."""
        return self._family.corners(*self.parameters)

    @lazy
    def points(self) -> tuple[Floats, Floats]:
        """The vertices of a shape made of lines. It is level beyond the first and the last."""
        x, y = self._family.vertices(*self.parameters) or (self.corners or (), (0, 1, 1, 0))
        first, last = x.count(-math.inf), len(x) - x.count(math.inf)
        return np.array(x[first:last], float), np.array(y[first:last], float)

    def limits(self, x: Floats) -> tuple[Floats, Floats]:
        """Give the limits from the left and from the right, for a shape made of lines.

        Parameters
        ----------
        x : ndarray
            The points to look at.

        Returns
        -------
        left, right : ndarray

        Examples
        --------
        >>> fc.shapes.trimf(0, 0, 2).limits(np.array([0.0]))
        (array([0.]), array([1.]))
        """
        left, right = line_limits([self], np.asarray(x))[:, 0]
        return left, right

    @property
    def summit(self) -> float:
        """Where the shape reaches 1 at a single smooth peak, or NaN."""
        place, (low, high) = self._family.summit(*self.parameters), self.interval
        return place if place is not None and low <= place <= high else math.nan

    def knots(self) -> list[float]:
        """List where the formula changes, or the shape jumps or peaks.

        Returns
        -------
        list of float

        Examples
        --------
        >>> fc.shapes.gbellmf(2, 1, 5).knots()
        [5.0]
        """
        if self.formula is None:
            return list(self.points[0].tolist())
        ends = filter(math.isfinite, self.interval)
        return [*(self._family.knots(*self.parameters) or ()), *ends]

    def scales(self) -> list[Pair]:
        """List the centre and the width of each bend.

        Returns
        -------
        list of (float, float)

        Examples
        --------
        >>> fc.shapes.gaussmf(2, 5).scales()
        [(5.0, 2.0)]
        """
        return self._family.bends(*self.parameters) or []

"""A fuzzy variable: a range, and named terms over it."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fuzzycream._core.basics import Floats, finite_number
from fuzzycream._core.names import quoted, unused_name
from fuzzycream.errors import FuzzyCreamError, Place, located
from fuzzycream.fuzzy.shapes.shape import LARGEST, Shape


@dataclass(frozen=True, init=False)
class Variable:
    """An input or an output: a range of values, and the named fuzzy sets (terms) over it.

    Parameters
    ----------
    name : str
        The name that rules and columns of data use.
    range : (float, float)
        The lowest and the highest value.
    terms : mapping, or iterable of pairs
        Each term's name and its shape, from `fuzzycream.shapes`.

    Raises
    ------
    FuzzyCreamError
        If the range is empty, or a term lacks a name or a shape.

    Examples
    --------
    >>> from fuzzycream.shapes import trimf
    >>> food = fc.Variable("food", (0, 10), {"poor": trimf(0, 0, 5), "good": trimf(0, 10, 10)})
    >>> food.terms, food.shapes[0]
    (('poor', 'good'), trimf(0, 0, 5))
    """

    name: str
    range: tuple[float, float]
    terms: tuple[str, ...]
    shapes: tuple[Shape, ...]

    def __init__(
        self,
        name: str,
        range: tuple[float, float],
        terms: Mapping[str, Shape] | Iterable[tuple[str, Shape]],
    ) -> None:
        if not isinstance(name, str):
            raise FuzzyCreamError(f"a variable's name must be text, not {quoted(name)}.")
        with located(f"variable {quoted(name)}"):
            try:
                low, high = range
                pairs = [
                    (a, b) for a, b in (terms.items() if isinstance(terms, Mapping) else terms)
                ]
            except (TypeError, ValueError):
                raise FuzzyCreamError("give a range (low, high) and terms {name: shape}.") from None
            low, high = (finite_number("each end of the range", end) for end in (low, high))
            if not (-LARGEST <= low < high <= LARGEST and high - low > 1 / LARGEST):
                raise FuzzyCreamError(f"the range must run from low to high, not {low:g}–{high:g}.")
            if not pairs:
                raise FuzzyCreamError("it has no terms. Give it at least one.")
            for term, shape in pairs:
                if not isinstance(term, str) or not isinstance(shape, Shape):
                    raise FuzzyCreamError(
                        f"term {quoted(term)} needs a name and a shape from fuzzycream.shapes."
                    )
        names, shapes = zip(*pairs, strict=True)
        vars(self).update(name=name, range=(low, high), terms=names, shapes=shapes)

    @classmethod
    def even(cls, name: str, range: tuple[float, float], terms: Iterable[str]) -> Self:
        """Divide a range evenly among named triangles, whose memberships sum to 1 everywhere.

        Parameters
        ----------
        name : str
            The variable's name.
        range : (float, float)
            The lowest and the highest value, where the first and the last term peak.
        terms : iterable of str
            Two or more names, from low to high.

        Returns
        -------
        Variable

        Raises
        ------
        FuzzyCreamError
            If the range is empty, or the names are too few or repeat.

        Examples
        --------
        >>> fc.Variable.even("speed", (0, 100), ["slow", "steady", "fast"]).shapes
        (trimf(0, 0, 50), trimf(0, 50, 100), trimf(50, 100, 100))
        """
        low, high = cls(name, range, {"": Shape("trimf", (0, 0, 1))}).range
        names = [] if isinstance(terms, str | Set) or not isinstance(terms, Iterable) else [*terms]
        if len(set(map(str, names))) < max(len(names), 2):
            raise FuzzyCreamError(
                'give two or more different names in order, such as ["low", "medium", "high"].',
                Place(f"variable {quoted(name)}"),
            )
        peaks = [low, *np.linspace(low, high, len(names)), high]
        triangles = (Shape("trimf", tuple(peaks[at : at + 3])) for at, _ in enumerate(names))
        return cls(name, range, zip(names, triangles, strict=True))

    def memberships(self, x: Any) -> Floats:
        """Compute the membership of some values in each term.

        Parameters
        ----------
        x : array_like
            Values of this variable, of any shape.

        Returns
        -------
        numpy.ndarray
            The memberships, of shape (terms, ...).

        Examples
        --------
        >>> fc.Variable("food", (0, 10), {"good": fc.shapes.linsmf(0, 10)}).memberships(2)
        array([0.2])
        """
        return np.stack([shape(x) for shape in self.shapes])


def term_labels(variable: Variable) -> list[str]:
    """The terms' names, with any that repeats numbered; MATLAB allows repeats."""
    labels: dict[str, None] = {}
    for term in variable.terms:
        labels[unused_name(term, labels)] = None
    return list(labels)


def knots(variable: Variable) -> Floats:
    """The ends of the range, and each knot of a term between them."""
    low, high = variable.range
    found = [knot for shape in variable.shapes for knot in shape.knots() if low < knot < high]
    return np.array(sorted({low, high, *found}))


def probes(variable: Variable, further: Iterable[float] = ()) -> Floats:
    """The knots and the midpoints between them: every set of live terms occurs at one of these.

    `further` points count as knots.
    """
    edges = np.union1d(knots(variable), list(further))
    points = np.empty(2 * len(edges) - 1)
    points[::2], points[1::2] = edges, (edges[:-1] + edges[1:]) / 2
    return points


def probe_spans(points: Floats, chosen: Any) -> list[tuple[float, float]]:
    """The stretches of the range that the chosen probes stand for."""
    steps = np.diff(np.concatenate([[0], np.asarray(chosen, dtype=int), [0]]))
    runs = zip(np.flatnonzero(steps > 0), np.flatnonzero(steps < 0) - 1, strict=True)
    return [(float(points[a - a % 2]), float(points[b + b % 2])) for a, b in runs]


def gaps(variable: Variable) -> list[tuple[float, float]]:
    """The stretches of the range where every term is 0."""
    points = probes(variable)
    return probe_spans(points, ~variable.memberships(points).any(axis=0))

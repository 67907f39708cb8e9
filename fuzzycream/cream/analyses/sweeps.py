"""Sweeps of one input at a time, and over a grid."""

from collections.abc import Callable
from typing import Any, NamedTuple, overload

from fuzzycream._core.basics import Array, Floats
from fuzzycream.analysis import grid
from fuzzycream.analysis import sweep as curves
from fuzzycream.analysis.axes import A_HUNDREDTH, Reach, Vary
from fuzzycream.cream.analyses.alias import Alias, recast
from fuzzycream.cream.assessment import ScoreModel
from fuzzycream.cream.response import response_of
from fuzzycream.system import System

_OnPoints = Callable[[Any], None] | None
_OnProgress = Callable[[int, int], None] | None


class Curve(NamedTuple):
    scores: Floats
    hep: Floats


class Swing(NamedTuple):
    condition: str
    score: float
    lowest_hep: float
    lowest_at: float
    highest_hep: float
    highest_at: float


class Extreme(NamedTuple):
    hep: float
    scores: dict[str, float]


class Sweep(curves.SystemSweep):
    """A model's HEP along each score in turn, from `sweep`.

    Attributes
    ----------
    model : ScoreModel
    scores : dict
        The base context, by condition.
    hep : float
        Its HEP.
    curves : dict
        For each condition that varied, two arrays: (scores, hep).
    swings : list
        For each, widest first: (condition, score, lowest_hep, lowest_at, highest_hep, highest_at).
        Of several scores that give an extreme, the one nearest the base is named.

    Examples
    --------
    >>> result = fc.sweep(fc.load_model("ma2016"), [50] * 10, "C1", step=50)
    >>> result.curves["C1"].scores.tolist()
    [0.0, 50.0, 100.0]
    """

    model: ScoreModel
    curves: dict[str, Curve]  # type: ignore[assignment]
    scores, hep = Alias[dict[str, float]]("inputs"), Alias[float]("value")

    @property
    def swings(self) -> list[Swing]:  # type: ignore[override]
        return list(map(Swing._make, super().swings))


class GridSweep(grid.SystemGrid):
    """A model's HEP over a grid of scores, from `sweep_grid`.

    Attributes
    ----------
    model : ScoreModel
    scores : dict or None
        The base context, if one was given.
    axes : dict
        The scores tried, for each condition that varied.
    count, mean
        The number of points, and their mean HEP.
    lowest, highest
        The first point with that extreme, as (hep, scores).
    mode_shares : dict
        The share of the points in each control mode.
    hep, mode_index : ndarray or None
        Each point's HEP, and the position of its mode in `model.modes`, with an axis for each of
        `axes`. They are None for a grid of more than 4,000,000 points.

    Examples
    --------
    >>> fc.sweep_grid(fc.load_model("ma2016"), [50] * 10, ["C1", "C2"], step=25).hep.shape
    (5, 5)
    """

    model: ScoreModel
    lowest: Extreme  # type: ignore[assignment]
    highest: Extreme  # type: ignore[assignment]
    scores, hep = Alias[dict[str, float] | None]("inputs"), Alias[Floats | None]("values")
    mode_shares = Alias[dict[str, float]]("region_shares")
    mode_index = Alias[Array | None]("region_index")


@overload
def sweep(
    model: ScoreModel,
    scores: Any,
    vary: Vary = ...,
    *,
    step: Reach = ...,
    within: Reach = ...,
    threads: int | None = ...,
    output: str | None = ...,
) -> Sweep: ...
@overload
def sweep(
    model: System,
    scores: Any,
    vary: Vary = ...,
    *,
    step: Reach = ...,
    within: Reach = ...,
    threads: int | None = ...,
    output: str | None = ...,
) -> curves.SystemSweep: ...
def sweep(
    model: ScoreModel | System,
    scores: Any,
    vary: Vary = None,
    *,
    step: Reach = A_HUNDREDTH,
    within: Reach = None,
    threads: int | None = None,
    output: str | None = None,
) -> curves.SystemSweep:
    """Move each input in turn while the others stay, and follow the HEP or a system's output.

    Parameters
    ----------
    model : ScoreModel or System
    scores : list, mapping or one-row table
        The base context, or a system's inputs.
    vary : str, list or mapping, optional
        The conditions to move, or a mapping from each to the scores to try. By default, all.
    step : float or mapping
        The distance between the values tried, where `vary` does not list them. By default it is a
        hundredth of each input's range, which for a score is 1.
    within : float or mapping, optional
        Stay this near the base. By default, each score runs over its whole range.
    threads : int, optional
        By default, every core that the process may use.
    output : str, optional
        Which output, if a system has several.

    Returns
    -------
    Sweep or SystemSweep

    Raises
    ------
    FuzzyCreamError
        If a name is unknown, a score is out of range, or the step is too fine.

    Examples
    --------
    >>> case = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
    >>> fc.sweep(fc.load_model("ma2016"), case).swings[0].condition
    'C3'
    """
    found = curves.sweep(response_of(model, output), scores, vary, step, within, threads)
    if isinstance(model, System):
        return found
    return recast(Sweep, found, curves={id: Curve(*curve) for id, curve in found.curves.items()})


@overload
def sweep_grid(
    model: ScoreModel,
    scores: Any,
    vary: Vary = ...,
    *,
    step: Reach = ...,
    within: Reach = ...,
    threads: int | None = ...,
    on_points: _OnPoints = ...,
    on_progress: _OnProgress = ...,
    output: str | None = ...,
) -> GridSweep: ...
@overload
def sweep_grid(
    model: System,
    scores: Any,
    vary: Vary = ...,
    *,
    step: Reach = ...,
    within: Reach = ...,
    threads: int | None = ...,
    on_points: _OnPoints = ...,
    on_progress: _OnProgress = ...,
    output: str | None = ...,
) -> grid.SystemGrid: ...
def sweep_grid(
    model: ScoreModel | System,
    scores: Any,
    vary: Vary = None,
    *,
    step: Reach = A_HUNDREDTH,
    within: Reach = None,
    threads: int | None = None,
    on_points: _OnPoints = None,
    on_progress: _OnProgress = None,
    output: str | None = None,
) -> grid.SystemGrid:
    """Evaluate every combination of the varied scores. Two of them make a heat map.

    Parameters
    ----------
    model, scores, vary, step, within, threads, output
        As for `sweep`. `scores` may be None if every condition varies.
    on_points : callable, optional
        Receives every point, in order, a chunk at a time: as `Assessments` for a model, and as
        (inputs, values) for a system.
    on_progress : callable, optional
        Receives the number of points done, and the total.

    Returns
    -------
    GridSweep or SystemGrid

    Raises
    ------
    FuzzyCreamError
        As `sweep` does, and if the grid has more than 10^10 points.

    Examples
    --------
    >>> case = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
    >>> round(fc.sweep_grid(fc.load_model("ma2016"), case, ["C6", "C9"]).lowest.hep, 5)
    0.00078
    """
    hooks = on_points, on_progress
    found = grid.sweep_grid(response_of(model, output), scores, vary, step, within, threads, *hooks)
    if isinstance(model, System):
        return found
    return recast(GridSweep, found, lowest=Extreme(*found.lowest), highest=Extreme(*found.highest))

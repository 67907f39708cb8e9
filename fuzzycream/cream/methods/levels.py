"""What the methods that take a level, or degrees of belief, for each condition share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from fuzzycream._core.basics import Floats
from fuzzycream._core.inputs.schema import SMALLER_SCALE
from fuzzycream._core.names import LevelNames, listed
from fuzzycream._core.sections import as_table
from fuzzycream.cream.assessment.batch import Assessments
from fuzzycream.cream.assessment.figures import Figures
from fuzzycream.cream.assessment.single import Assessment
from fuzzycream.cream.context.conditions import Condition, by_position, condition_names
from fuzzycream.cream.context.contexts import Contexts
from fuzzycream.cream.context.modes import likeliest_modes
from fuzzycream.cream.context.order import check_values
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, located, warn

if TYPE_CHECKING:
    from fuzzycream.analysis.response import Response

_MOST_WARNINGS = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LevelModel(Model):
    """A model that takes a level, or degrees of belief in the levels, for each condition.

    With beliefs, the conditions are taken to be independent, and each result is the exact
    expectation over all combinations of levels.

    Examples
    --------
    >>> context = fc.load_study("sun2012-submarine").context
    >>> unsure = context | {"C7": {"day": 0.5, "night": 0.5}}
    >>> round(fc.load_model("sun2012").assess(unsure).hep, 5)
    0.00706
    """

    takes: ClassVar[tuple[Takes, ...]] = (Takes.LEVELS, Takes.BELIEFS)

    def assess(self, levels: Any) -> Assessment:
        """Rate one context.

        Parameters
        ----------
        levels : sequence or mapping
            An entry for each condition: in order, or by the condition's id or name. An entry is
            a level, or beliefs such as ``{"efficient": 0.7, "inefficient": 0.3}``.

        Returns
        -------
        Assessment

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, a level is unknown, or beliefs do not sum to 1.

        Examples
        --------
        >>> context = fc.load_study("sun2012-submarine").context
        >>> fc.load_model("hollnagel-basic").assess(context).interval
        (0.001, 0.1)
        """
        contexts = self.read_one(levels)
        return self._one_result(contexts, self.compute(contexts))

    def assess_all(
        self, levels: Any, *, missing: str = "error", nodata: float | None = None
    ) -> Assessments:
        """Rate many contexts.

        Parameters
        ----------
        levels : array-like, mapping or table
            Entries of shape (..., conditions), or columns by each condition's id or name.
            Columns such as "C1 efficient" hold the belief in one level.
        missing : {"error", "nan"}
            With "nan", a context with an empty, NaN or masked entry gets NaN.
        nodata : float, optional
            A number that marks a missing entry.

        Returns
        -------
        Assessments

        Raises
        ------
        FuzzyCreamError
            If a condition is missing, a level is unknown, or beliefs do not sum to 1.

        Examples
        --------
        >>> context = fc.load_study("sun2012-submarine").context
        >>> both = context | {"C7": ["day", "night"]}
        >>> fc.load_model("hollnagel-basic").assess_all(both).reduced.tolist()
        [2, 3]
        """
        contexts = self.read(levels, missing, nodata)
        return self._all_results(contexts, self.compute(contexts))

    def response(self, output: str | None = None) -> "Response":
        from fuzzycream.cream.responses.levels import LevelResponse

        return LevelResponse.of(self, output)


def shaped_figure(
    model: Model, name: str, values: Any, missing: str, nodata: float | None
) -> Floats:
    """One field of a model's `Figures`, with the contexts in the shape of the user's input."""
    contexts = model.read(values, missing, nodata)
    # With no result to hold them, the notes are warnings. Reading has warned of the scale.
    notes = [note for note in contexts.notes if note.code != SMALLER_SCALE.code]
    for note in notes[-_MOST_WARNINGS:]:
        warn(note)
    figure: Floats = getattr(model.compute(contexts).blanked(contexts.missing), name)
    return figure.reshape(figure.shape[:-1] + contexts.labels.shape)[()]


def mode_figures(model: Model, contexts: Contexts) -> Figures:
    """The counts of effects, the probability of each control mode, and the likeliest mode."""
    probabilities = contexts.expect(model.mode_map == np.arange(len(model.modes))[:, None, None])
    return Figures(
        modes=likeliest_modes(probabilities), counts=contexts.counts, probabilities=probabilities
    )


def read_by_level(
    table: object,
    conditions: Sequence[Condition],
    read: Callable[[object], Any],
    neutral: Any,
) -> Floats:
    """A model file's table of a value for each level of each condition.

    The result has the shape (conditions, most choices, ...), which `Contexts.means` takes. "Not
    used" gets the `neutral` value.
    """
    names = condition_names(conditions)
    rows = by_position(as_table(table), names)
    names.require_all(rows)
    blank = [conditions[at].id for at in sorted(rows) if [] in list(as_table(rows[at]).values())]
    if blank:
        raise FuzzyCreamError(f"the values for {listed(blank)} are still empty. Fill in each [].")
    width = max(len(condition.choices) for condition in conditions)
    by_level = np.full((len(conditions), width, *np.shape(neutral)), neutral, dtype=float)
    for at, condition in enumerate(conditions):
        with located(condition.id, key=condition.id):
            by_level[at, : len(condition.levels)] = _condition_values(condition, rows[at], read)
    return by_level


def _condition_values(condition: Condition, row: Any, read: Callable[[object], Any]) -> list[Any]:
    levels = LevelNames("level", [(level.name, *level.aliases) for level in condition.levels])
    given = by_position(row, levels)
    levels.require_all(given)
    values = []
    for position, name in enumerate(levels.labels):
        with located(name, key=name):
            values.append(read(given[position]))
    check_values(condition, values)
    return values

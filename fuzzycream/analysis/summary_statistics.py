"""The statistics of some raters' rows, and the chance that one more rater matches one of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats

MANY_COLUMNS = 8
_GRIDS = (10, 5, 1, 0.5, 0.1, 0.05, 0.01, 1e-3, 1e-4)
_MISFIT_COST = 1000  # with one cell stale or mistyped, the others must make a far stronger case
_SPARE_COLUMNS = 4  # beyond those that the fitted weights of a weighted mean explain
_FIT_UNITS = 0.75  # a fit spreads the errors of rounding, so one may pass half a unit
_FIT_COST = 100  # weights that are fitted could have matched many other rows
_MOST_SORTED = 20_000  # a longer table is sorted only for a row whose label asks for it
_SAMPLE_ROWS = 1000


class Match(NamedTuple):
    """A statistic that a row holds."""

    statistic: str
    chance: float  # that a rater would give such a row
    has_new_decimals: bool  # the row has decimals that no rater uses


class Candidate:
    """A row that may be a summary, with the precision to which it is shown."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self.is_known = np.isfinite(values)
        scaled = values * 10.0 ** np.arange(9)[:, None]
        decimals = (abs(scaled - scaled.round()) > 1e-12 * abs(scaled)).sum(0)
        self.unit = 10.0**-decimals + 1e-9 * abs(values)  # of each last digit, with some room

    def shows(self, exact: Floats) -> Array:
        """Say which cells show each row of `exact`, all rounded or all cut at the last digit."""
        excess = (exact - self.values) / self.unit
        if_rounded = abs(excess) <= 0.5
        if_cut = (excess >= 0) & (excess < 0.999)
        is_cut = if_cut.sum(1) > if_rounded.sum(1)
        return np.asarray(np.where(is_cut[:, None], if_cut, if_rounded))


class Panel:
    """Rows that are taken for raters, against which other rows are matched."""

    def __init__(self, rows: Floats, weights: Floats | None) -> None:
        self._rows = rows
        self._statistics = _statistics(rows, weights)
        self._is_known = self._statistics["count"] > 0

    def matches(self, row: Candidate, names: Sequence[str]) -> Iterator[Match]:
        """Yield those of the named statistics that `row` holds. "25%" names a percentile."""
        columns = row.is_known & self._is_known
        count = int(columns.sum())
        for name in names:
            if name.endswith("%") and name not in self._statistics:
                self._statistics[name] = np.nanpercentile(self._rows, float(name[:-1]), axis=0)
        names = [name for name in names if name in self._statistics]
        if not count or not names:
            return
        fits = row.shows(np.array([self._statistics[name] for name in names])) & columns
        misfits = count - fits.sum(1)
        most_misfits = 1 if count >= MANY_COLUMNS else 0
        for at in (misfits <= most_misfits).nonzero()[0]:
            chance = float(self._chances(row, fits[at]).prod())
            if misfits[at]:
                chance *= _MISFIT_COST
            yield self._match(names[at], chance, row)

    def fitted_mean(self, row: Candidate) -> Iterator[Match]:
        """Yield a match if some weights, with a share for each rater, give the row as shown."""
        columns = row.is_known & self._is_known
        free_weights = len(self._rows) - 1  # each fitted weight explains one column by itself
        if columns.sum() - free_weights < _SPARE_COLUMNS or row.unit[columns].min() >= 1:
            return
        rows = self._rows[:, columns]
        if not np.isfinite(rows).all():
            return
        # Measuring from the first row makes the weights sum to 1.
        directions = ((rows[1:] - rows[0]) / row.unit[columns]).T
        target = (row.values[columns] - rows[0]) / row.unit[columns]
        fitted, _, rank, _ = np.linalg.lstsq(directions, target, rcond=None)
        weights = np.append(fitted, 1 - fitted.sum())
        if rank < free_weights or not 0.01 < weights.min() <= weights.max() < 0.9:
            return
        if abs(directions @ fitted - target).max() <= _FIT_UNITS:
            chances = np.minimum(2 * _FIT_UNITS * self._chances(row, columns), 1)
            chance = float(np.sort(chances)[free_weights:].prod())
            yield self._match("weighted mean", chance * _FIT_COST, row)

    def _match(self, statistic: str, chance: float, row: Candidate) -> Match:
        own_grid = _grid(row.values)
        raters_grid = _grid(self._rows[:_SAMPLE_ROWS])
        return Match(statistic, chance, has_new_decimals=own_grid < min(raters_grid, 1))

    def _chances(self, row: Candidate, columns: Array) -> Floats:
        """Return the chance, in each column, that a rater gives the value that `row` has."""
        rows = self._rows[:_SAMPLE_ROWS, columns]
        shown = row.values[columns]
        is_same = rows == shown
        if is_same.all(1).any():  # raters may copy one another
            return np.ones(1)
        grid = min(_grid(row.values), _grid(rows) or np.inf)
        step = np.maximum(row.unit[columns], grid)
        high = np.maximum(self._statistics["maximum"][columns], shown)
        low = np.minimum(self._statistics["minimum"][columns], shown)
        # Any step in the span is as likely as another, unless the raters favour this one.
        chances = np.maximum(step / (high - low + step), is_same.mean(0))
        # Columns that repeat one another, as in a sweep of all scores together, count once.
        distinct = {column.tobytes(): at for at, column in enumerate(rows.T)}
        return np.asarray(chances[list(distinct.values())])


def _statistics(rows: Floats, weights: Floats | None) -> dict[str, Floats]:
    """Return each statistic for each column. They share their sums, since many panels are tried."""
    is_known = np.isfinite(rows)
    count = is_known.sum(0)
    total = rows.sum(0, where=is_known)
    mean = total / count
    squares = ((rows - mean) ** 2).sum(0, where=is_known)
    variance = squares / (count - 1)
    low = np.fmin.reduce(rows)
    high = np.fmax.reduce(rows)
    statistics = {
        "mean": mean,
        "sum": total,
        "count": count,
        "variance": variance,
        "population variance": squares / count,
        "standard deviation": np.sqrt(variance),
        "population standard deviation": np.sqrt(squares / count),
        "standard error": np.sqrt(variance / count),
        "minimum": low,
        "maximum": high,
        "range": high - low,
    }
    if len(rows) <= _MOST_SORTED:
        ordered = np.sort(rows, 0)
        columns = np.arange(rows.shape[1])
        middle = ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]
        statistics["median"] = middle / 2
        statistics["geometric mean"] = np.exp(np.log(rows).sum(0, where=is_known) / count)
    if weights is not None:
        shares = np.where(is_known, np.nan_to_num(weights)[:, None], 0)
        statistics["weighted mean"] = (shares * rows).sum(0, where=is_known) / shares.sum(0)
    return statistics


def _grid(values: Floats) -> float:
    """Return the coarsest usual step that all the values are multiples of, or 0 if none is."""
    known = values[np.isfinite(values)]
    for grid in _GRIDS:
        steps = known / grid
        if (abs(steps - steps.round()) < 1e-6).all():
            return grid
    return 0

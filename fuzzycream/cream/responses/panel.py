"""The mean of several experts' HEPs, as a function of their pooled scores."""

from dataclasses import dataclass

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.analysis.enclosure import Enclosed, Enclosure
from fuzzycream.analysis.response import Rated, Response, Runner, Sampler
from fuzzycream.cream.context.rises import PooledScore
from fuzzycream.cream.responses.of_scores import ROUNDING, OfScores


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelResponse(OfScores):
    """The experts' scores move together, so that they pool to the inputs."""

    of_one: Response  # the HEP by one expert's scores
    shares: Floats
    scores: Floats  # as rated, of the shape (experts, conditions)

    def _own(self, expert: int | Array, pooled: Floats) -> Floats:
        """An expert's scores, for some rows of pooled ones."""
        columns = [
            PooledScore(scores, self.shares).own(expert, pooled[..., at])
            for at, scores in enumerate(self.scores.T)
        ]
        return np.stack(columns, axis=-1)

    def _mean(self, values: list[Floats]) -> Floats:
        return np.asarray(np.minimum(np.einsum("e,e...->...", self.shares, values), 1.0))

    def runner(self, count: int) -> Runner:
        of_one = self.of_one.runner(count)

        def rate(rows: Floats) -> Rated:
            heps = [of_one.rate(self._own(at, rows)).values for at in range(len(self.shares))]
            return Rated(self._mean(heps), lambda: of_one.rate(rows).regions())

        return Runner(rate, of_one.nanoseconds * len(self.shares))

    def for_samples(self, inputs: Sampler) -> tuple[Response, Sampler]:
        """Each sample takes one expert, by weight. A table of raters stands in for the experts."""

        def draw(generator: np.random.Generator, count: int) -> Floats:
            pooled = inputs.draw(generator, count)
            return self._own(generator.choice(len(self.shares), count, p=self.shares), pooled)

        if inputs.raters:
            return self.of_one, inputs
        return self.of_one, inputs._replace(draw=draw, varies=True)

    @property
    def falls(self) -> bool:
        return self.of_one.falls

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        experts = range(len(self.shares))
        parts = [self.of_one.enclosure(self._own(at, low), self._own(at, high)) for at in experts]

        def over(lows: Floats, highs: Floats) -> Enclosed:
            limits = [parts[at].over(self._own(at, lows), self._own(at, highs)) for at in experts]
            least = self._mean([each.least for each in limits])
            most = self._mean([each.most for each in limits])
            room = np.where(least == most, 0.0, ROUNDING)  # equal limits state an exact value
            return Enclosed(least * (1 - room), most * (1 + room), np.ones(len(lows), bool))

        def as_pooled(places_by_expert: list[Floats], position: int) -> Floats:
            scores = self.scores[:, position]
            shifts = [own - score for own, score in zip(places_by_expert, scores, strict=True)]
            pooled = PooledScore(scores, self.shares).after(np.concatenate(shifts))
            return np.unique(np.clip(pooled, low[position], high[position]))

        positions = range(len(low))
        return Enclosure(
            over=over,
            breaks=[as_pooled([part.breaks[at] for part in parts], at) for at in positions],
            knots=[as_pooled([part.knots[at] for part in parts], at) for at in positions],
            steps=sum(part.steps for part in parts),
        )

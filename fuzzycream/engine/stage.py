"""What an activator and an output stage agree on.

An output stage turns what the rules conclude about one output into crisp values. It declares what
it needs, and the activators supply that, so a new defuzzifier changes no activator.

An output's *sets* are its terms, followed by their complements if a rule concludes a NOT. Arrays
have a column for each row of the batch, padded to whole blocks. Each method fills `results`, with
NaN where a row has no value, and returns True only if there is no such row.
"""

from typing import NamedTuple, Protocol

from fuzzycream._core.basics import Floats, Integers
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.variable import Variable


class Output(NamedTuple):
    """All that a stage depends on."""

    variable: Variable
    operators: Operators
    negates: bool  # whether a rule concludes a NOT of it


class Stage(Protocol):
    """An output stage. It implements only the method that its `need` calls for."""

    @property
    def need(self) -> str:
        """Each set's strongest rule ("max"), its rules' total ("sum"), or every rule ("each")."""

    @property
    def description(self) -> str:
        """A few words for a printed plan."""

    def nanoseconds(self, fired: float) -> float:
        """Estimate the time for a row that fires this many rules."""


class SetStage(Stage, Protocol):
    """A stage that needs "max" or "sum"."""

    def from_activations(self, activations: Floats, x: Floats, results: Floats) -> bool:
        """Take activations of shape (sets, padded rows), and inputs of shape (rows, inputs)."""


class RuleStage(Stage, Protocol):
    """A stage that needs "each"."""

    def from_strengths(
        self, strengths: Floats, sets: Integers, count: int, results: Floats
    ) -> bool:
        """Take strengths of shape (rules, padded rows), and each rule's set, in rising order."""

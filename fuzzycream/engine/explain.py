"""The result that says why one row gives the output that it does."""

import math
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from fuzzycream._core.basics import Floats, lazy
from fuzzycream._core.freezing import freeze
from fuzzycream._core.names import counted, listed, unused_name
from fuzzycream._core.results import Result, Table
from fuzzycream.engine.trace import MOST_EXPLAINED, Trace
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import is_sugeno
from fuzzycream.fuzzy.rule_text import rules_as_text
from fuzzycream.fuzzy.rules import RuleList

_System = TypeVar("_System")  # always System, whose module imports this one


class RuleFiring(NamedTuple):
    """A rule that fired."""

    number: int  # counting from 1, as in a .fis file
    text: str
    strength: float  # weight included
    consequents: tuple[int, ...]  # for each output: a term from 1, negative for NOT, 0 for none


@dataclass(frozen=True, repr=False)
class Explanation(Result, Generic[_System]):
    """One row's result, with each step that led to it. `System.explain` makes it.

    Attributes
    ----------
    system : System
        The system that was run.
    inputs, outputs : dict
        The value of each input and of each output, by name.

    Examples
    --------
    >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
    >>> explained = fc.System(x, y, [[1, 1], [2, 2]]).explain([2])
    >>> explained.memberships
    {'x': {'low': 0.8, 'high': 0.2}}
    >>> explained.rules[0].text
    'if x is low then y is low'
    """

    system: _System
    inputs: dict[str, float]
    outputs: dict[str, float]
    trace: Trace = field(compare=False)  # the same steps as arrays, which the figures read

    @lazy
    def memberships(self) -> dict[str, dict[str, float]]:
        """For each input, the membership of its value in each term."""
        return freeze(self.trace.memberships)

    @lazy
    def rules(self) -> tuple[RuleFiring, ...]:
        """The fired rules, strongest first."""
        definition = self.trace.definition
        most = None if isinstance(definition.rules, RuleList) else MOST_EXPLAINED
        fired = self.trace.strongest(most)
        texts = rules_as_text(definition, [firing.number - 1 for firing in fired])
        return tuple(
            RuleFiring(number, text, strength, consequents)
            for (number, _, strength, consequents), text in zip(fired, texts, strict=True)
        )

    @property
    def fired_rules(self) -> int:
        """How many rules fired."""
        return self.trace.fired_count

    @lazy
    def rule_values(self) -> dict[str, tuple[float | None, ...]]:
        """For each Sugeno output, the value that each of `rules` gives it, or else None.

        A Mamdani system's rules give sets and not values, so there this is empty.
        """
        found: dict[str, tuple[float | None, ...]] = {}
        if not self._is_sugeno:
            return freeze(found)
        for at, name in enumerate(self.outputs):
            values = [None, *self.trace.term_values(at).tolist()]
            found[name] = tuple(values[rule.consequents[at]] for rule in self.rules)
        return freeze(found)

    @property
    def _is_sugeno(self) -> bool:
        return is_sugeno(self.trace.definition.operators)

    @lazy
    def activations(self) -> dict[str, dict[str, float]]:
        """For each output, the strength of the strongest rule that concludes each term.

        In a Sugeno system it is the sum of the strengths of those rules.
        """
        return freeze(self.trace.activations)

    def joined(self, output: str, x: Any) -> Floats:
        """Compute the set that the fired rules make of an output, before it is defuzzified.

        Parameters
        ----------
        output : str
            The output's name.
        x : array_like
            Values of that output.

        Returns
        -------
        numpy.ndarray
            The height of the joined set at each value.

        Raises
        ------
        FuzzyCreamError
            If there is no such output, or the system is a Sugeno system.

        Examples
        --------
        >>> x, y = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "xy")
        >>> fc.System(x, y, [[1, 1], [2, 2]]).explain([2]).joined("y", [0, 5, 10])
        array([0.8, 0.5, 0.2])
        """
        if self._is_sugeno:
            raise FuzzyCreamError("a Sugeno system joins no sets. See rule_values instead.")
        return self.trace.joined(self.trace.definition.output_names.index(output), x)

    def summary(self) -> list[str]:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in self.outputs.items())
        if missing := [name for name, value in self.inputs.items() if math.isnan(value)]:
            cause = f"the value of {listed(missing)} is missing"
            return [f"{values}. No rule was tried, because {cause}."]
        rules = counted(self.trace.definition.rules.count, "rule")
        return [f"{values}. {self.trace.fired_count:,} of {rules} fired."]

    def tables(self) -> list[Table]:
        rows = [(rule.number, rule.strength, rule.text) for rule in self.rules]
        table = Table.of_rows("Fired rules", ["rule", "strength", "text"], rows)
        for name, values in self.rule_values.items():
            table.columns[unused_name(name, table.columns)] = list(values)
        return [table]

    def _as_dict(self) -> dict[str, Any]:
        return {
            "inputs": self.inputs,
            "memberships": self.memberships,
            "rules": self.tables()[0].records(),
            "activations": self.activations,
            "outputs": self.outputs,
        }

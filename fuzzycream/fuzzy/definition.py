"""What a fuzzy system is, apart from how it is run."""

from dataclasses import dataclass

from fuzzycream._core.basics import PicklesFields, lazy
from fuzzycream._core.names import Names
from fuzzycream.fuzzy.operators import Operators
from fuzzycream.fuzzy.rules import RuleList, RuleTable
from fuzzycream.fuzzy.variable import Variable


@dataclass(frozen=True)
class Definition(PicklesFields):
    """The validated parts of a system. The engine, the explanation and the files all read this."""

    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    rules: RuleList | RuleTable
    operators: Operators
    name: str

    @lazy
    def input_names(self) -> Names:
        return Names("input", [variable.name for variable in self.inputs])

    @lazy
    def output_names(self) -> Names:
        return Names("output", [variable.name for variable in self.outputs])

    @property
    def rule_list(self) -> RuleList:
        """Every rule, written out. A table of too many rules refuses."""
        return self.rules if isinstance(self.rules, RuleList) else self.rules.as_list()

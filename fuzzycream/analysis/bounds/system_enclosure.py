"""Choosing how to bound one output of a system over boxes of inputs."""

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import quoted
from fuzzycream.analysis.bounds.grade_ranges import Limits, enclosure_of
from fuzzycream.analysis.bounds.mamdani_limits import mamdani_limits
from fuzzycream.analysis.bounds.rule_ranges import Tabled, rules_of
from fuzzycream.analysis.bounds.sugeno_limits import is_full_average, sugeno_limits, table_limits
from fuzzycream.analysis.enclosure import Enclosure
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import is_sugeno, logic_of


def system_enclosure(
    system: Definition, output: int, tabled: Tabled | None, low: Floats, high: Floats
) -> Enclosure:
    """Return the enclosure of one output, for boxes between `low` and `high`."""
    limits, size = _limits_and_size(system, output, tabled)
    enclosure = enclosure_of(system.inputs, limits, size, low, high)
    logic = logic_of(system.operators)
    if tabled and logic.and_method.selects and logic.aggregation.selects:
        # The search may also split on the strength of the strongest rule: see `mamdani_limits`.
        return enclosure._replace(hidden=1)
    return enclosure


def _limits_and_size(system: Definition, output: int, tabled: Tabled | None) -> tuple[Limits, int]:
    """Return the limits that suit the system, and how many numbers they work out for one box."""
    if tabled and is_full_average(system, output, tabled):
        return table_limits(system, output, tabled), 10 * tabled.diagram.edge_count
    rules = rules_of(system, output, tabled)
    if not len(rules.consequents):
        name = quoted(system.outputs[output].name)
        raise FuzzyCreamError(f"no rule fires at any point for {name}, since none concludes it.")
    size = rules.size + 20 * len(rules.consequents)
    if is_sugeno(system.operators):
        return sugeno_limits(system, output, rules), size
    limits, steps = mamdani_limits(system, output, rules, tabled)
    return limits, size + int(steps)

"""The enclosure of any system's output."""

from fuzzycream._core.basics import Floats
from fuzzycream._core.names import quoted
from fuzzycream.analysis.bounds.grade_ranges import enclosure_of
from fuzzycream.analysis.bounds.mamdani_limits import mamdani_limits
from fuzzycream.analysis.bounds.rule_ranges import Tabled, rules_of
from fuzzycream.analysis.bounds.sugeno_limits import is_full_average, sugeno_limits, table_limits
from fuzzycream.analysis.enclosure import Enclosure
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import is_sugeno


def system_enclosure(
    system: Definition, output: int, tabled: Tabled | None, low: Floats, high: Floats
) -> Enclosure:
    """The enclosure of one output, for boxes between `low` and `high`."""
    if tabled and is_full_average(system, output, tabled):
        limits, size = table_limits(system, output, tabled), 10 * tabled.diagram.edge_count
    else:
        rules = rules_of(system, output, tabled)
        if not len(rules.consequents):
            name = quoted(system.outputs[output].name)
            raise FuzzyCreamError(
                f"no rule fires at any point for {name}, since none concludes it."
            )
        size = rules.size + 20 * len(rules.consequents)
        if is_sugeno(system.operators):
            limits = sugeno_limits(system, output, rules)
        else:
            limits = mamdani_limits(system, output, rules, tabled)
    how = system.operators.and_method, system.operators.aggregation
    has_top = tabled is not None and how == ("min", "max")
    return enclosure_of(system.inputs, limits, size, low, high)._replace(hidden=int(has_top))

"""One output of any fuzzy system, as a response."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.inputs.schema import Schema
from fuzzycream._core.names import listed, quoted
from fuzzycream.analysis.bounds.rule_ranges import Tabled
from fuzzycream.analysis.bounds.sugeno_limits import is_full_average
from fuzzycream.analysis.enclosure import Enclosure, MeanOfRules, StrongestRule, TableBounds
from fuzzycream.analysis.notes import SEVERAL_OUTPUTS
from fuzzycream.analysis.response import NO_RULE_FIRES, RULE_FIRES, Rated, Response, Runner
from fuzzycream.analysis.scales import LinearScale
from fuzzycream.analysis.words import Words
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.definition import Definition
from fuzzycream.fuzzy.operators import is_max_min_centroid, is_sugeno, logic_of
from fuzzycream.fuzzy.sugeno import coefficients

if TYPE_CHECKING:
    from fuzzycream.engine.evaluator import Evaluator


def tabled_rules(evaluator: "Evaluator") -> Tabled | None:
    """The rules as a table with its decision diagram, if they form one, for a search."""
    evaluator.expect_many_rows()
    if evaluator.table is None or evaluator.diagram is None:
        return None
    return Tabled(evaluator.table, evaluator.diagram)


@dataclass(frozen=True, eq=False, kw_only=True)
class SystemResponse(Response):
    """Its `model` is a `System`."""

    output: int  # the position of the output that is analysed

    def runner(self, count: int) -> Runner:
        plan = self.model.evaluator.plan(count)

        def rate(rows: Floats) -> Rated:
            values = plan.infer(rows).outputs[:, self.output]

            def regions() -> Array:
                return np.asarray(np.isnan(values).view(np.uint8))

            return Rated(values, regions)

        return Runner(rate, plan.nanoseconds)

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        from fuzzycream.analysis.bounds.system_enclosure import system_enclosure

        rules = tabled_rules(self.model.evaluator)
        return system_enclosure(self.model.definition, self.output, rules, low, high)

    def table_bounds(self) -> TableBounds | None:
        rules = tabled_rules(self.model.evaluator)
        if rules is None:
            return None
        if is_full_average(self.model.definition, self.output, rules):
            return _mean_of_rules(self.model.definition, self.output, rules)
        return _strongest_rule(self.model.definition, self.output, rules)


def _mean_of_rules(system: Definition, output: int, rules: Tabled) -> MeanOfRules | None:
    """The bounds of a Sugeno table, if all its terms are constants."""
    terms = rules.table.consequents[rules.diagram.outcomes, output]
    *slopes, constants = coefficients(system.outputs[output], len(system.inputs))[terms - 1].T
    if np.any(slopes):
        return None

    def excess(target: float) -> Floats:
        return np.asarray((constants - target) / (np.abs(constants).max() or 1.0))

    return MeanOfRules(system.inputs, rules.diagram.children, excess)


def _strongest_rule(system: Definition, output: int, rules: Tabled) -> StrongestRule | None:
    """The bounds of a max-min table with a centroid, if no rule is weighted or negated."""
    from fuzzycream.analysis.bounds.centroid_limits import excess_over, least_centroid

    outcomes = rules.diagram.outcomes
    terms = rules.table.consequents[outcomes, output]
    has_plain_rules = (terms >= 0).all() and (rules.table.weights[outcomes][terms > 0] == 1).all()
    operators = system.operators
    is_max_min = logic_of(operators).and_method.selects and is_max_min_centroid(operators)
    if not has_plain_rules or not is_max_min:
        return None
    variable = system.outputs[output]
    return StrongestRule(
        inputs=system.inputs,
        children=rules.diagram.children,
        concludes=np.arange(1, len(variable.terms) + 1)[:, None] == terms,
        excess=functools.partial(excess_over, variable),
        floor=least_centroid(variable),
    )


def _scale(system: Any, output: int) -> LinearScale:
    """A Sugeno output is not held to its range, and files often leave that at 0–1, so sample it."""
    low, high = system.outputs[output].range
    if is_sugeno(system.operators):
        schema: Schema = system.schema
        rows = np.random.default_rng(0).uniform(schema.low, schema.high, (256, len(schema.low)))
        values = system.evaluator.plan(len(rows)).infer(rows).outputs[:, output]
        values = values[~np.isnan(values)]
        if len(values) and np.ptp(values) > 1e-9 * np.abs(values).max():
            low = float(values.min())
            high = float(values.max())
    return LinearScale(low, high - low)


def system_response(system: Any, output: str | None) -> SystemResponse:
    """The response of one output of a `System`."""
    names = system.definition.output_names
    if output is None and len(names) > 1:
        cause = SEVERAL_OUTPUTS(system=quoted(system.name), outputs=listed(names.labels))
        raise FuzzyCreamError(cause)
    position = 0 if output is None else names.index(output)
    return SystemResponse(
        model=system,
        schema=system.schema,
        labels={variable.name: variable.name for variable in system.inputs},
        regions=(RULE_FIRES, NO_RULE_FIRES),
        scale=_scale(system, position),
        words=Words(names.labels[position]),
        provenance=(f"System {system.name}.",),
        output=position,
    )

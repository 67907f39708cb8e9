"""One output of any fuzzy system, as a response."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream._core.names import listed, quoted
from fuzzycream.analysis.bounds.rule_ranges import Tabled
from fuzzycream.analysis.bounds.sugeno_limits import is_full_average
from fuzzycream.analysis.enclosure import Enclosure, MeanOfRules, StrongestRule, TableBounds
from fuzzycream.analysis.response import Rated, Response, Runner, Words
from fuzzycream.analysis.scales import LinearScale
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.fuzzy.operators import is_sugeno
from fuzzycream.fuzzy.sugeno import coefficients
from fuzzycream.system import System, definition_of, evaluator_of, schema_of

REGIONS = ("a rule fires", "no rule fires")


class Points(NamedTuple):
    """Some points of a grid, and the output at each."""

    inputs: Floats
    values: Floats

    @property
    def region(self) -> Array:
        return np.array(REGIONS, dtype=object)[np.isnan(self.values).view(np.uint8)]


def tabled(system: System) -> Tabled | None:
    table, diagram = evaluator_of(system).table, evaluator_of(system).diagram
    return None if table is None or diagram is None else Tabled(table, diagram)


@dataclass(frozen=True, eq=False)
class SystemResponse(Response):
    subject: System
    output: int

    def runner(self, count: int) -> Runner:
        plan = evaluator_of(self.subject).plan(count)

        def rate(rows: Floats) -> Rated:
            values = plan.infer(rows).outputs[:, self.output]
            silent = functools.partial(np.isnan, values)
            return Rated(
                values, lambda: silent().view(np.uint8), lambda: Points(rows.copy(), values)
            )

        return Runner(rate, plan.nanoseconds)

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        from fuzzycream.analysis.bounds.system_enclosure import system_enclosure

        system = self.subject
        return system_enclosure(definition_of(system), self.output, tabled(system), low, high)

    def table_bounds(self) -> TableBounds | None:
        from fuzzycream.analysis.bounds.centroid_limits import excess_over, least_centroid

        system, variable = definition_of(self.subject), self.subject.outputs[self.output]
        if (rules := tabled(self.subject)) is None:
            return None
        table, (children, outcomes) = rules
        terms, operators = table.consequents[outcomes, self.output], system.operators
        if is_full_average(system, self.output, rules):
            *slopes, constants = coefficients(variable, len(system.inputs))[terms - 1].T

            def excess(target: float) -> Floats:
                return np.asarray((constants - target) / (np.abs(constants).max() or 1.0))

            return None if np.any(slopes) else MeanOfRules(system.inputs, children, excess)
        steps = operators.and_method, operators.implication, operators.aggregation
        plain = (terms >= 0).all() and (table.weights[outcomes][terms > 0] == 1).all()
        if not (plain and steps == ("min", "min", "max") and operators.defuzzifier == "centroid"):
            return None
        concludes = np.arange(1, len(variable.terms) + 1)[:, None] == terms
        stated = functools.partial(excess_over, variable), least_centroid(variable)
        return StrongestRule(system.inputs, children, concludes, *stated)


def _scale(system: System, output: int) -> LinearScale:
    """A Sugeno output is not held to its range, and files often leave that at 0–1, so sample it."""
    low, high = system.outputs[output].range
    if is_sugeno(system.operators):
        _, starts, stops, _ = schema_of(system)
        rows = np.random.default_rng(0).uniform(starts, stops, (256, len(starts)))
        values = evaluator_of(system).plan(len(rows)).infer(rows).outputs[:, output]
        values = values[~np.isnan(values)]
        if len(values) and np.ptp(values) > 1e-9 * np.abs(values).max():
            low, high = float(values.min()), float(values.max())
    return LinearScale(low, high - low)


def system_response(system: System, output: str | None) -> SystemResponse:
    names = definition_of(system).output_names
    if output is None and len(names) > 1:
        raise FuzzyCreamError(
            f"{quoted(system.name)} has several outputs: {listed(names.labels)}. Choose one, with "
            "output= or --output-name."
        )
    at = 0 if output is None else names.index(output)
    labels, words = {v.name: v.name for v in system.inputs}, Words(names.labels[at])
    return SystemResponse(system, schema_of(system), labels, REGIONS, _scale(system, at), words, at)

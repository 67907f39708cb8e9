"""The one explanation, on rule tables that cannot be listed."""

import math

import numpy as np
import pytest

import fuzzycream as fc
import reference
from fuzzycream.engine.trace import Trace
from fuzzycream.fuzzy.rules import RuleTable
from samples import CASE, repeated_model, triangles


def test_a_table_of_1e21_rules():
    system = repeated_model(4).system
    explained = system.explain(CASE * 4)
    activations, fired = reference.ma_activations(CASE * 4)
    assert system.rule_count > 1e21 and explained.fired_rules == fired == 16**4
    assert list(*map(dict.values, explained.activations.values())) == pytest.approx(activations)
    assert len(explained.rules) == 1024 and explained.rules[0].strength == max(activations)
    assert explained.rules[0].text.count(" and ") == 39


@pytest.mark.parametrize("and_method", ["min", "prod"])
@pytest.mark.parametrize("aggregation", ["max", "sum", "probor"])
def test_a_table_is_explained_as_its_list_is(and_method, aggregation):
    inputs, output = [triangles(name, 3) for name in "abc"], triangles("y", 3)
    table = RuleTable(((0, 1, 2),) * 3, np.arange(7) // 3, np.array([[1], [2], [3]]), np.ones(3))
    x, y = np.array([0.1, 0.65, 0.8]), np.linspace(0, 1, 11)
    chosen = {"and_method": and_method, "aggregation": aggregation}
    by_table, by_list = (
        Trace(fc.System(inputs, output, rules, **chosen).definition, x)
        for rules in (table, table.as_list())
    )
    assert by_table.fired_count == by_list.fired_count == 8
    for ours, theirs in zip(sorted(by_table.strongest()), sorted(by_list.strongest()), strict=True):
        assert ours._replace(strength=0) == theirs._replace(strength=0)
        assert math.isclose(ours.strength, theirs.strength)
    assert by_table.activations["y"] == pytest.approx(by_list.activations["y"])
    assert by_table.joined(0, y) == pytest.approx(by_list.joined(0, y))

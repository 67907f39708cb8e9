"""A small invented system, for tests of rules, policies and files."""

import fuzzycream as fc
from fuzzycream.shapes import constant, linear, trimf

A, B = (fc.Variable.even(name, (0, 10), ["low", "high"]) for name in "ab")
Y = fc.Variable("y", (0, 10), {"low": trimf(0, 2, 4), "high": trimf(6, 8, 10)})
VALUES = fc.Variable("y", (0, 10), {"low": constant(2), "high": linear(1, -2, 30)})
RULES = [
    "if a is low then y is low",
    "if a is high and b is low then y is high",
    "if b is high then y is low",
]


def small(rules=RULES, outputs=Y, **operators):
    return fc.System([A, B], outputs, rules, **operators)

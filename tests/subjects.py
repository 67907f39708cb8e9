"""Invented models and systems that the tests of the analyses share."""

import fuzzycream as fc
from fuzzycream.shapes import constant, linear, trapmf, trimf
from samples import bundled, triangles


def belief_model(hep_rule="log-mean", perverse=False, **more):
    """Ma's smooth twin. In the perverse one, some better contexts have a worse mode."""
    exceptions = [
        {"improved": 2, "reduced": 1, "mode": "opportunistic"},
        {"improved": 3, "reduced": 0, "mode": "scrambled"},
        {"improved": 1, "reduced": 2, "mode": "strategic"},
    ]
    table = {"format": 1, "base": "ma2016-smooth", "hep_rule": hep_rule, **more}
    return fc.load_model(table | ({"exceptions": exceptions} if perverse else {}))


def study(**changes):
    return fc.load_study(bundled("examples/ma2016-lifting") | changes)


def plane():
    """y = 2a − 3b + 0.5c − 4, which takes both signs, on three different ranges."""
    spans = {"a": (0, 1), "b": (-2, 2), "c": (10, 20)}
    inputs = [triangles(name, 2, span) for name, span in spans.items()]
    output = fc.Variable("y", (0, 1), {"plane": linear(2, -3, 0.5, -4)})
    return fc.System(inputs, output, "if a is t1 then y is plane\nif a is t2 then y is plane")


def gapped():
    """No rule fires where a is from 4 to 6. It has two outputs, one of them negative."""
    a = fc.Variable("a", (0, 10), {"low": trimf(0, 0, 4), "high": trapmf(6, 9, 10, 10)})
    outputs = [triangles("risk", 3, (-5, 5)), triangles("cost", 3, (100, 200))]
    rules = """
        if a is low and b is t1 then risk is t1 and cost is t3
        if a is low and b is t2 then risk is t2 and cost is t3
        if a is high and (b is very t2 or b is t1) then risk is t3 and cost is t1
    """
    return fc.System([a, triangles("b", 2, (-1, 1))], outputs, rules)


def table_system(kind, random):
    """A full table of random conclusions over three inputs."""
    inputs = [triangles(name, 3, (0, 10)) for name in "abc"]
    terms = {
        "constant": {f"k{n}": constant(random.uniform(-9, 9)) for n in range(4)},
        "linear": {f"k{n}": linear(*random.uniform(-2, 2, 4)) for n in range(4)},
    }
    output = fc.Variable("y", (-9, 9), terms[kind]) if kind in terms else triangles("y", 4, (-9, 9))
    cells = [(a, b, c) for a in (1, 2, 3) for b in (1, 2, 3) for c in (1, 2, 3)]
    rules = [(*cell, random.integers(1, 5)) for cell in cells]
    how = {"aggregation": "sum"} if kind == "sum" else {}
    how |= {"and_method": "prod"} if kind in terms else {}
    return fc.System(inputs, output, rules, **how)

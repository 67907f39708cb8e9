"""A new shape, operator, defuzzifier or kind of output is one registration. Here is one of each."""

import numpy as np
import pytest

import fuzzycream as fc
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.engine.output.stages import DEFUZZIFIERS
from fuzzycream.fuzzy.operators import ANDS, Operator
from fuzzycream.fuzzy.shapes.shape import FAMILIES, Shape, family
from samples import ALL_METHODS, triangles


def raised_cosine(x, p):
    return 0.5 + 0.5 * np.cos(np.pi * (x - p[0]) / p[1])


@pytest.fixture
def cosine():
    @family(
        formula=raised_cosine,
        fault=lambda centre, reach: None if reach > 0 else "reach must be above 0",
        support=lambda centre, reach: (centre - reach, centre + reach),
        knots=lambda centre, reach: [centre],
        summit=lambda centre, reach: centre,
    )
    def cosmf(centre, reach):
        return Shape("cosmf", (centre, reach))

    yield cosmf
    del FAMILIES["cosmf"]


def test_a_new_shape(cosine):
    x = fc.Variable("x", (0, 1), {"low": cosine(0, 1), "high": cosine(1, 1)})
    y = fc.Variable("y", (0, 10), {"low": cosine(2, 2), "high": cosine(6, 4)})
    system = fc.System(x, y, [[1, 1], [2, 2]])
    points = (np.arange(100_000) + 0.5) / 10_000
    low = np.where(points < 4, np.cos(np.pi * (points - 2) / 4) ** 2, 0)
    high = np.where(points > 2, np.cos(np.pi * (points - 6) / 8) ** 2, 0)
    joined = np.maximum(np.minimum(low, 0.75), np.minimum(high, 0.25))
    for method in ALL_METHODS:
        found = system.evaluate([1 / 3], method=method)
        assert found == pytest.approx(joined @ points / joined.sum(), abs=1e-7)
    smallest = fc.System(x, y, [[1, 1], [2, 2]], defuzzifier="som")
    assert smallest.evaluate([1 / 3]) == pytest.approx(4 / 3)
    assert system.check().ok
    assert np.ravel(shape_range(cosine(2, 2), np.ones(1), np.full(1, 2.5))) == pytest.approx(
        [0.5, 1]
    )
    with pytest.raises(fc.FuzzyCreamError, match="reach must be above 0"):
        cosine(1, -1)


def hamacher(a, b):
    return a * b / np.maximum(a + b - a * b, 1e-300)


def test_a_new_operator(monkeypatch, tmp_path):
    monkeypatch.setitem(ANDS, "hamacher", Operator(hamacher, ("hamacher_product",), cancels=False))
    inputs = [triangles("a", 2), triangles("b", 2)]
    rules = [[1, 1, 1], [1, 2, 1], [2, 1, 1], [2, 2, 2]]
    chosen = {"and_method": "hamacher", "implication": "hamacher"}
    system = fc.System(inputs, triangles("y", 2), rules, **chosen)
    y = (np.arange(100_000) + 0.5) / 100_000
    joined = np.maximum(hamacher(3 / 13, 1 - y), hamacher(3 / 5, y))
    expected = joined @ y / joined.sum()
    assert system.evaluate([0.75, 0.75]) == pytest.approx(expected)
    strengths = [rule.strength for rule in system.explain([0.75, 0.75]).rules]
    assert strengths == pytest.approx([3 / 5, 3 / 13, 3 / 13, 1 / 7])
    assert system.check().ok
    found = fc.bounds(system, {"a": (0.5, 0.75), "b": 0.75})
    assert found.high == pytest.approx(expected, abs=1e-3) and found.high >= expected - 1e-9
    fc.write_fis(system, tmp_path / "new.fis")
    assert fc.read_fis(tmp_path / "new.fis").operators == system.operators
    assert 'no kernel has and_method="hamacher"' in str(system.plan())
    with pytest.raises(fc.FuzzyCreamError, match='cannot run and_method="hamacher"'):
        system.evaluate([0.75, 0.75], method="diagram")


class MeanOfPeaks:
    """A defuzzifier: the mean of the terms' peaks, weighted by their activations."""

    need, description = "max", "mean of peaks"

    def __init__(self, output, resolution):
        self.peaks = np.array([shape.corners[1] for shape in output.variable.shapes])

    def nanoseconds(self, fired):
        return 10

    def from_activations(self, activations, x, results):
        activations = activations[:, : len(x)]
        results[: len(x)] = self.peaks @ activations / activations.sum(axis=0)
        return True


class StrongestTerm(MeanOfPeaks):
    """Another kind of output: a classifier, which gives the number of the strongest term."""

    def from_activations(self, activations, x, results):
        results[:] = activations.argmax(axis=0) + 1
        return True


@pytest.mark.parametrize(
    ("stage", "expected"), [(MeanOfPeaks, [0.9, 0.4]), (StrongestTerm, [3, 2])]
)
def test_a_new_output_stage(monkeypatch, stage, expected):
    monkeypatch.setitem(DEFUZZIFIERS, "new", f"{__name__}:{stage.__name__}")
    rules = [[1, 3], [2, 2], [3, 1]]
    system = fc.System(triangles("x", 3), triangles("y", 3), rules, defuzzifier="new")
    for method in ALL_METHODS:
        assert system.evaluate([[0.1], [0.6]], method=method)[:, 0] == pytest.approx(expected)

"""A new shape, defuzzifier or kind of output is one file and one registration. This is the file."""

import numpy as np
import pytest

import fuzzycream as fc
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.engine.output.stages import DEFUZZIFIERS
from fuzzycream.fuzzy.shapes.shape import FAMILIES, Shape, family
from samples import METHODS, triangles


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
    for method in METHODS:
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


class MeanOfPeaks:
    """A defuzzifier: the mean of the terms' peaks, weighted by their activations."""

    need, description = "max", "mean of peaks"

    def __init__(self, variable, operators, negates, resolution):
        self.peaks = np.array([shape.corners[1] for shape in variable.shapes])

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
    for method in METHODS:
        assert system.evaluate([[0.1], [0.6]], method=method)[:, 0] == pytest.approx(expected)

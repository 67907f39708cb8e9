"""Every defuzzifier, on random outputs, against the plain reference."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import reference
from strategies import ANY_SHAPE, CLOSED_FORM, SPAN, all_operators, build, operators, terms

Y = reference.midpoints(*SPAN)
heights = st.lists(st.sampled_from([0, 1, 0.5, 1e-12]) | st.floats(0.01, 1), min_size=5, max_size=5)
# The kernels, where they have the operators, and the plain evaluator.
each_way = pytest.mark.parametrize(
    ("method", "drawn"), [("auto", operators), ("plain", all_operators)], ids=["kernels", "plain"]
)


def clipped_at(output, levels, **chosen):
    """A system that fires each output term at its level."""
    rules = [[1, number, level, 1] for number, level in enumerate(levels[: len(output)], start=1)]
    return build([[("trapmf", (0, 0, 10, 10))]], [output], rules, **chosen)


def crisp(system, **keywords):
    return system.evaluate([5], no_rule=math.nan, **keywords)[0]


@given(terms(CLOSED_FORM, most=5), heights)
def test_the_closed_form_centroid(output, levels):
    system = clipped_at(output, levels)
    assert "closed form" in described(system)
    expected = reference.exact_centroid(output, levels[: len(output)], *SPAN)
    assume(reference.joined(output, enumerate(levels[: len(output)], 1), Y).any())
    assert crisp(system) == pytest.approx(expected, abs=1e-9)
    assert crisp(system, method="plain") == pytest.approx(expected, abs=1e-9)


@each_way
@given(terms(ANY_SHAPE), heights, st.data())
def test_quadrature_meets_its_stated_accuracy(method, drawn, output, levels, data):
    chosen = data.draw(drawn)
    levels = [level * (level > 1e-6) for level in levels[: len(output)]]
    # Every jump of these shapes lies on a quarter, between two samples, but for a Gaussian's cut.
    assume(all(kind != "truncated_gaussmf" for kind, _ in output))
    values = reference.joined(output, enumerate(levels, 1), Y, **chosen)
    assume(values.max() > 1e-6)
    assert crisp(clipped_at(output, levels, **chosen), method=method) == pytest.approx(
        reference.sampled(Y, values), abs=1e-6
    )
    halving = crisp(clipped_at(output, levels, **chosen, defuzzifier="bisector"), method=method)
    running = np.concatenate([[0], np.cumsum(values)]) / values.sum()
    assert np.interp(halving, np.linspace(*SPAN, len(running)), running) == pytest.approx(
        0.5, abs=1e-6
    )


@each_way
@given(terms(ANY_SHAPE), heights, st.data())
def test_maxima(method, drawn, output, levels, data):
    chosen = data.draw(drawn)
    levels = [level * (level > 1e-6) for level in levels[: len(output)]]
    y = np.union1d(Y, np.arange(41) / 4)
    values = reference.joined(output, enumerate(levels, 1), y, **chosen)
    assume(values.max() > 1e-6)
    low, middle, high = (
        crisp(clipped_at(output, levels, **chosen, defuzzifier=d), method=method)
        for d in ("som", "mom", "lom")
    )
    assert low - 1e-9 <= middle <= high + 1e-9
    for end in (low, high):
        near = np.clip(end + np.array([-1e-9, 0, 1e-9]), *SPAN)
        assert reference.joined(
            output, enumerate(levels, 1), near, **chosen
        ).max() >= values.max() * (1 - 1e-7)
    # Where a curve saturates, rounding decides where the plateau starts; compare only sharp ones.
    tops, nearly = (y[values >= values.max() * (1 - slack)] for slack in (1e-14, 1e-10))
    if len(tops) > 2000 and len(nearly) - len(tops) < 3:
        assert [low, middle, high] == pytest.approx([tops[0], tops.mean(), tops[-1]], abs=0.01)


@given(terms(CLOSED_FORM), heights, st.sampled_from(["centroid", "bisector", "mom", "som", "lom"]))
def test_sampled_defuzzifiers(output, levels, defuzzifier):
    y = np.linspace(*SPAN, 41)
    levels = [level * 0.9371 for level in levels[: len(output)]]
    values = reference.joined(output, enumerate(levels, 1), y)
    assume(values.max() > 1e-9 and np.abs(np.cumsum(values) / values.sum() - 0.5).min() > 1e-12)
    assume(not ((values < values.max()) & (values > values.max() * (1 - 1e-12))).any())
    system = clipped_at(output, levels, defuzzifier=defuzzifier)
    for method in ("auto", "plain"):
        found = crisp(system, resolution=41, method=method)
        assert found == pytest.approx(reference.sampled(y, values, defuzzifier), abs=1e-10)


def described(system):
    return str(system.plan()).splitlines()[-1]


def test_badly_conditioned_sets_avoid_the_closed_form():
    system = clipped_at([("trimf", (-1e9, 1e9, 2e9)), ("trimf", (0, 1, 2))], [1, 1])
    assert "closed form" not in described(system)
    assert crisp(system) == pytest.approx((25 + 0.25) / 5.25, abs=1e-7)

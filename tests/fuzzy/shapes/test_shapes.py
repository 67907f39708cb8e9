"""The shapes' values, and their ranges over intervals."""

import pickle

import numpy as np
import pytest
from hypothesis import given

import fuzzycream as fc
import reference
from fuzzycream import shapes
from fuzzycream.analysis.bounds.shape_ranges import shape_range
from fuzzycream.fuzzy.shapes.shape import FAMILIES, Shape
from strategies import ANY_SHAPE, terms


@given(terms(ANY_SHAPE))
def test_values(drawn):
    x = np.arange(-12, 52, 0.5) / 4
    for term in drawn:
        assert Shape(*term)(x) == pytest.approx(reference.membership(term, x), abs=1e-14)


@given(terms(ANY_SHAPE))
def test_a_range_holds_every_value_and_little_else(drawn):
    ends = np.sort(np.random.default_rng(0).integers(-8, 48, (2, 30)), axis=0)
    x = np.arange(-8 * 256, 48 * 256 + 1) / 1024  # has every quarter, where the shapes jump
    for term in drawn:
        values = reference.membership(term, x)
        inside = [values[256 * (low + 8) : 256 * (high + 8) + 1] for low, high in ends.T]
        lowest, highest = np.array([(each.min(), each.max()) for each in inside]).T
        least, most = shape_range(Shape(*term), *ends / 4)
        assert (least <= lowest + 1e-15).all() and (most >= highest - 1e-15).all()
        assert least == pytest.approx(lowest, abs=5e-3) and most == pytest.approx(highest, abs=5e-3)


def test_a_range_sees_a_zero_in_a_faint_tail():
    """The two sigmoids cross at 10.75, where each is 3e-20."""
    assert shape_range(shapes.dsigmf(-60, 10, -5, 1.75), np.array(10.6), np.array(11))[0] == 0


def test_a_range_is_exact_where_the_shape_is_level():
    found = shape_range(Shape("pimf", (1, 2, 4, 5)), np.array([0, 2, 5]), np.array([1, 4, 9]))
    assert np.array_equal(found, [[0, 1, 0], [0, 1, 0]])


@given(terms(ANY_SHAPE))
def test_parameters_may_come_in_one_list(drawn):
    for kind, parameters in drawn:
        if FAMILIES[kind].parameters:
            make = getattr(shapes, kind)
            assert make(list(parameters)) == make(np.array(parameters)) == make(*parameters)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: shapes.trimf([0, 1]), "takes 3 parameters"),
        (lambda: shapes.trimf([[0, 1, 2]]), "finite number"),
        (lambda: shapes.trimf(np.arange(5), [0, 1, 2]), r"trimf\(...\)\(x\)"),
        (lambda: shapes.gaussmf(np.arange(5), 2, 1), r"gaussmf\(...\)\(x\)"),
        (lambda: shapes.piecewise_linear([0, 0, 1, 1]), "pairs"),
        (lambda: Shape("triangle", (0, 1, 2)), "no such shape"),
        (lambda: shapes.constant([1, 2]), "takes 1 parameter:"),
        (lambda: shapes.linear(), "a coefficient for each input"),
        (lambda: shapes.constant(3)(3), "no membership"),
    ],
)
def test_a_misuse_is_explained(make, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        make()


@pytest.mark.parametrize(
    "make",
    [
        lambda sign: shapes.gaussmf(sign, 3),
        lambda sign: shapes.truncated_gaussmf(sign, 3, 1, 4, 0.2),
        lambda sign: shapes.gauss2mf(sign, 2, 2 * sign, 3),
        lambda sign: shapes.gbellmf(sign, 1.5, 3),
    ],
)
def test_the_sign_of_a_width_changes_nothing(make):
    found = []
    for sign in (1, -1):
        both = fc.Variable("v", (0, 10), {"a": make(sign), "b": shapes.trimf(0, 10, 10)})
        found.append(fc.System(both, both, [[1, 1], [2, 2]]).evaluate([[1.5], [3], [3.9]]))
    assert np.array_equal(*found)


def test_a_masked_value_has_no_membership():
    found = shapes.trimf(0, 1, 2)(np.ma.array([0.5, 1], mask=[False, True]))
    assert np.array_equal(found, [0.5, np.nan], equal_nan=True)


def test_sugeno_terms():
    assert shapes.linear([1, 2, 3]) == pickle.loads(pickle.dumps(shapes.linear(1, 2, 3)))
    assert (shapes.constant([4]).kind, shapes.constant(4).parameters) == ("constant", (4,))

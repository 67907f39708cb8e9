"""The shapes' values, and their ranges over intervals."""

import numpy as np
import pytest
from hypothesis import given

import reference
from fuzzycream.fuzzy.shapes.ranges import shape_range
from fuzzycream.fuzzy.shapes.shape import Shape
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


def test_a_range_is_exact_where_the_shape_is_level():
    found = shape_range(Shape("pimf", (1, 2, 4, 5)), np.array([0, 2, 5]), np.array([1, 4, 9]))
    assert np.array_equal(found, [[0, 1, 0], [0, 1, 0]])

"""Nothing that a release offered may go: names, signatures, result fields, flags and JSON keys."""

import pytest

from interface import current_name, facts, recorded


@pytest.fixture(scope="module")
def offered():
    return facts()


def test_everything_released_is_still_offered(offered):
    released = set(map(current_name, recorded()))
    assert len(released) > 1000
    assert sorted(released - offered) == []


def test_no_released_function_gains_a_required_argument(offered):
    released = recorded()
    required = {fact.removesuffix(" is required") for fact in offered if fact.endswith("required")}
    added = {fact for fact in required - released if fact.split("(")[0] + "()" in released}
    assert sorted(added) == []

"""A suggestion never offers a level of another effect than the typed one may have."""

import pytest

import fuzzycream as fc
from fuzzycream.cream.context.conditions import Condition, Level

TIME = ("adequate", "temporarily inadequate", "continuously inadequate")
GOALS = ("fewer than capacity", "matching capacity", "more than capacity")
TEAM = ("very efficient", "efficient", "inefficient", "deficient")


def refusal(levels, typed):
    condition = Condition("C", "C", tuple(map(Level, levels)))
    with pytest.raises(fc.FuzzyCreamError) as caught:
        condition.level_names.index(typed)
    return str(caught.value)


@pytest.mark.parametrize(
    ("levels", "typed"),
    [
        (TIME, "inadequate"),
        (TIME, "nadequate"),
        (TIME, "not adequate"),
        (TIME, "temporarily adequate"),
        (GOALS, "less than capacity"),
        (TEAM, "defficient"),
        (TEAM, "very inefficient"),
        (("typical", "rare"), "atypical"),
        (("day", "night"), "light"),
        (("under 10", "more"), "under 100"),
        (("经验充足", "其他"), "经验不足"),
    ],
)
def test_the_levels_are_listed_instead(levels, typed):
    assert refusal(levels, typed) == f"unknown level {typed!r}. Choose from: {', '.join(levels)}."


@pytest.mark.parametrize("typed", ["adequat", "adeqaute", "Adequete", "addequate"])
def test_a_slip_gets_a_suggestion(typed):
    assert "Did you mean 'adequate'?" in refusal(TIME, typed)

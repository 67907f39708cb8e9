"""Each fast stage, on random outputs and batches, against sums over a fine grid."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import reference
from driven import driven
from fuzzycream.engine.output import tables
from samples import METHODS
from strategies import ANY_SHAPE, CLOSED_FORM, SPAN, terms

Y = reference.midpoints(*SPAN, 80_000)  # every jump of the drawn shapes lies between two of these
NO_CUTS = {kind: each for kind, each in ANY_SHAPE.items() if kind != "truncated_gaussmf"}
CLOSED = {kind: each for kind, each in NO_CUTS.items() if kind in CLOSED_FORM}
LINES = {kind: each for kind, each in CLOSED.items() if kind != "gaussmf"}
HUMPS = [("pimf", (0, 2, 3, 6)), ("gbellmf", (1.5, 2, 7)), ("gauss2mf", (1, 8, 0.5, 9))]
TRIANGLES = [("trimf", (0, 1, 5)), ("trimf", (2, 5, 7)), ("trapmf", (4, 8, 9, 10))]
STAGES = {
    "centroid in closed form": (CLOSED, "min", "max"),
    "each rule's set, in closed form": (CLOSED, "min", "sum"),
    "weighted average": (NO_CUTS, "prod", "sum"),
    "kink to kink": (NO_CUTS, "prod", "max"),
    "from kink to kink": (NO_CUTS, "min", "probor"),
    "set, from kink to kink": (LINES, "prod", "probor"),
    "checked tables": (NO_CUTS, "min", "max"),
    "from checked tables": (NO_CUTS, "min", "sum"),
}


def strengths(rules, count=70):
    """Rows with zeros, ties and full strengths among them."""
    random = np.random.default_rng(0)
    common = random.choice([0, 0, 0.2, 1], (count, rules))
    return np.where(random.random((count, rules)) < 0.5, common, random.random((count, rules)))


def expected(output, numbers, row, *joining):
    values = reference.joined(output, zip(numbers, row, strict=True), Y, *joining)
    return values @ Y / values.sum() if values.mean() > 1e-3 else None


@pytest.mark.parametrize("name", STAGES)
@settings(max_examples=25)
@given(data=st.data())
def test_a_fast_centroid(name, data):
    shapes, *joining = STAGES[name]
    output = data.draw(terms(shapes))
    repeated = 1 if "closed" in name else data.draw(st.sampled_from([1, -1]))
    numbers = [*range(1, len(output) + 1), repeated]
    system, x = driven(output, numbers, *joining), strengths(len(numbers))
    if "tables" in name:
        assume("tables" in str(system.plan()))
    assert name in str(system.plan())
    found = system.evaluate(x, no_rule=np.nan)[:, 0]
    for row in (0, 1, 33, 69):
        if (centroid := expected(output, numbers, x[row], *joining)) is not None:
            assert found[row] == pytest.approx(centroid, abs=3e-7)


@pytest.mark.parametrize("output", [TRIANGLES, HUMPS])
@pytest.mark.parametrize("aggregation", ["max", "sum", "probor"])
@pytest.mark.parametrize("implication", ["min", "prod"])
def test_a_row_gives_the_same_bits_however_it_is_run(output, implication, aggregation):
    system, x = driven(output, [3, 1, 2, 1], implication, aggregation), strengths(4)
    x[::7] *= 1e-290  # too weak for the fast stages
    found = system.evaluate(x, no_rule=-1)
    assert np.array_equal([system.evaluate(row, no_rule=-1) for row in x], found)
    for method in METHODS:
        assert np.array_equal(system.evaluate(x, method=method, no_rule=-1), found)


@pytest.mark.parametrize("aggregation", ["max", "sum"])
@pytest.mark.parametrize("weakness", [1e-3, 1e-6, 1e-9, 1e-40])
def test_weak_rules_in_curved_tails(aggregation, weakness):
    output = [("gauss2mf", (0.1, 2, 0.3, 3)), ("psigmf", (40, 6, -70, 7))]
    row = np.array([0.3, 1]) * weakness
    values = reference.joined(output, enumerate(row, 1), Y, "min", aggregation)
    found = driven(output, [1, 2], "min", aggregation).evaluate(row)
    assert found == pytest.approx(values @ Y / values.sum(), abs=1e-7)


def test_tables_that_fail_their_check_are_not_used(monkeypatch):
    assert "tables" in str(driven(HUMPS, [1, 2, 3]).plan())
    monkeypatch.setattr(tables, "_TOLERANCE", 1.0)
    assert "tables" not in str(driven(HUMPS[::-1], [1, 2, 3]).plan())


def test_probor_of_many_weak_rules():
    numbers, row = [1, 2, 3] * 20, np.linspace(0.01, 0.1, 60)
    found = driven(TRIANGLES, numbers, "min", "probor").evaluate(row)
    assert found == pytest.approx(expected(TRIANGLES, numbers, row, "min", "probor"), abs=1e-7)


def test_the_bisector_of_a_tail_with_a_tiny_area():
    # So far out the tail is nearly exp(−z t / σ), whose median lies σ ln 2 / z from the end.
    system = driven([("gaussmf", (0.02, 10.5))], [1], defuzzifier="bisector")
    assert system.evaluate([1]) == pytest.approx(10 - 0.02 * np.log(2) / 25, abs=3e-6)


@pytest.mark.parametrize("aggregation", ["sum", "probor"])
@pytest.mark.parametrize("weakness", [1e-2, 1e-12, 1e-200])
def test_the_top_of_a_sum_of_weak_rules_is_their_overlap(aggregation, weakness):
    output, row = [("trimf", (5, 8, 10)), ("trimf", (0, 3, 6))], np.array([1, 0.5]) * weakness
    ends = [driven(output, [1, 2], "min", aggregation, end).evaluate(row) for end in ("som", "lom")]
    assert np.ravel(ends) == pytest.approx([5 + 3 * row[0], 6 - 3 * row[1]], abs=1e-9)


def test_rounding_does_not_break_up_a_sampled_plateau():
    """A term and its complement add up to 1 everywhere."""
    system = driven([("trimf", (0, 3, 10))], [1, -1, 1], "prod", "sum", "mom")
    assert system.evaluate([0.1, 0.3, 0.2], resolution=101) == pytest.approx(5)


NESTED = [("gaussmf", (2, 5)), ("gaussmf", (1, 5.8))]  # their ratio turns where it is e^(8/75)


@pytest.mark.parametrize("method", ["auto", "plain"])
@pytest.mark.parametrize(
    ("output", "implication", "row"),
    [
        (NESTED, "prod", lambda excess: [1, np.exp(excess - 8 / 75)]),
        ([("smf", (1, 9)), ("trimf", (1, 5, 6))], "prod", lambda excess: [1, excess * 4]),
        ([("gaussmf", (2, 3)), ("gaussmf", (2, 8))], "min", lambda e: [np.exp(e - 25 / 32)] * 2),
    ],
    ids=["a bump", "a shared foot", "a notch"],
)
def test_two_kinks_close_together_do_not_hide_each_other(method, output, implication, row):
    system = driven(output, [1, 2], implication)
    for excess in np.geomspace(1e-5, 3e-2, 25):
        right = expected(output, [1, 2], row(excess), implication, "max")
        assert system.evaluate(row(excess), method=method) == pytest.approx(right, abs=2e-8)


@pytest.mark.parametrize("method", ["auto", "plain"])
def test_a_peak_beside_a_trough_between_two_knots(method):
    output = [("pimf", (0, 2.5, 3.5, 10)), ("pimf", (3, 6.5, 7.5, 10))]
    row = [0.9, 0.8, 0.5]
    values = reference.joined(output, zip([1, 2, 1], row, strict=True), Y, "prod", "probor")
    found = driven(output, [1, 2, 1], "prod", "probor", "mom").evaluate(row, method=method)
    assert found == pytest.approx(Y[values.argmax()], abs=2e-4)


@pytest.mark.parametrize("output", [TRIANGLES, [("gaussmf", (0.3, 1)), ("gaussmf", (0.5, 7))]])
def test_the_bisector_from_areas_in_closed_form(output):
    system = driven(output, [1, 2, len(output)], defuzzifier="bisector")
    x = strengths(3)
    x[::7] *= 1e-200
    x[1] = [0.5, 0.3, 0.3]
    assert "closed form" in str(system.plan())
    found, plain = (system.evaluate(x, method=m, no_rule=-1) for m in ("auto", "plain"))
    assert found == pytest.approx(plain, abs=1e-6)


@pytest.mark.parametrize("method", ["auto", "plain"])
@pytest.mark.parametrize("defuzzifier", ["som", "mom", "lom"])
def test_a_flat_bell_that_two_rules_conclude_peaks_at_its_centre(method, defuzzifier):
    system = driven([("gbellmf", (1, 4, 5.1)), *TRIANGLES], [1, 1], "prod", "probor", defuzzifier)
    assert system.evaluate([0.1, 0.3], method=method) == pytest.approx(5.1, abs=1e-12)

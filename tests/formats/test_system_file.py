"""The TOML file that holds any system."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzycream as fc
from fuzzycream import shapes
from fuzzycream.formats.system_files import is_system_file
from samples import DATA
from strategies import ANY_SHAPE, build, operators, rule_lists
from two_inputs import VALUES, A, small

STORED = DATA / "system-format-1.toml"


@pytest.mark.filterwarnings("ignore:.*zero width")
@given(rule_lists(ANY_SHAPE), operators)
def test_any_system_reads_back(folder, spec, chosen):
    system = build(*spec, **chosen)
    fc.save_system(system, "s.toml")
    assert fc.load_system("s.toml") == system


@given(st.text(st.characters(exclude_categories=["Cs"]), max_size=6), st.floats(1e-9, 1e99))
def test_any_name_and_number_reads_back(folder, name, number):
    x = fc.Variable(name, (0, number), [(name, shapes.gaussmf(number, number / 3))] * 2)
    system = fc.System(x, x, [[2, 1, min(number, 1), 1]], name=name)
    fc.save_system(system, "s.toml")
    assert fc.load_system("s.toml") == system


def test_a_stored_file_keeps_its_meaning(folder):
    # The strengths are max(0.3, 0.6²) and 0.5 × 0.4, and the values are 2 and 3 − 12 + 30.
    system = fc.load_system(STORED)
    assert system.evaluate([3, 6]) == pytest.approx((0.36 * 2 + 0.2 * 21) / 0.56)
    fc.save_system(system, "again.txt")
    assert fc.load_system("again.txt") == system


def test_the_formats_are_told_apart(folder):
    for name in ("s.fis", "s.toml"):
        fc.save_system(small(outputs=VALUES), name)
        Path("bare").write_bytes(Path(name).read_bytes())
        assert is_system_file("bare") and fc.load_system("bare") == small(outputs=VALUES)
    Path("model.toml").write_text('format = 1\nkind = "fuzzy"\n')
    assert not is_system_file("model.toml") and not is_system_file("ma2016")
    with pytest.raises(fc.FuzzyCreamError, match="load_model"):
        fc.load_system("model.toml")


@pytest.mark.parametrize(
    ("old", "new", "message", "key"),
    [
        ("format = 1", "format = 2", "newer", "format"),
        ("and_method", "and_metod", "Did you mean 'and_method'", None),
        ('"constant"', '"konstant"', "unknown shape", "outputs.1.terms.1.shape"),
        ("[2]", '["2"]', "finite number", "outputs.1.terms.1.parameters"),
        ("b is low", "b is lo", "rule 2: unknown b term", None),
    ],
)
def test_faults_name_their_place(folder, old, new, message, key):
    Path("s.toml").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(fc.FuzzyCreamError, match=message) as caught:
        fc.load_system("s.toml")
    assert (caught.value.file, caught.value.key) == ("s.toml", key)


@pytest.mark.parametrize("name", ["s.fis", "s.toml"])
def test_loading_warns_of_a_term_of_zero_width(folder, name):
    y = fc.Variable("y", (0, 10), {"none": shapes.trimf(0, 0, 0), "some": shapes.trimf(4, 7, 10)})
    fc.save_system(fc.System(A, y, [[1, 1], [2, 2]]), name)
    with pytest.warns(fc.FuzzyCreamWarning, match="'none' of 'y' has zero width.*resolution"):
        system = fc.load_system(name)
    assert system.evaluate([0.01]) == pytest.approx(7)
    assert system.evaluate([0.01], resolution=101) == pytest.approx(0.390, abs=5e-4)

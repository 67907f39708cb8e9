"""Octave's and fuzzylite's dialects of .fis, and the formats that are mistaken for it."""

import math
import subprocess
from pathlib import Path

import numpy as np
import pytest

import fuzzycream as fc

TEXT = """\
[System]
Name='dialect'
Type='mamdani'
Version=1.0
NumInputs=2
NumOutputs=1
NumRules=3
AndMethod='min'
OrMethod='max'
ImpMethod='min'
AggMethod='max'
DefuzzMethod='centroid'

[Input1]
Name='a'
Range=[0 10]
NumMFs=2
MF1='low':'trimf',[-10 0 10]
MF2='high':'trimf',[0 10 20]

[Input2]
Name='b'
Range=[0 10]
NumMFs=2
MF1='low':'trimf',[-12 0 12]
MF2='high':'gaussmf',[5 10]

[Output1]
Name='y'
Range=[0 10]
NumMFs=2
MF1='small':'trimf',[0 2 7]
MF2='large':'trimf',[3 8 10]

[Rules]
1 1, 1 (1) : 1
2 2, 2 (1) : 1
2 1, 2 (0.5) : 2
"""
ROWS = np.array([[1, 2], [3, 4.5], [7, 4], [9, 8.5]])
EINSTEIN = {"'min'": "'einstein_product'", "'max'": "'einstein_sum'"}
BOUNDED = {"'min'": "'bounded_difference'", "'max'": "'bounded_sum'"}
ALGEBRAIC = {"'min'": "'algebraic_product'", "'max'": "'algebraic_sum'"}
HEDGED = {"1 1, 1": "1.20 -2.05, 1", "2 1, 2": "-1.30 1.25, 2"}


def changed(changes):
    text = TEXT
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    Path("dialect.fis").write_text(text)
    return "dialect.fis"


pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("changes", [EINSTEIN, BOUNDED, ALGEBRAIC, HEDGED, EINSTEIN | HEDGED])
def test_results_agree_with_octave(tool, changes):
    path = changed(changes)
    program = (
        "pkg load fuzzy-logic-toolkit; "
        f"printf('%.12f ', evalfis({ROWS.tolist()}, readfis('{path}'), 2001))".replace("], [", "; ")
    )
    run = subprocess.run([tool("octave"), "-qf", "--eval", program], capture_output=True, text=True)
    expected = np.array(run.stdout.split(), float)
    assert fc.read_fis(path).evaluate(ROWS)[:, 0] == pytest.approx(expected, abs=2e-5), run.stderr


@pytest.mark.parametrize("changes", [EINSTEIN, BOUNDED])
def test_further_operators_survive_both_formats(changes):
    system = fc.read_fis(changed(changes))
    fc.write_fis(system, "again.fis")
    fc.save_system(system, "again.toml")
    assert fc.read_fis("again.fis") == fc.load_system("again.toml") == system


def test_hedges_read_as_words_and_survive_saving():
    system = fc.read_fis(changed(HEDGED))
    assert system.rules[0] == "if a is very low and b is not somewhat high then y is small"
    assert system.rules[2] == "if a is not extremely low or b is ^2.5 low then y is large with 0.5"
    strengths = {rule.number: rule.strength for rule in system.explain([5, 0]).rules}
    assert strengths == pytest.approx({1: 0.25, 2: math.exp(-2), 3: 0.5})
    fc.save_system(system, "hedged.toml")
    assert fc.load_system("hedged.toml") == system


@pytest.mark.parametrize("rule", ["1.30 2, 2", "1.25 2, 2", "2 2, -2"])
def test_what_fuzzylite_means_otherwise_gets_a_warning(rule):
    with pytest.warns(fc.FuzzyCreamWarning, match=r"line 37: .* another meaning"):
        fc.read_fis(changed({"2 2, 2": rule, "Version=1.0": "Version=6.0"}))


def test_any_as_fuzzylite_writes_it():
    system = fc.read_fis(changed({"1 1, 1": "0.990 1.200, 1", "Version=1.0": "Version=6.0"}))
    assert system.rules[0] == "if b is very low then y is small"


@pytest.mark.parametrize(
    ("term", "grades"),
    [
        ("'rampmf',[8 0]", [1, 0.75, 0.25, 0]),
        ("'rampmf',[0 8]", [0, 0.25, 0.75, 1]),
        ("'rectmf',[2 6]", [0, 1, 1, 0]),
        ("'discretemf',[1 0.5 3 1 7 0]", [0.5, 0.75, 0.25, 0]),
    ],
)
def test_the_shapes_of_fuzzylite(term, grades):
    system = fc.read_fis(changed({"'trimf',[-10 0 10]": term}))
    assert system.inputs[0].shapes[0]([0, 2, 6, 9]) == pytest.approx(grades)


def test_a_further_parameter_may_be_a_height():
    with pytest.warns(fc.FuzzyCreamWarning, match="fuzzylite and FuzzyR read the next as a height"):
        fc.read_fis(changed({"[0 2 7]": "[0 2 7 0.5]"}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"1 1, 1": "1 1, 1.20"}, "line 36.*a conclusion takes no hedge"),
        ({"1 1, 1": "3.20 1, 1"}, "line 36.*no term 3"),
        ({"1 1, 1": "0.20 1, 1"}, "line 36.*no term 0.2"),
        ({"'trimf',[-10 0 10]": "'rampmf',[1 1]"}, "line 18.*two different numbers"),
        ({"Name='a'": "Name='a'\nfuzzification.method='gauss'"}, "line 16.*changes the results"),
        ({"Name='y'": "Name='y'\nLockPrevious=1"}, "line 30.*changes the results"),
        ({"[Rules]": "[Exceptions]\n[Rules]"}, "a FisPro file"),
        ({"[System]": "Engine: tipper\nInputVariable: a"}, "FLL. Convert it with `fuzzylite"),
    ],
)
def test_what_cannot_be_run_is_named(changes, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        fc.read_fis(changed(changes))


def test_a_singleton_fuzzification_changes_nothing():
    path = changed({"Name='a'": "Name='a'\nfuzzification.method='singleton.fuzzification'"})
    with pytest.warns(fc.FuzzyCreamWarning, match="is ignored"):
        assert fc.read_fis(path) == fc.read_fis(changed({}))

"""MATLAB .fis files."""

import itertools
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzycream as fc
from fuzzycream import shapes
from samples import DATA, tipper, triangles
from strategies import ANY_SHAPE, build, operators, rule_lists

QUIRKS = (DATA / "quirks.fis").read_text("utf-8")
FIS_SHAPES = {
    k: v for k, v in ANY_SHAPE.items() if k not in ("truncated_gaussmf", "piecewise_linear")
}


@pytest.fixture
def read(folder):
    def from_content(content):
        Path("s.fis").write_bytes(content.encode() if isinstance(content, str) else content)
        return fc.read_fis("s.fis")

    return from_content


def test_a_file_with_quirks(read):
    system = read(QUIRKS)
    assert (system.name, system.rule_count, system.inputs[0].terms[0]) == (
        "Débit d'air",
        7,
        "très froid",
    )
    assert system.inputs[1].shapes[1] == shapes.sigmf(12, 0.6)
    assert system.check().conflicts == ((4, 5),)
    for content in (
        QUIRKS.replace("\n", "\r\n").encode("utf-8-sig"),
        QUIRKS.encode("utf-16"),
        QUIRKS.replace("=", " = "),
    ):
        assert read(content) == system
    with pytest.warns(fc.FuzzyCreamWarning, match="cp1252"):
        assert read(QUIRKS.encode("cp1252")) == system


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NumRules=7", "NumRules=99999999999999999999", "line 8: NumRules is 9+, but there are 7"),
        ("NumMFs=2", "NumMFs=1e15", "NumMFs is 1e15"),
        ("[20 32 0]", "[20 32 40]", "line 21: smf takes 2"),
        ("Version=2.0", "Colour='red'", "'colour' is ignored"),
    ],
)
def test_doubts_are_warned_of(read, old, new, message):
    with pytest.warns(fc.FuzzyCreamWarning, match=message):
        assert read(QUIRKS.replace(old, new, 1)) == read(QUIRKS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 0 1, 1 1", "0 0 3, 1 1", "s.fis: line 60: rule 6: 'load' has no term 3"),
        ("0 0 1, 1 1", "0 0 0.2, 1 1", "line 60: .*no term 0.2"),
        ("0 0 1, 1 1", "0 0, 1 1 1", "line 60: cannot read the rule"),
        ("0 0 1, 1 1", "0 0 1-, 1 1", "line 60: cannot read the rule"),
        ("(0.2)", "(2)", "line 60: .*weight"),
        ("'mamdani'", "'tsukamoto'", "'tsukamoto' system"),
        ("Version=2.0", "TypeReductionMethod='karnikmendel'", "type-2"),
        ("'gaussmf'", "'mymf'", "line 42: unknown shape 'mymf'"),
        ("[1.2 5]", "[__import__('os').getpid() 5]", "line 42: expected plain numbers"),
        ("[1.2 5]", "[1,2 0]", "line 42: .*decimal commas"),
        ("[1.2 5]", "[1.2]", "line 42: .*takes 2 parameters"),
        ("[-2 0 5]", "[5 0 -2]", "line 41: .*in order"),
        ("NumInputs=3", "NumInputs=1000000000000", "line 6: NumInputs"),
        ("[Input2]", "[Input9]", r"\[Input2\] is missing"),
        ("MF2='high'", "MF3='high'", "has no MF2"),
        ("AggMethod='max'", "AggMetod='sum'", "Did you mean AggMethod"),
        ("'centroid'", "'wtaver'", "line 13: unknown DefuzzMethod"),
        ("Range=[0 10]", "Range=[10 0]", "line 39: .*low to high"),
        ("[System]", "a,b", "starts with .System."),
    ],
)
def test_refusals(read, old, new, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        read(QUIRKS.replace(old, new))


@pytest.mark.filterwarnings("ignore:.*zero width")
@given(rule_lists(FIS_SHAPES), operators)
def test_round_trip(folder, spec, chosen):
    system = build(*spec, **chosen)
    fc.write_fis(system, "s.fis")
    assert fc.read_fis("s.fis") == system


@given(
    st.text(st.characters(exclude_categories=["Cs"]), max_size=8)
    | st.text("'\":%#; \t[],a", max_size=8),
    st.floats(1e-9, 1),
)
def test_names_and_numbers_come_back_exactly_or_are_refused(folder, name, number):
    variable = fc.Variable(name, (0, number), {name: shapes.gaussmf(number, number / 3)})
    system = fc.System(variable, variable, [[1, 1, number, 1]], name=name)
    try:
        fc.write_fis(system, "s.fis")
    except fc.FuzzyCreamError as error:
        assert "cannot hold" in str(error) and not name.isalnum()
    else:
        assert fc.read_fis("s.fis") == system


def test_what_fis_cannot_express_is_refused_by_name(folder):
    x = triangles("x", 2)
    odd = fc.Variable("y", (0, 1), {"bumpy": shapes.piecewise_linear([(0, 0), (1, 0.5)])})
    with pytest.raises(fc.FuzzyCreamError, match="no piecewise_linear shape, which 'bumpy'"):
        fc.write_fis(fc.System(x, odd, [[1, 1]]), "s.fis")
    with pytest.raises(fc.FuzzyCreamError, match="rule 1 names 'x' twice"):
        fc.write_fis(fc.System(x, x, "if x is t1 or x is t2 then x is t1"), "s.fis")
    assert not list(folder.iterdir())


pieces = st.text(max_size=5) | st.sampled_from(
    ["-", "1e999", "inf", "nan", "[", "]", "'", "\n", "0", "[Rules]", "=", "\x0c"]
)


@pytest.mark.filterwarnings("ignore::fuzzycream.FuzzyCreamWarning")
@given(
    st.lists(
        st.tuples(st.integers(0, len(QUIRKS)), st.integers(0, 8), pieces), min_size=1, max_size=3
    )
)
def test_fuzzing_the_parser(read, edits):
    text = QUIRKS
    for at, cut, insert in edits:
        text = text[:at] + insert + text[at + cut :]
    try:
        system = read(text.encode("utf-8", "replace"))
    except fc.FuzzyCreamError as error:
        assert str(error).startswith("s.fis: ")
    else:
        results = system.evaluate([np.mean(v.range) for v in system.inputs], no_rule=np.nan)
        assert all(
            np.isnan(y) or v.range[0] <= y <= v.range[1]
            for y, v in zip(results, system.outputs, strict=True)
        )


@pytest.mark.parametrize(
    "chosen",
    [
        ("min", "max", "min", "max", "centroid"),
        ("prod", "probor", "prod", "sum", "centroid"),
        ("prod", "max", "min", "probor", "bisector"),
    ],
)
def test_against_fuzzylite(read, tool, chosen):
    text = QUIRKS
    keys = [
        "AndMethod='min'",
        "OrMethod='max'",
        "ImpMethod='min'",
        "AggMethod='max'",
        "DefuzzMethod='centroid'",
    ]
    for key, name in zip(keys, chosen, strict=True):
        text = text.replace(key, f"{key.split('=')[0]}='{name}'")
    quirky = read(text)
    plain = [
        fc.Variable(f"v{n}", v.range, {f"t{k}": s for k, s in enumerate(v.shapes)})
        for n, v in enumerate(quirky.inputs + quirky.outputs)
    ]
    system = fc.System(
        plain[:3],
        plain[3:],
        quirky.definition.rule_list.as_array(),
        **quirky.operators._asdict(),
    )
    fc.write_fis(system, "plain.fis")
    x = np.array(list(itertools.product([-5, 9, 18, 27], [0.2, 0.7], [30, 85])))
    np.savetxt("in.fld", x)

    def fuzzylite(*words):
        subprocess.run(
            [tool("fuzzylite"), *words, "-decimals", "9"], check=True, capture_output=True
        )

    fuzzylite("-i", "plain.fis", "-o", "s.fll", "-if", "fis", "-of", "fll")
    fll = (
        Path("s.fll")
        .read_text()
        .replace("Centroid 100", "Centroid 50000")
        .replace("Bisector 100", "Bisector 50000")
    )
    # It reads MATLAB's sum as a bounded sum; MATLAB's has no bound.
    Path("s.fll").write_text(fll.replace("aggregation: BoundedSum", "aggregation: UnboundedSum"))
    fuzzylite(
        "-i",
        "s.fll",
        "-o",
        "out.fld",
        "-if",
        "fll",
        "-of",
        "fld",
        "-d",
        "in.fld",
        "-dheader",
        "false",
        "-dinputs",
        "false",
    )
    assert system.evaluate(x) == pytest.approx(np.loadtxt("out.fld"), abs=5e-4)


def test_the_command(cli):
    fc.write_fis(tipper(), "tip.fis")
    Path("in.csv").write_text("who,food,service\n007,1,2\nb,12,5\n")
    assert (
        "row 3, column B (food): 12 is out of range"
        in cli("fis", "tip.fis", "in.csv", status=2).stderr
    )
    run = cli(
        "fis",
        "tip.fis",
        "in.csv",
        "--clip",
        "--resolution",
        101,
        "--format",
        "json",
        "--plot",
        "s.png",
    )
    assert json.loads(run.stdout)[0] == {
        "who": "007",
        "service": 2,
        "food": 1,
        "tip": pytest.approx(7.0169, abs=5e-5),
    }
    assert "1 value lay out of range" in run.stderr and Path("s.png").exists()
    assert "Every input is covered" in cli("fis", "tip.fis").stdout


def test_the_command_when_no_rule_fires(cli):
    fc.write_fis(fc.System(triangles("x", 3), triangles("y", 3), [[2, 2]]), "s.fis")
    words = "fis", "s.fis", "-", "--format", "csv"
    run = cli(*words, input="x\n0.5\n1\n")
    assert run.stdout == "x,y\n0.5,0.5\n1,\n" and "row 3: no rule fires for y" in run.stderr
    assert cli(*words, "--no-rule", -1, input="x\n1\n").stdout == "x,y\n1,-1\n"
    assert cli(*words, "--no-rule", "error", input="x\n1\n", status=2).stdout == ""
    assert json.loads(cli(*words[:-1], "json", input="x\n1\n").stdout) == [{"x": 1, "y": None}]

"""Sugeno systems in .fis files, and the lax files that older MATLAB reads."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

import fuzzycream as fc
from fuzzycream import shapes
from two_inputs import VALUES, A, B, Y, small


@pytest.fixture
def edited(folder):
    def read(system, *changes):
        fc.write_fis(system, "s.fis")
        text = Path("s.fis").read_text()
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        Path("s.fis").write_text(text)
        return fc.read_fis("s.fis")

    return read


def test_a_sugeno_file(edited):
    system = small(outputs=VALUES, and_method="prod")
    assert edited(system) == system and "Type='sugeno'" in Path("s.fis").read_text()
    assert edited(system, ("'sum'", "'max'"), ("ImpMethod='prod'\n", "")) == system
    with pytest.warns(fc.FuzzyCreamWarning, match="linear takes 3 parameters; the rest"):
        assert edited(system, ("[1 -2 30]", "[1 -2 30 0]")) == system
    for change, message in {
        ("[1 -2 30]", "[1 30]"): r"line \d+: linear takes 3 parameters",
        ("2 1, 2", "2 1, -2"): r"line \d+: rule 2: .*NOT",
        ("'wtaver'", "'centroid'"): "unknown DefuzzMethod",
        ("'constant',[2]", "'trimf',[0 1 2]"): "unknown Sugeno output term",
        ("'sugeno'", "'sugeno-type2'"): "type-2",
        ("Version=2.0", "TypeReductionMethod='ekm'"): "type-2",
    }.items():
        with pytest.raises(fc.FuzzyCreamError, match=message):
            edited(system, change)


@pytest.mark.parametrize("defuzzifier", ["wtaver", "wtsum"])
def test_against_fuzzylite(folder, tool, defuzzifier):
    bells = {"low": shapes.gbellmf(4, 2, 0), "high": shapes.gaussmf(4, 10)}
    inputs = [fc.Variable(name, (0, 10), bells) for name in "ab"]
    rules = [[1, 1, 1, 1, 1], [2, -1, 2, 0.5, 1], [1, 2, 2, 1, 2], [0, 2, 1, 0.25, 1]]
    chosen = {"and_method": "prod", "or_method": "probor", "defuzzifier": defuzzifier}
    system = fc.System(inputs, VALUES, rules, **chosen)
    fc.write_fis(system, "s.fis")
    # Nearer to 0 a rule is weaker than 1e-6, and fuzzylite drops it.
    np.savetxt("in.fld", x := np.random.default_rng(0).uniform(1, 10, (20, 2)))
    words = "-i s.fis -if fis -o out.fld -of fld -d in.fld -dheader false -dinputs false"
    subprocess.run([tool("fuzzylite"), *words.split(), "-decimals", "12"], check=True)
    assert system.evaluate(x)[:, 0] == pytest.approx(np.loadtxt("out.fld"), abs=1e-9)


@pytest.mark.parametrize(
    ("row", "meant"),
    [
        ("2, 1, 2 1", [1, 1]),
        ("2 1, 2", [1, 1]),
        ("2 1 2 2", [1, 2]),
        ("2 1 2 0.5", [0.5, 1]),
        ("2 1 2 0.5 2", [0.5, 2]),
        ("2 1, 2 (0.5)", [0.5, 1]),
        ("2 1, 2 (0.5) 2", [0.5, 2]),
        ("2 1, 2 : 2", [1, 2]),
        ("2 1, 2 0.5 : 2", [0.5, 2]),
        ("2, 1, 2 (0.5) : 1", [0.5, 1]),
        ("2, 1 2", None),
        ("2 1", None),
        ("2 1, 2 1 (1) : 1", None),
        ("2 1 2 1 1 1", None),
    ],
)
def test_lax_rule_rows(edited, row, meant):
    system, change = small([[2, 1, 2]]), ("2 1, 2 (1) : 1", row)
    if meant is None:
        with pytest.raises(fc.FuzzyCreamError, match="cannot read the rule"):
            edited(system, change)
    else:
        with pytest.warns(fc.FuzzyCreamWarning, match="not in MATLAB's full form"):
            assert edited(system, change) == small([[2, 1, 2, *meant]])


@pytest.mark.parametrize("corners", [(0, 6, 4, 10), (1, 9, 2, 5), (3, 3, 2, 7), (1, 6, 4, 4)])
def test_a_trapezoid_whose_sides_cross(edited, corners):
    with pytest.warns(fc.FuzzyCreamWarning, match="trapmf has b > c"):
        system = edited(small(), ("'trimf',[0 0 10]", f"'trapmf',{list(corners)}"))
    (a, b, c, d), x = corners, np.linspace(0, 10, 41)
    rise = np.where(x >= b, 1, np.where(x < a, 0, (x - a) / (b - a or 1)))
    fall = np.where(x <= c, 1, np.where(x > d, 0, (d - x) / (d - c or 1)))
    assert system.inputs[0].shapes[0](x) == pytest.approx(np.minimum(rise, fall))


def test_a_repeated_label(edited):
    with pytest.warns(fc.FuzzyCreamWarning, match="label MF1 is repeated"):
        assert edited(small(), ("MF2", "MF1")) == small()
    with pytest.raises(fc.FuzzyCreamError, match="label MF2 is repeated"):
        edited(small(), ("MF2=", "MF2='old':'trimf',[0 1 2]\nMF2="))


def test_a_mat_file(folder):
    from scipy.io import savemat

    savemat("s.fis", {"fis": [1, 2]}, appendmat=False)
    with pytest.raises(fc.FuzzyCreamError, match=r"it is a MAT-file.*writeFIS"):
        fc.read_fis("s.fis")


def test_brackets_are_written_only_where_that_is_exact(folder):
    c = fc.Variable.even("c", (0, 10), ["low", "high"])
    rule = "if (a is low or b is high) and c is low then y is low\nif c is high then y is high"
    system, x = fc.System([A, B, c], Y, rule), np.random.default_rng(0).uniform(0, 10, (20, 3))
    fc.write_fis(system, "s.fis")
    assert fc.read_fis("s.fis").evaluate(x) == pytest.approx(system.evaluate(x), abs=1e-12)
    for other in (system.replace(aggregation="sum"), small("if a is very low then y is low")):
        with pytest.raises(
            fc.FuzzyCreamError, match=r"rule 1 has a hedge or brackets.*save_system"
        ):
            fc.write_fis(other, "s.fis")


def test_the_commands_options(cli):
    fc.save_system(small("if a is low then y is high", VALUES), "s.toml")

    def run(*words, rows="a,b\n4,1\n10,1\n-9999,1\n4,\n4,12\n", status=0):
        result = cli("fis", "s.toml", "-", "--format", "json", *words, input=rows, status=status)
        return [row["y"] for row in json.loads(result.stdout or "[]")], result.stderr

    holes = "--missing", "nan", "--nodata", -9999
    values, said = run("--like", "matlab", *holes)
    assert values == pytest.approx([32, 5, None, None, 10])
    assert "1 value lay out of range" in said and "row 3: no rule fires for y (1 of 5" in said
    assert run("--clip", "--no-rule", "y=-1", *holes)[0] == pytest.approx([32, -1, None, None, 14])
    assert "out of range" in run("--like", "matlab", "--out-of-range", "error", *holes, status=2)[1]
    assert "--no-rule is" in run("--no-rule", "y=zero", status=2)[1]
    run("--report", "r.html", rows="a,b\n4,1\n")
    assert "y is 32" in Path("r.html").read_text("utf-8")
    run("--report", "r.html", "--like", "matlab", *holes)
    page = Path("r.html").read_text("utf-8")
    assert "run on 5 rows" in page and "y is given the value 5." in page

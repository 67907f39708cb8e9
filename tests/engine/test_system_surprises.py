"""Calls that could give a plausible number, or a plausible account, that nobody meant."""

import warnings

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import fuzzycream as fc
from fuzzycream.cli import main
from fuzzycream.shapes import trimf
from two_inputs import VALUES, Y, small


@pytest.mark.parametrize(
    "options", [{"out_of_range": "clip"}, {"out_of_range": "allow"}, {"like": "matlab"}]
)
def test_a_mark_for_missing_data_is_not_used_in_silence(options):
    rows = np.full((70_000, 2), 5.0)
    rows[3, 1], rows[-2, 0], rows[-1, 1] = -12_000, 11, -9999
    with pytest.warns(fc.FuzzyCreamWarning, match=r"b: -9999 .* nodata=-9999"):
        small().evaluate(rows, **options)
    for call in (small().evaluate, small().explain):
        with pytest.warns(fc.FuzzyCreamWarning, match="nodata=9999"):
            call([9999, 1], no_rule=0, **options)
    with pytest.warns(fc.FuzzyCreamWarning, match="west"):
        small().apply(pd.DataFrame({"a": [1, 1], "b": [1, -999]}, ["east", "west"]), **options)


def test_the_command_names_a_mark_as_the_file_does(tmp_path):
    fc.write_fis(small(), system := tmp_path / "small.fis")
    (table := tmp_path / "rows.csv").write_text("a,b\n1,2\n-9999,3\n")
    said = CliRunner().invoke(main, ["fis", str(system), str(table), "--like", "matlab"]).stderr
    assert "row 3, a: -9999" in said and "--nodata -9999" in said and "nodata=" not in said


def test_no_warning_for_a_declared_mark_or_a_value_in_range():
    wide = fc.Variable("a", (0, 1000), {"any": trimf(-2000, 0, 2000)})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        small().evaluate([[1, -9999], [1, 300]], out_of_range="clip", missing="nan", nodata=-9999)
        fc.System(wide, Y, [[1, 1]]).evaluate([[999], [255], [1200]], out_of_range="clip")


def test_sugeno_operators_do_not_pass_to_fuzzy_outputs():
    assert small(outputs=VALUES).replace(outputs=Y) == small()
    summed = small(outputs=VALUES).replace(outputs=Y, aggregation="sum", defuzzifier="mom")
    assert summed == small(aggregation="sum", defuzzifier="mom")


def test_a_missing_input_is_not_explained_as_a_gap_in_the_rules():
    explained = small().explain([1, -9999], missing="nan", nodata=-9999)
    assert str(explained) == "y = nan. No rule was tried, because the value of b is missing."

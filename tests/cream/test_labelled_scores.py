"""Scores keep their labels, may have holes, and are checked for their scale."""

import numpy as np
import pandas as pd
import pytest

import fuzzycream as fc
from samples import CASE, IDS

OTHER = [33, 72, 26, 48, 77, 15, 55, 22, 64, 81]
OUT_OF_TEN = [6, 7, 9, 6, 2, 6, 7, 4, 7, 5]


def test_results_keep_the_index(ma):
    frame = pd.DataFrame([CASE, OTHER], columns=IDS, index=[1, 0])
    joined = frame.assign(hep=ma.assess_all(frame).to_frame().hep)
    assert joined.hep.tolist() == pytest.approx([0.01, 0.02253848])


def test_slices_masks_and_lists(ma):
    frame = pd.DataFrame([CASE, OTHER, CASE], columns=IDS, index=list("abc"))
    results = ma.assess_all(frame)
    assert results[1:][::-1].to_frame().index.tolist() == ["c", "b"]
    assert results[results.hep > 0.02].to_frame().index.tolist() == ["b"]
    assert results[[1]][0] == results[-2] == ma.assess(OTHER)
    assert results[1].to_frame().index.tolist() == ["b"]
    assert len(results[5:]) == 0 and len(list(results)) == 3
    with pytest.raises(fc.FuzzyCreamError, match="by position"):
        results["a"]
    with pytest.raises(fc.FuzzyCreamError, match="mask's index"):
        results[(frame.C1 > 50).iloc[::-1]]


@pytest.mark.parametrize("name", ["ma2016", "ma2016-smooth"])
def test_holes(name):
    model, rows = fc.load_model(name), [CASE, [np.nan, *CASE[1:]], [*CASE[:9], -9999]]
    with pytest.raises(fc.FuzzyCreamError, match='missing="nan"'):
        model.hep(rows)
    results = model.assess_all(rows, missing="nan", nodata=-9999)
    np.testing.assert_array_equal(results.hep, model.hep(rows, missing="nan", nodata=-9999))
    assert np.isnan(results.hep).tolist() == [False, True, True]
    assert results.control_mode.tolist() == ["tactical", None, None]
    assert results[2].rules == () and "missing" in results[2].notes[0]
    assert "2 with a missing value" in repr(results)


@pytest.mark.parametrize("name", ["ma2016", "ma2016-smooth", "ma2016-crisp"])
@pytest.mark.parametrize("way", ["hep", "assess", "assess_all"])
def test_the_scale_warning_reaches_every_method(name, way):
    with pytest.warns(fc.FuzzyCreamWarning, match="the scale is 0–100") as caught:
        getattr(fc.load_model(name), way)(OUT_OF_TEN)
    assert len(caught) == 1


def test_the_scale_warning_reaches_studies_and_commands(cli):
    low, usual = (dict(zip(IDS, scores, strict=True)) for scores in (OUT_OF_TEN, CASE))
    experts = [{"name": "A", "context": usual}, {"name": "B", "context": low}]
    for keys, who in (({"context": low}, "context"), ({"experts": experts}, "expert B")):
        with pytest.warns(fc.FuzzyCreamWarning, match=f"{who}: no score is above 9"):
            study = fc.load_study({"format": 1, "method": "ma2016"} | keys)
        assert "the scale is 0–100" in study.run().notes[0]
    assert cli("assess", *OUT_OF_TEN).stderr.count("the scale is 0–100") == 1

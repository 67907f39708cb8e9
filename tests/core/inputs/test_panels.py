"""A panel's scores mean the same in a frame as in a file. All the data is invented."""

import numpy as np
import pandas as pd
import pytest

import fuzzycream as fc
from fuzzycream.analysis.summary_rows import find_summaries
from samples import CASE, IDS

MODEL = fc.load_model("ma2016")
RATERS = [CASE, [60, 70, 85, 65, 30, 60, 70, 50, 72, 50], [55, 62, 80, 58, 28, 68, 76, 40, 66, 44]]


@pytest.mark.parametrize("heading", ["CPC{}", "C{} score"])
def test_a_frame_may_have_the_headings_of_a_file(heading):
    scores = [[33, 72, 26, 48, 77, 15, 55, 22, 64, 81]]
    frame = pd.DataFrame(scores, columns=[heading.format(n) for n in range(1, 11)]).iloc[:, ::-1]
    assert MODEL.hep(frame) == pytest.approx([0.02253848])
    plain = pd.DataFrame(scores, columns=IDS).assign(**{heading.format(1): 99})
    with pytest.warns(fc.FuzzyCreamWarning, match="C1 is read from 'C1', not from"):
        assert MODEL.hep(plain) == pytest.approx([0.02253848])


@pytest.mark.parametrize("heading", ["CPC{}", "C{} score"])
@pytest.mark.parametrize("arranged", [pd.DataFrame.transpose, lambda f: f.to_dict("records")])
def test_such_headings_may_run_down_a_frame_or_key_records(heading, arranged):
    scores = [CASE, [33, 72, 26, 48, 77, 15, 55, 22, 64, 81]] * 5  # square, so either way fits
    frame = pd.DataFrame(scores, columns=[heading.format(n) for n in range(1, 11)]).iloc[:, ::-1]
    assert MODEL.hep(arranged(frame)) == pytest.approx([0.01, 0.02253848] * 5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("arranged", [lambda f: f, lambda f: f.T, lambda f: f.to_dict("records")])
def test_a_second_column_of_numbers_for_a_condition_is_named(arranged):
    frame = pd.DataFrame([CASE, CASE], columns=IDS)
    with pytest.warns(fc.FuzzyCreamWarning, match=r"from 'C6', not from 'C6 \(revised\)'"):
        hep = MODEL.hep(arranged(frame.assign(**{"C6 (revised)": [None, 70]})))
    assert hep == pytest.approx([0.01, 0.01])
    MODEL.hep(arranged(frame.assign(**{"C6 (reason)": [None, "Rushed"]})))


@pytest.mark.parametrize(
    ("label", "row"),
    [("Consensus", np.average(RATERS, 0, [5, 3, 2]).round(1)), ("Max score", [100] * 10)],
)
def test_a_weighted_mean_or_the_top_of_the_scale_is_no_rater(label, row):
    frame = pd.DataFrame([*RATERS, row], ["Ann", "Bo", "Cy", label], IDS)
    with pytest.warns(fc.FuzzyCreamWarning, match=f"{label}.*left out"):
        found = fc.uncertainty(MODEL, raters=frame, samples=256, seed=1)
    clean = fc.uncertainty(MODEL, raters=RATERS, samples=256, seed=1)
    assert found.to_frame().equals(clean.to_frame())


def test_raters_who_nearly_agree_are_not_taken_for_weighted_means():
    random = np.random.default_rng(0)
    for count in [3, 4, 5, 6, 7] * 20:
        rows = (CASE + random.normal(0, 4, (count, 10))).round()
        assert all(each.statistic != "weighted mean" for each in find_summaries(rows, {}).values())


def test_one_rater_who_scored_out_of_ten_is_named():
    with pytest.warns(fc.FuzzyCreamWarning, match="row 3: no score is above 9"):
        fc.uncertainty(MODEL, raters=[*RATERS, [6, 7, 9, 6, 2, 6, 7, 4, 7, 5]], samples=256)

"""A panel's scores mean the same in a frame as in a file. All the data is invented."""

import pandas as pd
import pytest

import fuzzycream as fc
from samples import CASE, IDS

MODEL = fc.load_model("ma2016")
RATERS = [CASE, [60, 70, 85, 65, 30, 60, 70, 50, 72, 50], [55, 62, 80, 58, 28, 68, 76, 40, 66, 44]]


@pytest.mark.parametrize("heading", ["CPC{}", "C{} score"])
def test_a_frame_may_have_the_headings_of_a_file(heading):
    scores = [[33, 72, 26, 48, 77, 15, 55, 22, 64, 81]]
    frame = pd.DataFrame(scores, columns=[heading.format(n) for n in range(1, 11)]).iloc[:, ::-1]
    assert MODEL.hep(frame) == pytest.approx([0.02253848])
    plain = pd.DataFrame(scores, columns=IDS).assign(**{heading.format(1): 99})
    assert MODEL.hep(plain) == pytest.approx([0.02253848])

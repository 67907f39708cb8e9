"""What `hep` takes, and how it refuses the rest."""

import decimal
import fractions

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import fuzzycream as fc
from samples import CASE, IDS, METHODS, uniform

WHOLE = uniform(60).round()


@pytest.mark.parametrize("dtype", ["u1", "i2", "i8", "f2", "f4", ">f8", "g", "O"])
@pytest.mark.parametrize("order", "CF")
def test_any_real_dtype_and_order(ma, dtype, order):
    assert np.array_equal(ma.hep(WHOLE.astype(dtype, order=order)), ma.hep(WHOLE))
    assert ma.hep(WHOLE.astype(dtype, order=order)[3]) == ma.hep(WHOLE)[3]


def test_shapes_and_views(ma):
    flat = ma.hep(WHOLE)
    cube = WHOLE.reshape(3, 20, 10)
    assert np.array_equal(ma.hep(cube), flat.reshape(3, 20))
    assert np.array_equal(ma.hep(cube.transpose(1, 0, 2)), flat.reshape(3, 20).T)
    assert np.array_equal(ma.hep(WHOLE[::-2]), flat[::-2])
    assert np.array_equal(ma.hep(WHOLE.tolist()), flat)
    assert np.array_equal(ma.hep(np.broadcast_to(CASE, (4, 10))), [0.01] * 4)
    assert [np.shape(ma.hep(np.reshape(CASE, (*shape, 10)))) for shape in [(), (1,), (1, 1)]] == [
        (),
        (1,),
        (1, 1),
    ]
    assert ma.hep([decimal.Decimal(57), fractions.Fraction(65), *CASE[2:]]) == 0.01


@pytest.mark.parametrize("method", METHODS)
def test_empty_batches(ma, method):
    assert ma.hep(np.empty((0, 10)), method=method).shape == (0,)
    assert ma.hep(np.empty((3, 0, 10)), method=method).shape == (3, 0)
    assert len(ma.assess_all([], method=method).to_frame()) == 0


def test_names(ma):
    frame = pd.DataFrame(WHOLE, columns=IDS)
    expected = ma.hep(WHOLE)
    renamed = frame.rename(
        columns={"C1": "组织管理(C1)", "C2": " spaceflight  CULTURE", "C3": "c₃"}
    )
    for given in (
        renamed.iloc[:, ::-1].assign(site="a"),
        pd.DataFrame(WHOLE),
        frame.astype("Int64"),
        frame.to_records(),
        pa.table(frame),
        {id: frame[id].tolist() for id in reversed(IDS)},
    ):
        assert np.array_equal(ma.hep(given), expected)
    assert ma.assess(frame.iloc[5][::-1]).hep == expected[5]
    assert ma.hep(dict(zip(IDS, CASE, strict=True)) | {"C6": [64, 70], "C9": 71}).round(
        5
    ).tolist() == [0.01, 0.00112]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("value", "cause"),
    [(np.nan, "NaN"), (np.inf, "infinite"), (-1e-9, "out of range"), (100.5, "100.5 is out")],
)
def test_bad_values_are_named_by_row_and_condition(ma, method, value, cause):
    for row in (0, 31, 59):
        scores = WHOLE.copy()
        scores[row, 6] = value
        with pytest.raises(fc.FuzzyCreamError, match=f"row {row}, C7: .*{cause}"):
            ma.hep(scores, method=method)
    with pytest.raises(fc.FuzzyCreamError, match=f"^C7: .*{cause}"):
        ma.hep(scores[59], method=method)


NAMED = dict(zip(IDS, CASE, strict=True))


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ([*CASE[:9], "46"], "C10: '46' is text"),
        ([CASE, [*CASE[:9], None]], "row 1, C10: None is not a real number"),
        ([True, *CASE[1:]], "C1: True is not a real"),
        ([10**400, *CASE[1:]], "C1: .*infinite"),
        (np.array(CASE) + 0j, "C1: .* not a real"),
        (np.array(CASE, "m8[s]"), "C1: .* not a real"),
        (np.ma.masked_equal(CASE, 24), "C5: .*missing"),
        (CASE[:9], "expected 10 scores .* got 9"),
        ([CASE, CASE[:9]], "row 1: expected 10 scores"),
        (WHOLE.T, "transposed"),
        ("57 65", "expected 10 scores as a list"),
        (None, "expected 10 scores as a list"),
        (NAMED | {"Working condition": 5}, "Did you mean 'Working conditions'"),
        (NAMED | {"工作条件": 5}, "C5 is given twice"),
        (dict.fromkeys(IDS[1:], 5), "missing condition C1"),
        (NAMED | {"C1": [1, 2], "C2": [1, 2, 3]}, "differ in length"),
        (pd.DataFrame([[*CASE, 1]], columns=[*IDS, "C1"]), "C1 is given twice"),
        (pd.DataFrame([[*CASE, 1]], columns=[*IDS, "C1.1"]), "unknown condition 'C1.1'"),
        (pd.DataFrame([NAMED | {"C2": None}], index=["dock"]), r"row 0 \(index 'dock'\), C2"),
    ],
)
def test_refusals(ma, scores, message):
    with pytest.raises(fc.FuzzyCreamError, match=message):
        ma.hep(scores)


def test_bad_options(ma):
    for scores in (CASE, WHOLE):
        with pytest.raises(fc.FuzzyCreamError, match="Did you mean 'sparse'"):
            ma.hep(scores, method="spars")
        for threads in (0, 1.5, True):
            with pytest.raises(fc.FuzzyCreamError, match="threads"):
                ma.hep(scores, threads=threads)
    with pytest.raises(fc.FuzzyCreamError, match="assess_all"):
        ma.assess(WHOLE)

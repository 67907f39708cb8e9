"""A mark that could group thousands is read as a decimal mark only where that is safe."""

import pytest

import fuzzycream as fc
from two_inputs import Y


def read(folder, content, high):
    system = fc.System([fc.Variable.even("a", (0, high), ["low", "high"])], Y, [[1, 1]])
    path = folder / "t.csv"
    path.write_text(content, encoding="utf-8")
    return fc.read_table(path, system).values.ravel().tolist()


@pytest.mark.parametrize(
    ("content", "high"),
    [
        ("id;a\nx;850\nz;4.250\n", 5000),
        ("id;a\nx;850\nz;4,250\n", 5000),
        ("id;a\nx;850\nz;4.000\n", 5000),
        ('id,a\nx,850.5\nz,"5,250"\n', 5000),
        ('id,a\nx,850.5\nz,"5,250"\n', 6000),
        ('id,a\nx,850.5\nz,"5,250"\n', 900),
        ('id,a\nx,850.5\nz,"5,000"\n', 900),
        ("id,a\nx,850.5\nz,５，２５０\n", 900),
        ("id;a\nx;850,5\nz;5.250\n", 900),
        ("id;a\nx;1,125\nz;5.250\n", 900),
    ],
)
def test_a_mark_in_doubt_is_refused(tmp_path, content, high):
    with pytest.raises(fc.FuzzyCreamError, match="thousands"):
        read(tmp_path, content, high)


@pytest.mark.parametrize(
    ("content", "high", "first"),
    [
        ("id;a\nx;0,5\nz;4,250\n", 5000, 0.5),
        ("id;a\nx;850.5\nz;4.250\n", 5000, 850.5),
        ("id;a\nx;0.125\nz;4.250\n", 5000, 0.125),
        ("id;a\nNo. 1;850\nz;4,250\n", 900, 850),
        ('id,a\n"Li, M.",850\nz,4.250\n', 900, 850),
        ("id;a\nx;850.5\nz;4,25\n", 5000, 850.5),
    ],
)
def test_what_the_table_proves_is_read(tmp_path, content, high, first):
    assert read(tmp_path, content, high) == [first, 4.25]

"""The figures."""

import io
import itertools
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import fuzzycream as fc
from samples import CASE, ROOT, repeated_model, tipper, triangles


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_the_command_draws_the_committed_set(cli):
    cli("figures")
    drawn = {path.name for path in Path("figures").iterdir()}
    made_elsewhere = ("benchmarks", "tutorial", "workbench")
    committed = {path.name for path in (ROOT / "figures").iterdir()}
    assert drawn == {name for name in committed if not name.startswith(made_elsewhere)}


@pytest.mark.parametrize("format", ["png", "svg", "pdf"])
def test_another_model_gives_the_same_bytes_twice(cli, format):
    Path("m.toml").write_text(cli("model", "nine-cpc").stdout, "utf-8")
    runs = []
    for folder in "ab":
        cli(
            "figures",
            folder,
            "--model",
            "m.toml",
            "--scores",
            "60,55,70,80,50,45,90,85,65",
            "--format",
            format,
        )
        runs.append({path.name: path.read_bytes() for path in Path(folder).iterdir()})
    assert runs[0] == runs[1] and len(runs[0]) == 7


def test_cut_edges_are_vertical(ma):
    x, y = fc.plots.sets(ma.conditions[0]).lines[3].get_data()
    jump = np.nanargmax(np.diff(y))
    assert (x[jump], x[jump + 1], y[jump], y[jump + 1]) == pytest.approx((70, 70, 0, 0.60653066))


def test_plots_use_the_axes_given_and_mark_the_result(ma):
    ax = Figure().add_subplot()
    assert fc.plots.output(ma.assess(CASE), ax=ax) is ax and not pyplot.get_fignums()
    assert ax.lines[-1].get_xydata().tolist() == [[-2, 0]]
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(0.41111229)
    marked = fc.plots.mode_map(ma, CASE).lines[0].get_xydata().tolist()
    assert marked == [[reduced, improved] for improved in (1, 2) for reduced in (0, 1, 2)]


def test_a_general_system():
    explained = tipper(aggregation="sum").explain([2, 1])
    assert len(fc.plots.memberships(explained).axes) == 2
    assert [bar.get_width() for bar in fc.plots.rules(explained).patches] == [
        r.strength for r in explained.rules
    ]
    assert (
        fc.plots.output(explained, "tip").get_title("left")
        == f"tip = {explained.outputs['tip']:.5g}"
    )
    surface = fc.plots.response_surface(tipper()).collections[0].get_array()
    assert surface[0, -1] == tipper().evaluate([10, 0])[0]
    x, y = fc.plots.response_surface(tipper(), "food", fixed={"service": 1}).lines[0].get_data()
    assert y[40] == tipper().evaluate([1, x[40]])[0]


def test_a_surface_on_three_dimensional_axes():
    ax = Figure().add_subplot(projection="3d")
    assert fc.plots.response_surface(tipper(), ax=ax).get_zlabel() == "tip"
    low, high = ax.get_zlim()
    assert low <= tipper().evaluate([0, 0])[0] < tipper().evaluate([10, 10])[0] <= high
    ax.figure.savefig(io.BytesIO(), format="png")
    with pytest.raises(fc.FuzzyCreamError, match="takes two inputs"):
        fc.plots.response_surface(tipper(), "food", ax=ax)


def test_users_text_is_not_mathematics():
    ax = fc.plots.sets(triangles(r"$\broken{$", 9))
    ax.figure.savefig(io.BytesIO(), format="png")
    assert len(ax.get_legend().get_texts()) == 9


@pytest.mark.parametrize("times", [1, 2])
def test_panels_do_not_overlap(times):
    figure = fc.plots.memberships(repeated_model(times).assess(CASE * times))
    figure.draw_without_rendering()
    boxes = [ax.get_tightbbox() for ax in figure.axes]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))

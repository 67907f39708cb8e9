"""A stored study with beliefs, experts and reasons keeps its meaning. Never edit its file."""

import pytest

import fuzzycream as fc
from samples import DATA


def test_a_stored_panel_opens_whole():
    result = fc.load_study(DATA / "format-1/panel.toml").run()
    assert result.hep == pytest.approx(0.0391776, rel=1e-5)
    assert [expert.weight for expert in result.experts] == [0.5, 0.25, 0.25]
    assert result.study.reasons["C1"] == "Two audits are overdue."
    assert result.experts[2].reasons["C8"].startswith("One of the two operators")

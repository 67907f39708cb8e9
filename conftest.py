"""What the examples in docstrings may take for granted."""

import matplotlib
import numpy as np
import pytest

import fuzzycream as fc

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _example_scope(request, doctest_namespace):
    """Each example has `fc` and `np`, and an empty folder to write in."""
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(fc=fc, np=np)
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))

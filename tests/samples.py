"""Inputs that several test modules use. Apart from the paper's case, they are invented."""

import tomllib
from importlib.resources import files
from pathlib import Path

import numpy as np

import fuzzycream as fc
from fuzzycream.shapes import gaussmf, trapmf, trimf

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).parent / "data"
CASE = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
IDS = [f"C{number}" for number in range(1, 11)]
METHODS = ["auto", "diagram", "sparse", "naive"]  # these run kernels, and agree to the last bit
ALL_METHODS = [*METHODS, "plain"]


def uniform(count, width=10, seed=0):
    return np.random.default_rng(seed).uniform(0, 100, (count, width))


def bundled(path):
    return tomllib.loads(files("fuzzycream").joinpath(f"data/{path}.toml").read_text("utf-8"))


def repeated_model(times):
    """Ma's ten conditions, several times over."""
    table = bundled("models/ma2016")
    table["conditions"] = [
        {"id": f"K{number}", "levels": condition["levels"], "sets": condition["sets"]}
        for number, condition in enumerate(table["conditions"] * times, start=1)
    ]
    return fc.load_model(table)


def tipper(**operators):
    service = {"poor": gaussmf(1.5, 0), "good": gaussmf(1.5, 5), "excellent": gaussmf(1.5, 10)}
    food = {"rancid": trapmf(0, 0, 1, 3), "delicious": trapmf(7, 9, 10, 10)}
    tip = {"cheap": trimf(0, 5, 10), "average": trimf(10, 15, 20), "generous": trimf(20, 25, 30)}
    return fc.System(
        [fc.Variable("service", (0, 10), service), fc.Variable("food", (0, 10), food)],
        fc.Variable("tip", (0, 30), tip),
        """
        if service is poor or food is rancid then tip is cheap
        if service is good then tip is average
        if service is excellent or food is delicious then tip is generous
        """,
        **operators,
    )


def triangles(name, count, span=(0, 1)):
    peaks, step = np.linspace(*span, count, retstep=True)
    return fc.Variable(
        name, span, {f"t{n}": trimf(p - step, p, p + step) for n, p in enumerate(peaks, 1)}
    )

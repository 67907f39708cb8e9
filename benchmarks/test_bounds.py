"""How tight guaranteed bounds are, and how long they and the plans built on them take."""

import time

import numpy as np

import fuzzycream as fc

CASE = [57, 65, 88, 61, 24, 64, 74, 44, 70, 46]
BOXES, SAMPLES, CHUNK = 120, 10**7, 10**6


def timed(call, *arguments, **keywords):
    start = time.perf_counter()
    return call(*arguments, **keywords), time.perf_counter() - start


def sample(model, ranges):
    """Time only the evaluation, on points drawn beforehand. Drawing takes longer still."""
    points = np.random.default_rng(0).uniform(*np.array([*ranges.values()]).T, (CHUNK, len(ranges)))
    return sum(timed(model.hep, points)[1] for _ in range(SAMPLES // CHUNK))


def test_random_boxes(ma, publish):
    centres = np.random.default_rng(0).uniform(0, 100, (BOXES, 10))
    fc.bounds(ma, CASE, within=10)
    runs, sampling = [], []
    for at, centre in enumerate(centres):
        runs.append(timed(fc.bounds, ma, centre, within=5))
        if at % 20 == 0:
            sampling.append(sample(ma, runs[-1][0].ranges))
    spreads = {
        "Upper bound over the highest HEP attained": [r.high / r.attained_high for r, _ in runs],
        "Lowest HEP attained over the lower bound": [r.attained_low / r.low for r, _ in runs],
        "Time over that of sampling 10⁷ points": [s / np.median(sampling) for _, s in runs],
    }
    for (name, values), target in zip(spreads.items(), ("≤ 1.1", "≤ 1.1", "≤ 1"), strict=True):
        publish.target(f"`bounds`, median box. {name}", float(np.median(values)), target)
    publish.table(
        "Guaranteed bounds",
        ["Measure", "Best", "Median", "90th percentile", "Worst"],
        [
            [name, *(f"{value:.4f}" for value in np.quantile(values, [0, 0.5, 0.9, 1]))]
            for name, values in spreads.items()
        ],
        f"These are {BOXES} random boxes of ±5 on `ma2016`, of which "
        f"{sum(r.converged for r, _ in runs)} converged. The median box takes "
        f"{publish.duration(np.median([s for _, s in runs]))}, and evaluating 10⁷ points "
        f"on every core takes {publish.duration(np.median(sampling))}.",
    )


def test_plans(publish):
    rows = []
    for name in ("ma2016", "ma2016-smooth"):
        model = fc.load_model(name)
        fc.improve(model, CASE, 0.009, margin=1)
        for target, margin in ((0.005, None), (0.005, 2), (0.001, None), (0.001, 2), (0.0005, 2)):
            plan, seconds = timed(fc.improve, model, CASE, target, margin=margin)
            found = f"{plan.cost:g}", "yes" if plan.optimal else "no", publish.duration(seconds)
            rows.append([f"`{name}`", f"{target:g}", margin or "none", *found])
    header = ["Model", "Target", "Margin", "Cost", "Proven optimal", "Time"]
    publish.table("Plans for the case of Ma et al.", header, rows)

"""The smooth twin: against Ma's own model, and as the conditions grow in number."""

from functools import partial

import fuzzycream as fc
from samples import repeated_model, uniform

ROWS = 200_000


def test_the_smooth_twin(ma, measure_in_turn, publish):
    models = {
        "ma2016": ma,
        "ma2016-smooth": fc.load_model("ma2016-smooth"),
        **{f"smooth, {10 * times} conditions": repeated_model(times).smooth() for times in (2, 4)},
    }
    calls = {
        name: (partial(model.hep, uniform(ROWS, len(model.conditions)), threads=1), ROWS)
        for name, model in models.items()
    }
    times = measure_in_turn(calls, rounds=21)
    twin = times["ma2016-smooth"]
    publish.target(
        "Time of `ma2016-smooth` over `ma2016`, on a batch", twin / times["ma2016"], "≤ 1.5"
    )
    publish.target(
        "Time of the smooth twin with 40 conditions over 10",
        times["smooth, 40 conditions"] / twin,
        "≤ 6",
    )
    rows = [[name, publish.duration(seconds)] for name, seconds in times.items()]
    publish.table(
        "The smooth twin", ["Model", "A context"], rows, f"{ROWS:,} contexts, on one thread."
    )

"""Systems that put chosen strengths straight into an output stage."""

import numpy as np

from strategies import build


def driven(output, numbers, implication="min", aggregation="max", defuzzifier="centroid"):
    """A system in which input r is the strength of a rule that concludes `numbers[r]`."""
    rules = np.column_stack([np.eye(len(numbers)), numbers])
    chosen = {"implication": implication, "aggregation": aggregation, "defuzzifier": defuzzifier}
    return build([[("linsmf", (0, 1))]] * len(numbers), [output], rules, **chosen)

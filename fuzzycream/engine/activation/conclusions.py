"""Where each rule's strength goes: the targets that an activator fills for the output stages."""

from collections.abc import Sequence

import numpy as np

from fuzzycream._core.basics import Integers
from fuzzycream.fuzzy.rules import set_positions
from fuzzycream.fuzzy.variable import Variable


class Conclusions:
    """Number the targets of the rules of a list, or of the outcomes of a table.

    Where the stages need "max" or "sum", a target is an output's set. Where they need "each",
    every rule has a target of its own for each output that it concludes.

    Attributes
    ----------
    sets, targets : arrays of shape (rules, outputs)
        What each rule concludes about each output, and where its strength goes; −1 for nothing.
    parts : list of slice
        Each output's targets.
    set_of_target : array of shape (targets,)
    """

    def __init__(self, outputs: Sequence[Variable], consequents: Integers, need: str) -> None:
        terms = np.array([len(variable.terms) for variable in outputs])
        self.need = need
        self.parts: list[slice] = []
        self.sets = set_positions(consequents, terms)
        self.targets = np.full(consequents.shape, -1)
        found = []
        first = 0
        for at, sets in enumerate(self.sets.T):
            rules = np.flatnonzero(sets >= 0)
            if need == "each":
                rules = rules[np.argsort(sets[rules], kind="stable")]
                self.targets[rules, at] = first + np.arange(len(rules))
                found.append(sets[rules])
            else:
                self.targets[rules, at] = first + sets[rules]
                has_negation = (sets >= terms[at]).any()
                set_count = 2 * terms[at] if has_negation else terms[at]
                found.append(np.arange(set_count))
            stop = first + len(found[-1])
            self.parts.append(slice(first, stop))
            first = stop
        self.set_of_target = np.concatenate(found)

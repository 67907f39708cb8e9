"""The sparse activator for a rule table: it enumerates the fired rules and no others."""

from typing import NamedTuple

import numpy as np

from fuzzycream._core.basics import Array, Floats
from fuzzycream.engine.kernels import block
from fuzzycream.engine.kernels.grading import Grading, Rows
from fuzzycream.engine.kernels.jit import kernel
from fuzzycream.engine.kernels.lanes import LANES

_ONE = np.uint64(1)


class Table(NamedTuple):
    """A rule table, in which a rule's outcome is found from the sum of its terms' offsets."""

    offsets: Array  # (terms,) uint64
    outcomes: Array  # uint32: for each sum of offsets, its outcome's place in the workspace
    most_fired: int


@kernel
def activate(rows: Rows, grading: Grading, layout: block.Layout, table: Table, out: Floats) -> bool:
    """Give each outcome the max or sum, over its fired rules, of the AND of the rule's grades.

    The fired rules are the combinations of each input's live terms, which are those above 0.
    `rows.x` has shape (rows, inputs), and `out` has shape (targets, padded rows).
    """
    work, (false, true) = rows.work, block.truth_values(grading)
    x, offsets, outcomes = rows.x, table.offsets, table.outcomes
    strengths, indices = np.empty(table.most_fired), np.empty(table.most_fired, np.uint64)
    live_grades, live_offsets = np.empty(len(offsets) + 1), np.empty(len(offsets) + 1, np.uint64)
    live_stops = np.empty(x.shape[1] + 1, np.uint64)

    for first in range(0, len(x), LANES):
        if not block.fuzzify(rows, first, grading, layout, work):
            return False
        block.clear_own_slots(work, grading, layout)
        for lane in range(np.uint64(min(LANES, len(x) - first))):
            # Gather the live terms without branching. An input with just one only moves the
            # shared index and bound; a product keeps it in line, so that rounding never differs.
            bound, base = true, np.uint64(0)
            kept, branching, start = np.uint64(0), np.uint64(0), np.uint64(0)
            for column in grading.columns:
                live, stop = kept, column["stop"]
                for term in range(start, stop):
                    grade = work[np.uint64(term) * np.uint64(LANES) + np.uint64(lane)]
                    live_grades[live], live_offsets[live] = grade, offsets[term]
                    live += np.uint64(grade > false)
                alone = (live == kept + _ONE) & (not layout.multiplies)
                lone_grade, lone_offset = live_grades[kept], live_offsets[kept]
                bound = min(bound, lone_grade if alone else true)
                base += lone_offset * np.uint64(alone)
                kept = live - np.uint64(alone)
                live_stops[branching] = kept
                branching += np.uint64(not alone)
                start = stop

            strengths[0], indices[0] = bound, base
            fired, start = _ONE, np.uint64(0)
            for turn in range(branching):
                choices = live_stops[turn] - start
                # Choice 0 overwrites the rules that it extends, so it goes last.
                choice = choices
                while choice > np.uint64(0):
                    choice -= _ONE
                    grade, offset = live_grades[start + choice], live_offsets[start + choice]
                    rule = np.uint64(0)
                    while rule < fired:
                        so_far, target = strengths[rule], choice * fired + rule
                        strengths[target] = (
                            so_far * grade if layout.multiplies else min(so_far, grade)
                        )
                        indices[target] = indices[rule] + offset
                        rule += _ONE
                fired *= choices
                start += choices

            for each in range(fired):
                place = outcomes[indices[each]] + np.uint64(lane)
                so_far, strength = work[place], strengths[each]
                work[place] = so_far + strength if layout.sums else max(so_far, strength)
        block.conclude(work, first, grading, layout, out)
    return True

"""Interval arithmetic on a fuzzy system: limits that its output cannot pass within a box.

Each membership has a range over the box (`shape_ranges.py`, `grade_ranges.py`). A rule's strength
rises with its memberships, so it has a range too (`rule_ranges.py`), and from those the output
stage bounds the crisp value (`mamdani_limits.py`, `sugeno_limits.py`). The limits are wider than
the truth, because they forget that one input sets all of its terms' memberships at once. They close
in as the box shrinks, which is what the search in `extremes.py` relies on.
"""

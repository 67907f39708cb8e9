"""Interval arithmetic on a fuzzy system: limits that its output cannot pass within a box.

Each membership has a range over the box. A rule's strength rises with its memberships, so it has a
range too, and from those the output stage bounds the crisp value. The limits are wider than the
truth, because they forget that one input sets all of its terms' memberships at once. They close in
as the box shrinks, which is what `extremes.py` relies on.
"""

"""Editing TOML text keeps its comments, and gives exactly the data asked for."""

import tomllib
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzycream.workbench.document.toml_text import comments, rewritten

TEXT = '''# The head.
format = 1  # stays 1
title = """Not a header:
[context]  # nor a comment
"""

# Agreed on Monday.
[context]
"Working conditions" = 24  # noisy
C2 = { low = 0.5, high = 0.5 }

# About the first.
[[steps]]
id = "1"  # one
[steps.context]
C2 = 3  # its own

# About the second.
[[steps]]
id = '2'

[task]
parts = [
  "1",  # first
  ["2"],
]
'''


def changed(change, text=TEXT):
    data = tomllib.loads(text)
    change(data)
    result = rewritten(text, data)
    assert tomllib.loads(result) == data
    return result


def test_one_value_changes_and_nothing_else():
    result = changed(lambda data: data["context"].update({"Working conditions": 30.5}))
    assert result == TEXT.replace("= 24", "= 30.5")
    assert changed(lambda data: None) == TEXT


def test_comments_move_with_their_step():
    result = changed(lambda data: data["steps"].reverse())
    order = [
        "# About the second.",
        "id = '2'",
        "# About the first.",
        "# one",
        "# its own",
        "[task]",
    ]
    assert sorted(order, key=result.index) == order


def test_a_renamed_step_keeps_its_comments():
    assert changed(lambda data: data["steps"][0].update(id="a")) == TEXT.replace('"1"  #', '"a"  #')


def test_a_comment_outlives_the_value_that_held_it():
    assert "# first" in comments(changed(lambda data: data["task"].update(parts=["2"])))


def test_a_sub_table_far_from_its_step():
    text = '[[steps]]\nid = "1"  # one\n[task]\nname = "t"\n[steps.context]\nC1 = 5  # far\n'
    result = changed(lambda data: data["steps"][0]["context"].update(C1=6), text)
    assert sorted(comments(result)) == ["# far", "# one"]


@pytest.mark.parametrize("text", ["context.C1 = 5 # c\n", "context = { C1 = 5 } # c"])
def test_a_table_without_a_header(text):
    assert comments(changed(lambda data: data["context"].update(C1=6, C2=7), text)) == ["# c"]


KEYS = st.sampled_from(["id", "C2", "context", "parts", "a b", "组织"])
VALUES = st.recursive(
    st.text(st.sampled_from("a\"'\\#[]\n\r\t\x1b\x00\x7f吊 "), max_size=6)
    | st.integers(0, 9)
    | st.booleans()
    | st.floats(0, 1),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


@given(st.sampled_from(["title", "context", "reasons", "steps", "task"]), VALUES)
def test_any_value_reads_back_and_spares_the_other_tables(key, value):
    result = changed(lambda data: data.update({key: value}))
    own = {
        "context": ["# Agreed on Monday.", "# noisy"],
        "steps": ["# About the first.", "# one", "# its own", "# About the second."],
        "task": ["# first"],
    }
    assert set(Counter(comments(TEXT)) - Counter(comments(result))) <= set(own.get(key, []))

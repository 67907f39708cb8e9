"""A guess may warn of a summary, but only evidence may drop one. All the data is invented."""

import os

import numpy as np
import pandas as pd
import pytest

from fuzzycream.analysis.summary_rows import Summary, find_summaries, left_out_note
from samples import CASE

A = CASE
B = [33, 72, 26, 48, 77, 15, 55, 22, 64, 81]
C = [80, 75, 88, 82, 60, 79, 74, 66, 85, 72]
RATERS = [A, [60, 70, 85, 65, 30, 60, 70, 50, 72, 50], [55, 62, 80, 58, 28, 68, 76, 40, 66, 44]]
MEAN = np.mean(RATERS, 0)
SD = np.std(RATERS, 0, ddof=1)
PANELS = max(int(os.environ.get("FUZZYCREAM_EXAMPLES", "0")), 500)


def verdicts(rows, names=(), **options):
    """Whether each row that is found is certain."""
    labels = {row: [name] for row, name in enumerate(names)}
    found = find_summaries(np.array(rows, float), labels, **options)
    return {row: summary.is_certain for row, summary in found.items()}


def honest_panels(count):
    random = np.random.default_rng(20)
    for _ in range(count):
        shape = (random.integers(2, 13), random.integers(3, 11))
        grid = random.choice([1, 5, 10])
        spread = random.choice([1, 3, 5, 10, 20, 40])
        scores = random.uniform(10, 90, shape[1]) + random.normal(0, spread, shape)
        if random.random() < 0.3:  # some raters are harsher than others
            scores += random.normal(0, spread, (shape[0], 1))
        if random.random() < 0.2:
            scores[random.integers(shape[0])] = scores[0]
        yield (scores.clip(0, 100) / grid).round() * grid


def test_no_honest_rater_is_lost_and_few_are_doubted():
    found = [verdicts(panel) for panel in honest_panels(PANELS)]
    assert not any(any(each.values()) for each in found)
    assert np.mean([bool(each) for each in found]) < 0.02


@pytest.mark.parametrize(("decimals", "least"), [(0, 0.5), (1, 0.75), (2, 0.75)])
def test_most_unlabelled_means_are_noticed_and_cost_no_rater(decimals, least):
    noticed = []
    for panel in honest_panels(PANELS // 5):
        found = verdicts([*panel, panel.mean(0).round(decimals)])
        noticed.append(found.pop(len(panel), None) is not None)
        assert not any(found.values())
    assert np.mean(noticed) > least


@pytest.mark.parametrize("word", ["Average", "Team average", "Median", "平均值", "Mittelwert"])
def test_a_word_that_nobody_is_called_needs_the_column_of_names(word):
    assert verdicts([A, B, C], ["High", word, "Low"]) == {1: True}
    assert verdicts([A, B, C], ["High", word, "Low"], is_named=False) == {1: False}


@pytest.mark.parametrize("columns", [0, 9])
def test_a_table_of_levels_has_only_its_labels(columns):
    assert verdicts(np.full((3, columns), np.nan), ["Ann", "Total", "Mean"]) == {1: False, 2: True}


@pytest.mark.parametrize("word", ["Total", "Suma", "Soma", "Media", "Max", "SD", "Mittel", "Razem"])
def test_a_word_that_may_be_a_name_is_only_doubted_even_beside_a_summary(word):
    rows = [A, C, B, np.mean([A, B, C], 0)]
    assert verdicts(rows, ["Ann", "Bo", word, "Average"]) == {2: False, 3: True}
    assert verdicts(rows, ["Ann", "Bo", word, "Average"], is_named=False) == {2: False, 3: True}


@pytest.mark.parametrize(
    ("word", "row"),
    [
        ("Total", np.sum(RATERS, 0)),
        ("Media", MEAN.round()),
        ("SD", SD.round()),
        ("Max", np.max(RATERS, 0)),
        ("Max score", [100] * 10),
        ("25%", np.percentile(RATERS, 25, axis=0)),
    ],
)
def test_such_a_word_is_certain_if_the_values_agree(word, row):
    assert verdicts([*RATERS, row], ["a", "b", "c", word], is_named=False) == {3: True}
    assert verdicts([row, *RATERS], [word, "a", "b", "c"]) == {0: True}


def test_max_may_give_the_highest_scores_by_chance():
    rows = [[50, 70, 40, 60], [60, 60, 50, 50], [60, 70, 50, 60]]
    assert verdicts(rows, ["Ann", "Bo", "Max"]) == {2: False}


@pytest.mark.parametrize("shares", [[30, 20, 25, 25], [50, 25, 25]])
@pytest.mark.parametrize("is_named", [True, False])
def test_weights_are_no_quartiles(shares, is_named):
    raters = [A, B, C, RATERS[1]][: len(shares)]
    rows = [*raters, np.average(raters, 0, shares).round()]
    names = [*(f"{share}%" for share in shares), "Average"]
    found = verdicts(rows, names, is_named=is_named, weights=np.array([*shares, 100.0]))
    assert found == {len(shares): True}


@pytest.mark.parametrize("shape", [(2, 3), (3, 10), (8, 4), (100, 10), (6000, 3)])
@pytest.mark.parametrize("is_named", [True, False])
def test_a_description_by_pandas_is_dropped_whole(shape, is_named):
    raters = pd.DataFrame(np.random.default_rng(0).integers(3, 8, shape) * 10)
    table = pd.concat([raters, raters.describe()])
    found = verdicts(table, map(str, table.index), is_named=is_named)
    assert found == dict.fromkeys(range(len(raters), len(table)), True)


def test_raters_who_agree_in_tens_are_not_even_doubted():
    rows = [
        [50, 70, 50, 40, 80, 70, 30, 40, 50, 50],
        [40, 70, 60, 50, 90, 70, 40, 40, 50, 40],
        [50, 70, 60, 50, 90, 70, 40, 40, 50, 50],
        [50, 70, 60, 60, 80, 80, 50, 40, 60, 50],
    ]
    assert verdicts(rows) == {}
    assert verdicts([A] * 4) == {}
    assert verdicts([[40] * 10, [60] * 10, [50] * 10]) == {}
    assert verdicts([[a, b] for a in range(11) for b in range(11)]) == {}


@pytest.mark.parametrize(
    ("row", "is_certain"),
    [
        (MEAN.round(1), True),
        ([50, *MEAN[1:].round(1)], True),
        (np.sum(RATERS, 0), True),
        (SD.round(), True),
        ([float(f"{each:.2g}") for each in SD], True),
        (np.average(RATERS, 0, [5, 3, 2]).round(1), True),
        (MEAN.round(), True),
        (np.floor(MEAN), False),
        (np.min(RATERS, 0), False),
        ([3] * 10, False),
    ],
)
def test_values_alone(row, is_certain):
    for at in (0, 1, 3):
        assert verdicts([*RATERS[:at], row, *RATERS[at:]]) == {at: is_certain}


def test_the_weights_given_are_tried():
    raters = np.array([A, B, C])[:, :4]
    rows = [*raters, np.average(raters, 0, [1, 2, 4]).round(1)]
    assert verdicts(rows) == {}
    assert verdicts(rows, weights=np.array([1, 2, 4, np.nan])) == {3: True}


def test_subtotals_gaps_and_long_tables():
    two = [B, C, [40, 60, 35, 90, 70, 20, 50, 30, 60, 85]]
    rows = [*RATERS, MEAN, *two, np.mean(two, 0), np.mean([*RATERS, *two], 0)]
    assert verdicts(rows) == {3: True, 7: True, 8: True}
    gappy = np.array(RATERS, float)
    gappy[0, 0] = gappy[:, 5] = np.nan
    assert verdicts([*gappy, pd.DataFrame(gappy).mean()]) == {3: True}
    for count in (70, 6000, 30_000):
        many = np.random.default_rng(0).integers(0, 101, (count, 10))
        rows = np.vstack([many, many.mean(0).round(1), many.std(0).round(1)])
        assert verdicts(rows) == {count: True, count + 1: True}


def test_some_row_is_a_rater():
    assert verdicts([A, B], ["Mean", "Median"]) == {}


def test_the_note():
    note = left_out_note({"row 5": Summary("Avg", "mean", True)})
    assert note.startswith("row 5 is labelled 'Avg' and holds the mean of other rows. ")

"""The statistics, against values worked out by counting."""

import math
from itertools import combinations, product
from types import SimpleNamespace

import pytest

from cellwright.compare.study.analysis.significance import holm, mann_whitney, wilcoxon
from cellwright.compare.study.analysis.summary import summarise, time_to_target


def row(cost=100.0, seconds=1.0, reached=None, failure=None):
    gaps = {"gap": cost and cost / 100 - 1, "controllable_gap": cost and (cost - 100) / 10}
    fixed = {"shop": "s", "method": "m", "reference": "optimum", "bound": None, "evaluations": None}
    ended = {"status": "feasible" if cost else "unknown", "failure": failure, "hit": cost == 100}
    return SimpleNamespace(**fixed, **gaps, **ended, cost=cost, seconds=seconds, seconds_to_target=reached)


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.9]) == [1, 1]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([1, 2, 3, 4, 5], [6, 7, 8, 9, 10]),
        ([1, 1, 1, 1, 2], [1, 2, 3, 3, 4]),
        ([2, 3, math.inf, math.inf], [1, 1, 2, 5]),
    ],
)
def test_mann_whitney_agrees_with_counting_every_split(first, second):
    def lead(ours, theirs):
        return sum((a < b) - (a > b) for a, b in product(ours, theirs))

    pool = first + second
    leads = [
        lead([pool[i] for i in chosen], [cost for i, cost in enumerate(pool) if i not in chosen])
        for chosen in combinations(range(len(pool)), len(first))
    ]
    test = mann_whitney(first, second)
    assert test["p"] == pytest.approx(sum(abs(each) >= abs(lead(first, second)) for each in leads) / len(leads))
    assert test["effect"] == pytest.approx(lead(first, second) / (len(first) * len(second)))


def test_costs_that_differ_by_rounding_are_ties():
    test = mann_whitney([4790.0] * 8, [4790.0 + 1e-9] * 8)
    assert test["p"] == 1
    assert test["effect"] == 0
    assert test["ties"] == 64


@pytest.mark.parametrize(
    ("advantages", "p", "effect"),
    [
        ([1, 2, 3, 4, 5, 6], 2 / 64, 1),
        ([-1, -2, -3, 4, -math.inf], 14 / 32, -7 / 15),
        ([0, 0, 0, 1, 2], 2 / 4, 9 / 15),
        ([0, 1], 1, 2 / 3),
        ([0, 0, 0], 1, 0),
    ],
)
def test_wilcoxon_is_exact_on_few_shops(advantages, p, effect):
    test = wilcoxon(advantages)
    assert test["p"] == pytest.approx(p)
    assert test["effect"] == pytest.approx(effect)


def test_intervals_are_students_and_clopper_pearsons():
    summary = summarise([row(110.0), row(111.0), row(112.0)])
    assert summary.gap_low == pytest.approx(0.11 - 0.024841, abs=1e-6)
    assert summary.gap_high == pytest.approx(0.11 + 0.024841, abs=1e-6)
    assert summary.hit_share_low == 0
    assert summary.hit_share_high == pytest.approx(1 - 0.025 ** (1 / 3))


@pytest.mark.parametrize("rows", [[row()], [row(), row()], [row(None, failure="raised")] * 2])
def test_a_sample_without_spread_has_no_interval(rows):
    assert summarise(rows).gap_low is None


def test_runs_that_end_early_without_the_target_stay_in_the_denominator():
    rows = [row(reached=4.0, seconds=5.0), row(110.0, seconds=1.0), row(None, seconds=0.5, failure="crashed")]
    assert time_to_target(rows).share == pytest.approx([1 / 3])
    summary = summarise(rows)
    assert summary.median_seconds_to_target is None
    assert summary.expected_seconds_to_target == 5.5
    assert summary.status == "mixed"
    assert summary.designs == 2
    assert summary.hit_share == 1 / 3


def test_the_median_time_counts_the_censored_runs():
    rows = [row(reached=seconds, seconds=9.0) for seconds in (1.0, 2.0, 7.0)] + [row(110.0, seconds=9.0)] * 2
    assert summarise(rows).median_seconds_to_target == 7

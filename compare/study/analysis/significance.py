"""Whether one heuristic beats another: on each shop over its seeds, and across shops in pairs.

All tests are two-sided and by rank, and a run without a design ranks below every run with one.

The *controllable gap* is the gap to the best known cost, as a share of the part of that cost which a design can affect.
One method's *advantage* over another on a shop is by how much its mean controllable gap is lower.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any, Literal

import numpy as np
from scipy import stats

from ....instances.gaps import COST, Objective
from ....instances.records import Record
from .rows import ShopRuns

# The significance level: a method is named the better one only if the corrected p-value is below this.
LEVEL = 0.05
# With ties, small samples need permutations: all of them if there are no more than this, otherwise a seeded draw.
PERMUTATIONS = 20_000
# Larger samples than this take the normal approximation.
MOST_FOR_PERMUTATIONS = 40


class Comparison(Record):
    """`effect` is the rank-biserial correlation, from -1 to 1: above 0, `first` tends to be the better."""

    shop: str | None  # None: across the shops
    first: str
    second: str
    test: Literal["mann-whitney", "wilcoxon"]
    n: int  # runs in both samples, or shops
    # Of all pairs of runs, or of the shops: how often `first` is better, level and worse.
    wins: int
    ties: int
    losses: int
    effect: float
    p: float
    p_holm: float
    better: str | None  # the better method, if the corrected p is below the level


def on_one_shop(shop: ShopRuns) -> list[Comparison]:
    """Do Mann-Whitney tests, corrected over this shop's pairs. Equal seeds do not pair two methods' runs."""
    if shop.reference.best_known is None:
        return []
    objective = shop.case.problem.objective
    samples = {
        method: [math.inf if row.cost is None else objective.sign * row.cost for row in rows]
        for method, rows in shop.heuristics().items()
        if len(rows) > 1
    }
    tests = []
    for first, second in combinations(samples, 2):
        test = mann_whitney(samples[first], samples[second], objective)
        tests.append({"shop": shop.case.label, "first": first, "second": second} | test)
    return _corrected(tests)


def across_shops(shops: Sequence[ShopRuns]) -> list[Comparison]:
    """Do Wilcoxon signed-rank tests on each shop's mean controllable gap, corrected over the pairs of methods.

    Entries that are one shop, as under two names or at the points of a sweep, are not independent, and count once.
    """
    blocks: dict[str, list[ShopRuns]] = {}
    for shop in shops:
        if shop.reference.best_known is not None:
            blocks.setdefault(shop.case.origin, []).append(shop)
    heuristics = dict.fromkeys(name for shop in shops for name in shop.heuristics())
    tests = []
    for first, second in combinations(heuristics, 2):
        advantages = _advantages_by_block(blocks.values(), first, second)
        if len(advantages) > 1:
            tests.append({"shop": None, "first": first, "second": second} | wilcoxon(advantages))
    return _corrected(tests)


def _advantages_by_block(blocks: Iterable[list[ShopRuns]], first: str, second: str) -> list[float]:
    """List the mean advantage of `first` over `second` in each block of shops on which both methods ran."""
    means = []
    for block in blocks:
        advantages = [_advantage(shop, first, second) for shop in block if {first, second} <= shop.methods.keys()]
        if advantages:
            means.append(_mean_advantage(advantages))
    return means


def mann_whitney(first: Sequence[float], second: Sequence[float], objective: Objective = COST) -> dict[str, Any]:
    """Test whether one sample of costs tends to be lower than the other, and return a `Comparison`'s figures."""
    ranks = _dense_ranks([*first, *second], objective)
    ours = ranks[: len(first)]
    theirs = ranks[len(first) :]
    pairs = len(ours) * len(theirs)
    # For each of their runs, a search among our sorted runs counts those that are better, or no worse.
    wins = int(np.searchsorted(np.sort(ours), theirs, "left").sum())
    wins_and_ties = int(np.searchsorted(np.sort(ours), theirs, "right").sum())
    ties = wins_and_ties - wins
    losses = pairs - wins_and_ties
    has_ties = len(set(ranks)) < len(ranks)
    small_with_ties = has_ties and len(ranks) <= MOST_FOR_PERMUTATIONS
    p = 1.0 if ties == pairs else stats.mannwhitneyu(ours, theirs, method=_scipy_method(small_with_ties)).pvalue
    counts = {"n": len(ranks), "wins": wins, "ties": ties, "losses": losses}
    return counts | {"test": "mann-whitney", "effect": (wins - losses) / pairs, "p": float(p)}


def wilcoxon(advantages: Sequence[float]) -> dict[str, Any]:
    """Test whether the advantages, one for each shop, tend to one side of 0, and return a `Comparison`'s figures.

    Shops on which the two are level stay in the ranking (Pratt's rule), since dropping them overstates a lead.
    """
    # Rounding lets advantages that differ only by floating-point noise share a rank.
    signed = np.sign(advantages) * stats.rankdata(np.round(np.abs(advantages), 10))
    wins = int(np.count_nonzero(signed > 0))
    losses = int(np.count_nonzero(signed < 0))
    counts = {"n": len(signed), "wins": wins, "ties": len(signed) - wins - losses, "losses": losses}
    if not wins and not losses:
        return counts | {"test": "wilcoxon", "effect": 0.0, "p": 1.0}
    has_ties_or_zeros = len(set(np.abs(signed)) - {0}) < len(signed)
    small_with_ties = has_ties_or_zeros and len(signed) <= MOST_FOR_PERMUTATIONS
    p = stats.wilcoxon(signed, zero_method="pratt", method=_scipy_method(small_with_ties)).pvalue
    # The rank-biserial correlation: the sum of the signed ranks over the sum of all ranks.
    effect = signed.sum() / (len(signed) * (len(signed) + 1) / 2)
    return counts | {"test": "wilcoxon", "effect": float(effect), "p": float(p)}


def holm(p_values: Sequence[float]) -> list[float]:
    """Apply Holm's step-down correction, and return the p-values in the order given."""
    corrected = [1.0] * len(p_values)
    highest = 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(1.0, highest)
    return corrected


def _scipy_method(permute: bool) -> Any:
    """Choose how SciPy finds a p-value: by seeded permutations, or as it sees fit."""
    return stats.PermutationMethod(PERMUTATIONS, rng=np.random.default_rng(0)) if permute else "auto"


def _corrected(tests: list[dict[str, Any]]) -> list[Comparison]:
    """Apply Holm's correction to a family of tests, and name the better method where a test stays significant."""
    comparisons = []
    for test, p_holm in zip(tests, holm([test["p"] for test in tests]), strict=True):
        leader = test["first"] if test["effect"] > 0 else test["second"]
        comparisons.append(Comparison(**test, p_holm=p_holm, better=leader if p_holm < LEVEL else None))
    return comparisons


def _dense_ranks(costs: Sequence[float], objective: Objective) -> list[int]:
    """Rank the costs from 1 without gaps, giving one rank to costs that differ only by rounding."""
    rank_of = {}
    rank = 0
    first_of_rank = None
    for cost in sorted(costs):
        if first_of_rank is None or not objective.same(cost, first_of_rank):
            first_of_rank = cost
            rank += 1
        rank_of[cost] = rank
    return [rank_of[cost] for cost in costs]


def _advantage(shop: ShopRuns, first: str, second: str) -> float:
    """Return by how much `first` has the lower mean controllable gap.

    Having a design more often outweighs any gap, and is an infinite advantage.
    """
    objective = shop.case.problem.objective
    our_costs = [row.cost for row in shop.methods[first] if row.cost is not None]
    their_costs = [row.cost for row in shop.methods[second] if row.cost is not None]
    lead_in_designs = len(our_costs) / len(shop.methods[first]) - len(their_costs) / len(shop.methods[second])
    if lead_in_designs:
        return math.copysign(math.inf, lead_in_designs)
    if not our_costs:
        return 0.0
    ours = fmean(our_costs)
    theirs = fmean(their_costs)
    if objective.same(ours, theirs):
        return 0.0
    best = shop.reference.best_known or 0.0
    unavoidable = shop.reference.unavoidable
    # Where the best design has no controllable cost to divide by, the larger mean's serves.
    scale = max(ours, theirs) if objective.same(best, unavoidable) else best
    return objective.sign * (theirs - ours) / (scale - unavoidable)


def _mean_advantage(advantages: Sequence[float]) -> float:
    """Average the advantages. If more are infinite on one side than on the other, that side wins outright."""
    balance = advantages.count(math.inf) - advantages.count(-math.inf)
    if balance:
        return math.copysign(math.inf, balance)
    return fmean(0.0 if math.isinf(each) else each for each in advantages)

"""Whether one heuristic beats another: on each shop over its seeds, and across shops in pairs.

All tests are two-sided and by rank, and a run without a design ranks below every run with one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean
from typing import Any, Literal

import numpy as np
from scipy import stats

from ....instances.gaps import COST, Objective
from ....instances.records import Record
from .rows import ShopRuns

LEVEL = 0.05
# With ties, small samples need permutations: all of them if there are no more than this, otherwise a seeded draw.
PERMUTATIONS = 20_000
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
    """Mann-Whitney tests, corrected over this shop's pairs. Equal seeds do not pair the runs of different methods."""
    if shop.reference.best_known is None:
        return []
    objective = shop.case.problem.objective
    samples = {
        method: [math.inf if row.cost is None else objective.sign * row.cost for row in rows]
        for method, rows in shop.heuristics().items()
        if len(rows) > 1
    }
    tests = {(a, b): mann_whitney(samples[a], samples[b], objective) for a, b in combinations(samples, 2)}
    return _corrected([{"shop": shop.case.label, "first": a, "second": b} | test for (a, b), test in tests.items()])


def across_shops(shops: Sequence[ShopRuns]) -> list[Comparison]:
    """Wilcoxon signed-rank tests on each shop's mean controllable gap, corrected over the pairs of methods.

    Entries that are one shop, as under two names or at the points of a sweep, are not independent, and count once.
    """
    blocks: dict[str, list[ShopRuns]] = {}
    for shop in shops:
        if shop.reference.best_known is not None:
            blocks.setdefault(shop.case.origin, []).append(shop)
    found = []
    for first, second in combinations(dict.fromkeys(name for shop in shops for name in shop.heuristics()), 2):
        by_block = [
            [_advantage(shop, first, second) for shop in block if {first, second} <= shop.methods.keys()]
            for block in blocks.values()
        ]
        if len(advantages := [_mean_advantage(each) for each in by_block if each]) > 1:
            found.append({"shop": None, "first": first, "second": second} | wilcoxon(advantages))
    return _corrected(found)


def mann_whitney(first: Sequence[float], second: Sequence[float], objective: Objective = COST) -> dict[str, Any]:
    levels = _levels([*first, *second], objective)
    ours, theirs = levels[: len(first)], levels[len(first) :]
    below, through = (np.searchsorted(np.sort(ours), theirs, side).sum() for side in ("left", "right"))
    pairs = len(first) * len(second)
    wins, ties, losses = int(below), int(through - below), int(pairs - through)
    small_with_ties = len(set(levels)) < len(levels) <= MOST_FOR_PERMUTATIONS
    p = 1.0 if ties == pairs else stats.mannwhitneyu(ours, theirs, method=_method(small_with_ties)).pvalue
    counts = {"n": len(levels), "wins": wins, "ties": ties, "losses": losses}
    return counts | {"test": "mann-whitney", "effect": (wins - losses) / pairs, "p": float(p)}


def wilcoxon(advantages: Sequence[float]) -> dict[str, Any]:
    """Shops on which the two are level stay in the ranking (Pratt's rule), since dropping them overstates a lead."""
    signed = np.sign(advantages) * stats.rankdata(np.round(np.abs(advantages), 10))
    wins, losses = int((signed > 0).sum()), int((signed < 0).sum())
    counts = {"n": len(signed), "wins": wins, "ties": len(signed) - wins - losses, "losses": losses}
    if not wins and not losses:
        return counts | {"test": "wilcoxon", "effect": 0.0, "p": 1.0}
    small_with_ties = len(set(np.abs(signed)) - {0}) < len(signed) <= MOST_FOR_PERMUTATIONS
    p = stats.wilcoxon(signed, zero_method="pratt", method=_method(small_with_ties)).pvalue
    effect = signed.sum() / (len(signed) * (len(signed) + 1) / 2)
    return counts | {"test": "wilcoxon", "effect": float(effect), "p": float(p)}


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, in the order given."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(1.0, highest)
    return corrected


def _method(permute: bool) -> Any:
    return stats.PermutationMethod(PERMUTATIONS, rng=np.random.default_rng(0)) if permute else "auto"


def _corrected(found: list[dict[str, Any]]) -> list[Comparison]:
    return [
        Comparison(**each, p_holm=p, better=each["first" if each["effect"] > 0 else "second"] if p < LEVEL else None)
        for each, p in zip(found, holm([each["p"] for each in found]), strict=True)
    ]


def _levels(costs: Sequence[float], objective: Objective) -> list[int]:
    """A whole number for each cost, in their order, that is the same for costs that differ only by rounding."""
    level_of, lowest, level = {}, None, 0
    for cost in sorted(costs):
        if lowest is None or not objective.same(cost, lowest):
            lowest, level = cost, level + 1
        level_of[cost] = level
    return [level_of[cost] for cost in costs]


def _advantage(shop: ShopRuns, first: str, second: str) -> float:
    """By how much `first` has the lower mean controllable gap. Having a design more often outweighs any gap."""
    objective = shop.case.problem.objective
    costs = [[row.cost for row in shop.methods[method] if row.cost is not None] for method in (first, second)]
    shares = [len(found) / len(shop.methods[method]) for found, method in zip(costs, (first, second), strict=True)]
    if shares[0] != shares[1]:
        return math.copysign(math.inf, shares[0] - shares[1])
    if not costs[0] or objective.same(ours := fmean(costs[0]), theirs := fmean(costs[1])):
        return 0.0
    best, unavoidable = shop.reference.best_known or 0.0, shop.reference.unavoidable
    scale = max(ours, theirs) if objective.same(best, unavoidable) else best
    return objective.sign * (theirs - ours) / (scale - unavoidable)


def _mean_advantage(advantages: Sequence[float]) -> float:
    if decisive := sum(math.copysign(1, each) for each in advantages if math.isinf(each)):
        return math.copysign(math.inf, decisive)
    return fmean(0.0 if math.isinf(each) else each for each in advantages)

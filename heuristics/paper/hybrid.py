"""The method `hybrid` (Figure 1): the GA, which hands its best to the tabu search whenever it stalls."""

from __future__ import annotations

import math

from ...instances.shop import Shop
from ...runtime.run import Outcome, Run
from . import ga, tabu
from .parameters import HybridParameters
from .search import Evolution, tabu_search

Parameters = HybridParameters


def solve(shop: Shop, run: Run, parameters: HybridParameters) -> Outcome:
    with ga.begin(shop, run, parameters) as search:
        evolution = Evolution(search, parameters)
        least = math.inf
        stalled = 0  # generations with no new best
        while not search.is_over():
            evolution.next_generation()
            genes, cost = evolution.population
            best = evolution.best_member
            stalled = 0 if cost[best] < least else stalled + 1
            if stalled >= parameters.stall:
                genes[best], cost[best] = tabu_search(search, parameters, genes[best], float(cost[best]))
                stalled = 0
            least = min(least, cost[best])
    return search.outcome()


def warm_up(shop: Shop) -> None:
    ga.warm_up(shop)
    tabu.warm_up(shop)

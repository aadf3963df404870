"""The method `ga`: the paper's genetic algorithm (section 3.1)."""

from __future__ import annotations

from ...instances.shop import Shop
from ...runtime.run import Outcome, Run
from .parameters import EXAMPLE_GENERATIONS, GeneticParameters
from .search import Evolution, Search, miniature_run

Parameters = GeneticParameters


def begin(shop: Shop, run: Run, parameters: GeneticParameters) -> Search:
    """Set up a search whose budget is the population times the generations, the first one included."""
    asked = parameters.generations and parameters.population * parameters.generations
    return Search(shop, run, parameters.penalty, asked, parameters.population * EXAMPLE_GENERATIONS)


def solve(shop: Shop, run: Run, parameters: GeneticParameters) -> Outcome:
    with begin(shop, run, parameters) as search:
        evolution = Evolution(search, parameters)
        while not search.is_over():
            evolution.next_generation()
    return search.outcome()


def warm_up(shop: Shop) -> None:
    solve(*miniature_run(), Parameters(population=2, generations=2))

"""Every parameter of the paper's methods. Defaults are those of its worked example, where it has one."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from ...instances.records import Record

Count = Annotated[int, Field(ge=1, le=10**12)]
Probability = Annotated[float, Field(ge=0, le=1)]

EXAMPLE_POPULATION = 100  # the default population
EXAMPLE_GENERATIONS = 500  # which set the default budget
MOST_DEFAULT_NEIGHBOURS = 500  # in a tabu iteration, unless the user asks for more


class Penalised(Record):
    penalty: Annotated[float, Field(gt=0, le=1e30)] | None = None  # for each violation; by default scaled to the shop


class GeneticParameters(Penalised):
    population: Annotated[int, Field(ge=2, le=100_000)] = EXAMPLE_POPULATION
    generations: Count | None = None
    crossover: Probability = 0.9
    mutation: Probability = 0.01
    cut_points: Annotated[int, Field(ge=1, le=2)] = 2
    permutation_crossover: Literal["pmx", "ox", "cx", "mx"] = "mx"
    selection: Literal["tournament", "roulette"] = "roulette"
    f_max: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None  # by default each generation's worst
    elitism: bool = True


class TabuParameters(Penalised):
    iterations: Count | None = None
    neighbours: Annotated[int, Field(ge=1, le=100_000)] | None = None
    tabu_size: Annotated[int, Field(ge=0, le=10**9)] = 50
    aspiration: Annotated[int, Field(ge=1, le=1000)] = 2
    diversification: Count = 10
    patience: Count | None = None  # iterations without a new best that end the search


class HybridParameters(GeneticParameters, TabuParameters):
    stall: Count = 5
    patience: Count | None = 70

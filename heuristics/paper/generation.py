"""One generation of the GA: selection, crossover, mutation and elitism."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel
from ..rng import below, uniform
from .chromosome import Genome, copy_genes, evaluate, exhausted, redraw
from .operators import cx, exchange, mx, ox, pmx, segment_crossover

PERMUTATION_CROSSOVERS = ("pmx", "ox", "cx", "mx")
PMX, OX, CX, MX = range(4)


class Breeding(NamedTuple):
    crossover: float
    mutation: float
    two_points: bool
    permutation_crossover: int
    roulette: bool
    f_max: float  # 0 for each generation's worst
    elitism: bool
    fitness: Floats  # scratch, [member] cumulative
    where: Ints  # scratch, [gene of T2]


class Population(NamedTuple):
    genes: Ints  # [member, gene]
    cost: Floats  # [member] with its penalty; infinite until it is evaluated


@hot_kernel(unroll=True)
def breed(genome: Genome, settings: Breeding, parents: Population, children: Population) -> None:
    """Fill `children`. If the budget ends on the way, the rest of them are not evaluated."""
    size, elite, worst = len(parents.cost), 0, 0
    for member in range(size):
        elite = member if parents.cost[member] < parents.cost[elite] else elite
        worst = member if parents.cost[member] > parents.cost[worst] else worst
    f_max, total = settings.f_max if settings.f_max > 0 else parents.cost[worst], 0.0
    for member in range(size):
        total += max(0.0, f_max - parents.cost[member])  # (17)
        settings.fitness[member] = total

    for member in range(0, size, 2):
        mother, father = (
            parents.genes[_select(genome, settings, parents)],
            parents.genes[_select(genome, settings, parents)],
        )
        # In a population of odd size the last pair has one child, which is written twice.
        _cross(genome, settings, mother, father, children.genes[member], children.genes[min(member + 1, size - 1)])
    worst = 0
    for member in range(size):
        _mutate(genome, settings.mutation, children.genes[member])
        children.cost[member] = np.inf if exhausted(genome) else evaluate(genome, children.genes[member])
        worst = member if children.cost[member] > children.cost[worst] else worst
    if settings.elitism and parents.cost[elite] < children.cost[worst]:
        copy_genes(parents.genes[elite], children.genes[worst])
        children.cost[worst] = parents.cost[elite]


@inline_kernel(unroll=True)
def _select(genome: Genome, settings: Breeding, parents: Population) -> int:
    """The fitter of two, or one by the roulette wheel. Those with no fitness at all are equals."""
    size = len(parents.cost)
    if settings.roulette and settings.fitness[size - 1] > 0:
        mark, low, high = uniform(genome.stream) * settings.fitness[size - 1], 0, size - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if settings.fitness[middle] <= mark else (low, middle)
        return low
    one, other = below(genome.stream, size), below(genome.stream, size)
    fit = settings.f_max == 0 or parents.cost[other] < settings.f_max
    return other if fit and parents.cost[other] < parents.cost[one] else one


@inline_kernel(unroll=True)
def _cross(genome: Genome, settings: Breeding, mother: Ints, father: Ints, daughter: Ints, son: Ints) -> None:
    """Each string is crossed on its own, at its own cut points, with an operator that suits it (Figure 4)."""
    crossing = uniform(genome.stream) < settings.crossover
    for string, (first, last) in enumerate(((0, genome.t2), (genome.t2, genome.t3), (genome.t3, len(mother)))):
        one, two = below(genome.stream, last - first + 1), below(genome.stream, last - first + 1)
        low, high = (min(one, two), max(one, two)) if settings.two_points or string == 1 else (one, last - first)
        for parent, other, child in ((mother, father, daughter), (father, mother, son)):
            parent, other, child = parent[first:last], other[first:last], child[first:last]
            if not crossing or first == last:
                copy_genes(parent, child)
            elif string != 1:
                segment_crossover(parent, other, low, high, child)
            elif settings.permutation_crossover == PMX:
                pmx(parent, other, low, high, child, settings.where)
            elif settings.permutation_crossover == OX:
                ox(parent, other, low, high, child, settings.where)
            elif settings.permutation_crossover == CX:
                cx(parent, other, one % len(parent), child, settings.where)
            else:
                mx(parent, other, low, high, child, settings.where)


@inline_kernel(unroll=True)
def _mutate(genome: Genome, probability: float, genes: Ints) -> None:
    """With this probability a gene of T1 or T3 takes another value, and a gene of T2 changes places with another."""
    for gene in range(len(genes)):
        if uniform(genome.stream) >= probability:
            continue
        if genome.t2 <= gene < genome.t3:
            exchange(genes, gene, genome.t2 + below(genome.stream, genome.t3 - genome.t2))
        else:
            redraw(genome, genes, gene)

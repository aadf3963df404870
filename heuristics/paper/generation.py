"""One generation of the GA: selection, crossover, mutation and elitism."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from ..rng import Stream, below, uniform
from .chromosome import Genome, copy_genes, evaluate, exhausted, redraw
from .operators import cx, exchange, mx, ox, pmx, segment_crossover


class Crossover(IntEnum):
    """The operators that can cross a string."""

    SEGMENT = 0  # for T1 and T3. The others keep T2 a permutation.
    PMX = 1
    OX = 2
    CX = 3
    MX = 4


class Breeding(NamedTuple):
    """The parameters of the GA, in the form that kernels take."""

    crossover: float  # the probability for a pair of parents
    mutation: float  # the probability for a gene
    two_points: bool
    permutation_crossover: int  # the value of a `Crossover`
    roulette: bool
    f_max: float  # 0 for each generation's worst
    elitism: bool
    wheel: Floats  # scratch, [member] the sum of the fitnesses up to and including its own
    position_of: Ints  # scratch, [gene of T2]


class Population(NamedTuple):
    genes: Ints  # [member, gene]
    cost: Floats  # [member] with its penalty; infinite until it is evaluated


@hot_kernel(unroll=True)
def breed(genome: Genome, settings: Breeding, parents: Population, children: Population) -> None:
    """Fill `children` by selection, crossover, mutation and elitism. Once the budget ends, none is evaluated."""
    size = len(parents.cost)
    _fill_wheel(settings.wheel, parents.cost, settings.f_max)
    for member in range(0, size, 2):
        mother = parents.genes[_select(genome.stream, settings, parents.cost)]
        father = parents.genes[_select(genome.stream, settings, parents.cost)]
        # In a population of odd size the last pair has one child, which is written twice.
        _cross(genome, settings, mother, father, children.genes[member], children.genes[min(member + 1, size - 1)])
    for member in range(size):
        _mutate(genome, settings.mutation, children.genes[member])
        children.cost[member] = np.inf if exhausted(genome) else evaluate(genome, children.genes[member])
    elite, _ = _best_and_worst(parents.cost)
    _, worst = _best_and_worst(children.cost)
    if settings.elitism and parents.cost[elite] < children.cost[worst]:
        copy_genes(parents.genes[elite], children.genes[worst])
        children.cost[worst] = parents.cost[elite]


@inner_kernel(unroll=True)
def _best_and_worst(cost: Floats) -> tuple[int, int]:
    """Find the first member of least cost, and the first of greatest."""
    best = worst = 0
    for member in range(len(cost)):
        if cost[member] < cost[best]:
            best = member
        if cost[member] > cost[worst]:
            worst = member
    return best, worst


@inline_kernel(unroll=True)
def _fill_wheel(wheel: Floats, cost: Floats, f_max: float) -> None:
    """Give each member a slice of the roulette wheel as wide as its fitness, which is f_max less its cost (17)."""
    if f_max == 0:
        _, worst = _best_and_worst(cost)
        f_max = cost[worst]
    total = 0.0
    for member in range(len(cost)):
        total += max(0.0, f_max - cost[member])
        wheel[member] = total


@inline_kernel(unroll=True)
def _select(stream: Stream, settings: Breeding, cost: Floats) -> int:
    """Choose a parent by the roulette wheel, or else as the fitter of two. Those with no fitness at all are equals."""
    size = len(cost)
    total_fitness = settings.wheel[size - 1]
    if settings.roulette and total_fitness > 0:
        # Bisect the wheel for the slice that holds a random point.
        point = uniform(stream) * total_fitness
        low = 0
        high = size - 1
        while low < high:
            middle = (low + high) // 2
            if settings.wheel[middle] <= point:
                low = middle + 1
            else:
                high = middle
        return low
    one = below(stream, size)
    other = below(stream, size)
    has_fitness = settings.f_max == 0 or cost[other] < settings.f_max
    return other if has_fitness and cost[other] < cost[one] else one


@inline_kernel(unroll=True)
def _cross(genome: Genome, settings: Breeding, mother: Ints, father: Ints, daughter: Ints, son: Ints) -> None:
    """Cross each string on its own, at its own cut points, with an operator that suits it (Figure 4).

    Parents that are not to be crossed are copied.
    """
    is_crossed = uniform(genome.stream) < settings.crossover
    strings = (
        (0, genome.t2, Crossover.SEGMENT.value),
        (genome.t2, genome.t3, settings.permutation_crossover),
        (genome.t3, len(mother), Crossover.SEGMENT.value),
    )
    for start, end, operator in strings:
        cut = below(genome.stream, end - start + 1)
        other_cut = below(genome.stream, end - start + 1)
        if operator == Crossover.SEGMENT.value and not settings.two_points:
            other_cut = end - start
        for parent, other, child in ((mother, father, daughter), (father, mother, son)):
            own_string = parent[start:end]
            child_string = child[start:end]
            if is_crossed and start < end:
                _cross_string(
                    operator, own_string, other[start:end], cut, other_cut, child_string, settings.position_of
                )
            else:
                copy_genes(own_string, child_string)


@inline_kernel(unroll=True)
def _cross_string(
    operator: int, parent: Ints, other: Ints, cut: int, other_cut: int, child: Ints, position_of: Ints
) -> None:
    """Write one string of one child, by this operator, with the segment between the two cuts."""
    low = min(cut, other_cut)
    high = max(cut, other_cut)
    if operator == Crossover.SEGMENT.value:
        segment_crossover(parent, other, low, high, child)
    elif operator == Crossover.PMX.value:
        pmx(parent, other, low, high, child, position_of)
    elif operator == Crossover.OX.value:
        ox(parent, other, low, high, child, position_of)
    elif operator == Crossover.CX.value:
        cx(parent, other, cut % len(parent), child, position_of)
    else:
        mx(parent, other, low, high, child, position_of)


@inline_kernel(unroll=True)
def _mutate(genome: Genome, probability: float, genes: Ints) -> None:
    """With this probability, give each gene of T1 or T3 another value, and exchange each gene of T2 with another."""
    for gene in range(len(genes)):
        if uniform(genome.stream) >= probability:
            continue
        if genome.t2 <= gene < genome.t3:
            exchange(genes, gene, genome.t2 + below(genome.stream, genome.t3 - genome.t2))
        else:
            redraw(genome, genes, gene)

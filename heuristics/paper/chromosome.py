"""The three-string chromosome (section 3.1.1), and what it costs.

The strings lie end to end in one array and count from 0. T1 has a gene for each part, which holds its family (14) and
plan (15). T2 is a permutation of the locations open to movable machines: its first genes place those machines and the
rest are the empty places. T3 has each machine's cell.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from ..evaluation import Workspace, cell_violations, installation
from ..rng import Stream, below
from ..routing import shortest_path

USED, BUDGET, BEST_AT = range(3)


class Genome(NamedTuple):
    """A shop's chromosomes: how they are laid out, where they are evaluated, and the best feasible one so far."""

    space: Workspace
    cell_count: int
    t2: int  # where T2 begins
    t3: int  # where T3 begins
    alleles: Ints  # [gene] how many values it can take
    movable: Ints  # the machines that T2 places
    places: Ints  # the locations that T2's values stand for
    penalty: float
    stream: Stream
    best: Ints
    best_cost: Floats  # one entry
    evaluations: Ints  # used, budget, and the count at the best


@hot_kernel(unroll=True)
def plan_and_family(gene: int, cell_count: int) -> tuple[int, int]:
    """Equations (15) and (14), with everything counted from 0."""
    return gene // cell_count, gene % cell_count


@inline_kernel(unroll=True)
def decode_layout(genome: Genome, genes: Ints) -> None:
    """Put T2 and T3 in the workspace. Fixed machines stand there already."""
    router = genome.space.router
    for position, machine in enumerate(genome.movable):
        router.location_of[machine] = genome.places[genes[genome.t2 + position]]
    for machine in range(len(router.cell_of)):
        router.cell_of[machine] = genes[genome.t3 + machine]


@hot_kernel(unroll=True)
def evaluate(genome: Genome, genes: Ints) -> float:
    """Cost plus penalty, the paper's G(t). Only a chromosome that breaks no rule can become the best."""
    router = genome.space.router
    decode_layout(genome, genes)
    cost = installation(genome.space.install_cost, router.location_of)
    for part in range(genome.t2):
        plan, family = plan_and_family(genes[part], genome.cell_count)
        cost += router.path_cost[shortest_path(router, part, router.first_plan[part] + plan, family)]
    violations = cell_violations(genome.space)
    genome.evaluations[USED] += 1
    if violations == 0 and cost < genome.best_cost[0]:
        genome.best_cost[0], genome.evaluations[BEST_AT] = cost, genome.evaluations[USED]
        copy_genes(genes, genome.best)
    return cost + genome.penalty * violations


@inline_kernel(unroll=True)
def exhausted(genome: Genome) -> bool:
    return genome.evaluations[USED] >= genome.evaluations[BUDGET]


@inline_kernel(unroll=True)
def copy_genes(source: Ints, target: Ints) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]


@inner_kernel(unroll=True)
def redraw(genome: Genome, genes: Ints, gene: int) -> None:
    """Give a gene of T1 or T3 another of its values, if it has one."""
    count = genome.alleles[gene]
    genes[gene] = (genes[gene] + 1 + below(genome.stream, count - 1)) % count


def random_genes(genome: Genome, rng: np.random.Generator) -> Ints:
    """Any plans and families, any layout, and cells of even size.

    Under `contiguous` the machines are packed along a path over the floor, since scattered ones would rarely join up.
    """
    genes, rules = rng.integers(genome.alleles), genome.space.rules
    machines, columns = len(genes) - genome.t3, max(1, int(rules.neighbours[0].max()))
    genes[genome.t2 : genome.t3] = rng.permutation(len(genome.places))
    order = rng.permutation(machines)
    if rules.contiguous:
        row, column = np.divmod(np.arange(len(rules.neighbours)), columns)
        along_path = row * columns + np.where((row + rng.integers(2)) % 2, columns - 1 - column, column)
        packed = np.argsort(along_path[genome.places])
        packed[: len(genome.movable)] = rng.permutation(packed[: len(genome.movable)])
        genes[genome.t2 : genome.t3] = packed
        order = np.argsort(along_path[locations_of(genome, genes)])
    genes[genome.t3 + order] = np.arange(machines) * genome.cell_count // machines
    return genes


def locations_of(genome: Genome, genes: Ints) -> Ints:
    location_of = genome.space.allowed.argmax(axis=1)
    location_of[genome.movable] = genome.places[genes[genome.t2 :][: len(genome.movable)]]
    return location_of

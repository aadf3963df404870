"""The three-string chromosome (section 3.1.1), and what it costs.

The strings lie end to end in one array and count from 0. T1 has a gene for each part, which holds its family (14) and
plan (15). T2 is a permutation of the locations open to movable machines: its first genes place those machines and the
rest are the empty locations. T3 has each machine's cell.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from ..evaluation import Workspace, cell_violations, installation
from ..rng import Stream, below
from ..routing import shortest_path

# The entries of `Genome.evaluations`.
USED = 0
BUDGET = 1
BEST_AT = 2  # how many had been used when the best was found


class Genome(NamedTuple):
    """A shop's chromosomes: how they are laid out, where they are evaluated, and the best feasible one so far."""

    space: Workspace
    cell_count: int
    t2: int  # where T2 begins
    t3: int  # where T3 begins
    allele_count: Ints  # [gene] how many values it can take
    movable: Ints  # the machines that T2 places
    locations: Ints  # those that T2's values stand for
    penalty: float
    stream: Stream
    best: Ints
    best_cost: Floats  # one entry
    evaluations: Ints  # [USED, BUDGET, BEST_AT]


@hot_kernel(unroll=True)
def plan_and_family(gene: int, cell_count: int) -> tuple[int, int]:
    """Decode a gene of T1 by equations (15) and (14), with everything counted from 0."""
    return gene // cell_count, gene % cell_count


@inline_kernel(unroll=True)
def decode_layout(genome: Genome, genes: Ints) -> None:
    """Put T2 and T3 in the workspace. Fixed machines stand there already."""
    router = genome.space.router
    for position, machine in enumerate(genome.movable):
        router.location_of[machine] = genome.locations[genes[genome.t2 + position]]
    for machine in range(len(router.cell_of)):
        router.cell_of[machine] = genes[genome.t3 + machine]


@hot_kernel(unroll=True)
def evaluate(genome: Genome, genes: Ints) -> float:
    """Return the cost plus the penalty, the paper's G(t). Only a chromosome that breaks no rule can become the best."""
    router = genome.space.router
    decode_layout(genome, genes)
    cost = installation(genome.space.install_cost, router.location_of)
    for part in range(genome.t2):
        plan, family = plan_and_family(genes[part], genome.cell_count)
        cost += router.path_cost[shortest_path(router, part, router.first_plan[part] + plan, family)]
    violations = cell_violations(genome.space)
    genome.evaluations[USED] += 1
    if violations == 0 and cost < genome.best_cost[0]:
        genome.best_cost[0] = cost
        genome.evaluations[BEST_AT] = genome.evaluations[USED]
        copy_genes(genes, genome.best)
    return cost + genome.penalty * violations


@inline_kernel(unroll=True)
def exhausted(genome: Genome) -> bool:
    """Say whether the budget of evaluations is used up."""
    return genome.evaluations[USED] >= genome.evaluations[BUDGET]


@inline_kernel(unroll=True)
def copy_genes(source: Ints, target: Ints) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]


@inner_kernel(unroll=True)
def redraw(genome: Genome, genes: Ints, gene: int) -> None:
    """Give a gene of T1 or T3 another of its values, if it has one."""
    count = genome.allele_count[gene]
    genes[gene] = (genes[gene] + 1 + below(genome.stream, count - 1)) % count


def random_genes(genome: Genome, rng: np.random.Generator) -> Ints:
    """Draw a chromosome with any plans and families, any layout, and cells of even size.

    Under `contiguous` the machines are packed along a path over the floor, since scattered ones would rarely join up.
    """
    genes = rng.integers(genome.allele_count)
    machines = len(genes) - genome.t3
    genes[genome.t2 : genome.t3] = rng.permutation(len(genome.locations))
    machine_order = rng.permutation(machines)
    if genome.space.rules.contiguous:
        position_on_path = _serpentine_positions(genome.space.rules.neighbours, rng)
        packed = np.argsort(position_on_path[genome.locations])
        packed[: len(genome.movable)] = rng.permutation(packed[: len(genome.movable)])
        genes[genome.t2 : genome.t3] = packed
        machine_order = np.argsort(position_on_path[locations_of(genome, genes)])
    genes[genome.t3 + machine_order] = np.arange(machines) * genome.cell_count // machines
    return genes


def _serpentine_positions(neighbours: Ints, rng: np.random.Generator) -> Ints:
    """Number the locations along a path that runs to and fro along the rows, from a random end of the first."""
    columns = max(1, int(neighbours[0].max()))  # the number of the location below the first
    row, column = np.divmod(np.arange(len(neighbours)), columns)
    runs_backwards = (row + rng.integers(2)) % 2 == 1
    return row * columns + np.where(runs_backwards, columns - 1 - column, column)


def locations_of(genome: Genome, genes: Ints) -> Ints:
    """Decode each machine's location: a fixed machine's own, and any other's from T2."""
    location_of = genome.space.allowed.argmax(axis=1)
    location_of[genome.movable] = genome.locations[genes[genome.t2 : genome.t2 + len(genome.movable)]]
    return location_of

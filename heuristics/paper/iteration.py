"""Iterations of the tabu search: draw neighbours, take the best one allowed, and remember what was left."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from ..rng import below, uniform
from ..routing import shortest_path
from .chromosome import Genome, copy_genes, decode_layout, evaluate, exhausted, plan_and_family, redraw
from .operators import exchange, shift

ITERATIONS, SINCE_BEST, ENTRIES = range(3)
NEVER = -(2**62)

# The odds of a move on each string.
ON_T1, ON_T2, ON_T3 = 0.2, 0.57, 0.23
# Of moves on T2, the shifts, and the exchanges in which the two machines trade cells too. The rest are plain.
SHIFTS, TRADES = 0.1, 0.45
# Of moves on T3, those that change one machine's cell. The rest exchange two.
CHANGES = 0.3


class Memory(NamedTuple):
    """The tabu list is the last `tabu_size` entries, each a gene and the value that it left."""

    neighbours: int
    tabu_size: int
    diversification: int
    patience: int
    free_genes: Ints  # the genes of T1 that have more than one value
    current: Ints
    current_cost: Floats  # one entry
    trial: Ints
    chosen: Ints
    best: Ints  # of this search, penalty included
    best_costs: Floats  # the least few, as many as the aspiration level
    entered: Ints  # [gene, value] the number of its latest entry on the list
    counts: Ints  # iterations, iterations since the best, and entries
    route_end: Ints  # [part] the last option of its route in `current`
    route_previous: Ints  # [option]


@hot_kernel(unroll=True)
def iterate(genome: Genome, memory: Memory, iterations: int) -> None:
    for _ in range(iterations):
        if exhausted(genome) or memory.counts[SINCE_BEST] >= memory.patience:
            return
        # At a local optimum the search diversifies: the list is twice as long, and only a new best overrides it.
        stuck = memory.counts[SINCE_BEST] >= memory.diversification
        size = memory.tabu_size * (2 if stuck else 1)
        aspiration = memory.best_costs[0 if stuck else -1]
        _note_routes(genome, memory)
        least = np.inf
        for _ in range(memory.neighbours):
            if exhausted(genome):
                break
            _draw_neighbour(genome, memory)
            cost = evaluate(genome, memory.trial)
            # A move that changes no cost is not taken, or the search would idle on them and never climb.
            if cost < least and cost != memory.current_cost[0] and (cost < aspiration or not _is_tabu(memory, size)):
                least = cost
                copy_genes(memory.trial, memory.chosen)
        memory.counts[ITERATIONS] += 1
        memory.counts[SINCE_BEST] += 1
        if least < np.inf:
            _move(memory, least)
        else:
            memory.counts[ENTRIES] += 1  # With no move allowed the oldest entry expires, or a small shop would freeze.


@inline_kernel(unroll=True)
def _is_tabu(memory: Memory, size: int) -> bool:
    """Whether every gene that the trial changes goes back to a value on the list."""
    for gene, value in enumerate(memory.trial):
        if value != memory.current[gene] and memory.counts[ENTRIES] - memory.entered[gene, value] >= size:
            return False
    return True


@inline_kernel(unroll=True)
def _move(memory: Memory, cost: float) -> None:
    for gene, value in enumerate(memory.chosen):
        if value != memory.current[gene]:
            memory.counts[ENTRIES] += 1
            memory.entered[gene, memory.current[gene]] = memory.counts[ENTRIES]
            memory.current[gene] = value
    memory.current_cost[0] = cost
    if cost < memory.best_costs[0]:
        memory.counts[SINCE_BEST] = 0
        copy_genes(memory.current, memory.best)
    for rank in range(len(memory.best_costs)):
        if cost == memory.best_costs[rank]:
            break
        if cost < memory.best_costs[rank]:
            cost, memory.best_costs[rank] = memory.best_costs[rank], cost


@inner_kernel(unroll=True)
def _draw_neighbour(genome: Genome, memory: Memory) -> None:
    """One move on one string."""
    genes, stream, machines = memory.trial, genome.stream, len(memory.trial) - genome.t3
    copy_genes(memory.current, genes)
    on_t1 = ON_T1 * (len(memory.free_genes) > 0)
    on_t2 = ON_T2 * (len(genome.movable) > 0)
    on_t3 = ON_T3 * (genome.cell_count > 1)
    string, kind = uniform(stream) * (on_t1 + on_t2 + on_t3), uniform(stream)
    if string < on_t1:
        redraw(genome, genes, memory.free_genes[below(stream, len(memory.free_genes))])
    elif string < on_t1 + on_t2:
        one = below(stream, len(genome.movable))
        other = (one + 1 + below(stream, len(genome.places) - 1)) % len(genome.places)
        if kind < SHIFTS:
            shift(genes, genome.t2 + one, genome.t2 + other)
        else:
            exchange(genes, genome.t2 + one, genome.t2 + other)
        if kind > 1 - TRADES and other < len(genome.movable):
            exchange(genes, genome.t3 + genome.movable[one], genome.t3 + genome.movable[other])
            _families_follow(genome, memory)
    elif on_t3 > 0:
        one, other = genome.t3 + below(stream, machines), genome.t3 + below(stream, machines)
        if kind < CHANGES or genes[one] == genes[other]:
            redraw(genome, genes, one)
        else:
            exchange(genes, one, other)
        _families_follow(genome, memory)


@inner_kernel(unroll=True)
def _note_routes(genome: Genome, memory: Memory) -> None:
    """Decode the current chromosome's routes again, for `_families_follow`."""
    router = genome.space.router
    if genome.cell_count == 1:
        return
    decode_layout(genome, memory.current)
    for part in range(genome.t2):
        plan, family = plan_and_family(memory.current[part], genome.cell_count)
        memory.route_end[part] = shortest_path(router, part, router.first_plan[part] + plan, family)
    copy_genes(router.previous, memory.route_previous)


@inner_kernel(unroll=True)
def _families_follow(genome: Genome, memory: Memory) -> None:
    """After a change of cells, a part whose family holds none of its moves joins a cell that holds one."""
    option_machine, genes = genome.space.router.option_machine, memory.trial
    for part in range(genome.t2 if genome.cell_count > 1 else 0):
        plan, family = plan_and_family(genes[part], genome.cell_count)
        option, host = memory.route_end[part], -1
        while memory.route_previous[option] >= 0 and host != family:
            machine, origin = option_machine[option], option_machine[memory.route_previous[option]]
            if machine != origin and genes[genome.t3 + machine] == genes[genome.t3 + origin]:
                host = genes[genome.t3 + machine]
            option = memory.route_previous[option]
        if host >= 0:
            genes[part] = plan * genome.cell_count + host

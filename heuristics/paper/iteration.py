"""Iterations of the tabu search: draw neighbours, take the best one allowed, and remember what was left."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from ..rng import below, uniform
from ..routing import NO_CELL, shortest_path
from .chromosome import Genome, copy_genes, decode_layout, evaluate, exhausted, plan_and_family, redraw
from .operators import exchange, shift

# The entries of `Memory.counts`.
ITERATIONS = 0
SINCE_BEST = 1  # iterations since the last new best
ENTRIES = 2  # ever put on the tabu list

NEVER_ENTERED = -(2**62)  # the entry number of what has never been on the list

T1_ODDS = 0.2  # of a move on plans and families
T2_ODDS = 0.57  # on the layout
T3_ODDS = 0.23  # on the cells
SHIFT_SHARE = 0.1  # of moves on T2 are shifts, and the rest exchanges
TRADE_SHARE = 0.45  # of moves on T2 are exchanges in which the two machines trade cells too
CHANGE_SHARE = 0.3  # of moves on T3 change one machine's cell, and the rest exchange two


class Memory(NamedTuple):
    """The tabu list is the last `tabu_size` entries, each a gene and the value that it left."""

    neighbours: int  # drawn in each iteration
    tabu_size: int
    diversification: int
    patience: int
    free_genes: Ints  # the genes of T1 that have more than one value
    current: Ints
    current_cost: Floats  # one entry
    trial: Ints  # the neighbour that was drawn last
    chosen: Ints  # the best that is allowed, of this iteration
    best: Ints  # of this search, penalty included
    best_costs: Floats  # the least few, as many as the aspiration level
    entered: Ints  # [gene, value] the number of its latest entry on the list
    counts: Ints  # [ITERATIONS, SINCE_BEST, ENTRIES]
    route_end: Ints  # [part] the last option of its route in `current`
    route_previous: Ints  # [option]


@hot_kernel(unroll=True)
def iterate(genome: Genome, memory: Memory, iterations: int) -> None:
    """Move to the best neighbour that is allowed, so many times or until the budget or the patience ends."""
    for _ in range(iterations):
        if exhausted(genome) or memory.counts[SINCE_BEST] >= memory.patience:
            return
        _note_routes(genome, memory)
        cost = _choose_neighbour(genome, memory)
        memory.counts[ITERATIONS] += 1
        memory.counts[SINCE_BEST] += 1
        if cost < np.inf:
            _move_to_chosen(memory, cost)
        else:
            memory.counts[ENTRIES] += 1  # With no move allowed the oldest entry expires, or a small shop would freeze.


@inline_kernel(unroll=True)
def _choose_neighbour(genome: Genome, memory: Memory) -> float:
    """Draw neighbours, and copy the cheapest that is not tabu, or beats the aspiration level, to `chosen`.

    Returns its cost, or infinity if none is allowed.
    """
    tabu_size = memory.tabu_size
    aspiration = memory.best_costs[-1]
    if memory.counts[SINCE_BEST] >= memory.diversification:
        # At a local optimum the search diversifies: the list is twice as long, and only a new best overrides it.
        tabu_size *= 2
        aspiration = memory.best_costs[0]
    least = np.inf
    for _ in range(memory.neighbours):
        if exhausted(genome):
            break
        _draw_neighbour(genome, memory)
        cost = evaluate(genome, memory.trial)
        # A move that changes no cost is not taken, or the search would idle on them and never climb.
        is_better = cost < least and cost != memory.current_cost[0]
        if is_better and (cost < aspiration or not _is_tabu(memory, tabu_size)):
            least = cost
            copy_genes(memory.trial, memory.chosen)
    return least


@inline_kernel(unroll=True)
def _is_tabu(memory: Memory, tabu_size: int) -> bool:
    """Say whether every gene that the trial changes goes back to a value on the list."""
    for gene, value in enumerate(memory.trial):
        if value != memory.current[gene] and memory.counts[ENTRIES] - memory.entered[gene, value] >= tabu_size:
            return False
    return True


@inline_kernel(unroll=True)
def _move_to_chosen(memory: Memory, cost: float) -> None:
    """Make the chosen neighbour the current chromosome, put the values it left on the list, and note a new best."""
    for gene, value in enumerate(memory.chosen):
        if value != memory.current[gene]:
            memory.counts[ENTRIES] += 1
            memory.entered[gene, memory.current[gene]] = memory.counts[ENTRIES]
            memory.current[gene] = value
    memory.current_cost[0] = cost
    if cost < memory.best_costs[0]:
        memory.counts[SINCE_BEST] = 0
        copy_genes(memory.current, memory.best)
    # Insert the cost among the least few, in order, unless it is there already.
    for rank in range(len(memory.best_costs)):
        if cost == memory.best_costs[rank]:
            break
        if cost < memory.best_costs[rank]:
            cost, memory.best_costs[rank] = memory.best_costs[rank], cost


@inner_kernel(unroll=True)
def _draw_neighbour(genome: Genome, memory: Memory) -> None:
    """Make `trial` the current chromosome with one random move, on one of the strings that can change."""
    genes = memory.trial
    copy_genes(memory.current, genes)
    t1_odds = T1_ODDS if len(memory.free_genes) > 0 else 0.0
    t2_odds = T2_ODDS if len(genome.movable) > 0 else 0.0
    t3_odds = T3_ODDS if genome.cell_count > 1 else 0.0
    string_draw = uniform(genome.stream) * (t1_odds + t2_odds + t3_odds)
    kind_draw = uniform(genome.stream)
    cells_changed = False
    if string_draw < t1_odds:
        redraw(genome, genes, memory.free_genes[below(genome.stream, len(memory.free_genes))])
    elif string_draw < t1_odds + t2_odds:
        cells_changed = _move_on_layout(genome, genes, kind_draw)
    elif t3_odds > 0:
        _move_on_cells(genome, genes, kind_draw)
        cells_changed = True
    if cells_changed and genome.cell_count > 1:
        _repair_families(genome, memory)


@inline_kernel(unroll=True)
def _move_on_layout(genome: Genome, genes: Ints, kind_draw: float) -> bool:
    """Shift a machine's gene of T2, or exchange it with another. Returns whether two machines traded cells too."""
    one = below(genome.stream, len(genome.movable))
    other = (one + 1 + below(genome.stream, len(genome.locations) - 1)) % len(genome.locations)
    if kind_draw < SHIFT_SHARE:
        shift(genes, genome.t2 + one, genome.t2 + other)
        return False
    exchange(genes, genome.t2 + one, genome.t2 + other)
    trades_cells = kind_draw > 1 - TRADE_SHARE and other < len(genome.movable)
    if trades_cells:
        exchange(genes, genome.t3 + genome.movable[one], genome.t3 + genome.movable[other])
    return trades_cells


@inline_kernel(unroll=True)
def _move_on_cells(genome: Genome, genes: Ints, kind_draw: float) -> None:
    """Give a random machine another cell, or exchange the cells of two."""
    machines = len(genes) - genome.t3
    one = genome.t3 + below(genome.stream, machines)
    other = genome.t3 + below(genome.stream, machines)
    if kind_draw < CHANGE_SHARE or genes[one] == genes[other]:
        redraw(genome, genes, one)
    else:
        exchange(genes, one, other)


@inner_kernel(unroll=True)
def _note_routes(genome: Genome, memory: Memory) -> None:
    """Decode the current chromosome's routes again, for `_repair_families`."""
    router = genome.space.router
    if genome.cell_count == 1:
        return
    decode_layout(genome, memory.current)
    for part in range(genome.t2):
        plan, family = plan_and_family(memory.current[part], genome.cell_count)
        memory.route_end[part] = shortest_path(router, part, router.first_plan[part] + plan, family)
    copy_genes(router.previous, memory.route_previous)


@inner_kernel(unroll=True)
def _repair_families(genome: Genome, memory: Memory) -> None:
    """After a change of cells, put each part whose family holds none of its moves in a cell that holds one."""
    option_machine = genome.space.router.option_machine
    genes = memory.trial
    for part in range(genome.t2):
        plan, family = plan_and_family(genes[part], genome.cell_count)
        # Walk the route backwards, noting the cell of each intracell move, until one is the family.
        option = memory.route_end[part]
        cell_with_move = NO_CELL
        while memory.route_previous[option] >= 0 and cell_with_move != family:
            machine = option_machine[option]
            option = memory.route_previous[option]
            origin = option_machine[option]
            if machine != origin and genes[genome.t3 + machine] == genes[genome.t3 + origin]:
                cell_with_move = genes[genome.t3 + machine]
        if cell_with_move != NO_CELL:
            genes[part] = plan * genome.cell_count + cell_with_move

"""Tabulating a node: its parts are bounded as in the tree of cells, and what is left goes into a new frame of tables.

The *shortfall* is what the node's base lacks of the *cutoff*, the cost that a design must beat. It is the new frame's
unit. `workspace.py` defines items, levels and frames.
"""

from __future__ import annotations

import numpy as np

from ....runtime.jit import inline_kernel, inner_kernel
from ..ascent import MOST_RESCALING
from ..choices import weigh_moves_by_cells
from ..domains import list_domains, measure_pairs
from ..floor_costs import FORTH
from ..lanes import LANES, Block, as_int, greater, if_less, lesser, load, singles, store
from ..own_costs import charge_installation, charge_placed_pairs, excess_cost, least_flow_cost, take_off_least_costs
from ..parts import bound_parts
from ..problem import OPEN, SHARED, TreeProblem
from ..tables import LARGEST, scale_terms
from ..workspace import Workspace
from .families import charge_lost_savings
from .workspace import AFTER, BEFORE, EXCLUDED, Levels, RegionWork

# An item's reduced cost stays within 70 of 0 where it is not excluded. One operation on it errs by no more than this.
ROUNDING = 2.0**-18
# The margin allows this many roundings for each pair, and one more for each term in its table.
ROUNDINGS_IN_PAIR = 6
# It allows this many for each waiting item.
ROUNDINGS_IN_ITEM = 10


@inner_kernel
def tabulate(problem: TreeProblem, work: Workspace, regions: RegionWork, level: int, cutoff: float) -> float:
    """Give the level a frame of its own, and return a bound on the node, which at a leaf is the layout's cost.

    The frame is left unfinished at a leaf, and if the bound reaches the cutoff.
    """
    levels = regions.levels
    frame = as_int(levels.frame[level] + 1)
    levels.frame[level] = frame
    if not _measure_node(problem, work, levels, level, frame):
        return cutoff

    # The parent dropped routes that could not win at its costs. Lost savings change those, so all are listed afresh.
    are_costs_changed = charge_lost_savings(problem.routes, work, regions)
    weigh_moves_by_cells(problem, work, frame, not are_costs_changed)
    capped_parts, cheapest_parts = bound_parts(problem.routes, work, frame, cutoff)
    base = work.frames.constant[frame] + least_flow_cost(problem.floor, work, frame)
    installation = charge_installation(problem.floor, work.assignment, work.frames.excluded[frame])
    simple_bound = cheapest_parts + base + installation
    if simple_bound >= cutoff or work.domains.waiting_count[0] == 0:
        return simple_bound

    charge_placed_pairs(problem, work, frame)
    base += capped_parts + take_off_least_costs(work.assignment)
    if not base < cutoff:
        return cutoff
    levels.base[level] = base
    _fill_frame(problem, work, regions, level, cutoff - base)
    return max(simple_bound, base)


@inline_kernel
def _measure_node(problem: TreeProblem, work: Workspace, levels: Levels, level: int, frame: int) -> bool:
    """Put the level's machines into the workspace, and measure their pairs. Returns False if they cannot all stand.

    They are given no cells there, so every move has the intercell weight, as the tiling's transport costs expect.
    """
    excluded = work.frames.excluded[frame]
    for machine in range(len(excluded)):
        work.node.cell_of[machine] = SHARED
        work.node.location_of[machine] = levels.location_of[level, machine]
        store(excluded, (machine, 0), if_less(load(levels.own_cost, (level, machine, 0)), EXCLUDED, 0.0, np.inf))
    if not list_domains(problem.rules, work.node, work.domains, excluded):
        return False
    return measure_pairs(problem.floor, work.domains, work.pairs, excluded)


@inline_kernel
def _fill_frame(problem: TreeProblem, work: Workspace, regions: RegionWork, level: int, shortfall: float) -> None:
    """Write the level's own costs and its frame's tables, and bring its duals and messages to their unit."""
    levels = regions.levels
    tables = regions.tables
    frame = as_int(levels.frame[level])
    rescaling = min(tables.unit[frame - 1] / shortfall, MOST_RESCALING)
    tables.unit[frame] = shortfall
    store(levels.location_dual, (level, 0), clipped(load(levels.location_dual, (level, 0)) * rescaling))
    roundings = ROUNDINGS_IN_ITEM * levels.waiting_count[level]
    table = 0
    for later in range(work.domains.waiting_count[0]):
        machine = as_int(levels.waiting[level, later])
        own_cost = load(work.assignment.own_cost, (machine, 0)) * (1.0 / shortfall)
        store(levels.own_cost, (level, machine, 0), if_less(own_cost, LARGEST, own_cost, EXCLUDED))
        levels.partner_count[level, BEFORE, machine] = 0
        levels.partner_count[level, AFTER, machine] = 0
        for earlier in range(later):
            partner = as_int(levels.waiting[level, earlier])
            pair = min(machine, partner) * len(work.node.cell_of) + max(machine, partner)
            at_stake = excess_cost(problem, work, frame, pair, 2 * problem.floor.usual_excess)
            tables.table_of[frame, machine, partner] = OPEN
            tables.table_of[frame, partner, machine] = OPEN
            if at_stake > 0.0:
                _add_partner(regions, level, as_int(BEFORE), machine, partner, table, at_stake, rescaling)
                _add_partner(regions, level, as_int(AFTER), partner, machine, table, at_stake, rescaling)
                roundings += ROUNDINGS_IN_PAIR + _fill_table(problem, work, regions, frame, pair, table)
                table += 1
    tables.margin[frame] = roundings * ROUNDING


@inline_kernel
def _add_partner(
    regions: RegionWork, level: int, side: int, machine: int, partner: int, table: int, at_stake: float, scale: float
) -> None:
    """Add a partner on one side of the machine. Their message is the last one times `scale`, or 0 if they had none."""
    levels = regions.levels
    tables = regions.tables
    frame = levels.frame[level]
    count = levels.partner_count[level, side, machine]
    levels.partners[level, side, machine, count] = partner
    levels.partner_count[level, side, machine] = count + 1
    tables.table_of[frame, machine, partner] = table
    tables.at_stake[frame, machine, partner] = at_stake
    factor = 0.0 if tables.table_of[frame - 1, machine, partner] == OPEN else scale
    message = load(levels.messages, (level, machine, partner, 0)) * factor
    store(levels.messages, (level, machine, partner, 0), clipped(message))


@inline_kernel
def _fill_table(problem: TreeProblem, work: Workspace, regions: RegionWork, frame: int, pair: int, table: int) -> int:
    """Write what a pair costs above its least, in the row of each vacant location. Returns the number of its terms.

    No entry is above `LARGEST`, which is also the cost of both machines on one location.
    """
    term_count = scale_terms(problem, work, frame, pair, regions.tables.unit[frame])
    entries = regions.tables.entries[frame, table]
    transport = problem.floor.transport[FORTH]
    slopes = work.ascent.term_slope
    caps = work.ascent.term_cap
    least = work.pairs.least_transport[pair]
    most = work.pairs.most_transport[pair]
    scale = 1.0 / (most - least) if most > least else 0.0
    for position in range(work.domains.vacant_count[0]):
        there = as_int(work.domains.vacant[position])
        excess = singles((load(transport, (there, 0)) - least) * scale)
        excess = lesser(greater(excess, 0.0), 1.0)
        cost = singles(0.0)
        for term in range(term_count):
            cost = cost + lesser(excess * slopes[term], caps[term])
        store(entries, (there * LANES,), lesser(cost, LARGEST))
        entries[there * LANES + there] = LARGEST
    return term_count


@inline_kernel
def clipped(block: Block) -> Block:
    """Hold each lane to at most `LARGEST` from 0, which the margin for rounding relies on."""
    return lesser(greater(block, -LARGEST), LARGEST)

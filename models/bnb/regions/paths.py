"""From a path of the tree of regions to the node that it leads to.

A path begins with `TILING_MARK`, the mask of each region, and for each hole the mask of the locations where it may be.
Then come the decisions. Each confines a machine to some locations, and is written as `machine << LANES | mask`. A mask
of one location *places* the machine. Checkpoints hold these paths, so their meaning must not change.

`workspace.py` defines items, levels and frames.
"""

from __future__ import annotations

import numpy as np

from ....runtime.jit import inline_kernel, inner_kernel
from ..floor_costs import BACK, FORTH
from ..lanes import LANES, as_int, if_less, load, store
from ..problem import OPEN, TreeProblem
from ..tables import LARGEST
from ..workspace import FIRST_FRAME, TreeNode, Workspace
from .scope import TILING_MARK
from .workspace import AFTER, BEFORE, EXCLUDED, Levels, RegionWork

# The level of a node that inherits nothing. The stack keeps a node's level where the other trees keep its frame.
FIRST_LEVEL = FIRST_FRAME
FIRST_REGION = 1  # where a path's regions begin
ALL_LANES = (1 << LANES) - 1


def path_of_tiling(regions: list[int], holes: list[int]) -> tuple[int, ...]:
    """Return the path of the node that has all layouts in this tiling below it."""
    return TILING_MARK, *regions, *holes


@inner_kernel
def follow_path(problem: TreeProblem, work: Workspace, regions: RegionWork, position: int, level: int) -> int:
    """Make the node at this position of the stack the node in hand, and return the length of its path."""
    path = work.node.path
    length = 0
    for step in range(len(path)):
        path[step] = work.stack.path[position, step]
        if path[step] != OPEN:
            length += 1
    if level == FIRST_LEVEL:
        _lay_tiling(problem, work.node, regions)
        _start_level(problem, work.node, regions)
        first_new_decision = regions.shop.first_decision
    else:
        _copy_parent(regions.levels, level)
        first_new_decision = length - 1
    for step in range(first_new_decision, length):
        _follow_decision(regions, level, as_int(path[step]))
    return length


@inline_kernel
def _lay_tiling(problem: TreeProblem, node: TreeNode, regions: RegionWork) -> None:
    """Note each location's region, and discount the transport cost between any two locations of one region.

    A move at the intercell weight then costs what it would at its own weight, if any cell will do for its family.
    """
    region_of = regions.region_of
    floor = problem.floor
    for location in range(LANES):
        region_of[location] = OPEN
        for region in range(problem.rules.cell_count):
            if node.path[FIRST_REGION + region] >> location & 1:
                region_of[location] = region
    for here in range(len(floor.between)):
        for there in range(len(floor.between)):
            cost = regions.shop.transport[here, there]
            if region_of[here] == region_of[there]:
                cost *= regions.shop.intracell_discount
            floor.transport[FORTH, here, there] = cost
            floor.transport[BACK, here, there] = cost
            floor.between[here, there] = np.inf if here == there else cost


@inline_kernel
def _start_level(problem: TreeProblem, node: TreeNode, regions: RegionWork) -> None:
    """Let all items wait in the first level, with no tables, and with no cost wherever they may stand."""
    levels = regions.levels
    machines = len(problem.rules.order)
    items = machines + regions.shop.holes
    levels.frame[FIRST_LEVEL] = 0
    levels.base[FIRST_LEVEL] = 0.0
    levels.sending_side[FIRST_LEVEL] = AFTER
    levels.waiting_count[FIRST_LEVEL] = items
    for location in range(LANES):
        levels.vacancy[FIRST_LEVEL, location] = 0.0 if regions.region_of[location] == OPEN else 1.0
    for item in range(items):
        levels.location_of[FIRST_LEVEL, item] = OPEN
        levels.partner_count[FIRST_LEVEL, BEFORE, item] = 0
        levels.partner_count[FIRST_LEVEL, AFTER, item] = 0
    for machine in range(machines):
        levels.waiting[FIRST_LEVEL, machine] = problem.rules.order[machine]
        installation = load(problem.floor.install, (machine, 0))
        store(levels.own_cost, (FIRST_LEVEL, machine, 0), if_less(installation, np.inf, 0.0, EXCLUDED))
    for hole in range(regions.shop.holes):
        item = machines + hole
        levels.waiting[FIRST_LEVEL, item] = item
        store(levels.own_cost, (FIRST_LEVEL, item, 0), 0.0)
        _confine(levels, as_int(FIRST_LEVEL), item, as_int(node.path[FIRST_REGION + problem.rules.cell_count + hole]))


@inline_kernel
def _copy_parent(levels: Levels, level: int) -> None:
    """Make the level a copy of the one before it."""
    parent = level - 1
    levels.frame[level] = levels.frame[parent]
    levels.base[level] = levels.base[parent]
    levels.sending_side[level] = levels.sending_side[parent]
    levels.waiting_count[level] = levels.waiting_count[parent]
    store(levels.vacancy, (level, 0), load(levels.vacancy, (parent, 0)))
    store(levels.location_dual, (level, 0), load(levels.location_dual, (parent, 0)))
    for item in range(LANES):
        levels.location_of[level, item] = levels.location_of[parent, item]
        store(levels.own_cost, (level, item, 0), load(levels.own_cost, (parent, item, 0)))
    for place in range(levels.waiting_count[parent]):
        item = levels.waiting[parent, place]
        levels.waiting[level, place] = item
        messages = levels.messages[level, item]
        parents_messages = levels.messages[parent, item]
        for side in range(2):
            partners = levels.partners[level, side, item]
            parents_partners = levels.partners[parent, side, item]
            count = levels.partner_count[parent, side, item]
            levels.partner_count[level, side, item] = count
            for number in range(count):
                partner = parents_partners[number]
                partners[number] = partner
                store(messages, (partner, 0), load(parents_messages, (partner, 0)))


@inline_kernel
def _follow_decision(regions: RegionWork, level: int, decision: int) -> None:
    """Confine a machine as the decision says, and place it if that is to one location."""
    machine = decision >> LANES
    mask = decision & ALL_LANES
    _confine(regions.levels, level, machine, mask)
    for location in range(LANES):
        if mask == 1 << location:
            _place(regions, level, machine, location)


@inline_kernel
def _confine(levels: Levels, level: int, item: int, mask: int) -> None:
    """Exclude the item from all locations outside the mask."""
    own_cost = levels.own_cost[level, item]
    for location in range(LANES):
        own_cost[location] = own_cost[location] if mask >> location & 1 else EXCLUDED


@inline_kernel
def _place(regions: RegionWork, level: int, machine: int, location: int) -> None:
    """Put the machine on the location. Its own cost joins the base, and its tables join its partners' own costs."""
    levels = regions.levels
    tables = regions.tables
    frame = levels.frame[level]
    own_cost = levels.own_cost[level]
    levels.base[level] += tables.unit[frame] * own_cost[machine, location]
    levels.location_of[level, machine] = location
    levels.vacancy[level, location] = 0.0
    levels.location_dual[level, location] = 0.0
    levels.waiting_count[level] = _remove(levels.waiting[level], as_int(levels.waiting_count[level]), machine)
    for side in range(2):
        other_side = 1 - side
        for number in range(levels.partner_count[level, side, machine]):
            partner = levels.partners[level, side, machine, number]
            row = load(tables.entries, (frame, tables.table_of[frame, machine, partner], location * LANES))
            cost = load(own_cost, (partner, 0)) + row
            store(own_cost, (partner, 0), if_less(cost, LARGEST, cost, EXCLUDED))
            counts = levels.partner_count[level, other_side]
            counts[partner] = _remove(levels.partners[level, other_side, partner], as_int(counts[partner]), machine)
    for place in range(levels.waiting_count[level]):
        own_cost[levels.waiting[level, place], location] = EXCLUDED


@inline_kernel
def _remove(items: np.ndarray, count: int, leaving: int) -> int:
    """Take one item out of the first `count`, keeping the order of the others, and return how many those are."""
    kept = 0
    # A branch here would be hard to predict. So every item is written, and the next may overwrite it.
    for position in range(count):
        item = items[position]
        items[kept] = item
        kept += item != leaving
    return kept

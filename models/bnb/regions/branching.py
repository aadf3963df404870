"""A node's children in the tree of regions: the regions or the locations to which one waiting machine may be confined.

A location's *room* is how far the bound with the machine there is below the *target*, the bound that prunes the node.
A region's room is the most that one of its locations has. Holes are never branched on.
"""

from __future__ import annotations

from ....runtime.jit import inline_kernel, inner_kernel
from ..branching import FIXED_WEIGHT_OF_LOCATION
from ..lanes import LANES, as_int
from ..workspace import TreeNode
from .paths import FIRST_REGION
from .workspace import EXCLUDED, MOST_CONFINEMENTS, RegionWork

# Branching on a machine's regions scores this many times what as many locations would.
PREFERENCE_FOR_REGIONS = 1.4


@inner_kernel
def list_children(node: TreeNode, regions: RegionWork, level: int, decisions: int, target: float) -> int:
    """Write the children's decisions into the node's `children`, the lowest bound last, and return their number.

    Their bounds go into `child_bound`. Together the children have every location that the machine has left.
    """
    machine, is_by_region = _choose_machine(regions, level, decisions < MOST_CONFINEMENTS, target)
    count = as_int(0)
    if is_by_region:
        _measure_room(regions, level, machine, target)
        for region in range(len(regions.of_region)):
            room = regions.of_region[region]
            if room > 0.0:
                _insert_child(node, regions, count, machine << LANES | node.path[FIRST_REGION + region], target - room)
                count += 1
        return count
    for location in range(LANES):
        room = _room(regions, level, machine, location, target)
        if room > 0.0:
            _insert_child(node, regions, count, machine << LANES | 1 << location, target - room)
            count += 1
    return count


@inline_kernel
def _choose_machine(regions: RegionWork, level: int, may_confine: bool, target: float) -> tuple[int, bool]:
    """Choose the machine with the most cost at stake for each child, and say whether those children are regions."""
    levels = regions.levels
    chosen = as_int(levels.waiting[level, 0])
    is_by_region = False
    best_score = -1.0
    for place in range(levels.waiting_count[level] - regions.shop.holes):
        machine = as_int(levels.waiting[level, place])
        urgency = _urgency(regions, level, machine)
        location_count, room_of_locations = _measure_room(regions, level, machine, target)
        region_count, room_of_regions, most_room = _sum_up_regions(regions)
        score = urgency / _weight_of_children(location_count, room_of_locations, most_room)
        region_score = PREFERENCE_FOR_REGIONS * urgency / _weight_of_children(region_count, room_of_regions, most_room)
        prefers_regions = may_confine and region_count > 1 and region_score > score
        if prefers_regions:
            score = region_score
        if score > best_score:
            chosen = machine
            is_by_region = prefers_regions
            best_score = score
    return chosen, is_by_region


@inline_kernel
def _urgency(regions: RegionWork, level: int, machine: int) -> float:
    """Return the cost that is at stake between the machine and its waiting partners."""
    levels = regions.levels
    at_stake = regions.tables.at_stake[levels.frame[level], machine]
    urgency = 0.0
    for side in range(2):
        partners = levels.partners[level, side, machine]
        for number in range(levels.partner_count[level, side, machine]):
            urgency += at_stake[partners[number]]
    return urgency


@inline_kernel
def _room(regions: RegionWork, level: int, machine: int, location: int, target: float) -> float:
    """Return the machine's room at the location, which is 0 where it is excluded."""
    is_left = regions.levels.own_cost[level, machine, location] < EXCLUDED
    return max(0.0, target - float(regions.bound_if[machine, location])) if is_left else 0.0


@inline_kernel
def _measure_room(regions: RegionWork, level: int, machine: int, target: float) -> tuple[int, float]:
    """Write the machine's room in each region into `of_region`. Returns how many locations have room, and its sum."""
    room_in = regions.of_region
    for region in range(len(room_in)):
        room_in[region] = 0.0
    count = 0
    total = 0.0
    for location in range(LANES):
        room = _room(regions, level, machine, location, target)
        if room > 0.0:
            region = regions.region_of[location]
            room_in[region] = max(room_in[region], room)
            count += 1
            total += room
    return count, total


@inline_kernel
def _sum_up_regions(regions: RegionWork) -> tuple[int, float, float]:
    """Return how many regions `_measure_room` found room in, the sum of that room, and the most in one region."""
    count = 0
    total = 0.0
    most = 0.0
    for room in regions.of_region:
        if room > 0.0:
            count += 1
            total += room
            most = max(most, room)
    return count, total, most


@inline_kernel
def _weight_of_children(count: int, total_room: float, most_room: float) -> float:
    """Count children as the tree of cells counts locations: those with little room count for less than 1."""
    return FIXED_WEIGHT_OF_LOCATION * count + (1 - FIXED_WEIGHT_OF_LOCATION) * total_room / most_room


@inline_kernel
def _insert_child(node: TreeNode, regions: RegionWork, count: int, decision: int, bound: float) -> None:
    """Insert a child among the `count` that are listed in falling order of their bounds."""
    rank = count
    while rank > 0 and regions.child_bound[rank - 1] < bound:
        node.children[rank] = node.children[rank - 1]
        regions.child_bound[rank] = regions.child_bound[rank - 1]
        rank -= 1
    node.children[rank] = decision
    regions.child_bound[rank] = bound

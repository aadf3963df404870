"""A node's children in a hall: one machine's domain is divided into its aisles, its stretches, or two halves.

Checkpoints hold paths of this tree. So a change to what a path means needs a new version of Cellwright.
"""

from __future__ import annotations

import numpy as np

from ....runtime.jit import inline_kernel, inner_kernel
from ..lanes import as_int
from ..problem import OPEN, TreeRules
from ..workspace import Workspace
from .extents import is_confined
from .floor import AISLE, LEVELS
from .paths import range_decision
from .workspace import HallWork


@inner_kernel
def choose_machine(rules: TreeRules, work: Workspace, hall: HallWork) -> int:
    """Choose the machine to branch on. One whose contiguous cell has no aisle yet comes first, then the most urgent.

    If the bound has left every machine one location, it is one whose range is still wider. So a path always narrows.
    """
    chosen = OPEN
    best_rank = (False, False, -1.0, 0.0)
    for machine in range(len(work.node.cell_of)):
        if hall.ranges.first[machine] == hall.ranges.last[machine]:
            continue
        chooses_aisle = rules.contiguous and work.node.cell_of[machine] >= 0 and not is_confined(hall, AISLE, machine)
        is_waiting = work.domains.size[machine] > 1
        rank = (chooses_aisle, is_waiting, work.pairs.urgency[machine], hall.floor.width[machine])
        if rank > best_rank:
            chosen = machine
            best_rank = rank
    return chosen


@inner_kernel
def list_ranges(work: Workspace, hall: HallWork, machine: int) -> int:
    """Write the parts of the machine's domain into the node's `children`, the lowest bound last, and count them.

    Each child's bound, in the dual ascent's units, is written beside it.
    """
    domain = work.domains.locations[machine]
    size = work.domains.size[machine]
    count = as_int(0)
    first = as_int(domain[0])
    bound = np.inf
    for position in range(size):
        location = as_int(domain[position])
        bound = min(bound, work.assignment.bound_if[machine, location])
        following = as_int(domain[position + 1]) if position + 1 < size else OPEN
        if following == OPEN or _are_in_different_parts(hall, machine, location, following):
            _insert_child(work, hall, count, range_decision(machine, first, location, len(domain)), bound)
            count += 1
            first = following
            bound = np.inf
    return count


@inline_kernel
def _are_in_different_parts(hall: HallWork, machine: int, location: int, following: int) -> bool:
    """Say whether the machine's domain is divided between these two locations."""
    for level in range(LEVELS):
        if not is_confined(hall, level, machine):
            return hall.floor.zone[level, location] != hall.floor.zone[level, following]
    middle = (hall.extents.first[machine] + hall.extents.last[machine]) // 2
    return location <= middle < following


@inline_kernel
def _insert_child(work: Workspace, hall: HallWork, count: int, decision: int, bound: float) -> None:
    """Insert a child among the `count` that there are, so that their bounds keep falling."""
    children = work.node.children
    rank = count
    while rank > 0 and hall.child_bound[rank - 1] < bound:
        children[rank] = children[rank - 1]
        hall.child_bound[rank] = hall.child_bound[rank - 1]
        rank -= 1
    children[rank] = decision
    hall.child_bound[rank] = bound

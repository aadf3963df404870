"""From a path of decisions to the node that it leads to. After the cells, each decision gives a machine a range."""

from __future__ import annotations

import numpy as np

from ....runtime.jit import inline_kernel, inner_kernel
from ..lanes import LANES, as_int, store
from ..paths import take_cells_from_path
from ..problem import TreeRules
from ..workspace import Workspace
from .workspace import HallWork


@inline_kernel
def range_decision(machine: int, first: int, last: int, locations: int) -> int:
    """Write as one number that the machine stands on a location from `first` to `last`."""
    return (machine * locations + first) * locations + last


def placing_decisions(location_of: list[int], locations: int) -> list[int]:
    """Return the decisions that give each machine a range of one location, written as `range_decision` does."""
    return [(machine * locations + at) * locations + at for machine, at in enumerate(location_of)]


@inner_kernel
def follow_path(rules: TreeRules, work: Workspace, hall: HallWork, position: int, frame: int) -> int:
    """Make the node at this position of the stack the node in hand, and return its depth.

    Each machine's domain is what the parent's frame leaves of its range.
    """
    depth = take_cells_from_path(rules, work, position)
    ranges = hall.ranges
    locations = len(hall.floor.number)
    for machine in range(len(ranges.first)):
        ranges.first[machine] = 0
        ranges.last[machine] = locations - 1
    for step in range(rules.in_cells, depth):
        decision = as_int(work.node.path[step])
        machine = decision // (locations * locations)
        ranges.first[machine] = decision // locations % locations
        ranges.last[machine] = decision % locations
    for machine in range(len(ranges.first)):
        _inherit_domain(work, hall, frame, machine)
    return depth


@inline_kernel
def _inherit_domain(work: Workspace, hall: HallWork, frame: int, machine: int) -> None:
    """List the locations of the machine's range that the parent has not excluded, and exclude all others."""
    excluded = work.frames.excluded
    for start in range(0, excluded.shape[2], LANES):
        store(excluded, (frame, machine, start), np.inf)
    size = 0
    for location in range(hall.ranges.first[machine], hall.ranges.last[machine] + 1):
        if excluded[frame - 1, machine, location] == 0.0:
            excluded[frame, machine, location] = 0.0
            work.domains.locations[machine, size] = location
            size += 1
    work.domains.size[machine] = size
    hall.extents.size[machine] = 0

"""The summary of each machine's domain that the rules reason with, and the plainest ways to narrow a domain."""

from __future__ import annotations

import numpy as np

from ....runtime.arrays import Floats
from ....runtime.jit import inline_kernel, inner_kernel
from ..lanes import LANES, as_int
from ..problem import OPEN
from ..workspace import Workspace
from .boxes import EVERYTHING, NOTHING, around, envelope_at, in_common
from .workspace import HallWork


@inner_kernel
def summarise_domains(work: Workspace, hall: HallWork, excluded: Floats) -> int:
    """Drop the excluded locations from the domains' lists, and bring the extents up to date.

    A machine with one location left is placed. Returns the total size of the domains, or 0 if one of them is empty.
    """
    domains = work.domains
    total = 0
    waiting_count = 0
    for machine in range(len(excluded)):
        size = 0
        for position in range(domains.size[machine]):
            location = domains.locations[machine, position]
            if excluded[machine, location] == 0.0:
                domains.locations[machine, size] = location
                size += 1
        if size == 0:
            return 0
        domains.size[machine] = size
        if size != hall.extents.size[machine]:
            _summarise(work, hall, machine)
        total += size
        if size > 1:
            waiting_count += 1
    domains.waiting_count[0] = waiting_count
    return total


@inline_kernel
def _summarise(work: Workspace, hall: HallWork, machine: int) -> None:
    """Work out the extents of one machine's domain."""
    floor = hall.floor
    extents = hall.extents
    size = work.domains.size[machine]
    first = as_int(work.domains.locations[machine, 0])
    last = as_int(work.domains.locations[machine, size - 1])
    length = (last - first + LANES) // LANES * LANES
    work.node.location_of[machine] = first if size == 1 else OPEN
    extents.size[machine] = size
    extents.first[machine] = first
    extents.last[machine] = last
    extents.start[machine] = min(first, floor.envelope.shape[2] - length)
    extents.end[machine] = extents.start[machine] + length
    extents.edge[machine] = floor.edge[first] if floor.edge[first] == floor.edge[last] else OPEN
    hull = NOTHING
    core = EVERYTHING
    for position in range(size):
        envelope = envelope_at(floor, machine, work.domains.locations[machine, position])
        hull = around(hull, envelope)
        core = in_common(core, envelope)
    for side in range(len(hull)):
        extents.hull[machine, side] = hull[side]
        extents.core[machine, side] = core[side]


@inline_kernel
def is_confined(hall: HallWork, level: int, machine: int) -> bool:
    """Say whether the machine's whole domain lies in one zone of this level."""
    zone = hall.floor.zone
    return zone[level, hall.extents.first[machine]] == zone[level, hall.extents.last[machine]]


@inner_kernel
def exclude_outside(work: Workspace, excluded: Floats, machine: int, first: int, last: int) -> None:
    """Exclude the machine from all locations before `first` and after `last`."""
    for position in range(work.domains.size[machine]):
        location = as_int(work.domains.locations[machine, position])
        if location < first or location > last:
            excluded[machine, location] = np.inf

"""What lack of room excludes: envelopes may not overlap, and a zone holds only so much width."""

from __future__ import annotations

import numpy as np

from ....runtime.arrays import Floats
from ....runtime.jit import inline_kernel, inner_kernel
from ..problem import OPEN, TreeRules
from ..workspace import Workspace
from .boxes import Box, box_in, envelope_at, overlaps
from .extents import is_confined
from .floor import AISLE
from .workspace import HallWork


@inner_kernel
def exclude_collisions(work: Workspace, hall: HallWork, excluded: Floats) -> None:
    """Exclude each machine from where it would overlap another, whichever of its locations that one takes."""
    for other in range(len(excluded)):
        if hall.extents.edge[other] == OPEN:
            continue
        core = box_in(hall.extents.core, other)
        for machine in range(len(excluded)):
            if machine != other:
                exclude_overlapping(work, hall, excluded, machine, core)


@inline_kernel
def exclude_overlapping(work: Workspace, hall: HallWork, excluded: Floats, machine: int, box: Box) -> None:
    """Exclude the machine from the locations where its envelope overlaps the box."""
    if overlaps(box_in(hall.extents.hull, machine), box):
        for position in range(work.domains.size[machine]):
            location = work.domains.locations[machine, position]
            if overlaps(envelope_at(hall.floor, machine, location), box):
                excluded[machine, location] = np.inf


@inner_kernel
def exclude_full_zones(rules: TreeRules, work: Workspace, hall: HallWork, excluded: Floats, level: int) -> bool:
    """Exclude each machine from the zones of this level that have too little frontage left for it.

    Returns False if the machines that are confined to some zone do not fit in it.
    """
    floor = hall.floor
    taken = hall.extents.taken
    for zone in range(floor.zone[level, len(floor.number) - 1] + 1):
        taken[zone] = 0.0
    for machine in range(len(excluded)):
        if is_confined(hall, level, machine):
            zone = floor.zone[level, hall.extents.first[machine]]
            taken[zone] += floor.width[machine]
            if taken[zone] > floor.frontage[level, zone]:
                return False
    for machine in range(len(excluded)):
        if is_confined(hall, level, machine):
            continue
        needed = _width_brought_along(rules, work, hall, level, machine)
        for position in range(work.domains.size[machine]):
            location = work.domains.locations[machine, position]
            zone = floor.zone[level, location]
            if taken[zone] + needed > floor.frontage[level, zone]:
                excluded[machine, location] = np.inf
    return True


@inline_kernel
def _width_brought_along(rules: TreeRules, work: Workspace, hall: HallWork, level: int, machine: int) -> float:
    """Return the width that a zone gains with this machine. A contiguous cell comes to an aisle as a whole."""
    cell_of = work.node.cell_of
    if level != AISLE or not rules.contiguous or cell_of[machine] < 0:
        return hall.floor.width[machine]
    width = 0.0
    for member in range(len(cell_of)):
        if cell_of[member] == cell_of[machine] and not is_confined(hall, level, member):
            width += hall.floor.width[member]
    return width

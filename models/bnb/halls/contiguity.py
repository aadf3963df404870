"""What the four rules of a contiguous cell exclude. Once every machine is placed, these tests are the rules themselves.

A *mate* of a machine is another member of its cell. The *area* of a cell on an edge is the box around its envelopes
there.
"""

from __future__ import annotations

import numpy as np

from ....instances.rectangles import TOLERANCE
from ....runtime.arrays import Floats
from ....runtime.jit import inline_kernel, inner_kernel
from ..lanes import as_int
from ..problem import OPEN
from ..workspace import Workspace
from .boxes import NOTHING, Box, around, box_in, envelope_at, overlaps
from .floor import AISLE, HIGH
from .room import exclude_overlapping
from .workspace import HallWork


@inner_kernel
def keep_cell_contiguous(work: Workspace, hall: HallWork, excluded: Floats, cell: int, is_complete: bool) -> None:
    """Exclude the locations that the rules of this cell forbid. Rules 3 and 4 wait until it has all its members."""
    count = as_int(0)
    for machine in range(len(excluded)):
        if work.node.cell_of[machine] == cell:
            hall.extents.members[count] = machine
            count += 1
    aisle = _keep_on_one_aisle(work, hall, excluded, count)
    if aisle == OPEN:
        return
    for edge in range(2 * aisle, 2 * aisle + 2):
        _keep_area_clear(work, hall, excluded, cell, count, edge)
        if is_complete:
            for number in range(count):
                member = hall.extents.members[number]
                if _may_take_edge(hall, member, edge):
                    _close_gaps(work, hall, excluded, count, member, edge)
                    _keep_sides_opposite(work, hall, excluded, count, member, edge)


@inline_kernel
def _may_take_edge(hall: HallWork, machine: int, edge: int) -> bool:
    """Say whether the edge lies within the machine's range. If not, the machine cannot stand on it."""
    return hall.floor.edge[hall.extents.first[machine]] <= edge <= hall.floor.edge[hall.extents.last[machine]]


@inline_kernel
def _keep_on_one_aisle(work: Workspace, hall: HallWork, excluded: Floats, count: int) -> int:
    """Apply rule 1: exclude the aisles that some member cannot take, and those that are too short for the cell.

    Returns the aisle to which all members were already confined, or OPEN if there is none.
    """
    floor = hall.floor
    extents = hall.extents
    lowest_for_all = 0
    highest_for_all = len(floor.cell_frontage)
    width = 0.0
    are_confined = count > 0
    for number in range(count):
        member = extents.members[number]
        lowest = floor.zone[AISLE, extents.first[member]]
        highest = floor.zone[AISLE, extents.last[member]]
        are_confined &= lowest == highest
        lowest_for_all = max(lowest_for_all, lowest)
        highest_for_all = min(highest_for_all, highest)
        width += floor.width[member]
    if are_confined and lowest_for_all == highest_for_all and width <= floor.cell_frontage[lowest_for_all]:
        return lowest_for_all
    for number in range(count):
        member = extents.members[number]
        for position in range(work.domains.size[member]):
            location = work.domains.locations[member, position]
            aisle = floor.zone[AISLE, location]
            if aisle < lowest_for_all or aisle > highest_for_all or width > floor.cell_frontage[aisle]:
                excluded[member, location] = np.inf
    return OPEN


@inline_kernel
def _keep_area_clear(work: Workspace, hall: HallWork, excluded: Floats, cell: int, count: int, edge: int) -> None:
    """Apply rule 2: keep other machines out of the cell's area on the edge, and the area off them and off aisles."""
    extents = hall.extents
    least_area = NOTHING
    greatest_area = NOTHING
    for number in range(count):
        member = extents.members[number]
        greatest_area = around(greatest_area, box_in(extents.hull, member))
        if extents.edge[member] == edge:
            least_area = around(least_area, box_in(extents.core, member))
    if least_area[0] == np.inf:
        return
    for aisle in range(len(hall.floor.aisle_boxes)):
        aisle_box = box_in(hall.floor.aisle_boxes, aisle)
        if overlaps(greatest_area, aisle_box):
            _keep_area_off(work, hall, excluded, count, edge, least_area, aisle_box)
    for other in range(len(excluded)):
        if work.node.cell_of[other] == cell or work.node.cell_of[other] == OPEN:
            continue
        exclude_overlapping(work, hall, excluded, other, least_area)
        core = box_in(extents.core, other)
        if extents.edge[other] != OPEN and overlaps(greatest_area, core):
            _keep_area_off(work, hall, excluded, count, edge, least_area, core)


@inner_kernel
def _keep_area_off(
    work: Workspace, hall: HallWork, excluded: Floats, count: int, edge: int, least_area: Box, box: Box
) -> None:
    """Exclude each member from the edge's locations where it would stretch the cell's area over the box."""
    for number in range(count):
        member = hall.extents.members[number]
        if not _may_take_edge(hall, member, edge):
            continue
        for position in range(work.domains.size[member]):
            location = work.domains.locations[member, position]
            if hall.floor.edge[location] != edge:
                continue
            if overlaps(around(least_area, envelope_at(hall.floor, member, location)), box):
                excluded[member, location] = np.inf


@inline_kernel
def _close_gaps(work: Workspace, hall: HallWork, excluded: Floats, count: int, member: int, edge: int) -> None:
    """Apply rule 3: exclude the member from where it would have a mate further on, but none near enough that way."""
    floor = hall.floor
    extents = hall.extents
    axis = floor.axis[extents.first[member]]
    # Some mate on the edge surely begins at or after the first of these, and one at or before the second.
    latest = -np.inf
    earliest = np.inf
    for number in range(count):
        mate = extents.members[number]
        if mate != member and extents.edge[mate] == edge:
            latest = max(latest, extents.hull[mate, axis])
            earliest = min(earliest, extents.core[mate, axis])
    if earliest == np.inf:
        return
    for position in range(work.domains.size[member]):
        location = work.domains.locations[member, position]
        if floor.edge[location] != edge:
            continue
        low = floor.envelope[member, axis, location]
        high = floor.envelope[member, HIGH + axis, location]
        gap_before, gap_after = _least_gaps(hall, count, member, edge, low, high)
        widest = floor.max_gap + TOLERANCE
        if (latest > low and gap_after > widest) or (earliest < low and gap_before > widest):
            excluded[member, location] = np.inf


@inline_kernel
def _least_gaps(hall: HallWork, count: int, member: int, edge: int, low: float, high: float) -> tuple[float, float]:
    """Return the least gaps that the member can have to a mate before it and after it, if it spans `low` to `high`."""
    extents = hall.extents
    axis = hall.floor.axis[extents.first[member]]
    before = np.inf
    after = np.inf
    for number in range(count):
        mate = extents.members[number]
        if mate == member or not _may_take_edge(hall, mate, edge):
            continue
        if extents.hull[mate, axis] < low:
            before = min(before, low - extents.hull[mate, HIGH + axis])
        if extents.core[mate, axis] > low:
            after = min(after, extents.hull[mate, axis] - high)
    return before, after


@inline_kernel
def _keep_sides_opposite(work: Workspace, hall: HallWork, excluded: Floats, count: int, member: int, edge: int) -> None:
    """Apply rule 4: if a mate is across the aisle, exclude the member from where the areas could not be opposite."""
    floor = hall.floor
    extents = hall.extents
    axis = floor.axis[extents.first[member]]
    far_edge = edge ^ 1
    near_area = NOTHING
    far_area = NOTHING
    has_mate_across = False
    for number in range(count):
        mate = extents.members[number]
        if mate == member:
            continue
        has_mate_across |= extents.edge[mate] == far_edge
        if _may_take_edge(hall, mate, edge):
            near_area = around(near_area, box_in(extents.hull, mate))
        if _may_take_edge(hall, mate, far_edge):
            far_area = around(far_area, box_in(extents.hull, mate))
    if not has_mate_across:
        return
    for position in range(work.domains.size[member]):
        location = work.domains.locations[member, position]
        low = min(near_area[axis], floor.envelope[member, axis, location])
        high = max(near_area[HIGH + axis], floor.envelope[member, HIGH + axis, location])
        opposite_length = min(high - far_area[axis], far_area[HIGH + axis] - low)
        if floor.edge[location] == edge and opposite_length <= TOLERANCE:
            excluded[member, location] = np.inf

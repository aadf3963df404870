"""Counting the rules that a layout in a hall breaks: overlaps, broken pairs, and the faults of contiguous cells.

A box is a tuple of its least x and y, and then its greatest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....instances.rectangles import TOLERANCE
from ....runtime.arrays import Floats, Ints, ShopArrays
from ....runtime.hall_arrays import HallArrays
from ....runtime.jit import inline_kernel, inner_kernel
from ...rules import broken_pairs, new_rules
from ..walk import VECTOR_LENGTH
from .layout import HallLayout, Move

Box = tuple[float, float, float, float]
EMPTY = (np.inf, np.inf, -np.inf, -np.inf)  # a box that overlaps nothing, and adds nothing to one around several
OVERLAPS = -1  # the entry of `Tally.faults` that counts the overlaps of machines
NOT_RECOUNTED = -1
OVERLAP_GRADES = 8  # an overlap as deep as a mean machine is wide counts as about so many violations


class Shapes(NamedTuple):
    """The floor that a machine takes at a location, and the rules that it must keep there."""

    point: Floats  # [location, 2]
    axis: Ints  # [location]
    sign: Ints  # [location]
    strip: Floats  # [location]
    aisle: Ints  # [location]
    width: Floats  # [machine]
    depth: Floats  # [machine]
    aisle_boxes: Floats  # [4, aisle]
    overlap_grade: float  # an overlap counts as one violation for each such depth that it begins
    max_gap: float
    contiguous: bool
    pairs: Ints  # see `Rules`


class Tally(NamedTuple):
    """The violations of a walk's layout, and those after the move on trial."""

    boxes: Floats  # [4, machine] the envelopes, padded to whole vectors with empty ones
    faults: Ints  # [cell + 1]
    areas: Floats  # [4, 2 * cell + side] around the cell's machines on that side of its aisle
    trial_faults: Ints  # [cell + 1] or NOT_RECOUNTED
    trial_areas: Floats
    members: Ints  # scratch, [machine]


def new_shapes(shop: ShopArrays, hall: HallArrays) -> Shapes:
    locations = hall.locations
    return Shapes(
        point=locations.point,
        axis=locations.axis,
        sign=locations.sign,
        strip=locations.strip,
        aisle=locations.aisle,
        width=hall.width,
        depth=hall.depth,
        aisle_boxes=hall.aisle_boxes.T.copy(),
        overlap_grade=float(hall.width.mean() / OVERLAP_GRADES),
        max_gap=hall.max_gap,
        contiguous=shop.contiguous,
        pairs=new_rules(shop).pairs,
    )


def new_tally(machines: int, cell_count: int) -> Tally:
    return Tally(
        boxes=empty_boxes(math.ceil(machines / VECTOR_LENGTH) * VECTOR_LENGTH),
        faults=np.zeros(cell_count + 1, np.int64),
        areas=empty_boxes(2 * cell_count),
        trial_faults=np.zeros(cell_count + 1, np.int64),
        trial_areas=empty_boxes(2 * cell_count),
        members=np.zeros(machines, np.int64),
    )


def empty_boxes(count: int) -> Floats:
    """Make a table with a column for each of so many boxes."""
    return np.repeat(np.array(EMPTY)[:, None], count, axis=1)


@inline_kernel
def envelope(shapes: Shapes, machine: int, location: int) -> Box:
    """Return the box that the machine takes at the location, with any strip."""
    axis = shapes.axis[location]
    middle = shapes.point[location, axis]
    half = shapes.width[machine] / 2
    front = shapes.point[location, 1 - axis] + shapes.sign[location] * shapes.strip[location]
    back = shapes.point[location, 1 - axis] - shapes.sign[location] * shapes.depth[machine]
    if axis == 0:
        return middle - half, min(front, back), middle + half, max(front, back)
    return min(front, back), middle - half, max(front, back), middle + half


@inline_kernel
def box_at(boxes: Floats, column: int) -> Box:
    """Read one box of a table."""
    return boxes[0, column], boxes[1, column], boxes[2, column], boxes[3, column]


@inline_kernel
def set_box(boxes: Floats, column: int, box: Box) -> None:
    """Write one box of a table."""
    for row in range(4):
        boxes[row, column] = box[row]


@inline_kernel
def overlap(one: Box, other: Box) -> bool:
    """Say whether each box reaches past the other's near edge in both directions."""
    along_x = (one[2] - other[0] > TOLERANCE) & (other[2] - one[0] > TOLERANCE)
    along_y = (one[3] - other[1] > TOLERANCE) & (other[3] - one[1] > TOLERANCE)
    return along_x & along_y


@inline_kernel
def _count_overlapping(boxes: Floats, box: Box) -> int:
    """Count the envelopes that overlap the box."""
    count = 0
    # The rounding changes nothing, but shows the compiler that the columns fill whole vectors.
    for column in range(boxes.shape[1] // VECTOR_LENGTH * VECTOR_LENGTH):
        count += overlap(box, box_at(boxes, column))
    return count


@inline_kernel
def update_boxes(shapes: Shapes, layout: HallLayout, tally: Tally, move: Move) -> None:
    """Put the envelopes of the move's machines where the layout has them."""
    for index in range(move.size[0]):
        machine = move.machines[index]
        set_box(tally.boxes, machine, envelope(shapes, machine, layout.location_of[machine]))


@inner_kernel
def recount_violations(shapes: Shapes, layout: HallLayout, tally: Tally, move: Move, most: float) -> int:
    """Count the violations after a move that has just been made, or stop as soon as they are more than `most`.

    What had no fault before is looked at again only if the move may have changed it.
    """
    total = broken_pairs(shapes.pairs, layout.cell_of)
    for cell in range(len(tally.faults) - 1 if shapes.contiguous else 0):
        if total > most:
            return total
        tally.trial_faults[cell] = NOT_RECOUNTED
        if tally.faults[cell] > 0 or _is_touched(layout, tally, move, cell):
            tally.trial_faults[cell] = count_faults(shapes, layout, tally, cell)
            total += tally.trial_faults[cell]
    if total > most:
        return total
    tally.trial_faults[OVERLAPS] = _count_overlaps(tally, move, shapes.overlap_grade)
    return int(total + tally.trial_faults[OVERLAPS])


@inline_kernel
def store_recount(shapes: Shapes, tally: Tally) -> None:
    """Keep the counts and the areas of an accepted move."""
    tally.faults[OVERLAPS] = tally.trial_faults[OVERLAPS]
    for cell in range(len(tally.faults) - 1 if shapes.contiguous else 0):
        if tally.trial_faults[cell] != NOT_RECOUNTED:
            tally.faults[cell] = tally.trial_faults[cell]
            for column in range(2 * cell, 2 * cell + 2):
                set_box(tally.areas, column, box_at(tally.trial_areas, column))


@inline_kernel
def _count_overlaps(tally: Tally, move: Move, grade: float) -> int:
    """Count the overlaps by their depth. If there were none, a look at the moved machines may show that again."""
    is_clear = tally.faults[OVERLAPS] == 0
    for index in range(move.size[0] if is_clear else 0):
        # An envelope overlaps itself.
        is_clear &= _count_overlapping(tally.boxes, box_at(tally.boxes, move.machines[index])) == 1
    if is_clear:
        return 0
    total = 0
    for machine in range(len(move.machines)):
        one = box_at(tally.boxes, machine)
        for earlier in range(machine if _count_overlapping(tally.boxes, one) > 1 else 0):
            other = box_at(tally.boxes, earlier)
            if overlap(one, other):
                depth = min(one[2] - other[0], other[2] - one[0], one[3] - other[1], other[3] - one[1])
                total += 1 + int(depth / grade)
    return total


@inline_kernel
def _is_touched(layout: HallLayout, tally: Tally, move: Move, cell: int) -> bool:
    """Say whether a moved machine is or was in the cell, or has come to stand in its area."""
    for index in range(move.size[0]):
        machine = move.machines[index]
        if layout.cell_of[machine] == cell or move.cell_of[machine] == cell:
            return True
        box = box_at(tally.boxes, machine)
        if overlap(box, box_at(tally.areas, 2 * cell)) or overlap(box, box_at(tally.areas, 2 * cell + 1)):
            return True
    return False


@inline_kernel
def count_faults(shapes: Shapes, layout: HallLayout, tally: Tally, cell: int) -> int:
    """Count the ways in which the cell fails to be contiguous, and leave its two areas in `trial_areas`.

    A fault is a machine off the cell's main aisle, a wide gap, an aisle or a stranger in an area, or two areas that
    are not opposite each other.
    """
    count = 0
    for machine in range(len(layout.cell_of)):
        if layout.cell_of[machine] == cell:
            tally.members[count] = machine
            count += 1
    on_aisle = _keep_main_aisle(shapes, layout, tally.members, count)
    faults = count - on_aisle
    axis = shapes.axis[layout.location_of[tally.members[0]]] if count else 0
    for side in range(2):
        area, gaps = _survey_side(shapes, layout, tally, on_aisle, 2 * side - 1)
        set_box(tally.trial_areas, 2 * cell + side, area)
        faults += gaps + _count_intruders(shapes, layout, tally, cell, area)
    one = box_at(tally.trial_areas, 2 * cell)
    other = box_at(tally.trial_areas, 2 * cell + 1)
    has_both_sides = one[0] < one[2] and other[0] < other[2]
    if has_both_sides and min(one[2 + axis] - other[axis], other[2 + axis] - one[axis]) <= TOLERANCE:
        faults += 1
    return faults


@inline_kernel
def _keep_main_aisle(shapes: Shapes, layout: HallLayout, members: Ints, count: int) -> int:
    """Keep only those of so many members that stand on the aisle with most of them, and count those."""
    main_aisle = most = 0
    for index in range(count):
        if 2 * most >= count:
            break
        aisle = shapes.aisle[layout.location_of[members[index]]]
        alike = 0
        for other in range(index, count):
            alike += shapes.aisle[layout.location_of[members[other]]] == aisle
        if alike > most:
            main_aisle = aisle
            most = alike
    kept = 0
    for index in range(count):
        if shapes.aisle[layout.location_of[members[index]]] == main_aisle:
            members[kept] = members[index]
            kept += 1
    return kept


@inline_kernel
def _survey_side(shapes: Shapes, layout: HallLayout, tally: Tally, count: int, sign: int) -> tuple[Box, int]:
    """Return the box around those of so many members that look this way, and the number of wide gaps between them."""
    area = EMPTY
    gaps = 0
    for index in range(count):
        machine = tally.members[index]
        location = layout.location_of[machine]
        if shapes.sign[location] != sign:
            continue
        box = box_at(tally.boxes, machine)
        area = min(area[0], box[0]), min(area[1], box[1]), max(area[2], box[2]), max(area[3], box[3])
        axis = shapes.axis[location]
        start = tally.boxes[axis, machine]
        previous_end = -np.inf
        for other_index in range(count):
            other = tally.members[other_index]
            if shapes.sign[layout.location_of[other]] == sign and tally.boxes[axis, other] < start:
                previous_end = max(previous_end, tally.boxes[2 + axis, other])
        if shapes.max_gap + TOLERANCE < start - previous_end < np.inf:
            gaps += 1
    return area, gaps


@inline_kernel
def _count_intruders(shapes: Shapes, layout: HallLayout, tally: Tally, cell: int, area: Box) -> int:
    """Count the aisles, and the machines from outside the cell, that overlap the area."""
    count = 0
    for aisle in range(shapes.aisle_boxes.shape[1]):
        count += overlap(area, box_at(shapes.aisle_boxes, aisle))
    for machine in range(len(layout.cell_of)):
        count += overlap(area, box_at(tally.boxes, machine)) & (layout.cell_of[machine] != cell)
    return count

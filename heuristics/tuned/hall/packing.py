"""Packing machines along the aisles, one cell after another, to make a start that is legal if it can be."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Floats, Ints
from ....runtime.hall_arrays import NO_LOCATION
from ....runtime.jit import hot_kernel, inline_kernel
from .lanes import Lanes, first_fit
from .layout import HallLayout
from .violations import EMPTY, Shapes, Tally, box_at, count_faults, envelope, overlap, set_box


class Tour(NamedTuple):
    """The order in which the aisles are filled. An aisle may come twice, from different points."""

    aisle: Ints  # [leg]
    direction: Ints  # [leg] 1 or -1
    start: Floats  # [leg] a coordinate times the direction, before which no machine is put


@hot_kernel
def pack(
    lanes: Lanes, shapes: Shapes, layout: HallLayout, tally: Tally, machines: Ints, tour: Tour, as_cell: bool
) -> bool:
    """Put these machines together at the tour's first place that has room, and say whether there was one.

    The floor that is taken is that of the tally's boxes and areas, and theirs is added to it. `as_cell` says that they
    are the free machines of a cell that must be contiguous.
    """
    for leg in range(len(tour.aisle)):
        direction = tour.direction[leg]
        start = tour.start[leg]
        while _fill_both_sides(lanes, shapes, layout, tally, machines, (tour.aisle[leg], direction, start)):
            cell = layout.cell_of[machines[0]]
            if not as_cell:
                return True
            if count_faults(shapes, layout, tally, cell) == 0:
                for column in range(2 * cell, 2 * cell + 2):
                    set_box(tally.areas, column, box_at(tally.trial_areas, column))
                return True
            start = direction * lanes.along[layout.location_of[machines[0]]]
            _take_away(tally, machines)
        _take_away(tally, machines)
    return False


@inline_kernel
def _fill_both_sides(
    lanes: Lanes, shapes: Shapes, layout: HallLayout, tally: Tally, machines: Ints, leg: tuple[int, int, float]
) -> bool:
    """Put each machine in turn on the side of the leg's aisle where it has room first. Say whether all had room."""
    aisle, direction, start = leg
    for index in range(len(machines)):
        machine = machines[index]
        half = lanes.width[machine] / 2
        chosen = NO_LOCATION
        for lane in range(2 * aisle, 2 * aisle + 2):
            location = _first_free(lanes, shapes, tally, machine, lane, direction, start + half)
            if location == NO_LOCATION:
                continue
            if chosen == NO_LOCATION or direction * (lanes.along[location] - lanes.along[chosen]) < 0:
                chosen = location
        if chosen == NO_LOCATION:
            return False
        layout.location_of[machine] = chosen
        set_box(tally.boxes, machine, envelope(shapes, machine, chosen))
        if index == 0:
            # The others must not fill holes far behind the first.
            start = direction * lanes.along[chosen] - half - lanes.pitch
    return True


@inline_kernel
def _first_free(
    lanes: Lanes, shapes: Shapes, tally: Tally, machine: int, lane: int, direction: int, least: float
) -> int:
    """Return the lane's first location from `least` on where the machine is in nobody's way, or else NO_LOCATION."""
    location = first_fit(lanes, machine, lane, direction, least)
    while location != NO_LOCATION:
        box = envelope(shapes, machine, location)
        axis = shapes.axis[location]
        taken_to = -np.inf
        for boxes in (tally.boxes, tally.areas):
            for column in range(boxes.shape[1]):
                if overlap(box, box_at(boxes, column)):
                    taken_to = max(taken_to, direction * boxes[axis, column], direction * boxes[2 + axis, column])
        if taken_to == -np.inf:
            break
        least = max(taken_to + lanes.width[machine] / 2, direction * lanes.along[location] + lanes.pitch / 2)
        location = first_fit(lanes, machine, lane, direction, least)
    return location


@inline_kernel
def _take_away(tally: Tally, machines: Ints) -> None:
    """Free the floor that these machines take."""
    for machine in machines:
        set_box(tally.boxes, machine, EMPTY)

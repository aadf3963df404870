"""The locations of a hall, arranged by lanes so that a machine can be pushed along one."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....instances.rectangles import TOLERANCE
from ....runtime.arrays import Flags, Floats, Ints
from ....runtime.hall_arrays import NO_LOCATION, HallArrays
from ....runtime.jit import inline_kernel

SLACK = TOLERANCE / 2  # by which a push may fall short, so that rounding does not part machines that would touch


class Lanes(NamedTuple):
    """Aisle `a` has the lanes `2 * a` and `2 * a + 1`. A *slot* is a multiple of the pitch on a lane."""

    lane_of: Ints  # [location]
    along: Floats  # [location] its coordinate on its lane
    location_at: Ints  # [lane, slot] or NO_LOCATION
    origin: Floats  # [lane] the coordinate of its first slot
    slots: Ints  # [lane] how many it has
    pitch: float
    width: Floats  # [machine] of its envelope
    allowed: Flags  # [machine, location + 1] the last column, which is false, is for NO_LOCATION
    is_fixed: Flags  # [machine]


def new_lanes(hall: HallArrays) -> Lanes:
    """Sort the locations into lanes. One that is off the pitch has a lane too, but no slot."""
    locations = hall.locations
    lane_count = 2 * len(hall.aisle_boxes)
    lane_of = 2 * locations.aisle + np.where(locations.sign > 0, 1, 0)
    usable = np.flatnonzero(hall.is_on_pitch & hall.allowed.any(axis=0))
    lanes = lane_of[usable]
    multiples = np.rint(locations.along[usable] / hall.pitch).astype(np.int64)
    first_multiple = np.full(lane_count, multiples.max(initial=0))
    np.minimum.at(first_multiple, lanes, multiples)
    slot_of = multiples - first_multiple[lanes]
    slots = np.zeros(lane_count, np.int64)
    np.maximum.at(slots, lanes, slot_of + 1)
    location_at = np.full((lane_count, slots.max()), NO_LOCATION)
    location_at[lanes, slot_of] = usable
    return Lanes(
        lane_of=lane_of,
        along=locations.along,
        location_at=location_at,
        origin=first_multiple * hall.pitch,
        slots=slots,
        pitch=hall.pitch,
        width=hall.width,
        allowed=np.pad(hall.allowed, ((0, 0), (0, 1))),
        is_fixed=hall.fixed != NO_LOCATION,
    )


@inline_kernel
def first_fit(lanes: Lanes, machine: int, lane: int, direction: int, least: float) -> int:
    """Return the lane's first location in this direction at which the machine is allowed, or else NO_LOCATION.

    The search begins at `least`, which is a coordinate times the direction, and may be minus infinity.
    """
    last_slot = lanes.slots[lane] - 1
    pitches = (least - SLACK - direction * lanes.origin[lane]) / lanes.pitch
    first_slot = 0 if direction > 0 else last_slot
    slot = direction * math.ceil(max(pitches, direction * first_slot))
    while 0 <= slot <= last_slot:
        location = lanes.location_at[lane, slot]
        if lanes.allowed[machine, location]:
            return int(location)
        slot += direction
    return NO_LOCATION

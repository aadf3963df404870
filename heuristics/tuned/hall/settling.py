"""Settling a lane: giving locations to the machines that are sent there, and to those that must make way for them.

A lane is settled from one end to the other. Coordinates here are multiplied by that direction, so that they rise on
the way. A machine's *near* edge is the one that is met first.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Ints
from ....runtime.hall_arrays import NO_LOCATION
from ....runtime.jit import inline_kernel
from .lanes import SLACK, Lanes, first_fit
from .layout import Aims, HallLayout, Move, include


class Manner(NamedTuple):
    """How a move settles its lanes."""

    even_direction: int  # 1 or -1, for the lanes with even numbers
    odd_direction: int
    longest_kept_gap: float  # a machine with no more than this before it follows its neighbour; negative if none does
    may_overlap: bool  # whether a lane that cannot hold its machines takes them all the same


class Queue(NamedTuple):
    """Room for the machines of the lane that is being settled."""

    arrivals: Ints  # those that are sent there, in order
    machines: Ints  # [place] all that will stand there, in order
    location: Ints  # [place] where each is put


def new_queue(machines: int) -> Queue:
    return Queue(*np.zeros((3, machines), np.int64))


@inline_kernel
def direction_of(manner: Manner, lane: int) -> int:
    """Return the direction in which the lane is settled."""
    return manner.odd_direction if lane % 2 else manner.even_direction


@inline_kernel
def settle(
    lanes: Lanes, layout: HallLayout, move: Move, aims: Aims, queue: Queue, lane: int, lifted: int, manner: Manner
) -> bool:
    """Complete the move on this lane, and say whether that was possible. Its first `lifted` machines have aims."""
    direction = direction_of(manner, lane)
    arrivals = _sort_arrivals(move, aims, queue, lane, lifted, direction)
    count, has_overflowed = _push_forward(lanes, layout, move, aims, queue, lane, arrivals, manner)
    if has_overflowed and not _push_back(lanes, queue, lane, count, manner):
        return False
    for place in range(count):
        machine = queue.machines[place]
        if move.is_moved[machine]:
            move.location_of[machine] = queue.location[place]
        elif queue.location[place] != layout.location_of[machine]:
            include(move, machine, queue.location[place], layout.cell_of[machine])
    return True


@inline_kernel
def _sort_arrivals(move: Move, aims: Aims, queue: Queue, lane: int, lifted: int, direction: int) -> int:
    """List the machines that are sent to the lane in the order in which they will stand, and count them."""
    count = 0
    for index in range(lifted):
        machine = move.machines[index if direction > 0 else lifted - 1 - index]
        if aims.lane[machine] != lane:
            continue
        place = count
        while place > 0:
            before = queue.arrivals[place - 1]
            lead = aims.turn[machine] - aims.turn[before]
            if lead == 0:
                lead = aims.along[machine] - aims.along[before]
            if direction * lead >= 0:
                break
            queue.arrivals[place] = before
            place -= 1
        queue.arrivals[place] = machine
        count += 1
    return count


@inline_kernel
def _push_forward(
    lanes: Lanes, layout: HallLayout, move: Move, aims: Aims, queue: Queue, lane: int, arrivals: int, manner: Manner
) -> tuple[int, bool]:
    """Merge the arrivals with the lane's own machines, and put each where it would like to be, or else further on.

    Returns how many machines the lane then has, and whether some were pushed off its end.
    """
    direction = direction_of(manner, lane)
    residents = layout.first_rank[lane + 1] - layout.first_rank[lane]
    rank = layout.first_rank[lane] if direction > 0 else layout.first_rank[lane + 1] - 1
    arrived = count = 0
    has_overflowed = False
    taken_to = -np.inf  # the far edge of the last machine that has been put
    was_taken_to = -np.inf  # the far edge of the last one that stood here before the move
    near_edge = -np.inf  # where the next machine would like its near edge
    while residents > 0 or arrived < arrivals:
        along = np.inf
        machine = location = NO_LOCATION
        if residents > 0:
            machine = layout.order[rank]
            location = layout.location_of[machine]
            along = direction * lanes.along[location]
        if arrived < arrivals and direction * aims.turn[queue.arrivals[arrived]] <= along:
            machine = queue.arrivals[arrived]
            arrived += 1
            location = aims.location[machine]
            along = direction * aims.along[machine]
            half = lanes.width[machine] / 2
            gap = direction * aims.turn[machine] - was_taken_to
            if manner.longest_kept_gap < 0 or gap > manner.longest_kept_gap + 2 * half:
                near_edge = along - half
        else:
            residents -= 1
            rank += direction
            if lanes.is_fixed[machine]:
                continue
            half = lanes.width[machine] / 2
            gap = max(along - half - was_taken_to, 0.0)
            was_taken_to = along + half
            near_edge = along - half if gap > manner.longest_kept_gap else near_edge + gap
            if move.is_moved[machine]:
                continue

        if location == NO_LOCATION or _must_shift(along - half, near_edge, taken_to):
            least = max(near_edge - lanes.pitch / 2, taken_to) + half
            location = first_fit(lanes, machine, lane, direction, least)
        if location == NO_LOCATION:
            has_overflowed = True
        else:
            taken_to = near_edge = direction * lanes.along[location] + half
        queue.machines[count] = machine
        queue.location[count] = location
        count += 1
    return count, has_overflowed


@inline_kernel
def _must_shift(near_edge: float, wanted_edge: float, taken_to: float) -> bool:
    """Say whether a machine with this near edge would like to be elsewhere, or is in the way of the one before it."""
    return abs(wanted_edge - near_edge) > SLACK or near_edge < taken_to - SLACK


@inline_kernel
def _push_back(lanes: Lanes, queue: Queue, lane: int, count: int, manner: Manner) -> bool:
    """Push machines back from the lane's end until all are on it, and say whether that was possible."""
    back = -direction_of(manner, lane)
    taken_to = -np.inf
    for place in range(count - 1, -1, -1):
        machine = queue.machines[place]
        location = queue.location[place]
        half = lanes.width[machine] / 2
        if location == NO_LOCATION or back * lanes.along[location] - half < taken_to - SLACK:
            location = first_fit(lanes, machine, lane, back, taken_to + half)
        if location == NO_LOCATION and manner.may_overlap:
            location = first_fit(lanes, machine, lane, -back, -np.inf)
        if location == NO_LOCATION:
            return False
        queue.location[place] = location
        taken_to = back * lanes.along[location] + half
    return True

"""Choosing the machines that a move lifts together, and sending them to some room on an aisle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Ints
from ....runtime.hall_arrays import NO_LOCATION
from ....runtime.jit import inline_kernel
from ...rng import Stream, below, uniform
from .lanes import Lanes
from .layout import Aims, HallLayout, Move, include
from .neighbourhood import ANYWHERE, Extent
from .settling import Manner, direction_of

LONGEST_RUN = 3  # machines
OPEN_SLICES = 0.3  # the share of slices that run to an end of their aisle


class Room(NamedTuple):
    """A stretch of an aisle that a group takes, or is sent to."""

    lane: int  # of the machine whose group it is
    low: float  # the coordinate at which it begins
    high: float
    first: float  # machines that stand before this coordinate stay before the group
    last: float  # and those that stand after this one stay after it


class Group(NamedTuple):
    """Some machines of one aisle, which are listed next to each other in a move."""

    start: int  # in the move's machines
    stop: int
    room: Room


class Errand(NamedTuple):
    """Where a group is sent, and how it arrives."""

    room: Room  # a group that is shorter or longer is put at the end from which its lane is settled
    is_reversed: bool
    cell: int  # which its machines join, or NO_CELL if they keep theirs


@inline_kernel
def toss(stream: Stream) -> bool:
    """Toss a fair coin."""
    return uniform(stream) < 0.5


@inline_kernel
def draw_partner(lanes: Lanes, layout: HallLayout, machine: int, reach: int, stream: Stream) -> int:
    """Draw any machine, or one that stands at most `reach` places from this one, on either side of its aisle."""
    location = layout.location_of[machine]
    lane = lanes.lane_of[location]
    rank = layout.rank_of[machine]
    if reach == ANYWHERE:
        return below(stream, len(layout.order))
    opposite = lane ^ 1
    if toss(stream) and layout.first_rank[opposite] < layout.first_rank[opposite + 1]:
        lane = opposite
        rank = layout.first_rank[lane]
        while rank < layout.first_rank[lane + 1]:
            if lanes.along[layout.location_of[layout.order[rank]]] >= lanes.along[location]:
                break
            rank += 1
        start = max(rank - reach, layout.first_rank[lane])
        return int(layout.order[start + below(stream, min(rank + reach, layout.first_rank[lane + 1]) - start)])
    start = max(rank - reach, layout.first_rank[lane])
    stop = min(rank + reach + 1, layout.first_rank[lane + 1])
    if stop - start == 1:
        return below(stream, len(layout.order))
    drawn = start + below(stream, stop - start - 1)
    return int(layout.order[drawn if drawn < rank else drawn + 1])


@inline_kernel
def _ranks(layout: HallLayout, machine: int, lane: int, extent: int, stream: Stream) -> tuple[int, int]:
    """Draw the range of ranks in which the machine's group lies."""
    rank = layout.rank_of[machine]
    if extent == Extent.MACHINE.value or (extent == Extent.CELL.value and layout.cell_of[machine] < 0):
        return rank, rank + 1
    if extent >= Extent.CELL.value:
        even_lane = lane // 2 * 2
        return layout.first_rank[even_lane], layout.first_rank[even_lane + 2]
    length = 1 + below(stream, LONGEST_RUN) if extent == Extent.RUN.value else len(layout.order)
    if toss(stream):
        return rank, min(rank + length, layout.first_rank[lane + 1])
    return max(rank + 1 - length, layout.first_rank[lane]), rank + 1


@inline_kernel
def _slice_ends(lanes: Lanes, here: int, there: int, stream: Stream) -> tuple[float, float]:
    """Draw the coordinates between which a slice from one location towards another lies."""
    along = lanes.along[here]
    other_end = lanes.along[there]
    if lanes.lane_of[here] // 2 != lanes.lane_of[there] // 2 or uniform(stream) < OPEN_SLICES:
        other_end = np.inf if toss(stream) else -np.inf
    return min(along, other_end), max(along, other_end)


@inline_kernel
def draw_group(
    lanes: Lanes, layout: HallLayout, machine: int, partner: int, extent: int, members: Ints, start: int, stream: Stream
) -> Group:
    """Draw the machine's group, and list it in `members` from `start` on. A group of none has the machine's room."""
    here = layout.location_of[machine]
    lane = lanes.lane_of[here]
    first_rank, stop_rank = _ranks(layout, machine, lane, extent, stream)
    least, most = -np.inf, np.inf
    if extent == Extent.SLICE.value:
        least, most = _slice_ends(lanes, here, layout.location_of[partner], stream)
    first = last = lanes.along[here]
    low = first - lanes.width[machine] / 2
    high = last + lanes.width[machine] / 2
    stop = start
    for rank in range(first_rank, stop_rank):
        member = layout.order[rank]
        along = lanes.along[layout.location_of[member]]
        is_of_another_cell = extent == Extent.CELL.value and layout.cell_of[member] != layout.cell_of[machine]
        if is_of_another_cell or lanes.is_fixed[member] or not least <= along <= most:
            continue
        members[stop] = member
        stop += 1
        first = min(first, along)
        last = max(last, along)
        low = min(low, along - lanes.width[member] / 2)
        high = max(high, along + lanes.width[member] / 2)
    return Group(start, stop, Room(lane, low, high, first, last))


@inline_kernel
def send(
    lanes: Lanes,
    layout: HallLayout,
    move: Move,
    aims: Aims,
    members: Ints,
    group: Group,
    errand: Errand,
    manner: Manner,
) -> bool:
    """Lift the group's machines, and aim each at its place in the errand's room. Fail if one is lifted already."""
    source = group.room
    target = errand.room
    for index in range(group.start, group.stop):
        machine = members[index]
        if move.is_moved[machine]:
            return False
        location = layout.location_of[machine]
        cell = layout.cell_of[machine]
        include(move, machine, location, errand.cell if min(cell, errand.cell) >= 0 else cell)
        # Those that stood opposite the group's own machine stay opposite it.
        lane = target.lane ^ source.lane ^ lanes.lane_of[location]
        along = lanes.along[location]
        inset = source.high - along if errand.is_reversed else along - source.low
        aims.lane[machine] = lane
        aims.location[machine] = NO_LOCATION
        if direction_of(manner, lane) > 0:
            aims.turn[machine] = target.first
            aims.along[machine] = target.low + inset
        else:
            aims.turn[machine] = target.last
            aims.along[machine] = target.high - (source.high - source.low) + inset
    return True

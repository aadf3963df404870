"""Choosing a random move in a hall.

A *lane* is a row of locations along an aisle's edge. A move *lifts* some machines, and gives each an *aim*:
the lane and the place that it is sent to. To *settle* a lane is to give its arrivals locations, and to push its other
machines along until none overlap. That fails if they do not fit. A `Manner` says which way they are pushed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Flags, Ints
from ....runtime.hall_arrays import NO_LOCATION
from ....runtime.jit import inline_kernel
from ...rng import Stream, below, uniform
from ...routing import NO_CELL
from .groups import Errand, Group, Room, draw_group, draw_partner, send, toss
from .lanes import Lanes
from .layout import Aims, HallLayout, Move, clear, drop_unchanged, include, new_aims
from .neighbourhood import Action, Extent, Neighbourhood
from .settling import Manner, Queue, new_queue, settle

CLOSING = 0.6  # the share of moves after which machines follow their neighbours, and so close gaps
OPPOSED = 0.25  # the share of moves that settle an aisle's two lanes in opposite directions
OPPOSITE = 0.2  # the share of insertions that go opposite the partner, and not beside it
NO_GAP_IS_KEPT = -1.0


class Workbench(NamedTuple):
    """Room for drawing moves."""

    stream: Stream
    members: Ints  # of the move's two groups
    aims: Aims
    queue: Queue
    is_settled: Flags  # [lane] by the present move


def new_workbench(lanes: Lanes) -> Workbench:
    machines = len(lanes.width)
    return Workbench(
        stream=np.zeros(1, np.uint64),
        members=np.zeros(2 * machines, np.int64),
        aims=new_aims(machines),
        queue=new_queue(machines),
        is_settled=np.zeros(len(lanes.slots), np.bool_),
    )


@inline_kernel
def draw_move(
    lanes: Lanes,
    neighbourhood: Neighbourhood,
    layout: HallLayout,
    move: Move,
    bench: Workbench,
    kind: tuple[int, int, int],
    may_overlap: bool,
) -> bool:
    """Draw a move of this action, extent and reach. Say whether it is allowed and changes anything.

    Every move keeps to the allowed locations and to the cell sizes.
    """
    action, _, reach = kind
    clear(move)
    machine = below(bench.stream, len(layout.order))
    partner = draw_partner(lanes, layout, machine, reach, bench.stream)
    manner = _draw_manner(lanes, neighbourhood, action, may_overlap, bench.stream)
    if action >= Action.SWAP_CELLS.value:
        _change_cells(layout, move, action, machine, partner)
    elif not _lift(lanes, neighbourhood, layout, move, bench, kind, (machine, partner), manner):
        return False
    if not _sizes_hold(neighbourhood, layout, move):
        return False
    if action < Action.SWAP_CELLS.value and not _settle_lanes(lanes, layout, move, bench, manner):
        return False
    drop_unchanged(layout, move)
    return bool(move.size[0] > 0)


@inline_kernel
def _draw_manner(lanes: Lanes, neighbourhood: Neighbourhood, action: int, may_overlap: bool, stream: Stream) -> Manner:
    """Draw the directions in which lanes are settled, and the longest gap across which machines follow others."""
    direction = 1 if toss(stream) else -1
    if _has_a_location(action) or action == Action.SLIDE.value:
        return Manner(direction, direction, NO_GAP_IS_KEPT, may_overlap)
    odd_direction = -direction if uniform(stream) < OPPOSED else direction
    longest_kept_gap = NO_GAP_IS_KEPT
    if uniform(stream) < CLOSING:
        longest_kept_gap = max(lanes.pitch, neighbourhood.mean_width * uniform(stream))
    return Manner(direction, odd_direction, longest_kept_gap, may_overlap)


@inline_kernel
def _change_cells(layout: HallLayout, move: Move, action: int, machine: int, partner: int) -> None:
    """Put the machine in its partner's cell, alone or in exchange."""
    if min(layout.cell_of[machine], layout.cell_of[partner]) < 0:
        return
    include(move, machine, layout.location_of[machine], layout.cell_of[partner])
    if action == Action.SWAP_CELLS.value:
        include(move, partner, layout.location_of[partner], layout.cell_of[machine])


@inline_kernel
def _lift(
    lanes: Lanes,
    neighbourhood: Neighbourhood,
    layout: HallLayout,
    move: Move,
    bench: Workbench,
    kind: tuple[int, int, int],
    pair: tuple[int, int],
    manner: Manner,
) -> bool:
    """Send the machine's group where the action says, and in an exchange its partner's too. Say whether it could."""
    action, extent, _ = kind
    machine, partner = pair
    stream = bench.stream
    group, other = _draw_groups(lanes, layout, bench.members, kind, pair, stream)
    location = _draw_location(neighbourhood, action, machine, stream)
    if group.stop == 0 or (_has_a_location(action) and not lanes.allowed[machine, location]):
        return False

    room = _draw_room(lanes, neighbourhood, action, (group, other), location, manner, stream)
    cell = own_cell = NO_CELL
    if _may_join(action, extent) and uniform(stream) < neighbourhood.joining:
        own_cell = layout.cell_of[machine]
        cell = _cell_to_join(lanes, layout, action, partner, room, stream)
    errand = Errand(room, _draw_reversal(action, room.lane == group.room.lane, stream), cell)
    if not send(lanes, layout, move, bench.aims, bench.members, group, errand, manner):
        return False
    if extent == Extent.MACHINE.value:
        bench.aims.location[machine] = location
    if action != Action.EXCHANGE.value:
        return True
    errand = Errand(group.room, toss(stream), own_cell)
    return send(lanes, layout, move, bench.aims, bench.members, other, errand, manner)


@inline_kernel
def _has_a_location(action: int) -> bool:
    """Say whether the action sends a group to a location, and not to a partner."""
    return Action.JUMP.value <= action <= Action.GO_HOME.value


@inline_kernel
def _may_join(action: int, extent: int) -> bool:
    """Say whether such a move takes a few machines elsewhere, so that they may join the cell that they find."""
    return extent <= Extent.RUN.value and action <= Action.GO_HOME.value


@inline_kernel
def _draw_groups(
    lanes: Lanes, layout: HallLayout, members: Ints, kind: tuple[int, int, int], pair: tuple[int, int], stream: Stream
) -> tuple[Group, Group]:
    """Draw the machine's group, and its partner's. If the action has no partner, the first stands for both."""
    action, extent, _ = kind
    machine, partner = pair
    start = int(np.int64(0))  # For a plain 0, Numba would compile `draw_group` twice.
    group = draw_group(lanes, layout, machine, partner, extent, members, start, stream)
    if action > Action.INSERT.value:
        return group, group
    if action == Action.INSERT.value and extent != Extent.CELL.value:
        extent = Extent.MACHINE.value
    return group, draw_group(lanes, layout, partner, machine, extent, members, group.stop, stream)


@inline_kernel
def _draw_reversal(action: int, keeps_its_lane: bool, stream: Stream) -> bool:
    """Draw whether a group arrives reversed. A slide never does, and a turn that does not cross always does."""
    if action == Action.SLIDE.value:
        return False
    return (action == Action.TURN.value and keeps_its_lane) or toss(stream)


@inline_kernel
def _draw_location(neighbourhood: Neighbourhood, action: int, machine: int, stream: Stream) -> int:
    """Return the location to which the action sends the machine, if it sends it to one."""
    if action == Action.JUMP.value:
        return int(neighbourhood.open_locations[below(stream, len(neighbourhood.open_locations))])
    return int(neighbourhood.home[machine]) if action == Action.GO_HOME.value else NO_LOCATION


@inline_kernel
def _draw_room(
    lanes: Lanes,
    neighbourhood: Neighbourhood,
    action: int,
    groups: tuple[Group, Group],
    location: int,
    manner: Manner,
    stream: Stream,
) -> Room:
    """Draw the room to which the action sends the first of the two groups."""
    own = groups[0].room
    other = groups[1].room
    length = own.high - own.low
    if action == Action.EXCHANGE.value:
        return other
    if action == Action.TURN.value:
        lane = own.lane ^ 1 if toss(stream) else own.lane
        return Room(lane, own.low, own.high, own.first, own.last)
    if action == Action.SLIDE.value:
        # Short slides are the likeliest.
        pitches = 1 + int(uniform(stream) ** 3 * 2 * neighbourhood.mean_width / lanes.pitch)
        shift = manner.even_direction * pitches * lanes.pitch
        return Room(own.lane, own.low + shift, own.high + shift, own.first, own.last)
    if action == Action.INSERT.value and uniform(stream) >= OPPOSITE:
        if toss(stream):
            return Room(other.lane, other.high, other.high + length, other.high, other.high)
        return Room(other.lane, other.low - length, other.low, other.low, other.low)
    lane = other.lane ^ 1
    middle = (other.low + other.high) / 2
    if action != Action.INSERT.value:
        lane = lanes.lane_of[location]
        middle = lanes.along[location]
    return Room(lane, middle - length / 2, middle + length / 2, middle, middle)


@inline_kernel
def _cell_to_join(lanes: Lanes, layout: HallLayout, action: int, partner: int, room: Room, stream: Stream) -> int:
    """Return the partner's cell, or else the nearest to one end of the room, on its lane or opposite, or NO_CELL."""
    if not _has_a_location(action) and layout.cell_of[partner] != NO_CELL:
        return int(layout.cell_of[partner])
    end = room.low if toss(stream) else room.high
    cell = NO_CELL
    least = np.inf
    for lane in (room.lane, room.lane ^ 1):
        for rank in range(layout.first_rank[lane], layout.first_rank[lane + 1]):
            machine = layout.order[rank]
            distance = abs(lanes.along[layout.location_of[machine]] - end)
            if distance < least and layout.cell_of[machine] != NO_CELL:
                least = distance
                cell = layout.cell_of[machine]
        if least <= lanes.pitch + room.high - room.low:
            break
    return cell


@inline_kernel
def _sizes_hold(neighbourhood: Neighbourhood, layout: HallLayout, move: Move) -> bool:
    """Say whether the move would leave every cell within the limits on size."""
    _count_members(layout, move, 1)
    holds = True
    for index in range(move.size[0]):
        machine = move.machines[index]
        if move.cell_of[machine] != layout.cell_of[machine]:
            holds &= layout.size[layout.cell_of[machine]] >= neighbourhood.min_size
            holds &= layout.size[move.cell_of[machine]] <= neighbourhood.max_size
    _count_members(layout, move, -1)
    return holds


@inline_kernel
def _count_members(layout: HallLayout, move: Move, sign: int) -> None:
    """Add the move's changes to the cells' sizes, or take them off."""
    for index in range(move.size[0]):
        machine = move.machines[index]
        layout.size[layout.cell_of[machine]] -= sign
        layout.size[move.cell_of[machine]] += sign


@inline_kernel
def _settle_lanes(lanes: Lanes, layout: HallLayout, move: Move, bench: Workbench, manner: Manner) -> bool:
    """Settle each lane that a lifted machine leaves or is sent to, and say whether all could be."""
    # Settling adds the machines that are pushed to the move, so count those that were lifted first.
    lifted = move.size[0]
    for index in range(lifted):
        machine = move.machines[index]
        bench.is_settled[bench.aims.lane[machine]] = False
        bench.is_settled[lanes.lane_of[layout.location_of[machine]]] = False
    for index in range(lifted):
        machine = move.machines[index]
        for lane in (bench.aims.lane[machine], lanes.lane_of[layout.location_of[machine]]):
            if bench.is_settled[lane]:
                continue
            bench.is_settled[lane] = True
            if not settle(lanes, layout, move, bench.aims, bench.queue, lane, lifted, manner):
                return False
    return True

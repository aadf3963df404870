"""Where the machines of one walk stand in a hall, and a move that is on trial."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Flags, Floats, Ints
from ....runtime.jit import inline_kernel
from .lanes import Lanes


class HallLayout(NamedTuple):
    """Each machine is at a location that is allowed to it, and cell sizes are feasible. Other rules may be broken."""

    location_of: Ints
    cell_of: Ints  # NO_CELL for a shared machine
    size: Ints  # [cell + 1]
    order: Ints  # [rank] the machines, lane by lane and along each lane
    rank_of: Ints  # [machine]
    first_rank: Ints  # [lane + 1]


class Move(NamedTuple):
    """Any number of machines, each with a location and a cell to be put in."""

    size: Ints  # one entry: how many of `machines` are in use
    machines: Ints
    is_moved: Flags  # [machine]
    location_of: Ints  # [machine] for one that is moved
    cell_of: Ints  # [machine] likewise


class Aims(NamedTuple):
    """Where each lifted machine is sent, before its new lane is settled."""

    lane: Ints  # [machine]
    turn: Floats  # [machine] it comes before those of the lane's machines that stand at this coordinate or beyond it
    along: Floats  # [machine] the coordinate that it would like
    location: Ints  # [machine] the very location that it would like, or NO_LOCATION for any near that coordinate


def new_layout(lanes: Lanes, cell_of: Ints, cell_count: int) -> HallLayout:
    """Make a layout on the router's own array of cells, so that it sees each move."""
    machines = len(cell_of)
    return HallLayout(
        location_of=np.zeros(machines, np.int64),
        cell_of=cell_of,
        size=np.zeros(cell_count + 1, np.int64),
        order=np.arange(machines),
        rank_of=np.arange(machines),
        first_rank=np.zeros(len(lanes.slots) + 1, np.int64),
    )


def new_move(machines: int) -> Move:
    return Move(
        size=np.zeros(1, np.int64),
        machines=np.zeros(machines, np.int64),
        is_moved=np.zeros(machines, np.bool_),
        location_of=np.zeros(machines, np.int64),
        cell_of=np.zeros(machines, np.int64),
    )


def new_aims(machines: int) -> Aims:
    return Aims(np.zeros(machines, np.int64), np.zeros(machines), np.zeros(machines), np.zeros(machines, np.int64))


def place_machines(lanes: Lanes, layout: HallLayout, location_of: Ints, cell_of: Ints) -> None:
    """Put each machine at its location and in its cell. The kernel's `sort_lanes` then ranks them."""
    layout.location_of[:] = location_of
    layout.cell_of[:] = cell_of
    # The remainder counts the machines of no cell in the spare last entry.
    layout.size[:] = np.bincount(cell_of % len(layout.size), minlength=len(layout.size))
    layout.order[:] = np.lexsort((lanes.along[location_of], lanes.lane_of[location_of]))


@inline_kernel
def sort_lanes(lanes: Lanes, layout: HallLayout) -> None:
    """Bring the order and the ranks up to date. It sorts by insertion, since few machines are out of order."""
    for lane in range(len(layout.first_rank)):
        layout.first_rank[lane] = 0
    for sorted_count in range(len(layout.order)):
        machine = layout.order[sorted_count]
        lane = lanes.lane_of[layout.location_of[machine]]
        along = lanes.along[layout.location_of[machine]]
        layout.first_rank[lane + 1] += 1
        rank = sorted_count
        while rank > 0:
            before = layout.location_of[layout.order[rank - 1]]
            if lanes.lane_of[before] < lane or (lanes.lane_of[before] == lane and lanes.along[before] <= along):
                break
            layout.order[rank] = layout.order[rank - 1]
            rank -= 1
        layout.order[rank] = machine
    for rank in range(len(layout.order)):
        layout.rank_of[layout.order[rank]] = rank
    for lane in range(1, len(layout.first_rank)):
        layout.first_rank[lane] += layout.first_rank[lane - 1]


@inline_kernel
def include(move: Move, machine: int, location: int, cell: int) -> None:
    """Let the move put this machine at this location and in this cell."""
    if not move.is_moved[machine]:
        move.is_moved[machine] = True
        move.machines[move.size[0]] = machine
        move.size[0] += 1
    move.location_of[machine] = location
    move.cell_of[machine] = cell


@inline_kernel
def clear(move: Move) -> None:
    """Take all machines out of the move."""
    for index in range(move.size[0]):
        move.is_moved[move.machines[index]] = False
    move.size[0] = 0


@inline_kernel
def drop_unchanged(layout: HallLayout, move: Move) -> None:
    """Take those machines out of the move that it would leave as they are."""
    kept = 0
    for index in range(move.size[0]):
        machine = move.machines[index]
        stays = move.location_of[machine] == layout.location_of[machine]
        if stays and move.cell_of[machine] == layout.cell_of[machine]:
            move.is_moved[machine] = False
        else:
            move.machines[kept] = machine
            kept += 1
    move.size[0] = kept


@inline_kernel
def make_move(layout: HallLayout, move: Move) -> None:
    """Give the move's machines their new locations and cells. The move keeps the old ones, and so undoes itself."""
    for index in range(move.size[0]):
        machine = move.machines[index]
        layout.size[layout.cell_of[machine]] -= 1
        layout.size[move.cell_of[machine]] += 1
        layout.location_of[machine], move.location_of[machine] = move.location_of[machine], layout.location_of[machine]
        layout.cell_of[machine], move.cell_of[machine] = move.cell_of[machine], layout.cell_of[machine]

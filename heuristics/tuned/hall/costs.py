"""What a layout in a hall costs: a move's estimate, and the transport costs by which parts are routed.

A distance runs along one aisle, or else through one of the two junctions next to a location.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....runtime.arrays import Flags, Floats, Ints
from ....runtime.hall_arrays import NO_LOCATION, HallArrays, Network
from ....runtime.jit import inline_kernel
from ..problem import Singles
from ..walk import VECTOR_LENGTH, Flows
from .layout import HallLayout, Move, make_move


class Ways(NamedTuple):
    """How each location is reached, and what it costs to stand there."""

    aisle: Ints  # [location]
    along: Floats  # [location]
    offset: Floats  # [location]
    network: Network
    handling_cost: float
    relocation_cost: Floats  # [machine]
    is_home: Flags  # [machine, location]


class Columns(NamedTuple):
    """Where the machine of each column of the flows stands. Their `transport` is its distance from each junction."""

    aisle: NDArray[np.int32]
    along: Singles
    offset: Singles
    share: Singles  # of a flow with it that a moved machine counts: half if it moves too, since both then count it
    measured_at: Ints  # [machine] the location for which the router has its transport costs


def new_ways(hall: HallArrays) -> Ways:
    at = hall.locations
    return Ways(at.aisle, at.along, at.offset, hall.network, hall.handling_cost, hall.relocation_cost, hall.is_home)


def new_columns(flows: Flows, machines: int) -> Columns:
    count = len(flows.cell)
    return Columns(
        aisle=np.zeros(count, np.int32),
        along=np.zeros(count, np.float32),
        offset=np.zeros(count, np.float32),
        share=np.ones(count, np.float32),
        measured_at=np.full(machines, NO_LOCATION),
    )


@inline_kernel
def update_column(ways: Ways, layout: HallLayout, flows: Flows, columns: Columns, machine: int) -> None:
    """Write where the machine stands, and its cell, into its column."""
    location = layout.location_of[machine]
    exit_junction, exit_distance, junction_distance = ways.network
    flows.cell[machine] = layout.cell_of[machine]
    columns.aisle[machine] = ways.aisle[location]
    columns.along[machine] = ways.along[location]
    columns.offset[machine] = ways.offset[location]
    for junction in range(len(junction_distance)):
        one_way = exit_distance[location, 0] + junction_distance[exit_junction[location, 0], junction]
        other_way = exit_distance[location, 1] + junction_distance[exit_junction[location, 1], junction]
        flows.transport[junction, machine] = min(one_way, other_way)


@inline_kernel
def make_or_undo(ways: Ways, layout: HallLayout, flows: Flows, columns: Columns, move: Move) -> None:
    """Make the move in the layout and in the columns, or undo it there if it has been made."""
    make_move(layout, move)
    for index in range(move.size[0]):
        update_column(ways, layout, flows, columns, move.machines[index])


@inline_kernel
def cost_of_moved(ways: Ways, layout: HallLayout, flows: Flows, columns: Columns, move: Move, unit: float) -> float:
    """Return what the move's machines cost where the layout has them, in relocation and on the present routes.

    `unit` is the volume in which the flows are given.
    """
    for index in range(move.size[0]):
        columns.share[move.machines[index]] = 0.5
    travel = relocation = 0.0
    for index in range(move.size[0]):
        machine = move.machines[index]
        location = layout.location_of[machine]
        travel += float(_weighted_travel(ways, flows, columns, machine, location))
        if ways.relocation_cost[machine] > 0 and not ways.is_home[machine, location]:
            relocation += ways.relocation_cost[machine]
    for index in range(move.size[0]):
        columns.share[move.machines[index]] = 1.0
    return unit * ways.handling_cost * travel + relocation


@inline_kernel(reorder_sums=True)
def _weighted_travel(ways: Ways, flows: Flows, columns: Columns, machine: int, location: int) -> np.float32:
    """Sum the machine's weighted flows times their distances, in single precision."""
    exit_junction, exit_distance, _ = ways.network
    from_one = flows.transport[exit_junction[location, 0]]
    from_other = flows.transport[exit_junction[location, 1]]
    to_one = np.float32(exit_distance[location, 0])
    to_other = np.float32(exit_distance[location, 1])
    intracell = flows.intracell[machine]
    intercell = flows.intercell[machine]
    cell = flows.cell[machine]
    aisle = columns.aisle[machine]
    along = columns.along[machine]
    offset = columns.offset[machine]
    total = np.float32(0)
    # The rounding changes nothing, but shows the compiler that the columns fill whole vectors.
    for column in range(len(flows.cell) // VECTOR_LENGTH * VECTOR_LENGTH):
        direct = offset + abs(along - columns.along[column]) + columns.offset[column]
        one_way = to_one + from_one[column]
        other_way = to_other + from_other[column]
        roundabout = one_way if one_way < other_way else other_way
        distance = direct if columns.aisle[column] == aisle else roundabout
        inside = intracell[column]
        outside = intercell[column]
        flow = inside if flows.cell[column] == cell else outside
        total += columns.share[column] * flow * distance
    return total


@inline_kernel
def update_transport(ways: Ways, layout: HallLayout, columns: Columns, transport_cost: Floats) -> None:
    """Bring the transport costs between machines up to date, for those that have moved since they were measured."""
    for machine, here in enumerate(layout.location_of):
        if columns.measured_at[machine] == here:
            continue
        columns.measured_at[machine] = here
        for other, there in enumerate(layout.location_of):
            cost = 0.0 if other == machine else ways.handling_cost * _distance(ways, here, there)
            transport_cost[machine, other] = cost
            transport_cost[other, machine] = cost


@inline_kernel
def _distance(ways: Ways, here: int, there: int) -> float:
    """Return the length of a move between two locations. It is the same in both directions, to the last digit."""
    if ways.aisle[here] == ways.aisle[there]:
        return float(abs(ways.along[here] - ways.along[there]) + (ways.offset[here] + ways.offset[there]))
    exit_junction, exit_distance, junction_distance = ways.network
    origin = min(here, there)
    destination = max(here, there)
    least = np.inf
    for first in range(2):
        for last in range(2):
            between = junction_distance[exit_junction[origin, first], exit_junction[destination, last]]
            least = min(least, exit_distance[origin, first] + between + exit_distance[destination, last])
    return least


@inline_kernel
def relocation(ways: Ways, layout: HallLayout) -> float:
    """Sum the relocation costs of the machines that are not at home."""
    cost = 0.0
    for machine, location in enumerate(layout.location_of):
        if not ways.is_home[machine, location]:
            cost += ways.relocation_cost[machine]
    return cost

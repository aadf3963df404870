"""A hall arranged for the tree, which numbers the usable locations by aisle, then by side, and then along the aisle.

An *edge* is one side of one aisle. The aisles that cross an edge cut it into *stretches*. A *zone* is an aisle or a
stretch. The locations of each of these are consecutive. A location that has no aisle counts as an aisle of its own.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....instances.rectangles import TOLERANCE
from ....runtime.arrays import Flags, Floats, Ints, ShopArrays
from ....runtime.hall_arrays import HallArrays, arrays_without_floor, distances, envelopes, to_hall_arrays
from ..floor_costs import pad
from .mirrors import hall_mirrors

if TYPE_CHECKING:
    from ....instances.shop import Shop

# The two levels of zones.
AISLE = 0
STRETCH = 1
LEVELS = 2
# A box has its least x and y at 0 and 1, and its greatest this much later.
HIGH = 2


class HallFloor(NamedTuple):
    """What the kernels read of a hall, besides its costs."""

    number: Ints  # [location] its index among the geometry's locations
    axis: Ints  # [location] along which its aisle runs
    edge: Ints  # [location] twice its aisle, plus 0 or 1 for its side
    zone: Ints  # [level, location]
    frontage: Floats  # [level, zone] the most that the widths of the envelopes in it can add up to
    cell_frontage: Floats  # [aisle] the same for one contiguous cell
    envelope: Floats  # [machine, the four numbers of a box, location+]
    width: Floats  # [machine] of its envelope
    aisle_boxes: Floats  # [the hall's aisle, 4]
    max_gap: float
    usual_step: float  # the transport cost past one machine, which only guides the search
    most_decisions: int  # on the way from the cells to a leaf


class ArrangedHall(NamedTuple):
    """A shop in a hall, with the tree's locations."""

    arrays: ShopArrays
    floor: HallFloor
    symmetries: Ints  # [symmetry, location] its image


def arrange_hall(shop: Shop) -> ArrangedHall:
    """Put the hall's usable locations in the tree's order, and tabulate their costs and geometry."""
    hall = to_hall_arrays(shop)
    number, edge = _usable_locations(hall)
    transport = hall.handling_cost * distances(hall, number, number)
    # The two directions differ only by rounding.
    transport = np.minimum(transport, transport.T)
    np.fill_diagonal(transport, 0.0)
    relocation = np.where(hall.is_home[:, number], 0.0, hall.relocation_cost[:, None])
    arrays = arrays_without_floor(shop)._replace(
        transport_cost=transport,
        install_cost=hall.install_cost[:, None] + relocation,
        allowed=hall.allowed[:, number],
        neighbours=np.full((len(number), 4), -1),
    )
    boxes = np.array([envelopes(hall, machine, number) for machine in range(len(hall.width))])
    floor = _hall_floor(hall, number, edge, boxes)
    return ArrangedHall(arrays, floor, hall_mirrors(hall, arrays, number, edge, boxes))


def _usable_locations(hall: HallArrays) -> tuple[Ints, Ints]:
    """Return the locations that some machine may take, in the tree's order, and the edge of each."""
    locations = hall.locations
    usable = np.flatnonzero(hall.allowed.any(axis=0))
    if len(usable) == 0:  # no table may be empty
        usable = np.arange(1)
    own_aisle = np.where(locations.faces_aisle[usable], locations.aisle[usable], len(hall.aisle_boxes) + usable)
    _, aisle = np.unique(own_aisle, return_inverse=True)
    edge = 2 * aisle + np.where(locations.sign[usable] > 0, 1, 0)
    order = np.lexsort((locations.along[usable], edge))
    return usable[order], edge[order]


def _hall_floor(hall: HallArrays, number: Ints, edge: Ints, boxes: Floats) -> HallFloor:
    """Divide the locations into zones, and measure the room in each. `boxes` has each machine's envelopes."""
    machines, locations, _ = boxes.shape
    allowed = hall.allowed[:, number]
    axis = hall.locations.axis[number]
    stretch = _stretches(hall, number, edge, boxes)
    frontage = np.zeros((LEVELS, locations))
    longest_stretch = np.zeros((edge.max() // 2 + 1, 2))
    for each, first in enumerate(np.unique(stretch, return_index=True)[1]):
        length = _covered_length(boxes[allowed & (stretch == each)], axis[first])
        # Neighbours may reach into each other by the tolerance.
        length += 2 * machines * TOLERANCE
        aisle, side = divmod(edge[first], 2)
        frontage[STRETCH, each] = length
        frontage[AISLE, aisle] += length
        longest_stretch[aisle, side] = max(longest_stretch[aisle, side], length)
    return HallFloor(
        number=number,
        axis=axis,
        edge=edge,
        zone=np.array([edge // 2, stretch]),
        frontage=frontage,
        cell_frontage=longest_stretch.sum(axis=1),
        envelope=pad(boxes.transpose(0, 2, 1), 0.0),
        width=hall.width,
        aisle_boxes=hall.aisle_boxes,
        max_gap=hall.max_gap,
        usual_step=float(hall.handling_cost * hall.width.mean()),
        most_decisions=machines * (LEVELS + 1 + locations.bit_length()),
    )


def _stretches(hall: HallArrays, number: Ints, edge: Ints, boxes: Floats) -> Ints:
    """Number each location's stretch. A new one begins with each edge, and past each aisle that crosses it."""
    stretch = np.zeros(len(number), np.int64)
    count = 0
    for each in np.unique(edge):
        on_edge = edge == each
        axis = hall.locations.axis[number[on_edge][0]]
        crossing = hall.aisle_boxes[_crosses(hall.aisle_boxes, boxes[hall.allowed[:, number] & on_edge], 1 - axis)]
        middles = np.sort(crossing[:, axis] + crossing[:, HIGH + axis]) / 2
        _, within_edge = np.unique(np.searchsorted(middles, hall.locations.along[number[on_edge]]), return_inverse=True)
        stretch[on_edge] = count + within_edge
        count += within_edge.max() + 1
    return stretch


def _crosses(aisle_boxes: Floats, boxes: Floats, across: int) -> Flags:
    """Mark the aisles that overlap every one of these envelopes, when seen along the edge."""
    highest_low = boxes[:, across].max(initial=-np.inf)
    lowest_high = boxes[:, HIGH + across].min(initial=np.inf)
    penetration = np.minimum(aisle_boxes[:, HIGH + across] - highest_low, lowest_high - aisle_boxes[:, across])
    return np.asarray(penetration > TOLERANCE)


def _covered_length(boxes: Floats, axis: int) -> float:
    """Return how much of this axis the boxes cover together."""
    order = np.argsort(boxes[:, axis])
    lows = boxes[order, axis]
    reached = np.maximum.accumulate(boxes[order, HIGH + axis])
    reached_before = np.concatenate([lows[:1], reached[:-1]])
    return float(np.sum(reached - np.maximum(lows, reached_before)))

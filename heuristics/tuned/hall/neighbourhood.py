"""Which moves the search draws in a hall, and how often."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Ints, ShopArrays
from ....runtime.hall_arrays import NO_LOCATION, HallArrays


class Action(IntEnum):
    """What is done with a machine's group. Some actions involve a second machine, its partner.

    The kernels compare the numbers, so their order matters, as that of the extents does.
    """

    EXCHANGE = 0  # with the partner's group
    INSERT = 1  # before the partner, after it, or opposite it
    JUMP = 2  # to any location
    GO_HOME = 3
    TURN = 4  # reverse it where it stands, or cross to the other side, or both
    SLIDE = 5  # along its aisle
    SWAP_CELLS = 6  # with the partner, while both stay where they are
    JOIN_CELL = 7  # the partner's


class Extent(IntEnum):
    """Which machines are in a machine's group. A fixed one never is."""

    MACHINE = 0  # itself alone
    RUN = 1  # with up to two of its next neighbours
    TAIL = 2  # with all from there to an end of its lane
    CELL = 3  # with those of its cell that are on its aisle
    SLICE = 4  # with all on both sides of its aisle, as far as the partner or else an end


# How often a move is drawn, by its action, its extent and its reach: how many places away the partner may stand.
MoveWeights = dict[tuple[Action, Extent, int], int]
ANYWHERE = 0  # the reach of a move whose partner may be any machine

MOVES_OF_MACHINES: MoveWeights = {
    (Action.EXCHANGE, Extent.MACHINE, ANYWHERE): 12,
    (Action.EXCHANGE, Extent.MACHINE, 3): 16,
    (Action.EXCHANGE, Extent.RUN, ANYWHERE): 2,
    (Action.EXCHANGE, Extent.RUN, 2): 6,
    (Action.INSERT, Extent.MACHINE, ANYWHERE): 6,
    (Action.INSERT, Extent.MACHINE, 3): 8,
    (Action.INSERT, Extent.RUN, 6): 1,
    (Action.JUMP, Extent.MACHINE, ANYWHERE): 2,
    (Action.TURN, Extent.RUN, ANYWHERE): 2,
    (Action.TURN, Extent.SLICE, 6): 2,
    (Action.SLIDE, Extent.RUN, ANYWHERE): 3,
    (Action.SLIDE, Extent.TAIL, ANYWHERE): 1,
    (Action.SLIDE, Extent.SLICE, 6): 1,
}
MOVES_OF_WHOLE_CELLS: MoveWeights = {
    (Action.EXCHANGE, Extent.CELL, ANYWHERE): 3,
    (Action.INSERT, Extent.CELL, ANYWHERE): 6,
    (Action.JUMP, Extent.CELL, ANYWHERE): 3,
    (Action.TURN, Extent.CELL, ANYWHERE): 3,
}
SLIDES_OF_WHOLE_CELLS: MoveWeights = {(Action.SLIDE, Extent.CELL, ANYWHERE): 2}
MOVES_BETWEEN_CELLS: MoveWeights = {
    (Action.SWAP_CELLS, Extent.MACHINE, ANYWHERE): 1,
    (Action.SWAP_CELLS, Extent.MACHINE, 2): 1,
    (Action.JOIN_CELL, Extent.MACHINE, ANYWHERE): 1,
    (Action.JOIN_CELL, Extent.MACHINE, 1): 3,
}
MOVES_HOME: MoveWeights = {(Action.GO_HOME, Extent.MACHINE, ANYWHERE): 6}

# The probability that machines which go elsewhere join the cell that they find there.
JOINING_IF_CONTIGUOUS = 0.85
JOINING_IF_SCATTERED = 0.5


class Neighbourhood(NamedTuple):
    """What moves are drawn from."""

    open_locations: Ints  # those that are allowed to some machine
    home: Ints  # [machine] or NO_LOCATION
    min_size: int  # of a cell
    max_size: int
    joining: float  # see JOINING_IF_CONTIGUOUS
    mean_width: float  # of the envelopes


def new_neighbourhood(shop: ShopArrays, hall: HallArrays) -> Neighbourhood:
    return Neighbourhood(
        open_locations=np.flatnonzero(hall.allowed.any(axis=0)).copy(),
        home=hall.home,
        min_size=shop.min_size,
        max_size=shop.max_size,
        joining=JOINING_IF_CONTIGUOUS if shop.contiguous else JOINING_IF_SCATTERED,
        mean_width=float(hall.width.mean()),
    )


def move_weights(shop: ShopArrays, hall: HallArrays) -> MoveWeights:
    """Choose the moves that suit the shop."""
    is_free = hall.fixed == NO_LOCATION
    if not is_free.any():
        return MOVES_BETWEEN_CELLS
    weights = dict(MOVES_OF_MACHINES)
    if shop.cell_count > 1:
        weights |= MOVES_BETWEEN_CELLS
    if shop.cell_count > 1 or len(hall.aisle_boxes) > 1:
        weights |= MOVES_OF_WHOLE_CELLS | SLIDES_OF_WHOLE_CELLS
    if np.any(hall.home[is_free] != NO_LOCATION):
        weights |= MOVES_HOME
    return weights


def move_table(weights: MoveWeights) -> Ints:
    """List the moves as rows of an action, an extent and a reach, each repeated as often as its weight says."""
    return np.repeat(np.array(list(weights), np.int64), list(weights.values()), axis=0)

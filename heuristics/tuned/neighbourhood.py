"""Which moves the search draws on a floor of equal locations, and how often."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints, ShopArrays


class MoveKind(IntEnum):
    """What a machine does with another, or with an empty location."""

    SWAP_LOCATIONS = 0
    SWAP_BOTH = 1  # locations and cells. If the location is in no cell, the machine joins a cell beside it.
    SWAP_CELLS = 2
    JOIN_CELL = 3  # the other's. If the cells' sizes forbid that, the two swap cells.


# How often a move is drawn, by its kind and its reach: the number of nearest locations that its target is among.
MoveWeights = dict[tuple[MoveKind, int], int]
ANYWHERE = 0  # the reach of a move whose target may be any location
LONGEST_REACH = 32
SMALL_FLOOR = 50  # up to this many locations, a short reach pays only if cells must be contiguous

MOVES_IN_ONE_CELL: MoveWeights = {
    (MoveKind.SWAP_LOCATIONS, ANYWHERE): 2,
    (MoveKind.SWAP_LOCATIONS, 32): 1,
    (MoveKind.SWAP_LOCATIONS, 12): 1,
}
MOVES_OF_CELLS_ONLY: MoveWeights = {
    (MoveKind.SWAP_CELLS, ANYWHERE): 3,
    (MoveKind.JOIN_CELL, ANYWHERE): 1,
}
# The last two tables begin with SWAP_BOTH, so that a run can hold the cells' regions by using their first rows alone.
MOVES_FOR_SCATTERED_CELLS: MoveWeights = {
    (MoveKind.SWAP_BOTH, ANYWHERE): 2,
    (MoveKind.SWAP_BOTH, 32): 3,
    (MoveKind.SWAP_LOCATIONS, ANYWHERE): 2,
    (MoveKind.SWAP_LOCATIONS, 32): 3,
    (MoveKind.SWAP_LOCATIONS, 12): 2,
    **MOVES_OF_CELLS_ONLY,
}
MOVES_FOR_CONTIGUOUS_CELLS: MoveWeights = {
    (MoveKind.SWAP_BOTH, ANYWHERE): 3,
    (MoveKind.SWAP_BOTH, 32): 4,
    (MoveKind.SWAP_BOTH, 12): 3,
    (MoveKind.SWAP_LOCATIONS, 12): 3,
    (MoveKind.SWAP_CELLS, 8): 1,
    (MoveKind.JOIN_CELL, 4): 2,
}


class Neighbourhood(NamedTuple):
    """What moves are drawn from."""

    free_machines: Ints  # those with no fixed location
    free_locations: Ints  # those open to them
    is_free: Flags  # [location]
    nearest: Ints  # [location, rank] other locations that are not blocked
    min_size: int  # of a cell
    max_size: int


def new_neighbourhood(shop: ShopArrays) -> Neighbourhood:
    free_machines = np.flatnonzero(shop.allowed.sum(axis=1) > 1).copy()
    is_free = shop.allowed[free_machines].sum(axis=0) > 0
    free_locations = np.flatnonzero(is_free).copy()
    return Neighbourhood(free_machines, free_locations, is_free, _nearest(shop), shop.min_size, shop.max_size)


def _nearest(shop: ShopArrays) -> Ints:
    """List for each location the nearest others that are not blocked, the nearest first."""
    is_open = shop.allowed.any(axis=0)
    distance = _distances(shop)
    distance[:, ~is_open] = np.inf
    np.fill_diagonal(distance, np.inf)
    count = int(np.clip(is_open.sum() - 1, 1, LONGEST_REACH))
    unsorted = np.argpartition(distance, count - 1, axis=1)[:, :count]
    order = np.take_along_axis(distance, unsorted, axis=1).argsort(axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(unsorted, order, axis=1))


def _distances(shop: ShopArrays) -> Floats:
    """Measure between all locations: on the grid if cells must be contiguous, else by the cost of a round trip."""
    if not shop.contiguous:
        return shop.transport_cost + shop.transport_cost.T
    row, column = np.divmod(np.arange(len(shop.neighbours)), grid_columns(shop))
    return np.hypot(row[:, None] - row, column[:, None] - column)


def grid_columns(shop: ShopArrays) -> int:
    """Count the grid's columns, by the number of the location below the first. A floor with no grid is one row."""
    beside, below = shop.neighbours[0, :2]
    return int(below) if beside >= 0 and below >= 0 else len(shop.neighbours)


def move_table(shop: ShopArrays, neighbourhood: Neighbourhood, only_cells: bool) -> Ints:
    """List the moves that suit the shop, as rows of a kind and a reach, each repeated as often as its weight says."""
    if only_cells or len(neighbourhood.free_machines) == 0:
        weights = MOVES_OF_CELLS_ONLY
    elif shop.cell_count == 1:
        weights = MOVES_IN_ONE_CELL
    elif shop.contiguous:
        weights = MOVES_FOR_CONTIGUOUS_CELLS
    else:
        weights = MOVES_FOR_SCATTERED_CELLS
    table = np.repeat(np.array(list(weights), np.int64), list(weights.values()), axis=0)
    if not shop.contiguous and len(shop.neighbours) <= SMALL_FLOOR:
        table[:, 1] = ANYWHERE
    else:
        table[:, 1] = table[:, 1].clip(max=neighbourhood.nearest.shape[1])
    return table


def rows_that_hold_regions(table: Ints) -> int:
    """Count the table's first rows, whose moves leave each cell on its locations. If it has none such, all count."""
    return int(np.sum(table[:, 0] == MoveKind.SWAP_BOTH)) or len(table)

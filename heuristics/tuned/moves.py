"""Drawing a move on a floor of equal locations, and making it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.jit import inline_kernel
from ..rng import FIELD_BITS, bit_field
from ..routing import NO_CELL
from .layout import NOBODY, Layout
from .neighbourhood import ANYWHERE, MoveKind, Neighbourhood

# Each field of a step's random bits makes one choice. With plain numbers, Numba would compile `_pick` for each.
MACHINE_FIELD = np.int64(0)
TARGET_FIELD = np.int64(1)
KIND_FIELD = np.int64(2)
SIDE_FIELD = np.int64(3)
THRESHOLD_FIELD = np.int64(4)


class Move(NamedTuple):
    """One machine, or two, each with a location and a cell to be put in. With one machine, `second` is NOBODY."""

    first: int
    first_location: int
    first_cell: int
    second: int
    second_location: int
    second_cell: int


NO_MOVE = Move(NOBODY, 0, NO_CELL, NOBODY, 0, NO_CELL)  # for a draw that would change nothing or is not allowed


@inline_kernel
def _pick(bits: np.uint64, field: np.int64, count: int) -> int:
    """Scale one field of the random bits to a whole number below `count`."""
    return (bit_field(bits, field) * count) >> FIELD_BITS


@inline_kernel
def draw_move(neighbourhood: Neighbourhood, layout: Layout, move_table: Ints, bits: np.uint64) -> tuple[Move, Move]:
    """Draw a row of the table, a machine, and a target location for it. Return their move, and what undoes it.

    A row is a kind of move and its reach. Every move keeps to the fixed and blocked locations and to the cell sizes.
    """
    row = _pick(bits, KIND_FIELD, len(move_table))
    kind = move_table[row, 0]
    reach = move_table[row, 1]
    changes_location = kind <= MoveKind.SWAP_BOTH.value
    if changes_location:
        machine = neighbourhood.free_machines[_pick(bits, MACHINE_FIELD, len(neighbourhood.free_machines))]
        target = neighbourhood.free_locations[_pick(bits, TARGET_FIELD, len(neighbourhood.free_locations))]
    else:
        machine = _pick(bits, MACHINE_FIELD, len(layout.cell_of))
        target = layout.location_of[_pick(bits, TARGET_FIELD, len(layout.cell_of))]
    here = layout.location_of[machine]
    if reach != ANYWHERE:
        target = neighbourhood.nearest[here, _pick(bits, TARGET_FIELD, reach)]
    present = Move(machine, here, layout.cell_at[here], layout.machine_at[target], target, layout.cell_at[target])
    if changes_location:
        return _change_of_location(neighbourhood, layout, kind, present, bits), present
    return _change_of_cell(neighbourhood, layout, kind, present)


@inline_kernel
def _change_of_location(
    neighbourhood: Neighbourhood, layout: Layout, kind: int, present: Move, bits: np.uint64
) -> Move:
    """Return the move that takes the first machine to the target, and any machine that is there to its location."""
    machine, here, cell, other, target, other_cell = present
    if kind == MoveKind.SWAP_BOTH.value:
        if cell >= 0 and other_cell >= 0:
            cell, other_cell = other_cell, cell
        else:
            side = _pick(bits, SIDE_FIELD, min(4, neighbourhood.nearest.shape[1]))
            cell_beside = layout.cell_at[neighbourhood.nearest[target, side]]
            if _may_join(neighbourhood, layout, cell, cell_beside):
                cell = cell_beside
    if here == target or not neighbourhood.is_free[target]:
        return NO_MOVE
    return Move(machine, target, cell, other, here, other_cell)


@inline_kernel
def _change_of_cell(neighbourhood: Neighbourhood, layout: Layout, kind: int, present: Move) -> tuple[Move, Move]:
    """Return the move that puts the first machine in the second's cell, alone or in exchange, and its undoing."""
    machine, here, cell, other, target, other_cell = present
    if cell < 0 or other_cell < 0 or cell == other_cell:
        return NO_MOVE, NO_MOVE
    if kind == MoveKind.JOIN_CELL.value and _may_join(neighbourhood, layout, cell, other_cell):
        undo = Move(machine, here, cell, NOBODY, target, NO_CELL)
        return Move(machine, here, other_cell, NOBODY, target, cell), undo
    return Move(machine, here, other_cell, other, target, cell), present


@inline_kernel
def _may_join(neighbourhood: Neighbourhood, layout: Layout, old_cell: int, new_cell: int) -> bool:
    """Say whether the limits on size let a machine leave one cell for another."""
    if old_cell < 0 or new_cell < 0:
        return False
    return layout.size[old_cell] > neighbourhood.min_size and layout.size[new_cell] < neighbourhood.max_size


@inline_kernel
def make_move(layout: Layout, move: Move) -> None:
    """Clear the first machine's location, and give each of the move's machines its new location and cell."""
    vacated = layout.location_of[move.first]
    layout.machine_at[vacated] = NOBODY
    layout.cell_at[vacated] = NO_CELL
    for machine, location, cell in (move[:3], move[3:]):
        if machine != NOBODY:
            layout.size[layout.cell_of[machine]] -= 1
            layout.size[cell] += 1
            layout.location_of[machine] = location
            layout.cell_of[machine] = cell
            layout.machine_at[location] = machine
            layout.cell_at[location] = cell

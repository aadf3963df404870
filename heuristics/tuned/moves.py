"""Drawing a move and making it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.jit import inline_kernel
from ..rng import FIELD_BITS, field
from .problem import Places
from .walk import NOBODY, Layout

# Two machines exchange their places, both places and cells, or their cells; or one joins the other's cell.
# Where the place is empty or a shared machine's, BOTH makes the machine join a cell that is beside it.
PLACES, BOTH, CELLS, JOIN = range(4)
ANYWHERE = 0
# The fields of a step's random bits.
MACHINE, TARGET, KIND, SIDE, ALLOWANCE = range(5)


class Exchange(NamedTuple):
    """One machine, or two, each with its new location and cell. `first` is NOBODY for a draw that changes nothing."""

    first: int
    first_location: int
    first_cell: int
    second: int
    second_location: int
    second_cell: int


@inline_kernel
def _pick(bits: np.uint64, number: int, among: int) -> int:
    return (field(bits, number) * among) >> FIELD_BITS


@inline_kernel
def draw(places: Places, layout: Layout, menu: Ints, bits: np.uint64) -> Exchange:
    """A move that keeps to the fixed and blocked places and to the cell sizes.

    Each row of `menu` is a kind of move, and how many of the nearest locations its target is drawn from, or ANYWHERE.
    """
    entry = _pick(bits, KIND, len(menu))
    kind, reach = menu[entry, 0], menu[entry, 1]
    if kind <= BOTH:
        first = places.free_machines[_pick(bits, MACHINE, len(places.free_machines))]
        there = places.free_locations[_pick(bits, TARGET, len(places.free_locations))]
    else:
        first = _pick(bits, MACHINE, len(layout.cell_of))
        there = layout.location_of[_pick(bits, TARGET, len(layout.cell_of))]
    here = layout.location_of[first]
    if reach != ANYWHERE:
        there = places.nearest[here, _pick(bits, TARGET, reach)]
    second, cell, other_cell = layout.machine_at[there], layout.cell_at[here], layout.cell_at[there]
    in_cells = cell >= 0 and other_cell >= 0
    if kind > BOTH:
        alone = kind == JOIN and _may_join(places, layout, cell, other_cell)
        changes = in_cells and cell != other_cell
        return Exchange(first if changes else NOBODY, here, other_cell, NOBODY if alone else second, there, cell)
    if kind == BOTH and in_cells:
        cell, other_cell = other_cell, cell
    elif kind == BOTH:
        host = layout.cell_at[places.nearest[there, _pick(bits, SIDE, min(4, places.nearest.shape[1]))]]
        cell = host if _may_join(places, layout, cell, host) else cell
    return Exchange(first if here != there and places.is_free[there] else NOBODY, there, cell, second, here, other_cell)


@inline_kernel
def _may_join(places: Places, layout: Layout, cell: int, host: int) -> bool:
    return cell >= 0 and host >= 0 and layout.size[cell] > places.min_size and layout.size[host] < places.max_size


@inline_kernel
def inverse(layout: Layout, move: Exchange) -> Exchange:
    """What will undo a move that is about to be made."""
    here = layout.location_of[move.first]
    there = move.second_location if move.first_location == here else move.first_location
    second_cell = -1 if move.second == NOBODY else layout.cell_at[there]
    return Exchange(move.first, here, layout.cell_at[here], move.second, there, second_cell)


@inline_kernel
def make(layout: Layout, move: Exchange) -> None:
    left = layout.location_of[move.first]
    layout.machine_at[left], layout.cell_at[left] = NOBODY, -1
    for machine, location, cell in (move[:3], move[3:]):
        if machine != NOBODY:
            layout.size[layout.cell_of[machine]] -= 1
            layout.size[cell] += 1
            layout.location_of[machine], layout.cell_of[machine] = location, cell
            layout.machine_at[location], layout.cell_at[location] = machine, cell

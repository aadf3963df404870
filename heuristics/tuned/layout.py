"""Where the machines of one walk stand, on a floor whose locations each hold one machine of any kind."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Ints, ShopArrays
from ..routing import NO_CELL, Router
from ..rules import Rules

NOBODY = -1  # as an index it is an array's last entry, which is kept spare where that matters


class Layout(NamedTuple):
    """Where each machine is. Locations and cell sizes are always feasible; the other rules may be broken on the way."""

    location_of: Ints
    cell_of: Ints  # NO_CELL for a shared machine
    machine_at: Ints  # [location] or NOBODY
    cell_at: Ints  # [location + 1] or NO_CELL
    size: Ints  # [cell + 1]
    violations: Ints  # [cell + 1] its machines outside its largest connected piece, and last the broken pairs


def new_layout(shop: ShopArrays, router: Router, rules: Rules) -> Layout:
    """Make a layout on the router's and the rules' own arrays, so that they see each move."""
    return Layout(
        location_of=router.location_of,
        cell_of=router.cell_of,
        machine_at=np.zeros(len(shop.transport_cost), np.int64),
        cell_at=rules.cell_at,
        size=np.zeros(shop.cell_count + 1, np.int64),
        violations=np.zeros(shop.cell_count + 1, np.int64),
    )


def place_machines(layout: Layout, location_of: Ints, cell_of: Ints) -> None:
    """Clear the floor, and put each machine at its location and in its cell."""
    layout.location_of[:] = location_of
    layout.cell_of[:] = cell_of
    layout.machine_at[:] = NOBODY
    layout.machine_at[location_of] = np.arange(len(cell_of))
    layout.cell_at[:] = NO_CELL
    layout.cell_at[location_of] = cell_of
    # The remainder counts the machines of no cell in the spare last entry.
    layout.size[:] = np.bincount(cell_of % len(layout.size), minlength=len(layout.size))

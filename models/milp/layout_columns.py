"""What the decomposition knows of the fast formulation, beyond its matrices."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .program import Ints

Mask = NDArray[np.bool_]
Layouts = NDArray[np.int8]  # [machine, layout], the location of each machine


class CellColumns(NamedTuple):
    """The columns that a partition of the machines into cells decides, and all those partitions."""

    sets: Ints  # [set], the column of `is_cell`
    mates: Ints  # the columns of `mates`
    mates_within: Any  # [set, column of `mates`], a sparse matrix with 1 where the set holds both machines
    pairs_within: Any  # [set, pair], the same for the pairs that parts use
    partitions: Ints  # [partition, cell], the number of a set; empty if there are too many partitions to list
    is_cell_row: Mask  # [row], true if the row only says which machines are mates


class LayoutColumns(NamedTuple):
    """The columns that a layout decides, and the rules that it obeys. Machines, locations and levels count from 0."""

    places: Ints  # [machine, location], the column of `M`
    levels: Ints  # [pair, level, 2], the columns of `mates_at` and `apart_at`
    pairs: list[tuple[int, int]]  # the machines of each pair that parts use
    level_of_trip: Layouts  # [origin, destination]
    may_stand: Mask  # [machine, location]
    in_order: list[tuple[int, int]]  # like machines, of which the first stands at the lower location
    is_layout_row: Mask  # [row], true if the row speaks of places and levels alone
    row_groups: Ints  # [row], the same number for all the rows on what one use pays
    row_levels: Ints  # [row], for a row on what a use pays, the column of `mates_at` at the level that needs it, or -1
    cells: CellColumns

    def levels_in(self, layouts: Layouts) -> Layouts:
        """The true level of each pair in each layout, as [pair, layout]."""
        by_trip = self.level_of_trip.ravel()
        origins = layouts.astype(np.int16) * len(self.level_of_trip)
        return np.array([by_trip.take(origins[one] + layouts[other]) for one, other in self.pairs])

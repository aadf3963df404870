"""Finding the layout's variables of the fast formulation among the columns of its matrices."""

from __future__ import annotations

from itertools import islice, pairwise
from typing import Any

import numpy as np
from scipy import sparse

from .fast_symmetry import Symmetry
from .layout_columns import CellColumns, LayoutColumns, Mask
from .matrices import Matrices
from .partitions import all_partitions
from .program import Ints
from .routes import Pair
from .transport import Transport

# The rows that speak of places and levels alone. A mistake in this list costs time, and cannot spoil a bound.
LAYOUT_ROWS = (
    "one_location",
    "location_not_shared",
    "rule_blocked",
    "rule_fixed",
    "floor_symmetry",
    "copies_in_order",
    "one_level",
    "near_only_if_placed_near",
    "few_near_a_machine",
    "few_near",
)
# The rows that only say which machines are mates. The same holds for this list.
CELL_ROWS = ("cell_count", "one_set", "mates_share_set", "mates_at_one_level")
# With more partitions into cells than this, none are listed.
MOST_PARTITIONS = 300_000


def layout_columns(model: Any, transport: Transport, symmetry: Symmetry, matrices: Matrices) -> LayoutColumns:
    """Describe to the decomposition a model that costs moves by unit costs."""
    column = matrices.column
    machines = list(model.machines)
    pairs = list(model.one_level)
    places = [[column(model.M[at, name]) for at in transport.locations] for name in machines]
    levels = [[(column(model.mates_at[p, t]), column(model.apart_at[p, t])) for t in model.levels] for p in pairs]
    in_order = [pair for kind in symmetry.kinds for pair in pairwise(kind)]
    # A location's cost to itself may be anything, and no layout has that trip.
    level_of_trip = np.searchsorted(transport.levels, transport.matrix).clip(max=len(transport.levels) - 1)
    return LayoutColumns(
        places=np.array(places),
        levels=np.array(levels),
        pairs=[(machines.index(one), machines.index(other)) for one, other in pairs],
        level_of_trip=level_of_trip.astype(np.int8),
        may_stand=_may_stand(machines, transport, symmetry),
        in_order=[(machines.index(earlier), machines.index(later)) for earlier, later in in_order],
        is_layout_row=np.array([row.parent_component().local_name in LAYOUT_ROWS for row in matrices.rows]),
        row_groups=_row_groups(model, matrices.rows),
        row_levels=np.array([_level_of_row(model, row, matrices) for row in matrices.rows]),
        cells=_cell_columns(model, transport.shop.cells.count, pairs, matrices),
    )


def _cell_columns(model: Any, count: int, pairs: list[Pair], matrices: Matrices) -> CellColumns:
    """Describe the sets that may be cells, and list the partitions into `count` of them."""
    sets = [tuple(model.members[number]) for number in model.is_cell]
    partitions = list(islice(all_partitions(sets, count), MOST_PARTITIONS + 1))
    return CellColumns(
        sets=np.array([matrices.column(each) for each in model.is_cell.values()], np.int64),
        mates=np.array([matrices.column(each) for each in model.mates.values()], np.int64),
        mates_within=_within(sets, list(model.mates)),
        pairs_within=_within(sets, pairs),
        partitions=np.array(partitions if len(partitions) <= MOST_PARTITIONS else [], np.int64),
        is_cell_row=np.array([row.parent_component().local_name in CELL_ROWS for row in matrices.rows]),
    )


def _within(sets: list[tuple[str, ...]], pairs: list[Pair]) -> Any:
    """Tabulate whether each set holds both machines of each pair."""
    holds = [[one in members and other in members for one, other in pairs] for members in sets]
    return sparse.csr_array(np.array(holds, np.float64))


def _may_stand(machines: list[str], transport: Transport, symmetry: Symmetry) -> Mask:
    """Tabulate where each machine may stand, given the fixed places and the one mirror image that the model keeps."""
    may_stand = np.ones((len(machines), len(transport.locations)), bool)
    for name, location in transport.fixed.items():
        may_stand[machines.index(name)] = [at == location for at in transport.locations]
    for location in symmetry.mirrored_locations():
        may_stand[machines.index(symmetry.pivot[0]), transport.index[location]] = False
    return may_stand


def _level_of_row(model: Any, row: Any, matrices: Matrices) -> int:
    """Find the column of `mates_at` for the pair and the level of a row on what a use pays. Other rows get -1."""
    if row.parent_component() is not model.pays:
        return -1
    _, pair, level, _ = row.index()
    return matrices.column(model.mates_at[pair, level])


def _row_groups(model: Any, rows: list[Any]) -> Ints:
    """Give the rows on what one use pays one number, and each other row a number of its own."""
    group_of_use: dict[object, int] = {}
    groups = []
    for number, row in enumerate(rows):
        is_payment = row.parent_component() is model.pays
        groups.append(group_of_use.setdefault(row.index()[0], number) if is_payment else number)
    return np.array(groups)

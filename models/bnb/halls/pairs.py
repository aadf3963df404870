"""What each move may still cost in a hall, where two machines cannot take locations at which they would overlap."""

from __future__ import annotations

import numpy as np

from ....runtime.arrays import Floats
from ....runtime.jit import inline_kernel, inner_kernel
from ..domains import start_pair
from ..floor_costs import FORTH, FloorCosts
from ..lanes import LANES, doubles, lesser, load, lowest
from ..workspace import Workspace
from .boxes import box_in, envelope_at, infinite_if_overlapping, overlaps
from .extents import is_confined
from .floor import AISLE
from .workspace import HallWork

# A pair's likely excess, which only guides the caps and prices, is this share of the greatest that it can have.
LIKELY_SHARE_OF_SPAN = 0.3
# It is no more than this many of the hall's usual steps.
LIKELY_STEPS = 0.5
# The pairs of a machine that has several aisles left are measured again once its domain has shrunk to this share.
SHARE_LEFT_WHEN_DUE = 0.5


@inner_kernel
def measure_pairs(costs: FloorCosts, work: Workspace, hall: HallWork, frame: int) -> bool:
    """Set each pair's least, greatest and likely transport cost. Returns False if two machines are sure to overlap.

    The parent's figures hold too, and are kept where the domains have changed little.
    """
    measures = hall.measures
    machines = len(measures.is_due)
    _mark_due_machines(work, hall, frame)
    for one in range(machines):
        for other in range(one + 1, machines):
            pair = one * machines + other
            least = measures.least_transport[frame - 1, pair]
            most = measures.most_transport[frame - 1, pair]
            if measures.is_due[one] or measures.is_due[other]:
                rows, columns = as_rows_and_columns(work, hall, one, other)
                least, most = _measure_pair(costs, work, hall, work.frames.excluded[frame], rows, columns)
            if least == np.inf:
                return False
            measures.least_transport[frame, pair] = least
            measures.most_transport[frame, pair] = most
            work.pairs.least_transport[pair] = least
            work.pairs.most_transport[pair] = most
            likely_excess = min(LIKELY_SHARE_OF_SPAN * (most - least), LIKELY_STEPS * hall.floor.usual_step)
            start_pair(work.pairs, machines, pair, likely_excess)
    return True


@inline_kernel
def _mark_due_machines(work: Workspace, hall: HallWork, frame: int) -> None:
    """Mark the machines whose domains have shrunk enough. Within one aisle any change is, so a leaf is exact."""
    measures = hall.measures
    for machine in range(len(measures.is_due)):
        size = work.domains.size[machine]
        size_before = measures.size[frame - 1, machine]
        if is_confined(hall, AISLE, machine):
            is_due = size != size_before
        else:
            is_due = size_before == 0 or size <= SHARE_LEFT_WHEN_DUE * size_before
        measures.is_due[machine] = is_due
        measures.size[frame, machine] = size if is_due else size_before


@inline_kernel
def as_rows_and_columns(work: Workspace, hall: HallWork, one: int, other: int) -> tuple[int, int]:
    """Return first the machine whose locations are taken one by one, and then that whose are taken in blocks."""
    extents = hall.extents
    size = work.domains.size
    one_in_rows = size[one] * (extents.end[other] - extents.start[other] + LANES)
    other_in_rows = size[other] * (extents.end[one] - extents.start[one] + LANES)
    if size[one] == 1 or (size[other] > 1 and one_in_rows <= other_in_rows):
        return one, other
    return other, one


@inline_kernel
def _measure_pair(
    costs: FloorCosts, work: Workspace, hall: HallWork, excluded: Floats, rows: int, columns: int
) -> tuple[float, float]:
    """Return the least and the greatest transport cost between two machines, wherever they do not overlap."""
    extents = hall.extents
    hull = box_in(extents.hull, columns)
    least = doubles(np.inf)
    negated_most = doubles(0.0)
    for position in range(work.domains.size[rows]):
        here = work.domains.locations[rows, position]
        envelope = envelope_at(hall.floor, rows, here)
        may_overlap = overlaps(envelope, hull)
        for start in range(extents.start[columns], extents.end[columns], LANES):
            infinite_if_barred = load(excluded, (columns, start))
            if may_overlap:
                infinite_if_barred = infinite_if_barred + infinite_if_overlapping(hall.floor, envelope, columns, start)
            transport = load(costs.transport, (FORTH, here, start))
            least = lesser(least, infinite_if_barred + transport)
            negated_most = lesser(negated_most, infinite_if_barred - transport)
    return lowest(least), -lowest(negated_most)

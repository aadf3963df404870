"""Simulated annealing over the cells of machines. Parts follow: each is always in the cell where it gains most.

In a cell of `size` machines, of which it visits `n`, a part gains `n * ONE - size * charge`. Where
`charge / ONE = e / (1 + e)`, cells have an efficacy above `e` if all parts together gain more than `ones * charge`.
"""

from __future__ import annotations

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.grouping.partitions import CellLimits, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from ..rng import Stream, below, uniform

ONE = 2**20  # the gain of a visit. A part's visits to the most machines that a matrix may have still fit 32 bits.
LOWEST_GAIN = -(2**31)
UNREACHED = 2**60  # the loss of a chain of transfers that does not exist
NO_PART = -1

RELATED_SHARE = 0.6  # of moves have a second machine that shares a part with the first
# The kinds of move, by the share of draws up to which each is taken. The rest are mergers.
RELOCATE_UP_TO = 0.62
SWAP_UP_TO = 0.86
SPLIT_UP_TO = 0.97
NEW_CELL_UP_TO = RELOCATE_UP_TO / 3  # the relocations that may open a cell


class MoveKind(IntEnum):
    """Which machines go from the first machine's cell to the target cell."""

    RELOCATE = 0  # the first alone
    SWAP = 1  # the first, and the second comes back
    SPLIT = 2  # the first, with all that one of its parts visits
    MERGE = 3  # all


class Visits(NamedTuple):
    """The ones of the matrix, listed by machine and again by part."""

    first_part: Ints  # [machine + 1]
    part: Ints
    first_machine: Ints  # [part + 1]
    machine: Ints


class Cells(NamedTuple):
    """Where the machines are. A cell of size 0 does not exist."""

    cell_of: Ints  # [machine]
    size: Ints  # [cell]
    visited: NDArray[np.int32]  # [cell, part] ONE for each machine of the cell that the part visits
    gain: NDArray[np.int32]  # [part] in its best cell
    proposal: Ints  # [machine] its cell after the move that is being tried; exchanged with `cell_of` to make it


class Families(NamedTuple):
    """The parts' cells, and room for the shortest paths that give each cell its fewest parts."""

    family_of: Ints  # [part]
    size: Ints  # [cell] its number of parts
    loss: Ints  # [cell] the least loss of a chain of transfers that brings it a part from a cell with one to spare
    arrival: Ints  # [cell] the part that the chain brings, or NO_PART


@hot_kernel(unroll=True)
def anneal(
    visits: Visits,
    limits: CellLimits,
    cells: Cells,
    families: Families,
    stream: Stream,
    charge: int,
    best_gain: int,
    temperature: float,
    cooling: float,
    moves: int,
    best: Ints,
) -> int:
    """Try so many moves by the Metropolis rule, multiplying the temperature by `cooling` before each.

    Cells that beat `best_gain` raise it, and are copied to `best`. Returns it.
    """
    current = _unconstrained_gain(cells, charge, limits.residual)
    no_cutoff = int(np.int64(UNREACHED))  # For a plain constant, Numba would compile `_filling_loss` twice.
    current -= _filling_loss(cells, families, charge, limits.min_parts, no_cutoff)
    for tried in range(moves + 1):  # The last turn only looks at what the last move has left.
        if current > best_gain:
            best_gain = current
            for machine in range(len(best)):
                best[machine] = cells.cell_of[machine]
        temperature *= cooling
        if tried == moves or not _propose(visits, limits, cells, stream):
            continue
        threshold = current + int(temperature * math.log(1.0 - uniform(stream)))
        _toggle_proposal(visits, cells)
        gain = _unconstrained_gain(cells, charge, limits.residual)
        if gain >= threshold:
            gain -= _filling_loss(cells, families, charge, limits.min_parts, gain - threshold)
        if gain >= threshold:
            current = gain
        else:
            _toggle_proposal(visits, cells)
    return best_gain


@inline_kernel(unroll=True)
def _propose(visits: Visits, limits: CellLimits, cells: Cells, stream: Stream) -> bool:
    """Draw a move of machines between two cells, and write it in `cells.proposal`.

    If both machines drawn are in one cell, the target is a new cell. Returns whether the move changes something and
    keeps to the limits.
    """
    machine = below(stream, len(cells.cell_of))
    other = below(stream, len(cells.cell_of))
    part = NO_PART
    if visits.first_part[machine] < visits.first_part[machine + 1]:
        part = visits.part[_draw_index(visits.first_part, machine, stream)]
        if uniform(stream) < RELATED_SHARE:
            other = visits.machine[_draw_index(visits.first_machine, part, stream)]
    kind_draw = uniform(stream)
    kind = _move_kind(kind_draw)

    source = cells.cell_of[machine]
    target = cells.cell_of[other]
    cell_count, vacant_cell = _count_cells(cells.size)
    if source == target:
        may_open_cell = kind_draw < NEW_CELL_UP_TO or kind == MoveKind.SPLIT
        if vacant_cell < 0 or not may_open_cell:
            return False
        target = vacant_cell
    _write_proposal(visits, cells, kind, machine, other, part, target)
    return _keeps_limits(limits, cells, cell_count, source, target)


@inline_kernel(unroll=True)
def _draw_index(first: Ints, owner: int, stream: Stream) -> int:
    """Draw one of the owner's entries in a list whose offsets are `first`."""
    return first[owner] + below(stream, first[owner + 1] - first[owner])


@inline_kernel(unroll=True)
def _move_kind(draw: float) -> MoveKind:
    """Turn a random number between 0 and 1 into a kind of move."""
    if draw < RELOCATE_UP_TO:
        return MoveKind.RELOCATE
    if draw < SWAP_UP_TO:
        return MoveKind.SWAP
    return MoveKind.SPLIT if draw < SPLIT_UP_TO else MoveKind.MERGE


@inline_kernel(unroll=True)
def _count_cells(size: Ints) -> tuple[int, int]:
    """Count the cells that have machines, and find the first that has none, or -1."""
    count = 0
    vacant = -1
    for cell in range(len(size) - 1, -1, -1):
        if size[cell]:
            count += 1
        else:
            vacant = cell
    return count, vacant


@inline_kernel(unroll=True)
def _write_proposal(
    visits: Visits, cells: Cells, kind: MoveKind, machine: int, other: int, part: int, target: int
) -> None:
    """Write down every machine's cell after a move of this kind, which takes `machine` to the target cell."""
    cell_of = cells.cell_of
    proposal = cells.proposal
    source = cell_of[machine]
    rest_goes_to = target if kind == MoveKind.MERGE else source
    for each in range(len(cell_of)):
        proposal[each] = rest_goes_to if cell_of[each] == source else cell_of[each]
    proposal[machine] = target
    if kind == MoveKind.SWAP:
        proposal[other] = source
    elif kind == MoveKind.SPLIT and part != NO_PART:
        for index in range(visits.first_machine[part], visits.first_machine[part + 1]):
            if cell_of[visits.machine[index]] == source:
                proposal[visits.machine[index]] = target


@inline_kernel(unroll=True)
def _keeps_limits(limits: CellLimits, cells: Cells, cell_count: int, source: int, target: int) -> bool:
    """Say whether the proposal leaves the number of cells, and the sizes of the two that it changes, within limits."""
    source_size = 0
    for machine in range(len(cells.proposal)):
        source_size += cells.proposal[machine] == source
    target_size = cells.size[source] + cells.size[target] - source_size
    if cells.size[target] == 0:
        cell_count += 1
    if source_size == 0:
        cell_count -= 1
    elif source_size < limits.min_size:
        return False
    return limits.fewest_cells <= cell_count <= limits.most_cells and limits.min_size <= target_size <= limits.max_size


@inner_kernel(unroll=True)
def _toggle_proposal(visits: Visits, cells: Cells) -> None:
    """Make the proposed move, and leave the old cells as the proposal, so that doing this again takes it back."""
    for machine in range(len(cells.cell_of)):
        source = cells.cell_of[machine]
        target = cells.proposal[machine]
        if source != target:
            cells.cell_of[machine] = target
            cells.proposal[machine] = source
            cells.size[source] -= 1
            cells.size[target] += 1
            for index in range(visits.first_part[machine], visits.first_part[machine + 1]):
                cells.visited[source, visits.part[index]] -= ONE
                cells.visited[target, visits.part[index]] += ONE


@inner_kernel(unroll=True)
def _unconstrained_gain(cells: Cells, charge: int, residual: bool) -> int:
    """Find each part's gain in its best cell, whether or not that leaves a cell short of parts, and return the sum."""
    gain = cells.gain
    for part in range(len(gain)):
        gain[part] = 0 if residual else LOWEST_GAIN
    for cell in range(len(cells.size)):
        if cells.size[cell]:
            visited = cells.visited[cell]
            cell_charge = np.int32(charge * cells.size[cell])
            for part in range(len(gain)):
                gain[part] = max(gain[part], np.int32(visited[part] - cell_charge))
    total = 0
    for part in range(len(gain)):
        total += int(gain[part])
    return total


@inner_kernel(unroll=True)
def _filling_loss(cells: Cells, families: Families, charge: int, min_parts: int, cutoff: int) -> int:
    """Return the least gain that is given up so that each cell has its fewest parts, or any figure above `cutoff`.

    Successive shortest paths: each brings one part to a cell that is short, and keeps the assignment the best there
    is for the sizes of the families that it leaves.
    """
    if min_parts == 0:
        return 0
    _assign_best_families(cells, families, charge)
    total = 0
    for short_cell in range(len(cells.size)):
        while cells.size[short_cell] and families.size[short_cell] < min_parts and total <= cutoff:
            _find_chains(cells, families, charge, min_parts)
            total += families.loss[short_cell]
            # Make the chain's transfers, from its end back to the cell that has a part to spare.
            cell = short_cell
            while families.arrival[cell] != NO_PART:
                part = families.arrival[cell]
                giver = families.family_of[part]
                families.family_of[part] = cell
                cell = giver
            families.size[short_cell] += 1
            families.size[cell] -= 1
    return total


@inline_kernel(unroll=True)
def _assign_best_families(cells: Cells, families: Families, charge: int) -> None:
    """Put each part in the last cell that gives it its best gain, and count each cell's parts."""
    family_of = families.family_of
    for cell in range(len(cells.size)):
        families.size[cell] = 0
        if cells.size[cell]:
            visited = cells.visited[cell]
            cell_charge = np.int32(charge * cells.size[cell])
            for part in range(len(cells.gain)):
                is_best = np.int32(visited[part] - cell_charge) == cells.gain[part]
                family_of[part] = cell if is_best else family_of[part]
    for part in range(len(cells.gain)):
        families.size[family_of[part]] += 1


@inner_kernel(unroll=True)
def _find_chains(cells: Cells, families: Families, charge: int, min_parts: int) -> None:
    """Find each cell's cheapest chain of transfers from a cell with a part to spare, by Bellman and Ford's method."""
    loss = families.loss
    for cell in range(len(cells.size)):
        loss[cell] = 0 if families.size[cell] > min_parts else UNREACHED
        families.arrival[cell] = NO_PART
    has_improved = True
    while has_improved:
        has_improved = False
        for cell in range(len(cells.size)):
            if cells.size[cell] == 0 or families.size[cell] > min_parts:
                continue
            for part in range(len(families.family_of)):
                giver = families.family_of[part]
                lost_visits = int(cells.visited[giver, part]) - int(cells.visited[cell, part])
                transfer_loss = lost_visits - charge * (cells.size[giver] - cells.size[cell])
                if loss[giver] < UNREACHED and loss[giver] + transfer_loss < loss[cell]:
                    loss[cell] = loss[giver] + transfer_loss
                    families.arrival[cell] = part
                    has_improved = True

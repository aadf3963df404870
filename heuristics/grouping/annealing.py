"""Simulated annealing over the cells of machines. Parts follow: each is always in the cell where it gains most.

In a cell of `size` machines, of which it visits `n`, a part gains `n * ONE - size * charge`. Where
`charge / ONE = e / (1 + e)`, cells have an efficacy above `e` if all parts together gain more than `ones * charge`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.grouping.partitions import CellLimits, Ints
from ...runtime.jit import hot_kernel, inner_kernel
from ..rng import Stream, below, uniform

# The visits of a part to the most machines that a matrix may have still fit 32 bits.
ONE = 2**20
LOWEST = -(2**31)
UNREACHED = 2**60

# The kinds of move, by the share of draws up to which each is taken.
RELOCATE, SWAP, SPLIT, MERGE = 0.62, 0.86, 0.97, 1.0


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


class Filling(NamedTuple):
    """Room for the shortest paths that give each cell its fewest parts."""

    family_of: Ints  # [part]
    members: Ints  # [cell]
    loss: Ints  # [cell] the least loss of a chain of transfers that brings it a part from a cell with one to spare
    arrival: Ints  # [cell] the part that the chain brings, or -1


@hot_kernel(unroll=True)
def anneal(
    visits: Visits,
    limits: CellLimits,
    cells: Cells,
    filling: Filling,
    stream: Stream,
    charge: int,
    record: int,
    temperature: float,
    cooling: float,
    moves: int,
    best: Ints,
) -> int:
    """Try so many moves, and return the highest gain. Cells that beat `record` raise it, and are copied to `best`."""
    current = _free_gain(cells, charge, limits.residual) - _filling_loss(cells, filling, charge, limits, UNREACHED)
    for tried in range(moves + 1):
        if current > record:
            record = current
            for machine in range(len(best)):
                best[machine] = cells.cell_of[machine]
        temperature *= cooling
        if tried == moves or not _propose(visits, limits, cells, stream):
            continue
        needed = current + int(temperature * math.log(1.0 - uniform(stream)))
        _exchange(visits, cells)
        gain = _free_gain(cells, charge, limits.residual)
        if gain >= needed:
            gain -= _filling_loss(cells, filling, charge, limits, gain - needed)
        if gain >= needed:
            current = gain
        else:
            _exchange(visits, cells)
    return record


@inner_kernel(unroll=True)
def _propose(visits: Visits, limits: CellLimits, cells: Cells, stream: Stream) -> bool:
    """Draw a move of machines between two cells. Returns whether it changes something and keeps to the limits."""
    cell_of, proposal, size = cells.cell_of, cells.proposal, cells.size
    machines = len(cell_of)
    machine, other, part = below(stream, machines), below(stream, machines), -1
    if visits.first_part[machine] < visits.first_part[machine + 1]:
        part = visits.part[_among(visits.first_part, machine, stream)]
        if uniform(stream) < 0.6:
            other = visits.machine[_among(visits.first_machine, part, stream)]
    source, target, kind = cell_of[machine], cell_of[other], uniform(stream)
    existing, vacant = 0, -1
    for cell in range(len(size) - 1, -1, -1):
        if size[cell]:
            existing += 1
        else:
            vacant = cell
    if source == target:
        if vacant < 0 or (kind >= RELOCATE / 3 and not SWAP <= kind < SPLIT):
            return False
        target = vacant

    for each in range(machines):
        proposal[each] = target if kind >= SPLIT and cell_of[each] == source else cell_of[each]
    proposal[machine] = target
    if RELOCATE <= kind < SWAP:
        proposal[other] = source
    elif SWAP <= kind < SPLIT and part >= 0:
        for at in range(visits.first_machine[part], visits.first_machine[part + 1]):
            if cell_of[visits.machine[at]] == source:
                proposal[visits.machine[at]] = target

    staying = 0
    for each in range(machines):
        staying += proposal[each] == source
    joined = size[source] + size[target] - staying
    existing += int(size[target] == 0) - int(staying == 0)
    return (
        limits.fewest_cells <= existing <= limits.most_cells
        and limits.min_size <= joined <= limits.max_size
        and (staying == 0 or staying >= limits.min_size)
    )


@inner_kernel(unroll=True)
def _among(first: Ints, owner: int, stream: Stream) -> int:
    return first[owner] + below(stream, first[owner + 1] - first[owner])


@inner_kernel(unroll=True)
def _exchange(visits: Visits, cells: Cells) -> None:
    """Make the proposed move. Doing this again takes it back."""
    cell_of, proposal, visited = cells.cell_of, cells.proposal, cells.visited
    for machine in range(len(cell_of)):
        source, target = cell_of[machine], proposal[machine]
        if source != target:
            cell_of[machine], proposal[machine] = target, source
            cells.size[source] -= 1
            cells.size[target] += 1
            for at in range(visits.first_part[machine], visits.first_part[machine + 1]):
                visited[source, visits.part[at]] -= ONE
                visited[target, visits.part[at]] += ONE


@inner_kernel(unroll=True)
def _free_gain(cells: Cells, charge: int, residual: bool) -> int:
    """The total gain where no cell needs parts."""
    gain = cells.gain
    for part in range(len(gain)):
        gain[part] = 0 if residual else LOWEST
    for cell in range(len(cells.size)):
        if cells.size[cell]:
            visited, fee = cells.visited[cell], np.int32(charge * cells.size[cell])
            for part in range(len(gain)):
                gain[part] = max(gain[part], np.int32(visited[part] - fee))
    total = 0
    for part in range(len(gain)):
        total += int(gain[part])
    return total


@inner_kernel(unroll=True)
def _filling_loss(cells: Cells, filling: Filling, charge: int, limits: CellLimits, bearable: int) -> int:
    """The least gain that is given up so that each cell has its fewest parts, or else any figure above `bearable`.

    Successive shortest paths: each brings one part to a cell that is short, and keeps the assignment the best there
    is for the numbers of members that it leaves.
    """
    if limits.min_parts == 0:
        return 0
    family_of, members, size, gain = filling.family_of, filling.members, cells.size, cells.gain
    for cell in range(len(size)):
        members[cell] = 0
        if size[cell]:
            visited, fee = cells.visited[cell], np.int32(charge * size[cell])
            for part in range(len(gain)):
                family_of[part] = cell if np.int32(visited[part] - fee) == gain[part] else family_of[part]
    for part in range(len(gain)):
        members[family_of[part]] += 1
    total = 0
    for short in range(len(size)):
        while size[short] and members[short] < limits.min_parts and total <= bearable:
            _find_chains(cells, filling, charge, limits.min_parts)
            total += filling.loss[short]
            cell = short
            while filling.arrival[cell] >= 0:
                giver = family_of[filling.arrival[cell]]
                family_of[filling.arrival[cell]] = cell
                cell = giver
            members[short] += 1
            members[cell] -= 1
    return total


@inner_kernel(unroll=True)
def _find_chains(cells: Cells, filling: Filling, charge: int, min_parts: int) -> None:
    """Bellman and Ford's method, from the cells that have a part to spare to those that have not."""
    size, visited, loss = cells.size, cells.visited, filling.loss
    for cell in range(len(size)):
        loss[cell] = 0 if filling.members[cell] > min_parts else UNREACHED
        filling.arrival[cell] = -1
    shortened = True
    while shortened:
        shortened = False
        for cell in range(len(size)):
            if size[cell] == 0 or filling.members[cell] > min_parts:
                continue
            for part in range(len(filling.family_of)):
                giver = filling.family_of[part]
                step = int(visited[giver, part]) - int(visited[cell, part]) - charge * (size[giver] - size[cell])
                if loss[giver] < UNREACHED and loss[giver] + step < loss[cell]:
                    loss[cell], filling.arrival[cell], shortened = loss[giver] + step, part, True

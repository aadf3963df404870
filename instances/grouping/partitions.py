"""Groupings as arrays, for the methods: the limits as plain numbers, and the best cells for parts given the machines'.

Cells count from 0 here. A part in `NO_CELL` is with no machine, which only the residual variant allows.

A part's *family* is its cell. A *void* is a 0 inside a cell, and an *exception* is a 1 outside. *Efficacy* is the ones
inside over all ones plus voids. The *residual* variant lets a cell lack machines or parts. Dinkelbach's iteration
maximises such a ratio by maximising its numerator less the best ratio so far times its denominator.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .matrix import Grouping, Matrix

Ints = NDArray[np.int64]

NO_CELL = -1


class CellLimits(NamedTuple):
    """The rules, for the cells that have machines. They can be met exactly if `fewest_cells <= most_cells`."""

    fewest_cells: int
    most_cells: int
    min_size: int
    max_size: int
    min_parts: int
    residual: bool

    def admit(self, cell_of: Ints) -> bool:
        """Say whether these cells of machines, numbered without a gap, are right in number and size."""
        sizes = np.bincount(cell_of)
        counted = self.fewest_cells <= len(sizes) <= self.most_cells
        return bool(counted and self.min_size <= sizes.min() and sizes.max() <= self.max_size)


class Partition(NamedTuple):
    """A grouping, with its objective as the method that found it has counted it."""

    cell_of: Ints  # [machine]
    family_of: Ints  # [part]
    value: Fraction


def cell_limits(matrix: Matrix) -> CellLimits:
    """Work out the range of each limit that the matrix's rules and size leave."""
    rules = matrix.rules
    machines = len(matrix.machines)
    is_efficacy = rules.objective == "efficacy"
    min_size = rules.min_size or 1
    max_size = min(rules.max_size or machines, machines)
    min_parts = rules.min_parts or (1 if is_efficacy and not rules.residual else 0)
    fewest = math.ceil(machines / max_size)
    most = machines // min_size
    if min_parts:
        most = min(most, len(matrix.parts) // min_parts)
    if rules.cells is not None:
        # The number of cells is exact under efficacy, and only a ceiling under exceptions.
        most = min(most, rules.cells)
        if is_efficacy:
            fewest = max(fewest, rules.cells)
    return CellLimits(fewest, most, min_size, max_size, min_parts, rules.residual)


def better(matrix: Matrix, value: Fraction, other: Fraction) -> bool:
    """Say whether `value` is better than `other` under the matrix's objective."""
    return value > other if matrix.rules.objective == "efficacy" else value < other


def entry_weights(matrix: Matrix, value: Fraction) -> tuple[int, int]:
    """Return what a 1 inside a cell earns and what a void costs, when the aim is to beat `value` (Dinkelbach)."""
    return (value.denominator, value.numerator) if matrix.rules.objective == "efficacy" else (1, 0)


def measured(matrix: Matrix, cell_of: Ints, family_of: Ints) -> Partition:
    """Work out the objective of these cells of machines and parts."""
    incidence = matrix.incidence()
    together = cell_of[:, None] == family_of
    return Partition(cell_of, family_of, _value(matrix, incidence.sum(), incidence[together].sum(), together.sum()))


def _value(matrix: Matrix, ones: int, ones_inside: int, entries_inside: int) -> Fraction:
    """Work out the objective from the counts of all ones, of those inside cells, and of all entries inside cells."""
    if matrix.rules.objective == "exceptions":
        return Fraction(int(ones - ones_inside))
    return Fraction(int(ones_inside), int(ones + entries_inside - ones_inside))


def with_best_families(matrix: Matrix, cell_of: Ints, to_beat: Fraction = Fraction(0)) -> Partition:
    """Find the best grouping that has these cells of machines, of which there may not be too many for the parts.

    `to_beat` only says where Dinkelbach's iteration starts.
    """
    limits = cell_limits(matrix)
    sizes = np.bincount(cell_of)
    incidence = matrix.incidence()
    visits = np.array([incidence[cell_of == cell].sum(axis=0) for cell in range(len(sizes))])

    def place_parts(value: Fraction) -> Partition:
        """Put each part in the cell where it does most to beat this value."""
        reward, penalty = entry_weights(matrix, value)
        family_of = _families((reward + penalty) * visits - penalty * sizes[:, None], limits)
        parts = np.flatnonzero(family_of != NO_CELL)
        ones_inside = visits[family_of[parts], parts].sum()
        entries_inside = sizes[family_of[parts]].sum()
        return Partition(cell_of, family_of, _value(matrix, visits.sum(), ones_inside, entries_inside))

    best = place_parts(to_beat)
    while True:
        found = place_parts(best.value)
        if not better(matrix, found.value, best.value):
            return best
        best = found


def _families(gain: Ints, limits: CellLimits) -> Ints:
    """Give each part the cell where it gains most, except those that fill each cell's minimum at the least loss.

    `gain` is by cell and part. In the residual variant a part that would lose in every cell gets none.
    """
    family_of = gain.argmax(axis=0)
    best = gain.max(axis=0)
    if limits.residual:
        return np.where(best >= 0, family_of, NO_CELL)
    if np.bincount(family_of, minlength=len(gain)).min() < limits.min_parts:
        from scipy.optimize import linear_sum_assignment

        # Each cell has `min_parts` places to fill, and a part loses its best gain less its gain there.
        places, parts = linear_sum_assignment(np.repeat(best - gain, limits.min_parts, axis=0))
        family_of[parts] = places // limits.min_parts
    return family_of


def partition_of(matrix: Matrix, grouping: Grouping) -> Partition:
    """Turn a grouping that obeys the rules into arrays.

    A part whose cell has no machines gets `NO_CELL` in the residual variant, and otherwise joins the first cell.
    """
    number = {cell: at for at, cell in enumerate(sorted(set(grouping.machines.values())))}
    no_machines = NO_CELL if matrix.rules.residual else 0
    cell_of = np.array([number[grouping.machines[name]] for name in matrix.machines])
    return measured(matrix, cell_of, np.array([number.get(grouping.parts[name], no_machines) for name in matrix.parts]))


def grouping_of(matrix: Matrix, partition: Partition) -> Grouping:
    """Turn arrays into a grouping by name, with cells numbered from 1 in the order of their first machines.

    Cells that have parts come first. In the residual variant, all cells without parts are merged into one.
    """
    cells = partition.cell_of.tolist()
    families = partition.family_of.tolist()
    used = set(families)
    if matrix.rules.residual:
        cell_without_parts = NO_CELL - 1
        cells = [cell if cell in used else cell_without_parts for cell in cells]
    order = dict.fromkeys([*(cell for cell in cells if cell in used), *cells, *families])
    number = {cell: at for at, cell in enumerate(order, 1)}
    return Grouping(
        machines={name: number[cell] for name, cell in zip(matrix.machines, cells, strict=True)},
        parts={name: number[cell] for name, cell in zip(matrix.parts, families, strict=True)},
    )

"""Benders cuts: lower bounds on the cost of every design, as functions of its layout. docs/milp.md has the argument."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .layout_columns import CellColumns, LayoutColumns, Layouts
from .program import Floats, Ints, Program

ROUNDING = float(np.finfo(np.float64).eps)
SINGLE_ROUNDING = float(np.finfo(np.float32).eps)
# A cut's tables are lowered by this fraction, which is more than rounding can add to any sum of their entries.
TABLE_MARGIN = 1e-12
# A cut works on about this many sums at once, which then stay in the processor's cache.
SUMS_AT_ONCE = 50_000
# To limit memory, a partition cut takes so few layouts at once that its tables have about this many entries.
TABLE_ENTRIES_AT_ONCE = 1_000_000


class Cut(NamedTuple):
    """No design costs less than the constant, plus an entry for each machine's place and one for each pair's level."""

    constant: float
    by_place: Floats  # [machine, location], never negative
    by_level: Floats  # [pair, level], never negative

    def bounds(self, layouts: Layouts, levels: Layouts) -> Floats:
        """The bound for each of these layouts, in which the pairs have these levels."""
        total = np.zeros(layouts.shape[1])
        for first in range(0, len(total), SUMS_AT_ONCE):
            part = slice(first, first + SUMS_AT_ONCE)
            for entries, chosen in zip((*self.by_place, *self.by_level), (*layouts, *levels), strict=True):
                total[part] += entries.take(chosen[part])
        return self.constant + total


class PartitionCut(NamedTuple):
    """A cut that also depends on the cells, and tries every partition. It is stronger than a `Cut`, but much slower."""

    all_apart: Cut  # the bound if no two machines were mates
    changes: Floats  # [pair, level], what is added if the pair is a pair of mates
    by_set: Floats  # [set], what else is added if the set is a cell
    cells: CellColumns

    def bounds(self, layouts: Layouts, levels: Layouts) -> Floats:
        """The bound for each of these layouts, with the partition that makes it least."""
        bounds = self.all_apart.bounds(layouts, levels)
        step = 1 + TABLE_ENTRIES_AT_ONCE // (len(self.by_set) + len(self.changes))
        for first in range(0, len(bounds), step):
            part = slice(first, first + step)
            by_pair = np.take_along_axis(self.changes, levels[:, part], axis=1)
            by_set = self.by_set[:, None] + self.cells.pairs_within @ by_pair
            bounds[part] += _least_sums(by_set, self.cells.partitions)
        return bounds


def _least_sums(by_set: Floats, partitions: Ints) -> Floats:
    """Bound from below, for each layout, the least that the sets of any partition add up to.

    The sums are in single precision, which is twice as fast, and the most that its rounding can add is taken off.
    """
    layouts = by_set.shape[1]
    cell_count = partitions.shape[1]
    rounded = np.ascontiguousarray(by_set, np.float32)
    least = np.full(layouts, math.inf)
    step = 1 + SUMS_AT_ONCE // layouts
    for first in range(0, len(partitions), step):
        first_cells, *other_cells = partitions[first : first + step].T
        sums = rounded.take(first_cells, axis=0)
        for sets in other_cells:
            sums += rounded.take(sets, axis=0)
        np.minimum(least, sums.min(axis=0), out=least)
    return least - SINGLE_ROUNDING * cell_count**2 * np.abs(by_set).max(axis=0)


def bound_from(multipliers: Floats, program: Program, matrix: Any) -> float:
    """The bound that these multipliers prove for every solution of the program."""
    row_terms, reduced_costs = _weak_duality(multipliers, program, matrix)
    return _sum_from_below(row_terms, _least_column_terms(reduced_costs, program, but=[]))


def cut_from(multipliers: Floats, program: Program, matrix: Any, layout: LayoutColumns) -> Cut:
    """The cut that these multipliers prove. The layout's own rows get no multipliers, since each layout obeys them."""
    row_terms, reduced_costs = _weak_duality(np.where(layout.is_layout_row, 0.0, multipliers), program, matrix)
    column_terms = _least_column_terms(reduced_costs, program, but=[layout.places, layout.levels])
    # At its true level a pair is either mates or apart.
    return _cut([row_terms, column_terms], reduced_costs[layout.places], reduced_costs[layout.levels].min(axis=2))


def partition_cut_from(multipliers: Floats, program: Program, matrix: Any, layout: LayoutColumns) -> PartitionCut:
    """The partition cut that these multipliers prove. The rows that each partition obeys get no multipliers either."""
    cells = layout.cells
    is_obeyed = layout.is_layout_row | cells.is_cell_row
    row_terms, reduced_costs = _weak_duality(np.where(is_obeyed, 0.0, multipliers), program, matrix)
    column_terms = _least_column_terms(reduced_costs, program, but=[layout.places, layout.levels, cells.mates])
    as_mates, as_apart = np.moveaxis(reduced_costs[layout.levels], 2, 0)
    changes = as_mates - as_apart
    of_mates = reduced_costs[cells.mates]
    rounding = TABLE_MARGIN * (np.abs(changes).max(axis=1).sum() + np.abs(of_mates).sum())
    all_apart = _cut([row_terms, column_terms, np.array([-rounding])], reduced_costs[layout.places], as_apart)
    return PartitionCut(all_apart, changes, cells.mates_within @ of_mates, cells)


def _cut(constant_terms: list[Floats], by_place: Floats, by_level: Floats) -> Cut:
    """Make a cut whose tables are never negative, by moving the least entry of each line into the constant."""
    constant = _sum_from_below(*constant_terms, by_place.min(axis=1), by_level.min(axis=1))
    return Cut(constant, _above_least(by_place), _above_least(by_level))


def _weak_duality(multipliers: Floats, program: Program, matrix: Any) -> tuple[Floats, Floats]:
    """Move the rows into the objective, and return what the rows' limits are worth and the reduced costs.

    By weak duality, no solution costs less than the sum of the first plus the reduced costs times its values. That
    holds however inaccurate the multipliers are. No variable is negative, so reduced costs are rounded down.
    """
    limits = np.where(multipliers > 0, program.row_lower, program.row_upper)
    used = np.flatnonzero(np.isfinite(limits) & np.isfinite(multipliers) & (multipliers != 0))
    rows = matrix[used]
    # A sum of n products errs by at most n roundings of the sum of their sizes.
    roundings = np.bincount(rows.indices, minlength=len(program.costs)) + 3
    sizes = np.abs(program.costs) + abs(rows).T @ np.abs(multipliers[used])
    reduced_costs = program.costs - rows.T @ multipliers[used] - ROUNDING * roundings * sizes
    return multipliers[used] * limits[used], reduced_costs


def _least_column_terms(reduced_costs: Floats, program: Program, but: list[Ints]) -> Floats:
    """Put each variable at its cheaper limit, and return what it then adds. The columns of `but` add nothing."""
    terms = reduced_costs * np.where(reduced_costs >= 0, program.lower, program.upper)
    for columns in but:
        terms[columns] = 0.0
    return terms


def _sum_from_below(*groups: Floats) -> float:
    """Add up some products, and take off the most that rounding can have added."""
    terms = np.concatenate(groups)
    return math.fsum(terms.tolist()) - 4 * ROUNDING * float(np.abs(terms).sum())


def _above_least(table: Floats) -> Floats:
    """Take the least entry of each line off that line, and leave a margin for rounding."""
    return (table - table.min(axis=1, keepdims=True)) * (1 - TABLE_MARGIN)

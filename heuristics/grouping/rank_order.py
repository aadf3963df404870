"""Rank order clustering (King 1980): sort rows and columns as binary numbers until nothing moves."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ...instances.grouping.matrix import Matrix
from ...instances.grouping.partitions import (
    NO_CELL,
    CellLimits,
    Ints,
    Partition,
    better,
    cell_limits,
    entry_weights,
    measured,
)
from ...runtime.grouping import GroupingOutcome, report
from ...runtime.run import Run

UNREACHED = -(2**62)  # the weight of a chain of blocks that does not exist


def solve(matrix: Matrix, run: Run, start: Partition | None = None) -> GroupingOutcome:
    """Sort the matrix, and take the best diagonal blocks that its order allows. A person would pick them by eye.

    The entries are weighted so that heavier blocks beat the best so far (Dinkelbach), until no blocks are heavier.
    """
    incidence = matrix.incidence()
    limits = cell_limits(matrix)
    machines, parts = rank_order(incidence)
    ordered = incidence[np.ix_(machines, parts)]
    best = None
    while best is None or not report(matrix, run, best.value):
        reward, penalty = entry_weights(matrix, best.value if best else Fraction(1, 2))
        chains = BlockChains(np.where(ordered, reward, -penalty), limits, is_counted=matrix.rules.cells is not None)
        if not chains.fill(run):
            break
        cell_of_row, cell_of_column = chains.heaviest()
        found = measured(matrix, cell_of_row[np.argsort(machines)], cell_of_column[np.argsort(parts)])
        if best is not None and not better(matrix, found.value, best.value):
            break
        best = found
    return GroupingOutcome(best)


def rank_order(incidence: Ints) -> tuple[Ints, Ints]:
    """Return the machines and the parts in their final order. Ties keep the order that they had."""
    machines = np.arange(incidence.shape[0])
    parts = np.arange(incidence.shape[1])
    while True:
        machines = machines[_descending(incidence[np.ix_(machines, parts)])]
        order = _descending(incidence[np.ix_(machines, parts)].T)
        if (np.diff(order) > 0).all():
            return machines, parts
        parts = parts[order]


def _descending(rows: Ints) -> Ints:
    """Return the order in which rows of 0 and 1 fall as binary numbers, by sorting the bytes of their complements."""
    complement_bytes = np.packbits(rows == 0, axis=1)
    return np.lexsort(complement_bytes.T[::-1])


class BlockChains:
    """A dynamic program for the heaviest chain of diagonal blocks, from corner to corner of a matrix of weights.

    `_weight[row, count][column]` is the most that `count` blocks weigh which end just before that row and column.
    Unless the number of blocks `is_counted`, `count` stays 0.
    """

    def __init__(self, weights: Ints, limits: CellLimits, is_counted: bool) -> None:
        self._rows, self._columns = weights.shape
        self._limits = limits
        self._count_step = 1 if is_counted else 0
        self._counts = range(1, limits.most_cells + 1) if is_counted else range(1)
        self._final_counts = range(limits.fewest_cells, limits.most_cells + 1) if is_counted else range(1)
        # [row, column] the sum of the weights above and to the left
        self._corner_sum = np.pad(weights.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        no_blocks = np.full(self._columns + 1, UNREACHED)
        no_blocks[0] = 0
        self._weight = {(0, 0): no_blocks}

    def fill(self, run: Run) -> bool:
        """Work out the heaviest chains, row by row. Returns False if the run ends first."""
        for bottom in range(1, self._rows + 1):
            for count in self._counts:
                if run.should_stop():
                    return False
                if chains := [self._weight_by_right_edge(top, bottom, count) for top in self._tops(bottom, count)]:
                    self._weight[bottom, count] = np.max(chains, axis=0)
        return True

    def heaviest(self) -> tuple[Ints, Ints]:
        """Trace the heaviest chain back from its last block, and return the cell of each row and of each column."""
        bottom = self._rows
        count, right = self._end_of_heaviest_chain()
        cell_of_row = np.zeros(self._rows, np.int64)
        cell_of_column = np.full(self._columns, NO_CELL)
        cell = 0
        while bottom > 0:
            top, left = self._start_of_last_block(bottom, right, count)
            cell_of_row[top:bottom] = cell
            cell_of_column[left:right] = cell
            bottom, right = top, left
            count -= self._count_step  # which is 0 if blocks are not counted
            cell += 1
        return cell_of_row, cell_of_column

    def _end_of_heaviest_chain(self) -> tuple[int, int]:
        """Return the number of blocks in the heaviest chain, and the column just after its last block.

        The number is that of the heaviest chain which reaches the last column. If the rules let parts stay out of every
        cell, the chain may stop short of that column, and the parts after it are in no cell.
        """
        count = max(self._final_counts, key=lambda each: self._weight[self._rows, each][self._columns])
        parts_may_stay_out = self._limits.residual
        if parts_may_stay_out:
            return count, int(self._weight[self._rows, count].argmax())
        return count, self._columns

    def _start_of_last_block(self, bottom: int, right: int, count: int) -> tuple[int, int]:
        """Return the first row and column of the last block, in the heaviest chain that ends at this corner."""
        top = max(self._tops(bottom, count), key=lambda each: self._weight_by_right_edge(each, bottom, count)[right])
        last_left = right - self._limits.min_parts
        left = int(self._weight_by_left_edge(top, bottom, count)[: last_left + 1].argmax())
        return top, left

    def _tops(self, bottom: int, count: int) -> list[int]:
        """List the rows at which the last of so many blocks can begin, if it ends just before `bottom`."""
        tops = (bottom - height for height in range(self._limits.min_size, self._limits.max_size + 1))
        return [top for top in tops if (top, count - self._count_step) in self._weight]

    def _band_sum(self, top: int, bottom: int) -> Ints:
        """Return, for each column, what the rows from `top` up to `bottom` weigh to the left of it."""
        return np.asarray(self._corner_sum[bottom] - self._corner_sum[top])

    def _weight_by_left_edge(self, top: int, bottom: int, count: int) -> Ints:
        """Return, for each first column of a block in these rows, the chain before it less the band's sum to there."""
        return self._weight[top, count - self._count_step] - self._band_sum(top, bottom)

    def _weight_by_right_edge(self, top: int, bottom: int, count: int) -> Ints:
        """Return, for each column, the heaviest chain whose last block is in these rows and ends just before it."""
        best_left_edge = np.maximum.accumulate(self._weight_by_left_edge(top, bottom, count))
        too_narrow = np.full(self._limits.min_parts, UNREACHED)
        return np.concatenate([too_narrow, best_left_edge])[: self._columns + 1] + self._band_sum(top, bottom)

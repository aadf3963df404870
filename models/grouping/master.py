"""The restricted master problem: a linear program with a variable for each known cell, and duals kept in a box.

A column has a flag for each machine, one for each part, and a last one, always set, for the row that counts cells.
Nothing that is computed here is trusted: it only suggests duals, and pairs of machines to branch on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...instances.grouping.partitions import CellLimits
from ...instances.highs import new_highs
from ...runtime.arrays import Flags, Floats, Ints

# Duals from the middle of the optimal face need far fewer rounds of pricing than those of a vertex.
OPTIONS = {"solver": "ipx", "presolve": "off", "ipm_optimality_tolerance": 1e-10}
NEGLIGIBLE = 1e-5


class MasterSolution(NamedTuple):
    duals: Floats  # [flag]
    shares: Floats  # [column]
    held: Flags  # [flag] whether the box holds its dual back, so that the shares do not cover its row rightly


class Master:
    """Maximise the weight inside the cells, with each machine and each part covered once.

    Parts that visit the same machines share a row, and so a dual.
    """

    def __init__(self, weights: Floats, limits: CellLimits) -> None:
        self._weights, machines = weights, len(weights)
        kind_of = np.unique(weights, axis=1, return_inverse=True)[1].ravel()
        self._row_of = np.r_[np.arange(machines), machines + kind_of, machines + kind_of.max() + 1]  # [flag]
        upper = np.bincount(self._row_of).astype(np.float64)
        lower, self._rows = upper.copy(), len(upper)
        lower[machines:] = -np.inf if limits.residual else upper[machines:]
        lower[-1], upper[-1] = limits.fewest_cells, limits.most_cells
        self.columns, self._known = np.zeros((0, len(self._row_of)), np.bool_), set[bytes]()
        self._solver = new_highs(OPTIONS)
        self._solver.addRows(self._rows, lower, upper, 0, [], [], [])
        # A surplus and a shortage variable for each row: their costs are the box, and they keep the program feasible.
        rows, signs = np.tile(np.arange(self._rows), 2), np.repeat([1.0, -1.0], self._rows)
        self._append(np.zeros(len(rows)), np.arange(len(rows)), rows, signs)

    def set_box(self, centre: Floats, radius: Floats) -> None:
        centre, radius = (np.bincount(self._row_of, each) / np.bincount(self._row_of) for each in (centre, radius))
        costs = np.r_[radius - centre, radius + centre]
        self._solver.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def add(self, columns: Flags) -> int:
        """Returns how many of the columns are new."""
        fresh = {key: column for column in columns if (key := column.tobytes()) not in self._known}
        if fresh:
            columns = np.array(list(fresh.values()))
            self._known |= fresh.keys()
            self.columns = np.concatenate([self.columns, columns])
            covered = np.array([np.bincount(self._row_of, column) for column in columns], np.float64)
            which, rows = np.nonzero(covered)
            self._append(
                -self.profits(columns), np.searchsorted(which, range(len(columns))), rows, covered[which, rows]
            )
        return len(fresh)

    def profits(self, columns: Flags) -> Floats:
        machines = len(self._weights)
        return ((columns[:, :machines] @ self._weights) * columns[:, machines:-1]).sum(axis=1)

    def keep_best(self, count: int, duals: Floats) -> None:
        """Drop all columns but those of highest reduced profit."""
        dropped = np.sort(np.argsort(self.columns @ duals - self.profits(self.columns), kind="stable")[count:])
        self._solver.deleteCols(len(dropped), dropped + 2 * self._rows)
        self._known -= {column.tobytes() for column in self.columns[dropped]}
        self.columns = np.delete(self.columns, dropped, axis=0)

    def solve(self, seconds: float, vertex: bool = False) -> MasterSolution:
        self._solver.setOptionValue("run_crossover", "on" if vertex else "off")
        self._solver.setOptionValue("time_limit", self._solver.getRunTime() + seconds)
        self._solver.run()
        solution = self._solver.getSolution()
        duals, values = np.zeros(self._rows), np.zeros(2 * self._rows + len(self.columns))
        if (len(solution.row_dual), len(solution.col_value)) == (len(duals), len(values)):
            duals, values = -np.nan_to_num(solution.row_dual), np.nan_to_num(solution.col_value)
        slack, shares = np.split(values, [2 * self._rows])
        held = slack.reshape(2, -1).max(axis=0) > NEGLIGIBLE
        return MasterSolution(duals[self._row_of], shares * (shares > NEGLIGIBLE), held[self._row_of])

    def _append(self, costs: Floats, starts: Ints, rows: Ints, entries: Floats) -> None:
        count = len(costs)
        self._solver.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(entries), starts, rows, entries)

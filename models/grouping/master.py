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
NEGLIGIBLE = 1e-5  # a variable below this counts as 0


class MasterSolution(NamedTuple):
    duals: Floats  # [flag]
    shares: Floats  # [column]
    held: Flags  # [flag] whether the box holds its dual back, so that the shares do not cover its row rightly


class Master:
    """Maximise the weight inside the cells, with each machine and each part covered once.

    Parts that visit the same machines share a row, and so a dual.
    """

    def __init__(self, weights: Floats, limits: CellLimits) -> None:
        self._weights = weights
        machines = len(weights)
        kind_of_part = np.unique(weights, axis=1, return_inverse=True)[1].ravel()
        counting_row = machines + kind_of_part.max() + 1
        self._row_of = np.r_[np.arange(machines), machines + kind_of_part, counting_row]  # [flag]
        self._flags_in_row = np.bincount(self._row_of)
        self._rows = len(self._flags_in_row)
        self.columns = np.zeros((0, len(self._row_of)), np.bool_)
        self._known: set[bytes] = set()
        self._solver = new_highs(OPTIONS)
        self._add_rows(limits)
        self._add_slacks()

    def _add_rows(self, limits: CellLimits) -> None:
        """Make an allowed number of cells cover each machine and part once, or a residual part at most once."""
        upper = self._flags_in_row.astype(np.float64)
        lower = upper.copy()
        if limits.residual:
            lower[len(self._weights) :] = -np.inf
        lower[-1] = limits.fewest_cells
        upper[-1] = limits.most_cells
        self._solver.addRows(self._rows, lower, upper, 0, [], [], [])

    def _add_slacks(self) -> None:
        """Give each row a shortage and a surplus variable. Their costs are the box, and they keep the rows feasible."""
        rows = np.tile(np.arange(self._rows), 2)
        signs = np.repeat([1.0, -1.0], self._rows)
        self._add_variables(np.zeros(len(rows)), np.arange(len(rows)), rows, signs)

    def set_box(self, centre: Floats, radius: Floats) -> None:
        """Hold each dual within `radius` of `centre`, by the costs of its row's slacks. A shared row takes the mean."""
        centre = np.bincount(self._row_of, centre) / self._flags_in_row
        radius = np.bincount(self._row_of, radius) / self._flags_in_row
        costs = np.r_[radius - centre, radius + centre]
        self._solver.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def add(self, columns: Flags) -> int:
        """Add those of the columns that are new, and return how many they are."""
        new = {key: column for column in columns if (key := column.tobytes()) not in self._known}
        if not new:
            return 0
        columns = np.array(list(new.values()))
        self._known |= new.keys()
        self.columns = np.concatenate([self.columns, columns])
        covered = np.array([np.bincount(self._row_of, column) for column in columns], np.float64)
        column_of_entry, row_of_entry = np.nonzero(covered)
        starts = np.searchsorted(column_of_entry, range(len(columns)))
        self._add_variables(-self._profits(columns), starts, row_of_entry, covered[column_of_entry, row_of_entry])
        return len(new)

    def _profits(self, columns: Flags) -> Floats:
        """Sum, for each column, the weights between its machines and its parts."""
        machines = len(self._weights)
        return ((columns[:, :machines] @ self._weights) * columns[:, machines:-1]).sum(axis=1)

    def keep_best(self, count: int, duals: Floats) -> None:
        """Drop all columns but so many of highest reduced profit."""
        reduced_profits = self._profits(self.columns) - self.columns @ duals
        dropped = np.sort(np.argsort(-reduced_profits, kind="stable")[count:])
        self._solver.deleteCols(len(dropped), dropped + 2 * self._rows)  # The slacks come first.
        self._known -= {column.tobytes() for column in self.columns[dropped]}
        self.columns = np.delete(self.columns, dropped, axis=0)

    def solve(self, seconds: float, vertex: bool = False) -> MasterSolution:
        """Solve by an interior-point method, and go on to a vertex if asked. Where the solver fails, all is 0."""
        self._solver.setOptionValue("run_crossover", "on" if vertex else "off")
        self._solver.setOptionValue("time_limit", self._solver.getRunTime() + seconds)
        self._solver.run()
        solution = self._solver.getSolution()
        duals = np.zeros(self._rows)
        values = np.zeros(2 * self._rows + len(self.columns))
        if len(solution.row_dual) == len(duals) and len(solution.col_value) == len(values):
            duals = -np.nan_to_num(solution.row_dual)  # The solver minimises the negated profit.
            values = np.nan_to_num(solution.col_value)
        slacks, shares = np.split(values, [2 * self._rows])
        held = slacks.reshape(2, -1).max(axis=0) > NEGLIGIBLE
        return MasterSolution(duals[self._row_of], np.where(shares > NEGLIGIBLE, shares, 0.0), held[self._row_of])

    def _add_variables(self, costs: Floats, starts: Ints, rows: Ints, entries: Floats) -> None:
        """Give the solver variables from 0 up, whose coefficients are listed one variable after another."""
        count = len(costs)
        self._solver.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(entries), starts, rows, entries)

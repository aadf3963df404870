"""A linear program with many rows, of which HiGHS is given only those that its solutions have broken lately."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from .layout_columns import Mask
from .program import Floats, Ints, Program, Status, new_solver

# A row is added if a solution breaks it by more than this.
LEAST_VIOLATION = 1e-6
# A row is dropped once it has been idle, with its slack in the basis, at this many optima in succession.
MOST_IDLE_OPTIMA = 12
OPTIONS = {"threads": 1, "presolve": "off", "solve_relaxation": True}


def matrix_of(program: Program) -> Any:
    """The program's rows as a sparse matrix."""
    shape = len(program.row_lower), len(program.costs)
    return sparse.csr_array((program.entry, program.entry_column, program.first_entry), shape=shape)


def with_matrix(program: Program, matrix: Any) -> Program:
    """The program with this sparse matrix in place of its own."""
    return program._replace(first_entry=matrix.indptr, entry_column=matrix.indices, entry=matrix.data)


def with_rows(program: Program, rows: Ints) -> Program:
    """The program with only these of its rows."""
    fewer = with_matrix(program, matrix_of(program)[rows])
    return fewer._replace(row_lower=program.row_lower[rows], row_upper=program.row_upper[rows])


class LazyRelaxation:
    """The relaxation of a program, with only the rows that are `wanted`. Each round adds one row of each group."""

    def __init__(self, program: Program, wanted: Mask, groups: Ints, seconds: float) -> None:
        self.program = program
        self.matrix = matrix_of(program)
        self.wanted = wanted
        self.groups = groups
        # The program's number for each row that HiGHS holds, and at how many optima in succession it has been idle.
        self.held = np.flatnonzero(wanted & (program.row_lower == program.row_upper))
        self.idle = np.zeros(len(self.held), np.int64)
        self.equations = len(self.held)
        self.solver = new_solver(with_rows(program, self.held), OPTIONS | {"time_limit": seconds})

    def set_limits(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Change the limits of some variables."""
        self.solver.changeColsBounds(len(columns), columns, lower, upper)

    def multipliers(self, most_rounds: int) -> Floats | None:
        """Minimise, and return a multiplier for each of the program's rows, or None if HiGHS reaches no optimum."""
        for number in range(most_rounds):
            self.solver.run()
            if self.solver.getModelStatus() != Status.kOptimal:
                return None
            solution = self.solver.getSolution()
            multipliers = np.zeros(len(self.wanted))
            multipliers[self.held] = solution.row_dual
            broken = self._most_broken_of_each_group(np.array(solution.col_value))
            if not len(broken) or number == most_rounds - 1:
                break
            self._add(broken)
        self._drop_idle_rows()
        self._add(broken)
        return multipliers

    def _most_broken_of_each_group(self, values: Floats) -> Ints:
        """Choose the rows to add, of those that these values break."""
        activity = self.matrix @ values
        violations = np.maximum(self.program.row_lower - activity, activity - self.program.row_upper)
        violations[self.held] = 0.0
        broken = np.flatnonzero(self.wanted & (violations > LEAST_VIOLATION))
        most_broken_first = broken[np.argsort(-violations[broken], kind="stable")]
        _, first_of_each_group = np.unique(self.groups[most_broken_first], return_index=True)
        return most_broken_first[first_of_each_group]

    def _add(self, rows: Ints) -> None:
        """Give HiGHS these rows of the program."""
        block = self.matrix[rows]
        lower = self.program.row_lower[rows]
        upper = self.program.row_upper[rows]
        self.solver.addRows(len(rows), lower, upper, block.nnz, block.indptr[:-1], block.indices, block.data)
        self.held = np.concatenate([self.held, rows])
        self.idle = np.concatenate([self.idle, np.zeros(len(rows), np.int64)])

    def _drop_idle_rows(self) -> None:
        """Take away the inequalities that the latest few optima have not needed."""
        _, basic = self.solver.getBasicVariables()
        is_idle = np.zeros(len(self.held), bool)
        # HiGHS lists the slack of row r as -1 - r.
        is_idle[-1 - basic[basic < 0]] = True
        is_idle[: self.equations] = False
        idle = np.where(is_idle, self.idle + 1, 0)
        is_kept = idle < MOST_IDLE_OPTIMA
        dropped = np.flatnonzero(~is_kept)
        self.solver.deleteRows(len(dropped), dropped)
        self.held = self.held[is_kept]
        self.idle = idle[is_kept]

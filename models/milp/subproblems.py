"""What is left of the fast formulation once the layout is given: the choice of cells and routes."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .layout_columns import LayoutColumns, Layouts
from .lazy_rows import LazyRelaxation, matrix_of, with_matrix, with_rows
from .program import Floats, Program


class LinearSubproblem:
    """The linear program for the cells and routes, where each pair has a given share of each level."""

    def __init__(self, layout: LayoutColumns, program: Program, seconds: float) -> None:
        # The column of `apart_at` is made to stand for the whole share, of which `mates_at` is a part. A share is then
        # only a limit on variables, which is much faster than a row. The rows and their multipliers stay the same.
        self.mates_at, self.shares = layout.levels.reshape(-1, 2).T
        size = len(program.costs)
        parts = sparse.csr_array((np.ones(len(self.shares)), (self.shares, self.mates_at)), shape=(size, size))
        change = sparse.eye_array(size, format="csr") - parts
        changed = with_matrix(program, matrix_of(program) @ change)._replace(costs=program.costs @ change)
        self.relaxation = LazyRelaxation(changed, ~layout.is_layout_row, layout.row_groups, seconds)

    def multipliers(self, shares: Floats, most_rounds: int) -> Floats | None:
        """Solve the program for these shares, as [pair, level], and return a multiplier for each row."""
        shares = shares.ravel()
        self.relaxation.set_limits(self.shares, shares, shares)
        self.relaxation.set_limits(self.mates_at, np.zeros(len(shares)), shares)
        return self.relaxation.multipliers(most_rounds)


def milp_of_layout(layout: LayoutColumns, program: Program, locations: Layouts, levels: Layouts) -> Program:
    """The MILP in which each machine is fixed at its location, and each pair at its true level.

    Leaving out rows, and letting variables be fractional, can only lower its bound. Neither does so here.
    """
    upper = program.upper.copy()
    for columns, chosen in ((layout.places, locations), (layout.levels, levels)):
        is_other = np.arange(columns.shape[1]) != chosen[:, None]
        upper[columns[is_other]] = 0.0
    whole = program.whole.copy()
    whole[layout.cells.sets] = False
    is_for_another_level = (layout.row_levels >= 0) & (upper[layout.row_levels] == 0)
    return with_rows(program._replace(upper=upper, whole=whole), np.flatnonzero(~is_for_another_level))

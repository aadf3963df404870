"""Cells that keep the shop's rules, where it makes no difference to the cost which they are."""

from __future__ import annotations

import numpy as np

from ...instances.design import SHARED_CELL
from ...instances.shop import Shop

# The status by which SciPy says that a MILP has no solution.
INFEASIBLE = 2


def any_cells(shop: Shop) -> dict[str, int] | None:
    """Give each machine a cell, or return None if the rules cannot be kept. The sizes are known to add up."""
    members = [machine.name for machine in shop.machines if not machine.shared]
    shared = {machine.name: SHARED_CELL for machine in shop.machines if machine.shared}
    cells = {name: index * shop.cells.count // len(members) + 1 for index, name in enumerate(members)}
    are_together = all(cells[first] == cells[second] for first, second in shop.cells.together)
    are_apart = all(cells[first] != cells[second] for first, second in shop.cells.apart)
    if are_together and are_apart:
        return shared | cells
    solved = _solve_for_cells(shop, members)
    return None if solved is None else shared | solved


def _solve_for_cells(shop: Shop, members: list[str]) -> dict[str, int] | None:
    """Solve the rules as a MILP, which has a variable for each machine and each cell."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import eye_array, kron

    machines = eye_array(len(members))
    cells = eye_array(shop.cells.count)
    unit = dict(zip(members, np.eye(len(members))[:, None], strict=True))
    rules = [
        LinearConstraint(kron(machines, np.ones((1, shop.cells.count))), 1, 1),
        LinearConstraint(kron(np.ones((1, len(members))), cells), shop.cells.min_size, shop.max_cell_size),
        *(LinearConstraint(kron(unit[one] - unit[other], cells), 0, 0) for one, other in shop.cells.together),
        *(LinearConstraint(kron(unit[one] + unit[other], cells), 0, 1) for one, other in shop.cells.apart),
    ]
    variables = len(members) * shop.cells.count
    result = milp(np.zeros(variables), constraints=rules, integrality=np.ones(variables), bounds=Bounds(0, 1))
    if result.status == INFEASIBLE:
        return None
    chosen = result.x.reshape(len(members), -1).argmax(axis=1)
    return {name: int(cell) + 1 for name, cell in zip(members, chosen, strict=True)}

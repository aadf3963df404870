"""Which shops the tree of regions takes, and which paths are its own."""

from __future__ import annotations

from ....instances.shop import Shop
from ..lanes import LANES
from ..problem import TreeProblem

# Every path of the tree of regions begins with this, and no path of another tree does.
TILING_MARK = -3
# With fewer machines than this, the tree of cells is quick, and a second kernel is not worth compiling.
LEAST_MACHINES = 12


def may_take(shop: Shop) -> bool:
    """Return whether the shop has contiguous cells on a small grid, and no rule that the tree of regions lacks."""
    cells = shop.cells
    if not cells.contiguous or shop.floor.hall is not None or cells.together or cells.apart:
        return False
    if any(machine.shared for machine in shop.machines):
        return False
    machines = sum(machine.count for machine in shop.machines)
    return max(LEAST_MACHINES, cells.count + 1) <= machines <= shop.floor.size <= LANES


def takes(shop: Shop, problem: TreeProblem) -> bool:
    """Return whether the tree of regions can prove the shop, which also depends on its costs and capacities."""
    has_plain_parts = len(problem.limited) == 0 and len(problem.long.parts) == 0
    return may_take(shop) and has_plain_parts and problem.floor.symmetric and problem.long.intercell_weight > 0

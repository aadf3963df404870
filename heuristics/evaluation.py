"""Evaluating a layout and its cells from scratch, for the paper's methods and the public evaluator."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Floats, Ints, ShopArrays
from ..runtime.jit import hot_kernel, inline_kernel
from .routing import NO_CELL, Router, cheapest_route, new_router
from .rules import Rules, broken_pairs, connected_pieces, new_rules


class Workspace(NamedTuple):
    """The layout and cells under evaluation are the router's."""

    router: Router
    rules: Rules
    install_cost: Floats
    allowed: Flags
    min_size: int
    max_size: int
    size: Ints  # scratch, [cell]


def new_workspace(shop: ShopArrays) -> Workspace:
    size = np.zeros(shop.cell_count, np.int64)
    return Workspace(
        new_router(shop), new_rules(shop), shop.install_cost, shop.allowed, shop.min_size, shop.max_size, size
    )


@inline_kernel
def installation(install_cost: Floats, location_of: Ints) -> float:
    """Sum the cost of installing each machine at its location, which is equation (1)."""
    cost = 0.0
    for machine in range(len(location_of)):
        cost += install_cost[machine, location_of[machine]]
    return cost


@inline_kernel
def cell_violations(space: Workspace) -> int:
    """Count the broken pairs, the machines too many or too few in a cell, and each cell's pieces beyond its first."""
    location_of = space.router.location_of
    cell_of = space.router.cell_of
    violations = broken_pairs(space.rules.pairs, cell_of)
    for cell in range(len(space.size)):
        space.size[cell] = 0
    for machine, cell in enumerate(cell_of):
        space.rules.cell_at[location_of[machine]] = cell
        if cell != NO_CELL:
            space.size[cell] += 1
    for cell, size in enumerate(space.size):
        violations += max(0, space.min_size - size, size - space.max_size)
        if space.rules.contiguous and size > 1:
            pieces, _ = connected_pieces(space.rules, location_of, cell)
            violations += pieces - 1
    for location in location_of:
        space.rules.cell_at[location] = NO_CELL
    return violations


@hot_kernel
def least_cost(space: Workspace, shared: Flags) -> float:
    """Return the cost of the workspace's layout and cells, with every part on its cheapest route.

    It is infinite if a rule is broken, and NaN if a number is out of range. Shared machines are taken out of any cell.
    """
    router = space.router
    for machine, location in enumerate(router.location_of):
        if shared[machine]:
            router.cell_of[machine] = NO_CELL
        elif not 0 <= router.cell_of[machine] < len(space.size):
            return np.nan
        if not 0 <= location < len(router.transport_cost):
            return np.nan
    if _is_misplaced(router.location_of, space.allowed, space.rules.reached) or cell_violations(space):
        return np.inf
    cost = installation(space.install_cost, router.location_of)
    for part in range(len(router.demand)):
        cost += cheapest_route(router, part)[0]
    return cost


@inline_kernel
def _is_misplaced(location_of: Ints, allowed: Flags, occupied: Flags) -> bool:
    """Say whether some machine stands where it may not, or where another does. `occupied` is scratch, kept clear."""
    is_misplaced = False
    for machine, location in enumerate(location_of):
        if occupied[location] or not allowed[machine, location]:
            is_misplaced = True
        occupied[location] = True
    for location in location_of:
        occupied[location] = False
    return is_misplaced

"""The shortest-move bound: a lower bound on any shop's cost, in plain code, which planted shops meet exactly.

Each part is costed alone, as if the floor were laid out for it: every move is as short as any on the floor, and is
intracell unless the route has too many machines for one cell. Leaving out the other rules can only lower the cost.
"""

from __future__ import annotations

import math
from typing import Any

from .floors import Geometry, geometry_of
from .gaps import unavoidable_cost
from .shop import Machine, Plan, Shop
from .trips import for_methods


def shortest_move_bound(shop: Shop) -> float:
    """No design of the shop costs less than this."""
    shop = for_methods(shop)
    geometry = geometry_of(shop)
    shortest_move = geometry.least_transport_cost()
    # Each machine may take any open location here. The unavoidable cost knows of fixed machines, and may be higher.
    installation = math.fsum(_least_install_cost(shop, geometry, machine) for machine in shop.machines)
    parts = math.fsum(
        part.demand * min(_least_unit_cost(shop, plan, shortest_move) for plan in part.plans) for part in shop.parts
    )
    return max(installation + parts, unavoidable_cost(shop))


def _least_install_cost(shop: Shop, geometry: Geometry[Any], machine: Machine) -> float:
    """Return the machine's cheapest installation on any open location of a grid, or anywhere it may stand in a hall."""
    if shop.floor.hall is not None:
        return geometry.least_install_cost(machine)
    return min(map(machine.install_cost_at, shop.floor.open_locations), default=0.0)


def _least_unit_cost(shop: Shop, plan: Plan, shortest_move: float) -> float:
    """Bound what one unit pays on this plan: its cheapest route if all moves were intracell, and then a surcharge.

    Every route pays at least each of the two terms, so they need not come from the same route.
    """
    weights = shop.moves
    all_intracell = _cheapest_route(plan, move_cost=weights.intracell_weight * shortest_move)
    surcharge = (weights.intercell_weight - weights.intracell_weight) * shortest_move
    cell_size = max(1, shop.max_cell_size)
    intercell_moves = fewest_intercell_moves(_fewest_machines(plan), cell_size, shop.moves.intracell_rule)
    return all_intracell + surcharge * intercell_moves


def fewest_intercell_moves(machines: int, cell_size: int, rule: str) -> int:
    """Count the intercell moves that a route through this many distinct machines needs, in cells of `cell_size`."""
    if rule == "family":
        # Of the `machines - 1` moves that reach a new machine, only those within the family's cell are intracell. The
        # first machine of that cell is not reached from within it, which leaves at most `cell_size - 1`.
        return max(0, machines - cell_size)
    return math.ceil(machines / cell_size) - 1


def _cheapest_route(plan: Plan, move_cost: float) -> float:
    """Find the least cost of a unit through the plan, if each change of machine costs `move_cost`.

    This is a shortest path: after each operation, it keeps the least cost of having done that one on each machine.
    """
    cost_ending_on = {option.machine: option.time * option.rate for option in plan.operations[0].options}
    for operation in plan.operations[1:]:
        before = cost_ending_on
        by_moving = min(before.values()) + move_cost
        cost_ending_on = {}
        for option in operation.options:
            by_staying = before.get(option.machine, math.inf)
            cost_ending_on[option.machine] = min(by_moving, by_staying) + option.time * option.rate
    return min(cost_ending_on.values())


def _fewest_machines(plan: Plan) -> int:
    """Bound the distinct machines of any route, by counting operations of which no two have a machine in common."""
    capable_sets = [{option.machine for option in operation.options} for operation in plan.operations]
    count = 0
    taken: set[str] = set()
    for capable in sorted(capable_sets, key=len):
        if taken.isdisjoint(capable):
            count += 1
            taken |= capable
    return count

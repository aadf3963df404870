"""Step 2 of the bound, capacities: they are relaxed by prices on the machines' time, as Lagrange multipliers.

Any prices that are not negative give a bound. Good ones are the duals of a linear program that divides the parts among
their routes, each at its likely cost. Most nodes keep their parent's prices, and so can keep its choices too.

A *choice* is one of a part's routes in one family, and its *likely cost* takes each move at a guess of its transport
cost. The *limited* machines are those whose capacity could be reached. The *cutoff* is the cost that a design must
beat. A node's *frame* is its row in the arrays that it hands down to its children, and its parent's is the row before.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .problem import TreeProblem
from .routes import ListedRoutes
from .simplex import OVERTIME_COST, find_prices
from .workspace import Workspace

# A node gets prices of its own if fewer than one in this many nodes have had its depth.
RARE_DEPTH = 200


@inline_kernel
def needs_new_prices(problem: TreeProblem, work: Workspace, depth: int) -> bool:
    """Count the node, and decide whether prices of its own are worth their time, although it could keep its parent's.

    They are at a leaf, where they may spare the allocator's slower program. They also are at any depth that few nodes
    have, where they cost little in all, and serve either a large subtree or a design that is nearly the best.
    """
    if len(problem.limited) == 0:
        return False
    pricing = work.pricing
    pricing.nodes[0] += 1
    pricing.nodes_at_depth[depth] += 1
    return work.domains.waiting_count[0] == 0 or pricing.nodes_at_depth[depth] * RARE_DEPTH < pricing.nodes[0]


@inner_kernel
def price_capacities(
    problem: TreeProblem, work: Workspace, frame: int, cutoff: float, inherits: bool, at_newest_prices: bool
) -> float:
    """Choose the node's prices, charge each route for its loads, and return the value of all capacity at those prices.

    The prices are the parent's if the node `inherits`, and those of the allocator's newest program if that is asked
    for. Otherwise they are the node's own, unless the simplex method does not finish.
    """
    if len(problem.limited) == 0:
        return 0.0
    prices = work.frames.prices[frame]
    _copy_prices(problem, work.pricing.newest if at_newest_prices else work.frames.prices[frame - 1], prices)
    if not inherits and not at_newest_prices:
        _cost_likely_routes(problem.routes, work, frame)
        if find_prices(problem, work.simplex, cutoff):
            _take_simplex_prices(problem, work, cutoff, prices)
    _charge_routes(problem, work, prices)
    capacity_value = 0.0
    for machine in problem.limited:
        capacity_value += prices[machine] * problem.capacity[machine]
    return capacity_value


@inner_kernel
def _copy_prices(problem: TreeProblem, source: Floats, target: Floats) -> None:
    """Copy the prices of the machines whose capacity counts. All others stay at 0."""
    for machine in problem.limited:
        target[machine] = source[machine]


@inline_kernel
def _cost_likely_routes(routes: ListedRoutes, work: Workspace, frame: int) -> None:
    """Give the simplex method each route's cost, which is the lowest likely cost among its choices."""
    choices = work.choices
    pairs = work.pairs
    route_cost = work.simplex.cost
    for route in range(len(routes.part)):
        route_cost[route] = np.inf
    for choice in range(work.frames.alive_count[frame]):
        route = choices.route[choice]
        cost = routes.processing[route]
        for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
            link = choices.link[use]
            pair = routes.pair[link]
            cost += routes.weight[link] * (pairs.least_transport[pair] + pairs.likely_excess[pair])
        route_cost[route] = min(route_cost[route], cost)


@inline_kernel
def _take_simplex_prices(problem: TreeProblem, work: Workspace, cutoff: float, prices: Floats) -> None:
    """Copy the simplex method's prices. A price that rounding has made negative, undefined or absurd becomes 0."""
    for machine in problem.limited:
        price = work.simplex.prices[machine]
        is_sound = price > 0.0 and price * problem.capacity[machine] <= 2 * OVERTIME_COST * cutoff
        prices[machine] = price if is_sound else 0.0


@inline_kernel
def _charge_routes(problem: TreeProblem, work: Workspace, prices: Floats) -> None:
    """Set each route's processing cost to its true one plus its loads at these prices, unless it is so already."""
    routes = problem.routes
    charged = work.pricing.charged
    is_charged = True
    for machine in problem.limited:
        is_charged &= charged[machine] == prices[machine]
    if is_charged:
        return
    _copy_prices(problem, prices, charged)
    for route in range(len(routes.part)):
        cost = routes.processing[route]
        for entry in range(routes.first_load[route], routes.first_load[route + 1]):
            cost += prices[routes.loaded_machine[entry]] * routes.load[entry]
        work.choices.processing[route] = cost

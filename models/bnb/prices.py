"""Step 2 of the bound, capacities: they are relaxed by prices on the machines' time, as Lagrange multipliers.

Any prices that are not negative give a bound. The search here only looks for good ones, and it judges them by the
parts' likely costs.

A *choice* is one of a part's routes, listed part by part, and its *likely cost* takes each move at a guess of its
transport cost. The *limited* machines are those whose capacity could be reached. The *pool* has the prices of the
latest linear programs, which are solved at leaves. The *shortfall* is what a bound lacks of the cost that a design must
beat. A node's *frame* is its row in the arrays that it hands down to its children, and its parent's is the row before.
"""

from __future__ import annotations

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .problem import TreeProblem
from .routes import ListedRoutes
from .workspace import Choices, Workspace

# The subgradient steps at a node that still has machines to place.
STEPS = 10
# The subgradient steps at a node that has none, where success may spare a linear program.
STEPS_AT_LEAF = 40
# A step aims to gain at most this share of the dual value.
MOST_RELATIVE_GAIN = 0.1
# After a step that gains nothing, the next aims at this share of its gain.
STEP_DECAY = 0.7


@inner_kernel
def price_capacities(
    problem: TreeProblem, work: Workspace, frame: int, parent_shortfall: float, at_newest_prices: bool
) -> float:
    """Choose the node's prices, charge each route for its loads, and return the value of all capacity at those prices.

    The prices are those of the newest linear program if that is asked for, and otherwise the parent's, improved.
    """
    if len(problem.limited) == 0:
        return 0.0
    prices = work.frames.prices[frame]
    if at_newest_prices:
        _copy_prices(problem, work.price_search.pool[0], prices)
    else:
        _copy_prices(problem, work.frames.prices[frame - 1], prices)
        _cost_likely_moves(problem.routes, work, frame)
        steps = STEPS
        if work.domains.waiting_count[0] == 0:
            _try_pooled_prices(problem, work, frame, prices)
            steps = STEPS_AT_LEAF
        _take_subgradient_steps(problem, work, frame, prices, steps, parent_shortfall / 2)
    _charge_routes(problem.routes, work.choices, prices)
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
def _cost_likely_moves(routes: ListedRoutes, work: Workspace, frame: int) -> None:
    """Set each choice's `likely_cost` to what its moves alone are likely to cost."""
    choices = work.choices
    pairs = work.pairs
    for choice in range(work.frames.alive_count[frame]):
        cost = 0.0
        for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
            link = choices.link[use]
            pair = routes.pair[link]
            cost += routes.weight[link] * (pairs.least_transport[pair] + pairs.likely_excess[pair])
        choices.likely_cost[choice] = cost


@inline_kernel
def _try_pooled_prices(problem: TreeProblem, work: Workspace, frame: int, prices: Floats) -> None:
    """Replace `prices` by those of a recent linear program, if any of them has a higher dual value."""
    best_value = _dual_value(problem, work, frame, prices)
    for position in range(len(work.price_search.pool)):
        pooled = work.price_search.pool[position]
        value = _dual_value(problem, work, frame, pooled)
        if value > best_value:
            best_value = value
            _copy_prices(problem, pooled, prices)


@inline_kernel
def _take_subgradient_steps(
    problem: TreeProblem, work: Workspace, frame: int, prices: Floats, steps: int, target_gain: float
) -> None:
    """Raise the prices of overloaded machines and lower the others', step by step, and keep the best in `prices`.

    A step's length aims at a dual value of `target_gain` above the best so far, which is Polyak's rule.
    """
    trial = work.price_search.trial
    overload = work.price_search.overload
    _copy_prices(problem, prices, trial)
    value = _dual_value(problem, work, frame, trial)
    best_value = value
    target_gain = min(target_gain, MOST_RELATIVE_GAIN * abs(best_value))
    for _ in range(steps):
        squared_norm = 0.0
        for machine in problem.limited:
            # A price of 0 cannot fall, so that machine's spare time does not count.
            if overload[machine] > 0.0 or trial[machine] > 0.0:
                squared_norm += overload[machine] * overload[machine]
        if squared_norm == 0.0:
            break
        wanted_gain = best_value + target_gain - value
        for machine in problem.limited:
            trial[machine] = max(0.0, trial[machine] + overload[machine] * wanted_gain / squared_norm)
        value = _dual_value(problem, work, frame, trial)
        if value > best_value:
            best_value = value
            _copy_prices(problem, trial, prices)
        else:
            target_gain *= STEP_DECAY


@inner_kernel
def _dual_value(problem: TreeProblem, work: Workspace, frame: int, prices: Floats) -> float:
    """Return the likely cost of every part's cheapest choice at these prices, less the value of all capacity.

    It also sets each machine's `overload` under those choices, which is the subgradient.
    """
    routes = problem.routes
    choices = work.choices
    overload = work.price_search.overload
    _charge_routes(routes, choices, prices)
    value = 0.0
    for machine in problem.limited:
        overload[machine] = -problem.capacity[machine]
        value -= prices[machine] * problem.capacity[machine]
    count = work.frames.alive_count[frame]
    choice = 0
    while choice < count:
        part = choices.part[choice]
        best_route = choices.route[choice]
        least = choices.likely_cost[choice] + choices.processing[best_route]
        while choice < count and choices.part[choice] == part:
            cost = choices.likely_cost[choice] + choices.processing[choices.route[choice]]
            if cost < least:
                least = cost
                best_route = choices.route[choice]
            choice += 1
        value += least
        for entry in range(routes.first_load[best_route], routes.first_load[best_route + 1]):
            overload[routes.loaded_machine[entry]] += routes.load[entry]
    return value


@inner_kernel
def _charge_routes(routes: ListedRoutes, choices: Choices, prices: Floats) -> None:
    """Set each route's processing cost at the node to its true one plus its loads at these prices."""
    for route in range(len(routes.part)):
        cost = routes.processing[route]
        for entry in range(routes.first_load[route], routes.first_load[route + 1]):
            cost += prices[routes.loaded_machine[entry]] * routes.load[entry]
        choices.processing[route] = cost

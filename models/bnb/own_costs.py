"""Each machine's own cost: all that depends on its location alone.

That is its installation, and its moves to and from machines that are already placed.

A *waiting* machine has no location yet. A *pair* of machines has the number `origin * machines + destination`, and its
*excess* is its transport cost above the least that is still possible. Its *flow* is the weighted demand of the
*settled* parts, which have one route left. Each other part may add a *term*: a weight times the excess, up to a cap. A
pair's terms are a linked list that `OPEN` ends. A machine's *urgency* estimates the cost at stake in its moves, and
guides the branching. `load` and `store` handle `LANES` locations at once.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .floor_costs import BACK, FORTH, FloorCosts
from .lanes import LANES, greater, lesser, load, lowest, store
from .problem import OPEN, TreeProblem
from .workspace import Assignment, Workspace


@inner_kernel
def least_flow_cost(floor: FloorCosts, work: Workspace, frame: int) -> float:
    """Return the cost of the settled parts' flows, with every pair's transport cost at its least."""
    machines = len(work.node.cell_of)
    total = 0.0
    for origin in range(machines):
        for destination in range(origin + 1 if floor.symmetric else 0, machines):
            pair = origin * machines + destination
            total += work.frames.flow[frame, pair] * work.pairs.least_transport[pair]
    return total


@inner_kernel
def charge_installation(floor: FloorCosts, assignment: Assignment, excluded: Floats) -> float:
    """Start the own costs at those of installation, infinite where excluded. Returns their least total."""
    total = 0.0
    for machine in range(len(excluded)):
        least = np.inf
        for start in range(0, excluded.shape[1], LANES):
            cost = load(floor.install, (machine, start)) + load(excluded, (machine, start))
            store(assignment.own_cost, (machine, start), cost)
            least = min(least, lowest(cost))
        total += least
    return total


@inner_kernel
def charge_placed_pairs(problem: TreeProblem, work: Workspace, frame: int) -> None:
    """Charge each waiting machine for its pairs with placed machines, and start its urgency from those pairs."""
    location_of = work.node.location_of
    machines = len(location_of)
    for machine in range(machines):
        work.pairs.urgency[machine] = 0.0
    for origin in range(machines):
        for destination in range(origin + 1 if problem.floor.symmetric else 0, machines):
            origin_waits = location_of[origin] == OPEN
            destination_waits = location_of[destination] == OPEN
            if origin_waits != destination_waits:
                waiting = origin if origin_waits else destination
                placed = destination if origin_waits else origin
                direction = BACK if origin_waits else FORTH
                _charge_pair(problem, work, frame, origin * machines + destination, waiting, placed, direction)


@inline_kernel
def _charge_pair(
    problem: TreeProblem, work: Workspace, frame: int, pair: int, waiting: int, placed: int, direction: int
) -> None:
    """Add to the waiting machine's own cost, at each location, what the pair would then cost above its least.

    `direction` says whether the pair's moves go forth from the placed machine, or back to it.
    """
    floor = problem.floor
    pairs = work.pairs
    own_cost = work.assignment.own_cost
    flow = work.frames.flow[frame, pair]
    placed_at = work.node.location_of[placed]
    # Only the terms count towards urgency here, at a typical excess. The flow's part is taken out again.
    pairs.urgency[waiting] += excess_cost(problem, work, frame, pair, floor.usual_excess) - flow * floor.usual_excess
    for start in range(0, own_cost.shape[1], LANES):
        excess = greater(load(floor.transport, (direction, placed_at, start)) - pairs.least_transport[pair], 0.0)
        cost = load(own_cost, (waiting, start)) + excess * flow
        link = pairs.last_term[pair]
        while link != OPEN:
            cost = cost + lesser(excess * problem.routes.weight[link], pairs.cap[link])
            link = pairs.earlier_term[link]
        store(own_cost, (waiting, start), cost)


@inline_kernel
def excess_cost(problem: TreeProblem, work: Workspace, frame: int, pair: int, excess: float) -> float:
    """Return what a pair's flow and terms cost above their least, if its transport cost is `excess` above the least."""
    pairs = work.pairs
    cost = work.frames.flow[frame, pair] * excess
    link = pairs.last_term[pair]
    while link != OPEN:
        cost += min(problem.routes.weight[link] * excess, pairs.cap[link])
        link = pairs.earlier_term[link]
    return cost


@inner_kernel
def take_off_least_costs(assignment: Assignment) -> float:
    """Lower each machine's own costs by the least of them, and return the sum of what was taken off."""
    own_cost = assignment.own_cost
    total = 0.0
    for machine in range(len(own_cost)):
        least = np.inf
        for start in range(0, own_cost.shape[1], LANES):
            least = min(least, lowest(load(own_cost, (machine, start))))
        for start in range(0, own_cost.shape[1], LANES):
            store(own_cost, (machine, start), load(own_cost, (machine, start)) - least)
        total += least
    return total

"""The end of step 3 of the bound: what the parts' terms leave over is charged to the waiting machines.

A term sees one move alone, so it misses that a part must make one move or another. Take a part that can go from a
waiting machine to either of two placed copies. It pays for the nearer copy, which is a cost of that machine's location.

With choice z, a part costs its constant, plus its terms, plus a *leftover* that is never negative:

    (z's cost with caps, above the lowest such cost)
    + the sum over z's links of max(excess - cap, 0) + the sum over the part's other links of max(cap - excess, 0).

A link is *anchored* if one of its machines is placed and the other waits, so that its excess depends on one location.
The waiting machines take turns. At each location, a machine is charged the least leftover of any choice, counting its
own anchored links. Each choice then keeps, as its *reserve*, the least that this leaves it at any location. A choice
whose reserve is above the cost of one more step between cells is *far*, and seldom the least. To save time, only the
reserves of the far choices are counted, and only the *near* ones have their links looked at.

The other words are those of `parts.py`. `load` and `store` handle `LANES` locations at once.
"""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .floor_costs import BACK, FORTH
from .lanes import LANES, Block, as_int, doubles, greater, lesser, load, lowest, store
from .problem import OPEN, TreeProblem
from .workspace import Workspace

# The row of `Leftovers.above_cap` that stays 0. It stands for every link that is not anchored to the machine in hand.
ZERO_ROW = 0


@inner_kernel
def charge_leftovers(problem: TreeProblem, work: Workspace, frame: int, cutoff: float) -> None:
    """Add to the waiting machines' own costs the leftovers of every part that still has several choices."""
    if work.domains.waiting_count[0] == len(work.node.location_of):
        return
    first = as_int(0)
    while first < work.frames.alive_count[frame]:
        part = work.choices.part[work.frames.alive[frame, first]]
        cost_of_step = problem.long.demand[part] * problem.long.intercell_weight * problem.floor.usual_step
        end, lowest_cost = _cost_with_caps(work, frame, first)
        near_count, far_reserve = _start_reserves(work, frame, first, end, lowest_cost, min(cost_of_step, cutoff))
        far_reserve = min(far_reserve, cutoff)
        machine_count = _sort_anchored_links(problem, work, _list_links(work, near_count))
        for turn in range(machine_count):
            machine = as_int(work.leftovers.machines[turn])
            _charge_machine(problem, work, machine, near_count, far_reserve, cutoff)
            if turn + 1 < machine_count:
                far_reserve = _lower_reserves(work, frame, machine, near_count, far_reserve)
        first = end


@inline_kernel
def _cost_with_caps(work: Workspace, frame: int, first: int) -> tuple[int, float]:
    """Write into `reserve` the cost with caps of one part's choices, which begin at `first` among those that are alive.

    Returns where the next part begins, and the lowest of those costs.
    """
    choices = work.choices
    alive = work.frames.alive
    part = choices.part[alive[frame, first]]
    lowest_cost = np.inf
    end = first
    while end < work.frames.alive_count[frame] and choices.part[alive[frame, end]] == part:
        choice = alive[frame, end]
        cost = choices.least_cost[choice]
        for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
            cost += work.pairs.cap[choices.link[use]]
        work.leftovers.reserve[end - first] = cost
        lowest_cost = min(lowest_cost, cost)
        end += 1
    return end, lowest_cost


@inline_kernel
def _start_reserves(
    work: Workspace, frame: int, first: int, end: int, lowest_cost: float, most_if_near: float
) -> tuple[int, float]:
    """List the part's near choices with their reserves. Returns their number, and the least reserve of the far ones."""
    leftovers = work.leftovers
    near_count = as_int(0)
    far_reserve = np.inf
    # A branch here would be hard to predict. So every choice is written, and the next may overwrite it.
    for position in range(first, end):
        reserve = leftovers.reserve[position - first] - lowest_cost
        is_near = reserve <= most_if_near
        leftovers.near[near_count] = work.frames.alive[frame, position]
        leftovers.reserve[near_count] = reserve
        near_count += is_near
        far_reserve = min(far_reserve, np.inf if is_near else reserve)
    return near_count, far_reserve


@inline_kernel
def _list_links(work: Workspace, near_count: int) -> int:
    """List each link of the near choices once, and return their number."""
    choices = work.choices
    leftovers = work.leftovers
    link_count = as_int(0)
    for number in range(near_count):
        choice = leftovers.near[number]
        # Here too, every link is written, and the next may overwrite it.
        for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
            link = choices.link[use]
            leftovers.links[link_count] = link
            link_count += not leftovers.is_listed[link]
            leftovers.is_listed[link] = True
    return link_count


@inline_kernel
def _sort_anchored_links(problem: TreeProblem, work: Workspace, link_count: int) -> int:
    """Put each listed link that is anchored into its waiting machine's list. Returns how many machines have one."""
    leftovers = work.leftovers
    location_of = work.node.location_of
    machine_count = as_int(0)
    for position in range(link_count):
        link = leftovers.links[position]
        leftovers.is_listed[link] = False
        origin = problem.routes.ends[link, 0]
        destination = problem.routes.ends[link, 1]
        is_surcharge = problem.routes.pair[link] >= len(location_of) * len(location_of)
        if is_surcharge or (location_of[origin] == OPEN) == (location_of[destination] == OPEN):
            continue
        machine = origin if location_of[origin] == OPEN else destination
        leftovers.machines[machine_count] = machine
        machine_count += leftovers.last_link[machine] == OPEN
        leftovers.earlier_link[link] = leftovers.last_link[machine]
        leftovers.last_link[machine] = link
    return machine_count


@inline_kernel
def _charge_machine(
    problem: TreeProblem, work: Workspace, machine: int, near_count: int, far_reserve: float, cutoff: float
) -> None:
    """Charge the machine, at each location, the least leftover of the part's choices. Its list of links is emptied."""
    choices = work.choices
    leftovers = work.leftovers
    own_cost = work.assignment.own_cost
    for start in range(0, own_cost.shape[1], LANES):
        # A choice's leftover is what it would be with none of these links, plus excess less cap for each that it has.
        without_links = _measure_links(problem, work, machine, start, cutoff)
        least = doubles(far_reserve)
        for number in range(near_count):
            choice = leftovers.near[number]
            leftover = without_links + leftovers.reserve[number]
            for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
                leftover = leftover + load(leftovers.above_cap, (leftovers.row_of[choices.link[use]], 0))
            store(leftovers.of_choice, (number, start), leftover)
            least = lesser(least, leftover)
        store(leftovers.charged, (start,), least)
        store(own_cost, (machine, start), load(own_cost, (machine, start)) + least)
    link = leftovers.last_link[machine]
    while link != OPEN:
        leftovers.row_of[link] = ZERO_ROW
        link = leftovers.earlier_link[link]
    leftovers.last_link[machine] = OPEN


@inline_kernel
def _measure_links(problem: TreeProblem, work: Workspace, machine: int, start: int, cutoff: float) -> Block:
    """Give each of the machine's anchored links a row with its excess less its cap, at one block of locations.

    Returns the sum of what their excesses fall short of their caps.
    """
    routes = problem.routes
    leftovers = work.leftovers
    below_caps = doubles(0.0)
    row = as_int(ZERO_ROW)
    link = leftovers.last_link[machine]
    while link != OPEN:
        is_origin = routes.ends[link, 0] == machine
        placed_at = work.node.location_of[routes.ends[link, 1 if is_origin else 0]]
        transport = load(problem.floor.transport, (BACK if is_origin else FORTH, placed_at, start))
        excess = greater(transport - work.pairs.least_transport[routes.pair[link]], 0.0) * routes.weight[link]
        # This is held to the cutoff, as caps are, so that taking the charge off again cancels no digits that matter.
        above_cap = lesser(excess - work.pairs.cap[link], cutoff)
        below_caps = below_caps - lesser(above_cap, 0.0)
        row += 1
        leftovers.row_of[link] = row
        store(leftovers.above_cap, (row, 0), above_cap)
        link = leftovers.earlier_link[link]
    return below_caps


@inline_kernel
def _lower_reserves(work: Workspace, frame: int, machine: int, near_count: int, far_reserve: float) -> float:
    """Set each near choice's reserve to the least that the machine's charge leaves of its leftover, at any location.

    Returns the same for the far choices.
    """
    leftovers = work.leftovers
    left_of_far = np.inf
    # From here on the charge is minus infinity outside the machine's domain, so that no such location is the least.
    for start in range(0, len(leftovers.charged), LANES):
        charged = load(leftovers.charged, (start,)) - load(work.frames.excluded, (frame, machine, start))
        store(leftovers.charged, (start,), charged)
        left_of_far = min(left_of_far, lowest(far_reserve - charged))
    for number in range(near_count):
        least = doubles(np.inf)
        for start in range(0, len(leftovers.charged), LANES):
            least = lesser(least, load(leftovers.of_choice, (number, start)) - load(leftovers.charged, (start,)))
        leftovers.reserve[number] = lowest(least)
    return left_of_far

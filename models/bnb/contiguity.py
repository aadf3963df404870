"""What the rule `contiguous` excludes at a node, and step 5 of the bound, which rewards adjacency within a cell.

A cell is contiguous if its locations are connected through the grid's neighbours. A *component* of a cell is a
connected group of its placed machines, or one of its waiting machines. A cell is *complete* if no machine can join it.

A *waiting* machine has no location yet. A cell's `spare` is the most locations that it can still take. An *adjacency*
is two of its machines side by side. `excluded` is infinite where a machine may not stand. `OPEN` stands for none.
`load` and `store` handle `LANES` locations at once.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import LANES, as_int, load, store
from .own_costs import excess_cost
from .problem import OPEN, TreeProblem, TreeRules
from .workspace import CellReach, TreeNode, Workspace

# What is returned in place of a count, for a cell that can no longer be connected.
DISCONNECTED = -1
# The steps to a location that cannot be reached.
UNREACHED = 1 << 30
# The reward for an adjacency is this many times the mean cost of a step between two machines of different cells.
ADJACENCY_REWARD = 1.7
# A lower multiple suits a shop with copies or capacities.
ADJACENCY_REWARD_IN_JOB_SHOP = 1.1


@inner_kernel
def keep_cells_connected(rules: TreeRules, node: TreeNode, reach: CellReach, excluded: Floats) -> int:
    """Exclude the locations that a cell cannot reach, and return how many more adjacencies the complete cells need.

    Each needs one fewer than it has components. The result is `DISCONNECTED` if some cell cannot be connected at all,
    and 0 if cells need not be contiguous.
    """
    if not rules.contiguous:
        return 0
    without_cell = rules.in_cells
    for cell in range(rules.cell_count):
        without_cell -= node.cell_size[cell]
    adjacencies_needed = 0
    for cell in range(rules.cell_count):
        may_join = min(without_cell, rules.max_size - node.cell_size[cell])
        waiting = node.cell_size[cell] - node.placed_count[cell]
        # The cell can join up, or grow, only along paths that take no more locations than this.
        spare = may_join + waiting
        placed_components = _measure_reach(rules, node, reach, cell, spare)
        if placed_components == DISCONNECTED:
            return DISCONNECTED
        _exclude_out_of_reach(node, reach, excluded, cell, spare)
        reach.is_complete[cell] = may_join == 0
        if may_join == 0:
            adjacencies_needed += placed_components + waiting - 1
    return adjacencies_needed


@inline_kernel
def _measure_reach(rules: TreeRules, node: TreeNode, reach: CellReach, cell: int, spare: int) -> int:
    """Count the cell's placed components, and record each location's steps from the farthest of them.

    A step is one more location that the cell would have to take. Its own locations take none, so those that are zero
    steps from a machine are that machine's component. The result is `DISCONNECTED` if two components are more than
    `spare` steps apart.
    """
    for location in range(len(node.machine_at)):
        reach.most_steps[location] = 0
        reach.is_counted[location] = False
        reach.touching[cell, location] = 0.0  # `_count_steps` adds 1 for each component beside the location
    components = 0
    for machine in range(len(node.cell_of)):
        source = as_int(node.location_of[machine])
        if node.cell_of[machine] != cell or source == OPEN or reach.is_counted[source]:
            continue
        if reach.most_steps[source] > spare:
            return DISCONNECTED
        components += 1
        _count_steps(rules, node, reach, source, cell, spare)
        for location in range(len(node.machine_at)):
            reach.most_steps[location] = max(reach.most_steps[location], reach.steps[location])
            reach.is_counted[location] |= reach.steps[location] == 0
    return components


@inline_kernel
def _count_steps(rules: TreeRules, node: TreeNode, reach: CellReach, source: int, cell: int, spare: int) -> None:
    """Count the further locations that the cell must take to get from `source` to each location, up to `spare`.

    This is a breadth-first search. Steps onto the cell's own machines are free, so they go to the front of the queue.
    A fixed machine that has no cell yet may join this one, so its location counts as a vacant one does. A location
    that is one step away is also marked as `touching` the source's component.
    """
    steps = reach.steps
    queue = reach.queue
    for location in range(len(steps)):
        steps[location] = UNREACHED
    steps[source] = 0
    head = len(steps)  # the middle of the queue, which can grow both ways
    tail = head + 1
    queue[head] = source
    while head < tail:
        here = queue[head]
        head += 1
        for side in range(rules.neighbours.shape[1]):
            there = rules.neighbours[here, side]
            if there < 0 or steps[there] != UNREACHED:
                continue
            occupant = node.machine_at[there]
            owning_cell = OPEN if occupant == OPEN else node.cell_of[occupant]
            if owning_cell == cell:
                steps[there] = steps[here]
                head -= 1
                queue[head] = there
            elif owning_cell == OPEN and steps[here] < spare:
                steps[there] = steps[here] + 1
                queue[tail] = there
                tail += 1
                reach.touching[cell, there] += 1.0 if steps[here] == 0 else 0.0


@inline_kernel
def _exclude_out_of_reach(node: TreeNode, reach: CellReach, excluded: Floats, cell: int, spare: int) -> None:
    """Bar the cell's waiting machines from locations more than `spare` steps from one of its components."""
    for machine in range(len(node.cell_of)):
        if node.cell_of[machine] == cell and node.location_of[machine] == OPEN:
            for location in range(len(node.machine_at)):
                if reach.most_steps[location] > spare:
                    excluded[machine, location] = np.inf


@inner_kernel
def price_contiguity(
    problem: TreeProblem, work: Workspace, frame: int, adjacencies_needed: int, cutoff: float
) -> tuple[float, float]:
    """Charge for each adjacency that the complete cells need, and pay as much back for each that a design has.

    Returns the reward for one adjacency, and the constant that this adds to the bound. Two waiting machines of a cell
    are paid in advance, and their table in the dual ascent takes the reward back wherever they are not adjacent.

    This is a Lagrangian relaxation: a contiguous design has at least the needed adjacencies, so its cost does not rise.
    """
    if adjacencies_needed == 0 or work.domains.waiting_count[0] == 0:
        return 0.0, 0.0
    reward = min(_choose_reward(problem, work, frame), cutoff)
    if not reward > 0.0:
        return 0.0, 0.0
    _reward_touching(work, reward)
    paid_in_advance = 0.0
    for cell in range(problem.rules.cell_count):
        if work.reach.is_complete[cell]:
            waiting = work.node.cell_size[cell] - work.node.placed_count[cell]
            paid_in_advance += reward * (waiting * (waiting - 1) // 2)
    return reward, reward * adjacencies_needed - paid_in_advance


@inline_kernel
def _choose_reward(problem: TreeProblem, work: Workspace, frame: int) -> float:
    """Choose the reward for an adjacency, from the mean cost of one more step between machines of different cells."""
    floor = problem.floor
    machines = len(work.node.cell_of)
    total = 0.0
    intercell_pairs = 0
    for origin in range(machines):
        for destination in range(origin + 1 if floor.symmetric else 0, machines):
            pair = origin * machines + destination
            if origin != destination and not work.choices.may_be_intracell[pair]:
                total += excess_cost(problem, work, frame, pair, floor.usual_step)
                intercell_pairs += 1
    directions = 1 if floor.symmetric else 2
    multiple = ADJACENCY_REWARD_IN_JOB_SHOP if problem.is_job_shop else ADJACENCY_REWARD
    return multiple * directions * total / max(intercell_pairs, 1)


@inline_kernel
def _reward_touching(work: Workspace, reward: float) -> None:
    """Reward each waiting machine of a complete cell, at each location, for the placed components next to it."""
    own_cost = work.assignment.own_cost
    for machine in range(len(own_cost)):
        cell = work.node.cell_of[machine]
        if cell >= 0 and work.reach.is_complete[cell] and work.node.location_of[machine] == OPEN:
            for start in range(0, own_cost.shape[1], LANES):
                earned = load(work.reach.touching, (cell, start)) * reward
                store(own_cost, (machine, start), load(own_cost, (machine, start)) - earned)

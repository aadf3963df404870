"""Step 6 of the bound in a hall: a dual ascent by messages between the pairs' tables and the machines.

All costs here are in units of the shortfall, so a bound of 1 reaches the cutoff.
"""

from __future__ import annotations

import numpy as np

from ....runtime.arrays import Floats
from ....runtime.jit import inline_kernel, inner_kernel
from ..ascent import LEAST_GAIN, MOST_RESCALING
from ..lanes import LANES, if_less, lesser, load, lowest, store
from ..problem import TreeProblem
from ..tables import LARGEST
from ..workspace import Workspace
from .extents import summarise_domains
from .messages import balance_table, charge_what_is_left, inherit_message
from .tables import tabulate_pairs
from .workspace import HallWork

# A node gets no more sweeps than this. Each balances every table once.
MOST_SWEEPS = 4


@inner_kernel
def dual_ascent(
    problem: TreeProblem, work: Workspace, hall: HallWork, frame: int, depth: int, shortfall: float
) -> float:
    """Return the share of the shortfall that the layout is proved to cost. At 1 the node can be pruned.

    Otherwise it leaves `Assignment.bound_if`, and has excluded the locations at which that reaches 1.
    """
    _start_costs(work, hall, frame, shortfall)
    rounding_margin = tabulate_pairs(problem, work, hall, frame, depth, shortfall)
    messages = work.frames.messages[min(frame, len(work.frames.messages) - 1)]
    _start_messages(work, hall, messages, frame, shortfall)
    count = hall.tables.table_count[0]
    bound = -np.inf
    for turn in range(MOST_SWEEPS):
        for step in range(count):
            balance_table(work, hall, messages, step if turn % 2 == 0 else count - 1 - step)
        previous = bound
        bound = _sum_of_least_costs(work, hall) - rounding_margin
        if bound >= 1.0:
            return 1.0
        if count == 0 or bound - previous < LEAST_GAIN * (1.0 - bound):
            break
    _bound_each_location(work, hall, messages, bound)
    excluded = work.frames.excluded[frame]
    bound = _exclude_by_bound(work, hall, excluded)
    if summarise_domains(work, hall, excluded) == 0:
        return 1.0
    return bound


@inline_kernel
def _start_costs(work: Workspace, hall: HallWork, frame: int, shortfall: float) -> None:
    """Bring the own costs to the node's units, where none that is allowed passes `LARGEST`, and clear the urgencies."""
    assignment = work.assignment
    for machine in range(len(assignment.cost)):
        work.pairs.urgency[machine] = 0.0
        for start in range(hall.extents.start[machine], hall.extents.end[machine], LANES):
            cost = lesser(load(assignment.own_cost, (machine, start)) * (1.0 / shortfall), LARGEST)
            store(assignment.cost, (machine, start), cost + load(work.frames.excluded, (frame, machine, start)))


@inline_kernel
def _start_messages(work: Workspace, hall: HallWork, messages: Floats, frame: int, shortfall: float) -> None:
    """Start each table's messages at the parent's, or at 0 if the parent had none."""
    frames = work.frames
    has_messages = hall.measures.has_messages
    machines = len(work.node.cell_of)
    rescaling = min(frames.shortfall[frame - 1] / shortfall, MOST_RESCALING)
    frames.shortfall[frame] = shortfall
    inherited = frames.messages[min(frame - 1, len(frames.messages) - 1)]
    for pair in range(has_messages.shape[1]):
        has_messages[frame, pair] = False
    for table in range(hall.tables.table_count[0]):
        rows = hall.tables.row_machine[table]
        columns = hall.tables.column_machine[table]
        pair = min(rows, columns) * machines + max(rows, columns)
        has_messages[frame, pair] = True
        scale = rescaling if has_messages[frame - 1, pair] else 0.0
        inherit_message(work, hall, inherited, messages, rows, columns, scale)
        inherit_message(work, hall, inherited, messages, columns, rows, scale)


@inline_kernel
def _sum_of_least_costs(work: Workspace, hall: HallWork) -> float:
    """Set each machine's `least_cost`, and return their sum."""
    total = 0.0
    for machine in range(len(work.assignment.cost)):
        least = np.inf
        for start in range(hall.extents.start[machine], hall.extents.end[machine], LANES):
            least = min(least, lowest(load(work.assignment.cost, (machine, start))))
        hall.tables.least_cost[machine] = least
        total += least
    return total


@inline_kernel
def _bound_each_location(work: Workspace, hall: HallWork, messages: Floats, bound: float) -> None:
    """Set `bound_if`: the node's bound, plus what the machine there adds itself, and in each of its pairs."""
    assignment = work.assignment
    for machine in range(len(assignment.cost)):
        of_the_others = bound - hall.tables.least_cost[machine]
        for start in range(hall.extents.start[machine], hall.extents.end[machine], LANES):
            store(assignment.bound_if, (machine, start), load(assignment.cost, (machine, start)) + of_the_others)
    for table in range(hall.tables.table_count[0]):
        charge_what_is_left(work, hall, messages, table)


@inline_kernel
def _exclude_by_bound(work: Workspace, hall: HallWork, excluded: Floats) -> float:
    """Exclude the locations whose `bound_if` reaches 1. Returns the highest bound that holds wherever a machine is."""
    bound = 0.0
    for machine in range(len(excluded)):
        least = np.inf
        for start in range(hall.extents.start[machine], hall.extents.end[machine], LANES):
            bound_if = load(work.assignment.bound_if, (machine, start))
            store(excluded, (machine, start), if_less(bound_if, 1.0, 0.0, np.inf))
            least = min(least, lowest(bound_if))
        bound = max(bound, least)
    return bound

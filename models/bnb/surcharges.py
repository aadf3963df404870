"""Step 4 of the bound, surcharges: what the machines with no cell yet must add, since each can join only one cell.

This is a transportation problem of those machines, the joiners, and the cells. The cells' sizes are relaxed by a
multiplier for each cell.

A move that may still be intracell has been costed as one. Its *surcharge* is what it costs more if its two machines end
up in different cells. The *cutoff* is the cost that a design must beat. A machine's cell is `OPEN`, which is negative,
while it has none.
"""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import as_int
from .own_costs import excess_cost
from .problem import OPEN, TreeProblem, TreeRules
from .workspace import Joiners, TreeNode, Workspace

# Each cell's multiplier is set this many times, in turn with the others.
MULTIPLIER_ROUNDS = 2


@inner_kernel
def bound_surcharges(problem: TreeProblem, work: Workspace, frame: int, cutoff: float) -> float:
    """Return a lower bound on the surcharges, however the machines with no cell are dealt to the cells."""
    rules = problem.rules
    joiner_count = as_int(0)
    for machine in range(len(work.node.cell_of)):
        if work.node.cell_of[machine] == OPEN:
            _cost_joining(problem, work, frame, machine, joiner_count, cutoff)
            joiner_count += 1
    for cell in range(rules.cell_count):
        work.joiners.multiplier[cell] = 0.0
    if rules.cell_count > 1:
        for _ in range(MULTIPLIER_ROUNDS):
            for cell in range(rules.cell_count):
                _set_multiplier(rules, work.node, work.joiners, joiner_count, cell)
    return _relaxed_cost(rules, work.node, work.joiners, joiner_count)


@inline_kernel
def _cost_joining(problem: TreeProblem, work: Workspace, frame: int, machine: int, joiner: int, cutoff: float) -> None:
    """Set what the machine pays for joining each cell: its surcharges with the members of all other cells.

    No cost passes the cutoff, and a full cell costs just that.
    """
    rules = problem.rules
    cell_of = work.node.cell_of
    cost = work.joiners.cost
    machines = len(cell_of)
    for cell in range(rules.cell_count):
        cost[joiner, cell] = 0.0 if work.node.cell_size[cell] < rules.max_size else cutoff
    for partner in range(machines):
        if cell_of[partner] < 0:
            continue
        # The pairs of the surcharges are numbered after all real pairs.
        leaving = machines * machines + machine * machines + partner
        arriving = machines * machines + partner * machines + machine
        surcharge = excess_cost(problem, work, frame, leaving, work.pairs.most_transport[leaving])
        surcharge += excess_cost(problem, work, frame, arriving, work.pairs.most_transport[arriving])
        for cell in range(rules.cell_count):
            if cell != cell_of[partner]:
                cost[joiner, cell] = min(cost[joiner, cell] + surcharge, cutoff)


@inline_kernel
def _set_multiplier(rules: TreeRules, node: TreeNode, joiners: Joiners, joiner_count: int, cell: int) -> None:
    """Set the cell's multiplier so that no more joiners prefer it than it has room for, and no fewer than it lacks."""
    # Rank what each joiner gains from this cell against its next best, the greatest gain first.
    gains = joiners.gains
    for joiner in range(joiner_count):
        elsewhere = np.inf
        for other in range(rules.cell_count):
            if other != cell:
                elsewhere = min(elsewhere, joiners.cost[joiner, other] + joiners.multiplier[other])
        gain = elsewhere - joiners.cost[joiner, cell]
        rank = joiner
        while rank > 0 and gains[rank - 1] < gain:
            gains[rank] = gains[rank - 1]
            rank -= 1
        gains[rank] = gain
    room = rules.max_size - node.cell_size[cell]
    lacking = rules.min_size - node.cell_size[cell]
    multiplier = 0.0
    # Charge the gain of the first joiner that does not fit, or pay the loss of the last one that is needed.
    if room < joiner_count:
        multiplier += max(0.0, gains[room])
    if lacking > 0:
        multiplier += min(0.0, gains[lacking - 1])
    joiners.multiplier[cell] = multiplier


@inline_kernel
def _relaxed_cost(rules: TreeRules, node: TreeNode, joiners: Joiners, joiner_count: int) -> float:
    """Return the cost if each joiner takes its cheapest cell and pays that cell's multiplier, less what is paid back.

    A positive multiplier is paid back for all the room that the cell has, and a negative one for the machines that it
    lacks. So the result is a lower bound, whatever the multipliers are.
    """
    total = 0.0
    for cell in range(rules.cell_count):
        final_size = rules.max_size if joiners.multiplier[cell] > 0.0 else rules.min_size
        total -= joiners.multiplier[cell] * (final_size - node.cell_size[cell])
    for joiner in range(joiner_count):
        least = np.inf
        for cell in range(rules.cell_count):
            least = min(least, joiners.cost[joiner, cell] + joiners.multiplier[cell])
        total += least
    return total

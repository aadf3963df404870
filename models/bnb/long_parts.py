"""The bound of the parts that have too many routes to list: each one's shortest path, with every move at its least.

Those are the *long* parts. A part's *family* is the cell that it belongs to. Under the family rule only moves within
that cell are intracell, and otherwise `ANY_FAMILY` lets any cell count. `OPEN` is the cell of a machine that has none
yet. *Prices* are the Lagrange multipliers on the machines' capacities.
"""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .choices import ANY_FAMILY
from .lanes import as_int
from .problem import OPEN, TreeProblem
from .workspace import Workspace


@inner_kernel
def bound_long_parts(problem: TreeProblem, work: Workspace, frame: int) -> float:
    """Add up, over the long parts, the cheapest path through any of the part's plans in any family."""
    long = problem.long
    families = range(problem.rules.cell_count) if problem.rules.family_rule else range(ANY_FAMILY, ANY_FAMILY + 1)
    total = 0.0
    for part in long.parts:
        least = np.inf
        for plan in range(long.first_plan[part], long.first_plan[part + 1]):
            for family in families:
                least = min(least, _shortest_path(problem, work, frame, long.demand[part], plan, family))
        total += least
    return total


@inline_kernel
def _shortest_path(problem: TreeProblem, work: Workspace, frame: int, demand: float, plan: int, family: int) -> float:
    """Return the least cost of taking the demand through a plan's operations, each on one of its optional machines.

    It finds the cheapest path to each option from those to the options of the operation before. Machine time is
    charged at the node's prices.
    """
    long = problem.long
    path_cost = work.choices.path_cost
    first_operation = long.first_operation[plan]
    earlier_options = range(0)
    least = np.inf
    for operation in range(first_operation, long.first_operation[plan + 1]):
        options = range(long.first_option[operation], long.first_option[operation + 1])
        least = np.inf
        for option in options:
            machine = long.option_machine[option]
            arrival = 0.0 if operation == first_operation else np.inf
            for earlier in earlier_options:
                move = _least_move_cost(problem, work, demand, long.option_machine[earlier], machine, family)
                arrival = min(arrival, path_cost[earlier] + move)
            time_charge = work.frames.prices[frame, machine] * long.option_load[option]
            path_cost[option] = arrival + long.option_cost[option] + time_charge
            least = min(least, path_cost[option])
        earlier_options = options
    return least


@inline_kernel
def _least_move_cost(
    problem: TreeProblem, work: Workspace, demand: float, origin: int, destination: int, family: int
) -> float:
    """Return the least that it can cost to move the demand between two machines, for a part of that family."""
    cell_of = work.node.cell_of
    pair = origin * len(cell_of) + destination
    if problem.floor.symmetric and origin > destination:
        pair = destination * len(cell_of) + origin
    # OPEN is negative, so this is the cell of whichever machine has one.
    known_cell = as_int(max(cell_of[origin], cell_of[destination]))
    may_be_in_family = family == ANY_FAMILY or known_cell in (OPEN, family)
    weight = problem.long.intercell_weight
    if may_be_in_family and work.choices.may_be_intracell[pair]:
        weight = problem.long.intracell_weight
    return demand * weight * work.pairs.least_transport[pair]

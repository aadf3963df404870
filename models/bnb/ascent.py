"""Step 6 of the bound, the dual ascent: it bounds the quadratic assignment problem of the waiting machines.

Sweeps move cost from the pairs to the machines, where a linear assignment problem can count it. All costs here are in
units of the shortfall, so a bound of 1 reaches the cutoff.

The *cutoff* is the cost that a design must beat, and the *shortfall* is what the bound so far lacks of it. A *waiting*
machine has no location yet, and its *own cost* is all that depends on its location alone. A *sweep* goes once through
those machines, and *messages* are the costs that it has moved. `excluded` is infinite where a machine may not stand,
and otherwise 0. `bound_if` is the bound if a machine takes a location. A node's *frame* is its row in the arrays that
it hands down to its children, and its parent's is the row before. `load` and `store` handle `LANES` locations at once.
"""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .assignment import least_assignment
from .domains import list_domains
from .lanes import LANES, greater, if_less, lesser, load, lowest, store
from .lookahead import look_ahead
from .problem import TreeProblem, TreeRules
from .sweeps import inherit_messages, start_multipliers, sweep
from .tables import LARGEST, tabulate_pairs
from .workspace import Workspace

# A node gets no more sweeps than this.
MOST_SWEEPS = 8
# The ascent ends once a sweep gains less than this share of what the bound still lacks.
LEAST_GAIN = 0.25
# While cells are chosen, the ascent is skipped where it would have to gain this many times what it usually does.
UNLIKELY_GAIN = 1.4
# Each skip multiplies the usual gain by this, so that the ascent is tried again now and then.
GROWTH_WHEN_SKIPPED = 1.02
# The usual gain is a running mean, in which the latest gain has this weight.
WEIGHT_OF_LATEST = 0.3
# The parent's duals and messages are multiplied by at most this, to bring them to the node's units.
MOST_RESCALING = 1e6


@inline_kernel
def should_try_ascent(rules: TreeRules, work: Workspace, depth: int, shortfall: float) -> bool:
    """Decide whether the ascent is worth its time at this node.

    Branching on locations needs it. While cells are chosen it serves only to prune, so it is skipped if the shortfall
    is well above its usual gain at this depth. Each skip raises that usual gain a little, so that it is tried again.
    """
    if work.domains.waiting_count[0] == 0:
        return False
    usual_gain = work.ascent.usual_gain
    if depth < rules.in_cells and 0.0 < UNLIKELY_GAIN * usual_gain[depth] < shortfall:
        usual_gain[depth] *= GROWTH_WHEN_SKIPPED
        return False
    return True


@inline_kernel
def dual_ascent(
    problem: TreeProblem, work: Workspace, frame: int, depth: int, adjacency_reward: float, shortfall: float
) -> float:
    """Return the share of the shortfall that the waiting machines are proved to cost. At 1 the node can be pruned.

    It alternates sweeps with the assignment problem, and excludes the locations that would take the bound to 1.
    """
    frames = work.frames
    excluded = frames.excluded[frame]
    rescaling = min(frames.shortfall[frame - 1] / shortfall, MOST_RESCALING)
    frames.shortfall[frame] = shortfall
    _start_assignment(work, frame, shortfall, rescaling)
    if not list_domains(problem.rules, work.node, work.domains, excluded):
        return 1.0

    rounding_margin = tabulate_pairs(problem, work, frame, adjacency_reward, shortfall)
    has_tables = rounding_margin > 0.0
    # Where memory is short, the deepest frames share the last array of messages.
    last_with_messages = len(frames.messages) - 1
    messages = frames.messages[min(frame, last_with_messages)]
    if has_tables:
        inherited = frames.messages[min(frame - 1, last_with_messages)]
        inherit_messages(work.domains, work.ascent, inherited, messages, rescaling)
        start_multipliers(problem.floor, work.domains, work.ascent)

    best = 0.0
    bound = 0.0
    previous = -np.inf
    for turn in range(MOST_SWEEPS):
        if has_tables:
            sweep(work, frame, messages, turn % 2 == 1)
        bound = least_assignment(work, frame, 1.0 + rounding_margin) - rounding_margin
        if bound >= 1.0:
            return 1.0
        has_excluded = _exclude_by_reduced_cost(work, frame, bound)
        if has_excluded and not list_domains(problem.rules, work.node, work.domains, excluded):
            return 1.0
        best = max(best, bound)
        # With no pair costs to move, or after a sweep that closed little of what is left, more sweeps are not worth it.
        if not has_tables or bound - previous < LEAST_GAIN * (1.0 - bound):
            break
        previous = bound
    _record_gain(work, depth, shortfall, best)
    if problem.is_job_shop and has_tables and depth >= problem.rules.in_cells:
        # Its sums are in single precision too, so the margin is taken off once more.
        look_ahead(work, frame, messages, bound - rounding_margin)
        _exclude_by_reduced_cost(work, frame, bound)
        if not list_domains(problem.rules, work.node, work.domains, excluded):
            return 1.0
    return best


@inner_kernel
def _start_assignment(work: Workspace, frame: int, shortfall: float, rescaling: float) -> None:
    """Bring the own costs and the parent's duals to the node's units, and exclude where an own cost alone reaches 1."""
    assignment = work.assignment
    frames = work.frames
    for start in range(0, assignment.cost.shape[1], LANES):
        dual = load(frames.location_dual, (frame - 1, start)) * rescaling
        store(frames.location_dual, (frame, start), lesser(greater(dual, -LARGEST), LARGEST))
        for machine in range(len(assignment.cost)):
            cost = load(assignment.own_cost, (machine, start)) * (1.0 / shortfall)
            store(assignment.own_cost, (machine, start), cost)
            store(assignment.cost, (machine, start), if_less(cost, 1.0, cost, np.inf))
            store(assignment.bound_if, (machine, start), cost)
            store(frames.excluded, (frame, machine, start), if_less(cost, 1.0, 0.0, np.inf))


@inner_kernel
def _exclude_by_reduced_cost(work: Workspace, frame: int, bound: float) -> bool:
    """Exclude each waiting machine from the locations where it would take the bound to 1. Returns whether any is new.

    With the machine there, a design costs at least the assignment's bound plus the reduced cost at its duals.
    """
    assignment = work.assignment
    excluded = work.frames.excluded
    has_excluded = False
    for place in range(work.domains.waiting_count[0]):
        machine = work.domains.waiting[place]
        for start in range(0, assignment.cost.shape[1], LANES):
            cost = load(assignment.cost, (machine, start))
            reduced_cost = cost - load(work.frames.location_dual, (frame, start)) - assignment.machine_dual[machine]
            bound_if = greater(load(assignment.bound_if, (machine, start)), reduced_cost + bound)
            zero_if_newly_excluded = if_less(bound_if, 1.0, np.inf, load(excluded, (frame, machine, start)))
            has_excluded |= lowest(zero_if_newly_excluded) == 0.0
            store(assignment.bound_if, (machine, start), bound_if)
            store(excluded, (frame, machine, start), if_less(bound_if, 1.0, 0.0, np.inf))
    return has_excluded


@inline_kernel
def _record_gain(work: Workspace, depth: int, shortfall: float, share_gained: float) -> None:
    """Add what the ascent gained to the running mean of its gains at this depth."""
    usual_gain = work.ascent.usual_gain
    if usual_gain[depth] == 0.0:
        usual_gain[depth] = shortfall * share_gained
    else:
        usual_gain[depth] = (1 - WEIGHT_OF_LATEST) * usual_gain[depth] + WEIGHT_OF_LATEST * shortfall * share_gained

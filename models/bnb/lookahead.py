"""The end of step 6 of the bound: a closer bound for each child of a node, from what the dual ascent has left.

The ascent bounds a child by the reduced cost of its machine at its location. But every partner of that machine must
then stand somewhere, and pays its own reduced cost there, and the pair's *residual*. That is what the pair's table and
multipliers have above its two messages. The least of this for each partner is added to the child's bound.

The words and units are those of `sweeps.py`. `bound_if` is the bound if a machine takes a location.
"""

from __future__ import annotations

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import LANES, Block, as_int, doubles, greater, lesser, load, singles, store
from .tables import LARGEST
from .workspace import Workspace


@inner_kernel
def look_ahead(work: Workspace, frame: int, messages: Floats, bound: float) -> None:
    """Raise `bound_if` for every waiting machine. `bound` is that of the latest assignment, less its margins."""
    assignment = work.assignment
    for place in range(work.domains.waiting_count[0]):
        machine = as_int(work.domains.waiting[place])
        for start in range(0, assignment.cost.shape[1], LANES):
            reduced_cost = load(assignment.cost, (machine, start)) - load(work.frames.location_dual, (frame, start))
            bound_if = reduced_cost + (bound - assignment.machine_dual[machine])
            for number in range(work.ascent.partner_count[machine]):
                partner = as_int(work.ascent.partners[machine, number])
                bound_if = bound_if + doubles(_least_for_partner(work, frame, messages, machine, partner, start))
            store(assignment.bound_if, (machine, start), greater(load(assignment.bound_if, (machine, start)), bound_if))


@inline_kernel
def _least_for_partner(work: Workspace, frame: int, messages: Floats, machine: int, partner: int, start: int) -> Block:
    """Return the least that the partner's reduced cost and the residual add, at a block of the machine's locations."""
    ascent = work.ascent
    assignment = work.assignment
    table = ascent.table_of[machine, partner]
    least = singles(2 * LARGEST)
    for position in range(work.domains.size[partner]):
        there = work.domains.locations[partner, position]
        duals = work.frames.location_dual[frame, there] + assignment.machine_dual[partner]
        reduced_cost = min(assignment.cost[partner, there] - duals, LARGEST)
        pair_cost = load(ascent.table, (table, there, start)) + load(ascent.multiplier, (machine, there, start))
        pair_cost = pair_cost + load(ascent.transposed, (partner, there, start))
        least = lesser(least, pair_cost + (reduced_cost - messages[partner, machine, there]))
    return least - load(messages, (machine, partner, start))

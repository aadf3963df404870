"""A node's lower bound, from its six steps in order. The page `docs/bound.md` gives the reason for each.

Steps 1 to 5 give a constant, the *base*, and leave costs that depend on where the waiting machines stand. What the base
lacks of the cutoff is the *shortfall*, and step 6 tries to make that up from those costs.

The *cutoff* is the cost that a design must beat. A *waiting* machine has no location yet, and its *domain* is the
locations that it may still take. The *simple bound* takes every machine and every move at its least cost. The tree
gives machines their cells down to the depth `in_cells`, and then their locations. A node's *frame* is its row in the
arrays that it hands down to its children, and its parent's is the row before.
"""

from __future__ import annotations

from ...runtime.jit import inline_kernel
from .ascent import dual_ascent, should_try_ascent
from .choices import weigh_moves_by_cells
from .contiguity import DISCONNECTED, keep_cells_connected, price_contiguity
from .domains import list_domains, measure_pairs
from .guesses import guess_excesses
from .leftovers import charge_leftovers
from .long_parts import bound_long_parts
from .own_costs import charge_installation, charge_placed_pairs, least_flow_cost, take_off_least_costs
from .parts import bound_parts
from .prices import needs_new_prices, price_capacities
from .problem import TreeProblem
from .surcharges import bound_surcharges
from .workspace import FIRST_FRAME, Workspace


@inline_kernel
def bound_node(
    problem: TreeProblem,
    work: Workspace,
    frame: int,
    depth: int,
    cutoff: float,
    at_newest_prices: bool,
) -> tuple[float, float, bool]:
    """Bound the cost of the designs below the node in hand. Once the bound reaches `cutoff`, the work stops.

    Returns the bound, the base, and whether the dual ascent was run. If it was, it leaves the domains and
    `Assignment.bound_if` for branching, and the node's frame for its children.
    """
    pruned = cutoff, cutoff, False
    excluded = work.frames.excluded[frame]

    # Where may each machine still stand, and so what may each move still cost?
    adjacencies_needed = keep_cells_connected(problem.rules, work.node, work.reach, excluded)
    if adjacencies_needed == DISCONNECTED or not list_domains(problem.rules, work.node, work.domains, excluded):
        return pruned
    if not measure_pairs(problem.floor, work.domains, work.pairs, excluded):
        return pruned
    if problem.is_job_shop:
        guess_excesses(problem, work, depth)

    # 1 to 3. Cells, capacities and parts.
    simple_bound, base, capped_parts = bound_routes(problem, work, frame, depth, cutoff, at_newest_prices)
    # At a leaf, where the path is whole, the later steps have nothing to add.
    if simple_bound >= cutoff or depth == len(work.node.path):
        return simple_bound, simple_bound, False
    charge_placed_pairs(problem, work, frame)
    if problem.is_job_shop:
        charge_leftovers(problem, work, frame, cutoff)

    # 4. Surcharges.
    if depth < problem.rules.in_cells:
        base += bound_surcharges(problem, work, frame, cutoff)

    # 5. Contiguity.
    adjacency_reward, contiguity_constant = price_contiguity(problem, work, frame, adjacencies_needed, cutoff)
    base += contiguity_constant

    # 6. Dual ascent.
    base += capped_parts + take_off_least_costs(work.assignment)
    shortfall = cutoff - base
    if not shortfall > 0.0:
        return pruned
    if not should_try_ascent(problem.rules, work, depth, shortfall):
        return max(simple_bound, base), base, False
    share_gained = dual_ascent(problem, work, frame, depth, adjacency_reward, shortfall)
    if share_gained >= 1.0:
        return pruned
    return max(simple_bound, base + shortfall * share_gained), base, True


@inline_kernel
def bound_routes(
    problem: TreeProblem,
    work: Workspace,
    frame: int,
    depth: int,
    cutoff: float,
    at_newest_prices: bool,
) -> tuple[float, float, float]:
    """Take steps 1 to 3, which are the same on any floor once its pairs are measured.

    Returns the simple bound, the base so far, and the constant of the parts that have terms, which is not in that base.

    A part that still has several routes is bounded by a constant plus *terms*, which each depend on the distance
    between two machines. *Long* parts have too many routes to list, and are bounded by shortest paths. Capacities are
    relaxed by prices on machine time, so the value of all capacity at those prices is subtracted.
    """
    # 1. Cells.
    has_parents_cells = frame > FIRST_FRAME and depth > problem.rules.in_cells
    inherits = has_parents_cells and not at_newest_prices and not needs_new_prices(problem, work, depth)
    weigh_moves_by_cells(problem, work, frame, inherits)

    # 2. Capacities.
    capacity_value = price_capacities(problem, work, frame, cutoff, inherits, at_newest_prices)

    # 3. Parts. The simple bound takes every machine and every move at its least, and is exact at a leaf.
    capped_parts, cheapest_parts = bound_parts(problem.routes, work, frame, cutoff)
    base = bound_long_parts(problem, work, frame)
    base += work.frames.constant[frame] + least_flow_cost(problem.floor, work, frame) - capacity_value
    installation = charge_installation(problem.floor, work.assignment, work.frames.excluded[frame])
    return cheapest_parts + (base + installation), base, capped_parts

"""The dual ascent's tables: what each pair of waiting machines costs above its least, at any two locations.

They are in single precision, and in units of the shortfall. Two machines that have a table are *partners*.

The *shortfall* is what the node's bound lacks of the cost that a design must beat. A *waiting* machine has no location
yet, and a *vacant* location is one that some such machine may take. A pair's *excess* is its transport cost above the
least. It costs its *flow* times that excess, plus *terms* that each rise with the excess up to a cap, and are kept in a
linked list that `OPEN` ends. `load` and `store` handle `LANES` locations at once.
"""

from __future__ import annotations

from ...runtime.jit import inline_kernel, inner_kernel
from .floor_costs import BACK, FORTH
from .lanes import LANES, as_int, greater, lesser, load, singles, store
from .own_costs import excess_cost
from .problem import OPEN, TreeProblem
from .workspace import Ascent, Workspace

# No table entry or message is above this. That bounds what single precision can lose.
LARGEST = 4.0
# One operation on such numbers errs by no more than twice this.
ROUNDING = 2.0**-22
# The margin allows this many roundings for each pair, and one more for each term in its tables.
ROUNDINGS_IN_PAIR = 32
# A term's slope is held to this, so that it is finite in single precision.
STEEPEST_TERM = 1e30
# A pair's slope, which only guides the first multipliers, is held to this.
STEEPEST_PAIR = 1e6


@inner_kernel
def tabulate_pairs(problem: TreeProblem, work: Workspace, frame: int, reward: float, shortfall: float) -> float:
    """Make partners of the waiting machines that have anything at stake together, and fill their tables.

    `reward` is that for an adjacency. A pair for which there is no room is left out, since it costs no less than 0.
    Returns a margin for all rounding in single precision, which is 0 if there are no tables.
    """
    ascent = work.ascent
    waiting = work.domains.waiting
    # On a symmetric floor one table serves both machines. Otherwise each has its own, the other's transposed.
    tables_in_pair = 1 if problem.floor.symmetric else 2
    tables_used = as_int(0)
    roundings = 0
    for machine in range(len(ascent.partner_count)):
        ascent.partner_count[machine] = 0
    for later in range(work.domains.waiting_count[0]):
        for earlier in range(later):
            one = as_int(min(waiting[later], waiting[earlier]))
            other = as_int(max(waiting[later], waiting[earlier]))
            at_stake = _cost_at_stake(problem, work, frame, one, other)
            # A machine's urgency, the cost at stake in its moves, guides the choice of the machine to branch on.
            work.pairs.urgency[one] += at_stake / 2
            work.pairs.urgency[other] += at_stake / 2
            # The bound was paid the reward as if these two were adjacent, so their table takes it back where they are
            # not.
            penalty = reward if reward > 0.0 and _share_a_complete_cell(work, one, other) else 0.0
            ascent.table_of[one, other] = OPEN
            ascent.table_of[other, one] = OPEN
            if at_stake + penalty == 0.0 or tables_used + tables_in_pair > len(ascent.table):
                continue
            slope = min((at_stake + penalty) / (2 * shortfall), STEEPEST_PAIR)
            _add_partner(ascent, one, other, tables_used, slope)
            _add_partner(ascent, other, one, tables_used + tables_in_pair - 1, slope)
            roundings += ROUNDINGS_IN_PAIR + _fill_table(problem, work, frame, one, other, penalty, shortfall)
            if not problem.floor.symmetric:
                roundings += _fill_table(problem, work, frame, other, one, penalty, shortfall)
            tables_used += tables_in_pair
    return roundings * ROUNDING


@inline_kernel
def _cost_at_stake(problem: TreeProblem, work: Workspace, frame: int, one: int, other: int) -> float:
    """Return what the moves between two machines cost above their least, if they stand rather far apart."""
    machines = len(work.node.cell_of)
    at_stake = 0.0
    for way in range(1 if problem.floor.symmetric else 2):
        pair = one * machines + other if way == 0 else other * machines + one
        if work.pairs.most_transport[pair] > work.pairs.least_transport[pair]:
            at_stake += excess_cost(problem, work, frame, pair, 2 * problem.floor.usual_excess)
    return at_stake


@inline_kernel
def _share_a_complete_cell(work: Workspace, one: int, other: int) -> bool:
    """Return whether two machines are in the same cell, and no more machines can join it."""
    cell = work.node.cell_of[one]
    return cell >= 0 and cell == work.node.cell_of[other] and work.reach.is_complete[cell]


@inline_kernel
def _add_partner(ascent: Ascent, machine: int, partner: int, table: int, slope: float) -> None:
    """Add a partner and its table to the machine's, and insert the pair's slope among its slopes, steepest first."""
    count = ascent.partner_count[machine]
    ascent.partners[machine, count] = partner
    ascent.partner_count[machine] = count + 1
    ascent.table_of[machine, partner] = table
    rank = as_int(count)
    while rank > 0 and ascent.slopes[machine, rank - 1] < slope:
        ascent.slopes[machine, rank] = ascent.slopes[machine, rank - 1]
        rank -= 1
    ascent.slopes[machine, rank] = slope


@inner_kernel
def _fill_table(
    problem: TreeProblem, work: Workspace, frame: int, machine: int, partner: int, penalty: float, shortfall: float
) -> int:
    """Write the cost of the moves between two machines, plus `penalty` wherever they are not adjacent.

    The table's first index is the partner's location and its second the machine's. Returns the number of terms added.
    """
    machines = len(work.node.cell_of)
    table = as_int(work.ascent.table_of[machine, partner])
    origin = min(machine, partner)
    destination = max(machine, partner)
    scaled_penalty = min(penalty / shortfall, LARGEST)
    all_terms = 0
    for way in range(1 if problem.floor.symmetric else 2):
        pair = origin * machines + destination
        direction = FORTH if origin == partner else BACK
        term_count = scale_terms(problem, work, frame, pair, shortfall)
        _add_terms_to_table(problem, work, table, pair, direction, term_count, way == 0, scaled_penalty)
        all_terms += term_count
        origin, destination = destination, origin
    return all_terms


@inline_kernel
def scale_terms(problem: TreeProblem, work: Workspace, frame: int, pair: int, shortfall: float) -> int:
    """List the slopes and caps of a pair's flow and terms, and return their number.

    They are in units of the shortfall, for an excess that runs from 0 at the least transport cost to 1 at the most.
    """
    pairs = work.pairs
    ascent = work.ascent
    span = pairs.most_transport[pair] - pairs.least_transport[pair]
    flow = work.frames.flow[frame, pair]
    count = 0
    if flow > 0.0:
        ascent.term_slope[0] = min(flow * span / shortfall, STEEPEST_TERM)
        ascent.term_cap[0] = LARGEST
        count = 1
    link = pairs.last_term[pair]
    while link != OPEN:
        ascent.term_slope[count] = min(problem.routes.weight[link] * span / shortfall, STEEPEST_TERM)
        ascent.term_cap[count] = min(pairs.cap[link] / shortfall, LARGEST)
        count += 1
        link = pairs.earlier_term[link]
    return count


@inline_kernel
def _add_terms_to_table(
    problem: TreeProblem,
    work: Workspace,
    table: int,
    pair: int,
    direction: int,
    term_count: int,
    is_new: bool,
    penalty: float,
) -> None:
    """Add the terms that `scale_terms` listed to the table's row of each vacant location, up to `LARGEST`.

    A new table starts from the penalty for not being adjacent. Two machines on one location cost `LARGEST`.
    """
    ascent = work.ascent
    entries = ascent.table[table]
    transport = problem.floor.transport[direction]
    least = work.pairs.least_transport[pair]
    most = work.pairs.most_transport[pair]
    scale = 1.0 / (most - least) if most > least else 0.0
    for position in range(work.domains.vacant_count[0]):
        there = work.domains.vacant[position]
        for start in range(0, entries.shape[1], LANES):
            if is_new:
                cost = load(problem.floor.not_adjacent, (there, start)) * penalty
            else:
                cost = load(entries, (there, start))
            excess = singles((load(transport, (there, start)) - least) * scale)
            excess = lesser(greater(excess, 0.0), 1.0)
            for term in range(term_count):
                cost = cost + lesser(excess * ascent.term_slope[term], ascent.term_cap[term])
            store(entries, (there, start), lesser(cost, LARGEST))
        entries[there, there] = LARGEST

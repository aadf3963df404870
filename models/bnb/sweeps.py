"""The sweeps of the dual ascent, which move cost from the pairs' tables to the machines.

Each machine charges its partners a *multiplier* for each location, and pays all those multipliers itself. No two
partners stand on one location, so it pays at least what it gets. Each pair sends a *message* to each of its machines.

Invariant, after every sweep: at any two locations of their domains, a pair's two messages add up to no more than its
table plus the two multipliers. So a design costs at least the sum of its machines' own costs, less multipliers, plus
messages. Multipliers stay in [0, 1] and messages in [-LARGEST - 1, LARGEST], which the margin for rounding relies on.

The lanes of a block are sixteen locations that the machine in hand might take, from `start` on.

A *waiting* machine has no location yet, its *domain* is the locations that it may still take, and a *vacant* location
is in some such domain. Two waiting machines are *partners* if they have a *table* of their moves' cost at any two
locations. A pair's *slope* is how fast that cost rises with distance. A machine's *own cost* depends on its location
alone. Costs are scaled so that a bound of 1 prunes the node.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .floor_costs import FloorCosts
from .lanes import LANES, Block, as_int, doubles, greater, if_less, lesser, load, lowest, singles, store
from .problem import OPEN
from .tables import LARGEST
from .workspace import Ascent, Domains, Workspace

# A multiplier moves this share of the way to its target.
DAMPING = 0.7
# The target is the second highest bid, plus this share of the highest bid's lead.
OVERBID = 0.3
# No more of that lead than this is counted.
MOST_LEAD = 0.05
# A machine keeps this much of its cost for the assignment problem, for each 1 that it passes to a partner.
KEPT = 0.7
# This stands for the cost of a partner's next best location where it has no other.
NO_ALTERNATIVE = 1e6


@inner_kernel
def inherit_messages(domains: Domains, ascent: Ascent, inherited: Floats, messages: Floats, scale: float) -> None:
    """Start the messages between partners at the parent's, times `scale`, and those between other machines at 0."""
    waiting_count = domains.waiting_count[0]
    for start in range(0, messages.shape[2], LANES):
        for place in range(waiting_count):
            machine = domains.waiting[place]
            for other_place in range(waiting_count):
                other = domains.waiting[other_place]
                factor = 0.0 if ascent.table_of[machine, other] == OPEN else scale
                message = load(inherited, (machine, other, start)) * factor
                store(messages, (machine, other, start), lesser(greater(message, -LARGEST), LARGEST))


@inner_kernel
def start_multipliers(floor: FloorCosts, domains: Domains, ascent: Ascent) -> None:
    """Set the multipliers at which the bound is Gilmore and Lawler's.

    There the steepest partner stands nearest, the next steepest next, and so on. A location's multiplier is what the
    partners that stand farther off would gain if they could all move up to it.
    """
    waiting_count = domains.waiting_count[0]
    most_partners = as_int(0)
    for place in range(waiting_count):
        most_partners = max(most_partners, ascent.partner_count[domains.waiting[place]])
    for start in range(0, floor.spacing.shape[1], LANES):
        _rank_distances(floor, domains, ascent, start, most_partners)
        for place in range(waiting_count):
            machine = domains.waiting[place]
            for position in range(domains.vacant_count[0]):
                there = domains.vacant[position]
                distance = load(floor.spacing, (there, start))
                multiplier = singles(0.0)
                flatter_slope = 0.0
                for rank in range(ascent.partner_count[machine] - 1, 0, -1):
                    slope = ascent.slopes[machine, rank] / 2  # the pair's other machine takes the other half
                    farther_by = greater(load(ascent.ranked_distances, (rank, 0)) - distance, 0.0)
                    multiplier = multiplier + farther_by * (slope - flatter_slope)
                    flatter_slope = slope
                store(ascent.multiplier, (machine, there, start), lesser(multiplier, 1.0))
    for place in range(waiting_count):
        _transpose_multipliers(domains, ascent, as_int(domains.waiting[place]))


@inline_kernel
def _rank_distances(floor: FloorCosts, domains: Domains, ascent: Ascent, start: int, count: int) -> None:
    """List the `count` shortest distances to vacant locations from each location of a block, by insertion sort."""
    ranked = ascent.ranked_distances
    for rank in range(count):
        store(ranked, (rank, 0), np.inf)
    for position in range(domains.vacant_count[0]):
        distance = load(floor.spacing, (domains.vacant[position], start))
        for rank in range(count):
            held = load(ranked, (rank, 0))
            store(ranked, (rank, 0), lesser(held, distance))
            distance = greater(held, distance)


@inline_kernel
def _transpose_multipliers(domains: Domains, ascent: Ascent, machine: int) -> None:
    """Copy the machine's multipliers into the order in which its partners read them."""
    multiplier = ascent.multiplier[machine]
    transposed = ascent.transposed[machine]
    vacant_count = domains.vacant_count[0]
    for own_position in range(domains.size[machine]):
        here = domains.locations[machine, own_position]
        for position in range(vacant_count):
            there = domains.vacant[position]
            transposed[here, there] = multiplier[there, here]


@inner_kernel
def sweep(work: Workspace, frame: int, messages: Floats, backwards: bool) -> None:
    """Let each waiting machine in turn set its multipliers, take all that its pairs can give, and pass some of it on.

    What each is left with is its `cost` in the assignment problem.
    """
    domains = work.domains
    assignment = work.assignment
    waiting_count = domains.waiting_count[0]
    for turn in range(waiting_count):
        machine = as_int(domains.waiting[waiting_count - 1 - turn if backwards else turn])
        least_reduced_cost = np.inf
        for start in range(0, assignment.cost.shape[1], LANES):
            cost = load(assignment.own_cost, (machine, start)) + load(work.frames.excluded, (frame, machine, start))
            if lowest(cost) < np.inf:
                _take_bids(domains, work.ascent, messages, machine, start)
                cost = _update_multipliers(domains, work.ascent, machine, start, cost)
                cost = _receive_messages(domains, work.ascent, messages, machine, start, cost)
                reduced_cost = cost - load(work.frames.location_dual, (frame, start))
                least_reduced_cost = min(least_reduced_cost, lowest(reduced_cost))
            store(assignment.cost, (machine, start), cost)
        _transpose_multipliers(domains, work.ascent, machine)
        _pass_on(work, frame, messages, machine, least_reduced_cost, backwards)


@inline_kernel
def _take_bids(domains: Domains, ascent: Ascent, messages: Floats, machine: int, start: int) -> None:
    """Find the two highest bids of the machine's partners for each vacant location.

    A bid is the highest multiplier at which the partner would still prefer that location to any other. The partners'
    costs at each location, without the machine's multipliers, are left in `partner_cost`.
    """
    for position in range(domains.vacant_count[0]):
        store(ascent.highest_bid, (domains.vacant[position], 0), 0.0)
        store(ascent.second_bid, (domains.vacant[position], 0), 0.0)
    for number in range(ascent.partner_count[machine]):
        partner = ascent.partners[machine, number]
        table = ascent.table_of[machine, partner]
        domain_size = domains.size[partner]
        message_to_partner = messages[partner, machine]
        # First find the partner's two cheapest locations, and then bid for each location against the best other one.
        best = singles(NO_ALTERNATIVE)
        next_best = best
        for position in range(domain_size):
            there = domains.locations[partner, position]
            cost = load(ascent.table, (table, there, start)) + load(ascent.transposed, (partner, there, start))
            cost = cost - message_to_partner[there]
            store(ascent.partner_cost, (number, position, 0), cost)
            charged = cost + load(ascent.multiplier, (machine, there, start))
            next_best = lesser(next_best, greater(best, charged))
            best = lesser(best, charged)
        for position in range(domain_size):
            there = domains.locations[partner, position]
            cost = load(ascent.partner_cost, (number, position, 0))
            charged = cost + load(ascent.multiplier, (machine, there, start))
            best_elsewhere = if_less(best, charged, best, next_best)
            bid = best_elsewhere - cost
            highest = load(ascent.highest_bid, (there, 0))
            store(ascent.highest_bid, (there, 0), greater(highest, bid))
            store(ascent.second_bid, (there, 0), greater(load(ascent.second_bid, (there, 0)), lesser(highest, bid)))


@inline_kernel
def _update_multipliers(domains: Domains, ascent: Ascent, machine: int, start: int, cost: Block) -> Block:
    """Move each location's multiplier towards just above its second highest bid. Returns `cost` less all of them."""
    for position in range(domains.vacant_count[0]):
        there = domains.vacant[position]
        second_bid = load(ascent.second_bid, (there, 0))
        lead = load(ascent.highest_bid, (there, 0)) - second_bid
        target = second_bid + lesser(lead, MOST_LEAD) * OVERBID
        multiplier = load(ascent.multiplier, (machine, there, start))
        multiplier = lesser(multiplier * (1 - DAMPING) + target * DAMPING, 1.0)
        store(ascent.multiplier, (machine, there, start), multiplier)
        cost = cost - doubles(multiplier)
    return cost


@inline_kernel
def _receive_messages(
    domains: Domains, ascent: Ascent, messages: Floats, machine: int, start: int, cost: Block
) -> Block:
    """Set each pair's message to the machine to what the partner's cheapest location costs. Returns `cost` plus all."""
    for number in range(ascent.partner_count[machine]):
        partner = ascent.partners[machine, number]
        message = singles(LARGEST)
        for position in range(domains.size[partner]):
            multiplier = load(ascent.multiplier, (machine, domains.locations[partner, position], start))
            message = lesser(message, load(ascent.partner_cost, (number, position, 0)) + multiplier)
        store(messages, (machine, partner, start), message)
        cost = cost + doubles(message)
    return cost


@inline_kernel
def _pass_on(
    work: Workspace, frame: int, messages: Floats, machine: int, least_reduced_cost: float, backwards: bool
) -> None:
    """Give each partner that comes later in the sweep an equal share of the machine's reduced cost above its least.

    It is given by lowering the pair's message to this machine, which leaves the pair more for the partner.
    """
    ascent = work.ascent
    place_in_waiting = work.domains.place_in_waiting
    partner_count = ascent.partner_count[machine]
    later_count = 0
    # A branch here would be hard to predict. So every partner is written, and the next may overwrite it.
    for number in range(partner_count):
        partner = ascent.partners[machine, number]
        ascent.later_partners[later_count] = partner
        later_count += (place_in_waiting[partner] > place_in_waiting[machine]) != backwards
    # The divisor is above the number of later partners, so the machine always keeps some of its cost.
    share = 1.0 / (max(later_count, partner_count - later_count, 1) + KEPT)
    for start in range(0, messages.shape[2], LANES):
        cost = load(work.assignment.cost, (machine, start))
        above_least = cost - load(work.frames.location_dual, (frame, start)) - least_reduced_cost
        passed = singles(lesser(above_least, 1.0) * share)
        for number in range(later_count):
            partner = ascent.later_partners[number]
            store(messages, (machine, partner, start), load(messages, (machine, partner, start)) - passed)
        store(work.assignment.cost, (machine, start), cost - doubles(passed) * float(later_count))

"""The dual ascent in the tree of regions. It is weaker than that of the tree of cells, and many times cheaper.

Each pair of partners sends a *message* to each of its machines. After a sweep, a pair's two messages add up to no more
than its table, at any two locations that are not excluded. So a layout costs at least the sum of its items' *costs*,
which are their own costs plus their messages. Each vacant location takes exactly one item. So, whatever the locations'
*duals* are, that sum is at least all duals plus each item's least *reduced cost*, which is its cost less the dual.

All numbers are in the unit of the level's frame, in which the *target* is the bound that prunes the node.
`workspace.py` defines items, levels and frames.
"""

from __future__ import annotations

import numpy as np

from ....runtime.jit import inline_kernel, inner_kernel
from ..lanes import LANES, Block, as_int, greater, if_less, lesser, load, lowest, singles, store
from ..tables import LARGEST
from .tables import clipped
from .workspace import BEFORE, EXCLUDED, RegionWork

# A node gets no more sweeps than this on one frame.
MOST_SWEEPS = 8
# The ascent ends once a sweep gains less than this share of what the bound still lacks.
LEAST_GAIN = 0.25
# A machine keeps this much of its cost for each 1 that it passes to a partner.
KEPT = 1.0
# After each sweep, the duals are set this many times.
DUAL_ROUNDS = 2
# A location's dual moves to the lowest offer for it, plus this share of the way to the second lowest.
TOWARDS_SECOND_OFFER = 0.75
# No more than this counts of the gap between two offers, or between an item's two best locations.
WIDEST_GAP = 0.15


@inner_kernel
def dual_ascent(regions: RegionWork, level: int, target: float) -> float:
    """Return a bound on what the waiting items cost, and exclude each from where it would take the bound to `target`.

    Unless the bound reaches the target, `bound_if` is left for the branching.
    """
    levels = regions.levels
    margin = regions.tables.margin[levels.frame[level]]
    for place in range(levels.waiting_count[level]):
        store(regions.bound_if, (levels.waiting[level, place], 0), -margin)
    previous = -np.inf
    for _ in range(MOST_SWEEPS):
        _sweep(regions, level)
        for _ in range(DUAL_ROUNDS):
            _move_duals(regions, level)
        bound = _bound_at_duals(regions, level) - margin
        if bound >= target:
            return bound
        _exclude_by_reduced_cost(regions, level, bound, target)
        if bound - previous < LEAST_GAIN * (target - bound):
            break
        previous = bound
    # Each item has to stand somewhere.
    best = -np.inf
    for place in range(levels.waiting_count[level]):
        best = max(best, lowest(load(regions.bound_if, (levels.waiting[level, place], 0))))
    return best


@inner_kernel(unroll=True)
def _cheapest_with_partner(entries: np.ndarray, partners_message: np.ndarray) -> Block:
    """Return the highest message to a machine that its table allows, beside the message to its partner."""
    least = singles(LARGEST)
    for there in range(LANES):
        least = lesser(least, load(entries, (there * LANES,)) - partners_message[there])
    return least


@inline_kernel
def _sweep(regions: RegionWork, level: int) -> None:
    """Go through the waiting items, in the other direction than last time, and set their costs.

    Each machine takes all that it can from its pairs with those that came before it, and passes some on to the others.
    So each pair's last message is set to suit its first, whatever that is.
    """
    levels = regions.levels
    sending_side = 1 - levels.sending_side[level]
    levels.sending_side[level] = sending_side
    messages = levels.messages[level]
    entries = regions.tables.entries[levels.frame[level]]
    table_of = regions.tables.table_of[levels.frame[level]]
    count = levels.waiting_count[level]
    for turn in range(count):
        item = as_int(levels.waiting[level, turn if sending_side == BEFORE else count - 1 - turn])
        senders = levels.partners[level, sending_side, item]
        cost = load(levels.own_cost, (level, item, 0))
        for number in range(levels.partner_count[level, sending_side, item]):
            partner = senders[number]
            message = _cheapest_with_partner(entries[table_of[item, partner]], messages[partner, item])
            store(messages, (item, partner, 0), message)
            cost = cost + message
        store(regions.cost, (item, 0), _pass_on(regions, level, item, 1 - sending_side, cost))


@inline_kernel
def _pass_on(regions: RegionWork, level: int, item: int, side: int, cost: Block) -> Block:
    """Add the item's messages from the partners on that side to its cost, and return what it keeps of the total.

    Each of those partners gets an equal share of the item's reduced cost above its least, by a lower message to the
    item. Where the item is excluded the message falls to `-LARGEST`, so that the partner need not consider that place.
    """
    levels = regions.levels
    count = levels.partner_count[level, side, item]
    if count == 0:
        return cost
    receivers = levels.partners[level, side, item]
    messages = levels.messages[level, item]
    for number in range(count):
        cost = cost + load(messages, (receivers[number], 0))
    reduced_cost = cost - load(levels.location_dual, (level, 0))
    share = 1.0 / (max(count, levels.partner_count[level, 1 - side, item]) + KEPT)
    passed = lesser(reduced_cost - lowest(reduced_cost), 1.0) * share
    passed = if_less(load(levels.own_cost, (level, item, 0)), EXCLUDED, passed, 2 * LARGEST)
    for number in range(count):
        message = load(messages, (receivers[number], 0))
        store(messages, (receivers[number], 0), greater(message - passed, -LARGEST))
    return cost - passed * float(count)


@inline_kernel
def _move_duals(regions: RegionWork, level: int) -> None:
    """Move each vacant location's dual so that just one item prefers it.

    An item's *offer* for a location is how much more its reduced cost is there than at the best of the others.
    """
    levels = regions.levels
    dual = load(levels.location_dual, (level, 0))
    dual_without_ties = dual + load(regions.tie_breaker, (0,))
    lowest_offer = singles(1.0)
    second_offer = lowest_offer
    for place in range(levels.waiting_count[level]):
        reduced_cost = load(regions.cost, (levels.waiting[level, place], 0)) - dual_without_ties
        above_best = reduced_cost - lowest(reduced_cost)
        lead = lowest(if_less(0.0, above_best, above_best, WIDEST_GAP))
        offer = if_less(0.0, above_best, above_best, -lead)
        second_offer = lesser(second_offer, greater(lowest_offer, offer))
        lowest_offer = lesser(lowest_offer, offer)
    step = lowest_offer + lesser(second_offer - lowest_offer, WIDEST_GAP) * TOWARDS_SECOND_OFFER
    store(levels.location_dual, (level, 0), clipped(dual + step) * load(levels.vacancy, (level, 0)))


@inline_kernel
def _bound_at_duals(regions: RegionWork, level: int) -> float:
    """Return the sum of all duals and least reduced costs. Each item's `cost` becomes its reduced cost above that."""
    levels = regions.levels
    dual = load(levels.location_dual, (level, 0))
    bound = 0.0
    for location in range(LANES):
        bound += float(levels.location_dual[level, location])
    for place in range(levels.waiting_count[level]):
        item = levels.waiting[level, place]
        reduced_cost = load(regions.cost, (item, 0)) - dual
        least = lowest(reduced_cost)
        store(regions.cost, (item, 0), reduced_cost - least)
        bound += float(least)
    return bound


@inline_kernel
def _exclude_by_reduced_cost(regions: RegionWork, level: int, bound: float, target: float) -> None:
    """Raise `bound_if` to the bound plus each item's cost above its least, and exclude where it meets the target."""
    levels = regions.levels
    for place in range(levels.waiting_count[level]):
        item = levels.waiting[level, place]
        bound_if = greater(load(regions.bound_if, (item, 0)), load(regions.cost, (item, 0)) + bound)
        store(regions.bound_if, (item, 0), bound_if)
        own_cost = load(levels.own_cost, (level, item, 0))
        store(levels.own_cost, (level, item, 0), if_less(bound_if, target, own_cost, EXCLUDED))

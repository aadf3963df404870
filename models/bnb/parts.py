"""Step 3 of the bound, parts: each is bounded by a constant and by terms that each depend on one pair of machines.

A link's excess is its weight times its transport cost above the least. Give each link any cap. A choice costs its least
plus its links' excesses, so the part costs at least

    min over choices of (least + its links' caps) - all caps + the sum over all links of min(excess, cap).

The rest only chooses good caps. The leader is the choice that is cheapest at likely excesses, and a rival is any other
that could be cheaper in some design. A rival's regret is how much dearer it is likely to be. The leader's links get
caps as high as the regrets allow, and the rivals' own links get caps as low as keeps the leader ahead.

A *choice* is one of a part's routes, and a *link* is one of its moves, weighted by demand. A choice's *uses* are the
positions of its links in `choices.link`. A link's *term* is min(excess, cap). A choice is *alive* while it may be its
part's best, and a part with one left is *settled*. The *cutoff* is the cost that a design must beat. A node's *frame*
is its row in the arrays that it hands down to its children.
"""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import as_int
from .routes import ListedRoutes
from .workspace import Choices, PairCosts, Workspace

# At least this share of a rival's regret raises the leader's caps. The rest may lower the rival's own.
LEADERS_SHARE = 0.35


@inner_kernel
def bound_parts(routes: ListedRoutes, work: Workspace, frame: int, cutoff: float) -> tuple[float, float]:
    """Give the pairs the terms of each part that still has rivals, and settle the parts that have none.

    Choices that cannot win below this node are dropped from its frame. Returns two sums over the parts with rivals:
    that of their constants, and that of their cheapest choices' least costs, which is a bound without any terms.
    """
    choices = work.choices
    pairs = work.pairs
    alive = work.frames.alive
    constants = 0.0
    cheapest_costs = 0.0
    kept = 0
    first = as_int(0)
    while first < work.frames.alive_count[frame]:
        end, leader, cheapest = _cost_part(routes, work, frame, first, cutoff)
        _mark_leader(routes, choices, pairs, leader, cutoff)
        rival_count = as_int(0)
        for position in range(first, end):
            choice = as_int(alive[frame, position])
            if choice != leader and _weigh_against_leader(routes, choices, pairs, choice, leader):
                choices.rivals[rival_count] = choice
                rival_count += 1
        if rival_count:
            constants += _add_terms(routes, choices, pairs, leader, rival_count)
            cheapest_costs += cheapest
            # The choices that stay alive are moved up to the front of the list, in place.
            for rival in range(rival_count):
                alive[frame, kept + rival] = choices.rivals[rival]
            alive[frame, kept + rival_count] = leader
            kept += rival_count + 1
        else:
            _settle_part(routes, work, frame, leader)
        for use in range(choices.first_use[leader], choices.first_use[leader + 1]):
            pairs.in_leader[choices.link[use]] = False
        first = end
    work.frames.alive_count[frame] = kept
    return constants, cheapest_costs


@inline_kernel
def _cost_part(routes: ListedRoutes, work: Workspace, frame: int, first: int, cutoff: float) -> tuple[int, int, float]:
    """Set the least and the likely cost of one part's choices, which begin at `first` among those that are alive.

    It clears their links' caps. Returns where the next part begins, the leader, and the lowest of the least costs.
    """
    choices = work.choices
    pairs = work.pairs
    alive = work.frames.alive
    leader = alive[frame, first]
    cheapest = np.inf
    end = first
    while end < work.frames.alive_count[frame] and choices.part[alive[frame, end]] == choices.part[leader]:
        choice = alive[frame, end]
        least = choices.processing[choices.route[choice]]
        likely_excess = 0.0
        for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
            link = choices.link[use]
            pair = routes.pair[link]
            weight = routes.weight[link]
            # No cap passes the cutoff, so that subtracting the caps cancels no digits that matter.
            excess = min(weight * pairs.likely_excess[pair], cutoff)
            pairs.likely_term[link] = excess
            pairs.cap[link] = 0.0
            least += weight * pairs.least_transport[pair]
            likely_excess += excess
        choices.least_cost[choice] = least
        choices.likely_cost[choice] = least + likely_excess
        if least + likely_excess < choices.likely_cost[leader]:
            leader = choice
        cheapest = min(cheapest, least)
        end += 1
    return end, as_int(leader), cheapest


@inline_kernel
def _mark_leader(routes: ListedRoutes, choices: Choices, pairs: PairCosts, leader: int, cutoff: float) -> None:
    """Mark the leader's links, and start their caps at the greatest excess that they can have."""
    for use in range(choices.first_use[leader], choices.first_use[leader + 1]):
        link = choices.link[use]
        pairs.in_leader[link] = True
        pairs.cap[link] = min(_greatest_excess(routes, pairs, link), cutoff)


@inline_kernel
def _greatest_excess(routes: ListedRoutes, pairs: PairCosts, link: int) -> float:
    """Return the most that the link can cost above its least."""
    pair = routes.pair[link]
    return routes.weight[link] * (pairs.most_transport[pair] - pairs.least_transport[pair])


@inline_kernel
def _weigh_against_leader(routes: ListedRoutes, choices: Choices, pairs: PairCosts, rival: int, leader: int) -> bool:
    """Return whether a choice could be cheaper than the leader. If so, lower the leader's caps to fit its regret.

    Links that both have cost both the same, so only those that one of them has alone are counted.
    """
    rivals_uses = range(choices.first_use[rival], choices.first_use[rival + 1])
    leaders_uses = range(choices.first_use[leader], choices.first_use[leader + 1])
    rivals_likely_excess = 0.0
    for use in rivals_uses:
        link = choices.link[use]
        pairs.in_rival[link] = True
        rivals_likely_excess += 0.0 if pairs.in_leader[link] else pairs.likely_term[link]
    leaders_greatest_excess = 0.0
    caps_above_likely = 0.0
    for use in leaders_uses:
        link = choices.link[use]
        if not pairs.in_rival[link]:
            leaders_greatest_excess += _greatest_excess(routes, pairs, link)
            caps_above_likely += pairs.cap[link] - pairs.likely_term[link]
    can_win = choices.least_cost[leader] + leaders_greatest_excess > choices.least_cost[rival]
    regret = choices.likely_cost[rival] - choices.likely_cost[leader]
    allowed_above_likely = max(LEADERS_SHARE * regret, regret - rivals_likely_excess)
    if can_win and caps_above_likely > allowed_above_likely:
        share_kept = allowed_above_likely / caps_above_likely
        for use in leaders_uses:
            link = choices.link[use]
            if not pairs.in_rival[link]:
                pairs.cap[link] = pairs.likely_term[link] + (pairs.cap[link] - pairs.likely_term[link]) * share_kept
    for use in rivals_uses:
        pairs.in_rival[choices.link[use]] = False
    return can_win


@inline_kernel
def _add_terms(routes: ListedRoutes, choices: Choices, pairs: PairCosts, leader: int, rival_count: int) -> float:
    """Cap the rivals' own links, hand every link with a cap to its pair as a term, and return the part's constant."""
    capped_count = as_int(0)
    capped_leader = choices.least_cost[leader]
    for use in range(choices.first_use[leader], choices.first_use[leader + 1]):
        link = choices.link[use]
        capped_leader += pairs.cap[link]
        pairs.capped_links[capped_count] = link
        capped_count += 1
    constant = capped_leader
    for position in range(rival_count):
        capped_rival, capped_count = _cap_rival(choices, pairs, choices.rivals[position], capped_leader, capped_count)
        constant = min(constant, capped_rival)
    for position in range(capped_count):
        link = pairs.capped_links[position]
        if pairs.cap[link] > 0.0:
            constant -= pairs.cap[link]
            pair = routes.pair[link]
            # Put the link at the head of its pair's linked list of terms.
            pairs.earlier_term[link] = pairs.last_term[pair]
            pairs.last_term[pair] = link
    return constant


@inline_kernel
def _cap_rival(
    choices: Choices, pairs: PairCosts, rival: int, capped_leader: float, capped_count: int
) -> tuple[float, int]:
    """Raise the caps of a rival's own links towards their likely excess, until it costs as much as the leader.

    A link that gets its first cap joins `capped_links`. Returns the rival's cost with caps, and that list's new length.
    """
    uses = range(choices.first_use[rival], choices.first_use[rival + 1])
    capped_rival = choices.least_cost[rival]
    room = 0.0
    for use in uses:
        link = choices.link[use]
        capped_rival += pairs.cap[link]
        room += 0.0 if pairs.in_leader[link] else pairs.likely_term[link] - pairs.cap[link]
    if capped_rival < capped_leader and room > 0.0:
        share_of_room = min(1.0, (capped_leader - capped_rival) / room)
        for use in uses:
            link = choices.link[use]
            rise = share_of_room * (pairs.likely_term[link] - pairs.cap[link])
            if rise > 0.0 and not pairs.in_leader[link]:
                if pairs.cap[link] == 0.0:
                    pairs.capped_links[capped_count] = link
                    capped_count += 1
                pairs.cap[link] += rise
                capped_rival += rise
    return capped_rival, capped_count


@inline_kernel
def _settle_part(routes: ListedRoutes, work: Workspace, frame: int, choice: int) -> None:
    """Count a part's only choice exactly: its processing joins the frame's constant, and its links join the flows."""
    choices = work.choices
    work.frames.constant[frame] += choices.processing[choices.route[choice]]
    for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
        link = choices.link[use]
        work.frames.flow[frame, routes.pair[link]] += routes.weight[link]

"""The parts that still have a choice, bounded by a constant and by terms that each depend on one pair of machines.

A link's excess is its weight times its transport cost above the least. Give each link any cap. A choice costs its least
plus its links' excesses, so the part costs at least

    min over choices of (least + its links' caps) - all caps + the sum over all links of min(excess, cap).

The rest only chooses good caps. The leader is the choice that is cheapest at likely excesses. Its links get as much as
its rivals' regrets allow, and the rivals' own links as little as keeps the leader ahead.
"""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import as_int
from .routes import ListedRoutes
from .workspace import Choices, Levels, PairCosts

# At least this share of a rival's regret raises the leader's caps. The rest may lower the rival's own.
LEADERS_SHARE = 0.35


@inner_kernel
def bound_parts(
    routes: ListedRoutes, choices: Choices, pairs: PairCosts, levels: Levels, level: int, cutoff: float
) -> tuple[float, float]:
    """The sum of the constants, and that of the least costs, which is a bound without the terms.

    Choices that cannot win below this node are not passed on, and a part left with one becomes flows.
    """
    alive, count = levels.alive[level], levels.alive_count[level]
    constant, plain, last, kept = 0.0, 0.0, 0, 0
    while last < count:
        first, leader, cheapest = last, alive[last], np.inf
        while last < count and choices.part[alive[last]] == choices.part[leader]:
            choice = alive[last]
            least, likely = choices.processing[choices.route[choice]], 0.0
            for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
                link = choices.link[use]
                pair, weight = routes.pair[link], routes.weight[link]
                # No cap passes the cutoff, so that subtracting the caps cancels no digits that matter.
                excess = min(weight * pairs.likely_excess[pair], cutoff)
                pairs.likely[link], pairs.cap[link] = excess, 0.0
                least, likely = least + weight * pairs.low[pair], likely + excess
            choices.least[choice], choices.likely[choice] = least, least + likely
            leader = choice if least + likely < choices.likely[leader] else leader
            cheapest = min(cheapest, least)
            last += 1
        for use in range(choices.first_use[leader], choices.first_use[leader + 1]):
            link = choices.link[use]
            pairs.in_leader[link], pairs.cap[link] = True, min(_greatest_excess(routes, pairs, link), cutoff)
        rivals = as_int(0)
        for position in range(first, last):
            if alive[position] != leader and _can_win(routes, choices, pairs, alive[position], leader):
                choices.rivals[rivals] = alive[position]
                rivals += 1
        if rivals:
            constant, plain = constant + _add_terms(routes, choices, pairs, leader, rivals), plain + cheapest
            for rival in range(rivals + 1):
                alive[kept] = choices.rivals[rival] if rival < rivals else leader
                kept += 1
        else:
            levels.constant[level] += choices.processing[choices.route[leader]]
        for use in range(choices.first_use[leader], choices.first_use[leader + 1]):
            link = choices.link[use]
            pairs.in_leader[link] = False
            levels.flow[level, routes.pair[link]] += 0.0 if rivals else routes.weight[link]
    levels.alive_count[level] = kept
    return constant, plain


@inline_kernel
def _greatest_excess(routes: ListedRoutes, pairs: PairCosts, link: int) -> float:
    return routes.weight[link] * (pairs.high[routes.pair[link]] - pairs.low[routes.pair[link]])


@inline_kernel
def _can_win(routes: ListedRoutes, choices: Choices, pairs: PairCosts, rival: int, leader: int) -> bool:
    """Whether the rival is cheaper than the leader in any design. If so, the leader's caps give way to its regret."""
    rivals_uses = range(choices.first_use[rival], choices.first_use[rival + 1])
    leaders_uses = range(choices.first_use[leader], choices.first_use[leader + 1])
    own_likely, at_worst, raised = 0.0, 0.0, 0.0
    for use in rivals_uses:
        link = choices.link[use]
        pairs.in_rival[link] = True
        own_likely += 0.0 if pairs.in_leader[link] else pairs.likely[link]
    for use in leaders_uses:
        link = choices.link[use]
        if not pairs.in_rival[link]:
            at_worst += _greatest_excess(routes, pairs, link)
            raised += pairs.cap[link] - pairs.likely[link]
    can_win = choices.least[leader] + at_worst > choices.least[rival]
    regret = choices.likely[rival] - choices.likely[leader]
    allowed = max(LEADERS_SHARE * regret, regret - own_likely)
    if can_win and raised > allowed:
        for use in leaders_uses:
            link = choices.link[use]
            if not pairs.in_rival[link]:
                pairs.cap[link] = pairs.likely[link] + (pairs.cap[link] - pairs.likely[link]) * (allowed / raised)
    for use in rivals_uses:
        pairs.in_rival[choices.link[use]] = False
    return can_win


@inline_kernel
def _add_terms(routes: ListedRoutes, choices: Choices, pairs: PairCosts, leader: int, rivals: int) -> float:
    """Cap the rivals' own links, hand every link with a cap to its pair, and return the part's constant."""
    terms, leading = 0, choices.least[leader]
    for use in range(choices.first_use[leader], choices.first_use[leader + 1]):
        pairs.terms[terms] = choices.link[use]
        leading += pairs.cap[choices.link[use]]
        terms += 1
    constant = leading
    for position in range(rivals):
        rival = choices.rivals[position]
        capped, room = choices.least[rival], 0.0
        for use in range(choices.first_use[rival], choices.first_use[rival + 1]):
            link = choices.link[use]
            capped += pairs.cap[link]
            room += 0.0 if pairs.in_leader[link] else pairs.likely[link] - pairs.cap[link]
        if capped < leading and room > 0.0:
            share = min(1.0, (leading - capped) / room)
            for use in range(choices.first_use[rival], choices.first_use[rival + 1]):
                link = choices.link[use]
                rise = share * (pairs.likely[link] - pairs.cap[link])
                if rise > 0.0 and not pairs.in_leader[link]:
                    pairs.terms[terms] = link
                    terms += pairs.cap[link] == 0.0
                    pairs.cap[link] += rise
                    capped += rise
        constant = min(constant, capped)
    for term in range(terms):
        link = pairs.terms[term]
        if pairs.cap[link] > 0.0:
            constant -= pairs.cap[link]
            pairs.earlier_term[link] = pairs.last_term[routes.pair[link]]
            pairs.last_term[routes.pair[link]] = link
    return constant

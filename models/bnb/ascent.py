"""Dual ascent: moving cost from the pairs' tables to the machines, where the assignment problem can count it.

Each machine charges its partners a `price` for each location, and pays all those prices itself: no two partners stand
on one location, so it pays at least what it gets. Each pair sends a `message` to each of its machines.

Invariant, after every sweep: at any two locations of their domains, a pair's two messages add up to no more than its
table plus the two prices. So a design costs at least the sum of its machines' own costs, less prices, plus messages.
Prices stay in [0, 1] and messages in [-LARGEST - 1, LARGEST], which the margin for rounding relies on.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .costs import LARGEST
from .lanes import LANES, as_int, doubles, greater, if_less, lesser, load, lowest, singles, store
from .problem import OPEN
from .workspace import Assignment, Domains, Stars

# A price moves this part of the way to its target, which lies a little above the second highest bid.
DAMPING, OVERBID, MOST_OVERBID = 0.7, 0.3, 0.05
# What a machine keeps for the assignment problem, where each partner gets 1.
KEPT = 0.7
NO_BID = 1e6


@inner_kernel
def start_ascent(
    spacing: Floats,
    domains: Domains,
    stars: Stars,
    inherited: Floats,
    message: Floats,
    rows: int,
    columns: int,
    scale: float,
) -> None:
    """The parent's messages, and the prices at which the bound is Gilmore and Lawler's.

    There the steepest partner stands nearest, the next one next, and so on. A location's price is what the others would
    gain if they could all move up to it.
    """
    ranks = 0
    for row in range(rows):
        ranks = max(ranks, stars.degree[domains.waiting[row]])
    for at in range(0, spacing.shape[1], LANES):
        for rank in range(ranks):
            store(stars.nearest, (rank, 0), np.inf)
        for column in range(columns):
            block = load(spacing, (domains.vacant[column], at))
            for rank in range(ranks):
                held = load(stars.nearest, (rank, 0))
                store(stars.nearest, (rank, 0), lesser(held, block))
                block = greater(held, block)
        for row in range(rows):
            machine = domains.waiting[row]
            for other_row in range(rows):
                partner = domains.waiting[other_row]
                factor = 0.0 if stars.table_of[machine, partner] == OPEN else scale
                block = load(inherited, (machine, partner, at)) * factor
                store(message, (machine, partner, at), lesser(greater(block, -LARGEST), LARGEST))
            for column in range(columns):
                there = domains.vacant[column]
                block, distance, flatter = singles(0.0), load(spacing, (there, at)), 0.0
                for rank in range(stars.degree[machine] - 1, 0, -1):
                    slope = stars.slope[machine, rank] / 2
                    block = block + greater(load(stars.nearest, (rank, 0)) - distance, 0.0) * (slope - flatter)
                    flatter = slope
                store(stars.price, (machine, there, at), lesser(block, 1.0))
    for row in range(rows):
        _transpose_prices(domains, stars, as_int(domains.waiting[row]), columns)


@inline_kernel
def _transpose_prices(domains: Domains, stars: Stars, machine: int, columns: int) -> None:
    price, transposed = stars.price[machine], stars.transposed[machine]
    for position in range(domains.size[machine]):
        here = domains.locations[machine, position]
        for column in range(columns):
            transposed[here, domains.vacant[column]] = price[domains.vacant[column], here]


@inner_kernel
def sweep(
    domains: Domains,
    stars: Stars,
    assignment: Assignment,
    excluded: Floats,
    message: Floats,
    location_dual: Floats,
    rows: int,
    columns: int,
    backwards: bool,
) -> None:
    """Each machine in turn sets its prices, takes all that its pairs can give, and passes some to later partners."""
    width = excluded.shape[1]
    for turn in range(rows):
        row = rows - 1 - turn if backwards else turn
        machine, least, later = as_int(domains.waiting[row]), np.inf, 0
        for at in range(0, width, LANES):
            cost = load(assignment.own_cost, (machine, at)) + load(excluded, (machine, at))
            if lowest(cost) < np.inf:
                _take_bids(domains, stars, message, machine, at, columns)
                for column in range(columns):
                    there = domains.vacant[column]
                    highest, second = load(stars.bids, (0, there, 0)), load(stars.bids, (1, there, 0))
                    target = second + lesser(highest - second, MOST_OVERBID) * OVERBID
                    price = lesser(load(stars.price, (machine, there, at)) * (1 - DAMPING) + target * DAMPING, 1.0)
                    store(stars.price, (machine, there, at), price)
                    cost = cost - doubles(price)
                for spoke in range(stars.degree[machine]):
                    partner, block = stars.partners[machine, spoke], singles(LARGEST)
                    for position in range(domains.size[partner]):
                        price = load(stars.price, (machine, domains.locations[partner, position], at))
                        block = lesser(block, load(stars.unpriced, (spoke, position, 0)) + price)
                    store(message, (machine, partner, at), block)
                    cost = cost + doubles(block)
                least = min(least, lowest(cost - load(location_dual, (at,))))
            store(assignment.cost, (machine, at), cost)
        _transpose_prices(domains, stars, machine, columns)
        for spoke in range(stars.degree[machine]):
            later += (domains.row_of[stars.partners[machine, spoke]] > row) != backwards
        part = 1.0 / (max(later, stars.degree[machine] - later, 1) + KEPT)
        for at in range(0, width, LANES):
            cost = load(assignment.cost, (machine, at))
            passed = singles(lesser(cost - load(location_dual, (at,)) - least, 1.0) * part)
            for spoke in range(stars.degree[machine]):
                partner = stars.partners[machine, spoke]
                if (domains.row_of[partner] > row) != backwards:
                    store(message, (machine, partner, at), load(message, (machine, partner, at)) - passed)
            store(assignment.cost, (machine, at), cost - doubles(passed) * float(later))


@inline_kernel
def _take_bids(domains: Domains, stars: Stars, message: Floats, machine: int, at: int, columns: int) -> None:
    """For each location, the two highest prices at which a partner would still prefer it to any other."""
    for column in range(columns):
        store(stars.bids, (0, domains.vacant[column], 0), 0.0)
        store(stars.bids, (1, domains.vacant[column], 0), 0.0)
    for spoke in range(stars.degree[machine]):
        partner = stars.partners[machine, spoke]
        table, count, sent = stars.table_of[machine, partner], domains.size[partner], message[partner, machine]
        best = next_best = singles(NO_BID)
        for position in range(count):
            there = domains.locations[partner, position]
            unpriced = (
                load(stars.table, (table, there, at)) + load(stars.transposed, (partner, there, at)) - sent[there]
            )
            store(stars.unpriced, (spoke, position, 0), unpriced)
            priced = unpriced + load(stars.price, (machine, there, at))
            best, next_best = lesser(best, priced), lesser(next_best, greater(best, priced))
        for position in range(count):
            there, unpriced = domains.locations[partner, position], load(stars.unpriced, (spoke, position, 0))
            bid = if_less(best, unpriced + load(stars.price, (machine, there, at)), best, next_best) - unpriced
            highest = load(stars.bids, (0, there, 0))
            store(stars.bids, (0, there, 0), greater(highest, bid))
            store(stars.bids, (1, there, 0), greater(load(stars.bids, (1, there, 0)), lesser(highest, bid)))

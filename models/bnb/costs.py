"""A node's pair costs, written out for the dual ascent: as a machine's own cost where the other end is placed, and as a
table over both locations where neither is.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Flags, Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import LANES, as_int, greater, lesser, load, lowest, singles, store
from .problem import OPEN, FloorCosts
from .workspace import CellReach, Domains, PairCosts, Stars, TreeNode

# In units of the gap, no table entry or message is above this. That bounds what single precision can lose.
LARGEST = 4.0
ROUNDING = 2.0**-22
ROUNDINGS_IN_PAIR = 32
# The reward for an adjacency in a cell, against the mean cost of a step between two machines of different cells.
ADJACENCY_REWARD = 1.7


@inner_kernel
def charge_placed_pairs(
    floor: FloorCosts,
    weight: Floats,
    node: TreeNode,
    may_be_intracell: Flags,
    pairs: PairCosts,
    flow: Floats,
    excluded: Floats,
    own_cost: Floats,
) -> tuple[float, float, float]:
    """Fill `own_cost`. Returns the least costs of installation and of the flows, and a reward for adjacency."""
    machines, installation, flowing, intercell_cost, intercell_pairs = len(excluded), 0.0, 0.0, 0.0, 0
    for machine in range(machines):
        least, pairs.urgency[machine] = np.inf, 0.0
        for at in range(0, excluded.shape[1], LANES):
            block = load(floor.install, (machine, at)) + load(excluded, (machine, at))
            store(own_cost, (machine, at), block)
            least = min(least, lowest(block))
        installation += least
    for origin in range(machines):
        for destination in range(origin + 1 if floor.symmetric else 0, machines):
            pair = origin * machines + destination
            flowing += flow[pair] * pairs.low[pair]
            if origin != destination and not may_be_intracell[pair]:
                intercell_cost += excess_cost(weight, pairs, flow, pair, floor.step)
                intercell_pairs += 1
            here, there = node.location_of[origin], node.location_of[destination]
            if (here == OPEN) == (there == OPEN):
                continue
            machine, way, anchor = (destination, 0, here) if there == OPEN else (origin, 1, there)
            pairs.urgency[machine] += excess_cost(weight, pairs, flow, pair, floor.spread) - flow[pair] * floor.spread
            for at in range(0, excluded.shape[1], LANES):
                excess = greater(load(floor.transport, (way, anchor, at)) - pairs.low[pair], 0.0)
                block, link = load(own_cost, (machine, at)) + excess * flow[pair], pairs.last_term[pair]
                while link != OPEN:
                    block = block + lesser(excess * weight[link], pairs.cap[link])
                    link = pairs.earlier_term[link]
                store(own_cost, (machine, at), block)
    ways = 1 if floor.symmetric else 2
    return installation, flowing, ADJACENCY_REWARD * ways * intercell_cost / max(intercell_pairs, 1)


@inline_kernel
def excess_cost(weight: Floats, pairs: PairCosts, flow: Floats, pair: int, excess: float) -> float:
    """What the pair costs above its least, with its transport cost that far above the least."""
    cost, link = flow[pair] * excess, pairs.last_term[pair]
    while link != OPEN:
        cost += min(weight[link] * excess, pairs.cap[link])
        link = pairs.earlier_term[link]
    return cost


@inner_kernel
def reward_adjacency(node: TreeNode, reach: CellReach, own_cost: Floats, reward: float) -> float:
    """Pay waiting machines for standing next to pieces of their complete cell. Returns what pairs of them are paid.

    Such a pair is paid in advance, and its table takes the reward back wherever the two are not adjacent.
    """
    for machine in range(len(own_cost)):
        cell = node.cell_of[machine]
        if cell >= 0 and reach.complete[cell] and node.location_of[machine] == OPEN:
            for at in range(0, own_cost.shape[1], LANES):
                store(
                    own_cost, (machine, at), load(own_cost, (machine, at)) - load(reach.touching, (cell, at)) * reward
                )
    paid = 0.0
    for cell in range(len(node.size)):
        waiting = node.size[cell] - node.placed[cell] if reach.complete[cell] else 0
        paid += reward * (waiting * (waiting - 1) // 2)
    return paid


@inner_kernel
def tabulate_waiting_pairs(
    floor: FloorCosts,
    weight: Floats,
    node: TreeNode,
    complete: Flags,
    domains: Domains,
    pairs: PairCosts,
    flow: Floats,
    stars: Stars,
    rows: int,
    columns: int,
    reward: float,
    gap: float,
) -> float:
    """Make the tables and stars. Returns a margin for all rounding in single precision, which is 0 with no tables.

    A pair for which there is no room is left out; it costs no less than 0.
    """
    machines, ways, used, roundings = len(stars.degree), 1 if floor.symmetric else 2, 0, 0
    for machine in range(machines):
        stars.degree[machine] = 0
    for row in range(rows):
        for other_row in range(row):
            one, other = as_int(domains.waiting[row]), as_int(domains.waiting[other_row])
            one, other = min(one, other), max(one, other)
            cell, at_stake = node.cell_of[one], 0.0
            parting = reward if reward > 0.0 and cell >= 0 and cell == node.cell_of[other] and complete[cell] else 0.0
            for way in range(ways):
                pair = other * machines + one if way else one * machines + other
                if pairs.high[pair] > pairs.low[pair]:
                    at_stake += excess_cost(weight, pairs, flow, pair, 2 * floor.spread)
            pairs.urgency[one] += at_stake / 2
            pairs.urgency[other] += at_stake / 2
            stars.table_of[one, other] = stars.table_of[other, one] = OPEN
            if at_stake + parting == 0.0 or used + ways > len(stars.table):
                continue
            # On a symmetric floor one table serves both machines. Otherwise each has its own, the other's transposed.
            for side in range(2):
                machine, partner = (other, one) if side else (one, other)
                stars.table_of[machine, partner] = used + side * (ways - 1)
                _join_star(stars, machine, partner, min((at_stake + parting) / (2 * gap), 1e6))
            for side in range(ways):
                for way in range(ways):
                    pair = other * machines + one if way else one * machines + other
                    terms = _gather_terms(weight, pairs, flow, pair, gap, stars.terms)
                    roundings += terms
                    # Rows are the partner's locations, so a move from the partner reads the floor's first way.
                    transport = floor.transport[1 if way == side else 0]
                    low, high = pairs.low[pair], pairs.high[pair]
                    scale, apart = 1.0 / (high - low) if high > low else 0.0, min(parting / gap, LARGEST)
                    for column in range(columns):
                        there = domains.vacant[column]
                        for at in range(0, stars.table.shape[2], LANES):
                            if way == 0:
                                block = load(floor.not_adjacent, (there, at)) * apart
                            else:
                                block = load(stars.table, (used + side, there, at))
                            excess = lesser(greater(singles((load(transport, (there, at)) - low) * scale), 0.0), 1.0)
                            for term in range(terms):
                                block = block + lesser(excess * stars.terms[0, term], stars.terms[1, term])
                            store(stars.table, (used + side, there, at), lesser(block, LARGEST))
                        stars.table[used + side, there, there] = LARGEST
            used, roundings = used + ways, roundings + ROUNDINGS_IN_PAIR
    return roundings * ROUNDING


@inline_kernel
def _join_star(stars: Stars, machine: int, partner: int, slope: float) -> None:
    position = stars.degree[machine]
    stars.partners[machine, position] = partner
    stars.degree[machine] += 1
    while position > 0 and stars.slope[machine, position - 1] < slope:
        stars.slope[machine, position] = stars.slope[machine, position - 1]
        position -= 1
    stars.slope[machine, position] = slope


@inline_kernel
def _gather_terms(weight: Floats, pairs: PairCosts, flow: Floats, pair: int, gap: float, terms: Floats) -> int:
    """The pair's slopes and caps in units of the gap, for an excess that runs from 0 to 1."""
    span, link, count = pairs.high[pair] - pairs.low[pair], pairs.last_term[pair], 0
    if flow[pair] > 0.0:
        terms[0, 0], terms[1, 0], count = min(flow[pair] * span / gap, 1e30), LARGEST, 1
    while link != OPEN:
        terms[0, count], terms[1, count] = min(weight[link] * span / gap, 1e30), min(pairs.cap[link] / gap, LARGEST)
        link, count = pairs.earlier_term[link], count + 1
    return count

"""Where each machine may still stand, and so what each move may still cost."""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import inner_kernel
from .lanes import LANES, doubles, greater, lesser, load, lowest
from .problem import OPEN, FloorCosts
from .workspace import Domains, PairCosts

CHANCE_OF_SURCHARGE = 0.8


@inner_kernel
def list_domains(domains: Domains, excluded: Floats, order: Ints, location_of: Ints) -> tuple[int, int]:
    """The numbers of waiting machines and of vacant locations. The second is the smaller if some machine has none."""
    rows, columns, possible = 0, 0, True
    for location in range(len(domains.wanted)):
        domains.wanted[location] = False
    for step in range(len(order)):
        machine, count = order[step], 0
        waits = location_of[machine] == OPEN
        for location in range(len(domains.wanted)):
            domains.locations[machine, count] = location
            count += excluded[machine, location] == 0.0
            domains.wanted[location] |= waits & (excluded[machine, location] == 0.0)
        domains.size[machine], domains.row_of[machine], domains.waiting[rows] = count, rows, machine
        rows += waits
        possible &= count > 0
    for location in range(len(domains.wanted)):
        domains.vacant[columns] = location
        columns += domains.wanted[location]
    return rows, columns if possible else -1


@inner_kernel
def measure_pairs(floor: FloorCosts, domains: Domains, excluded: Floats, pairs: PairCosts) -> bool:
    """Each pair's least and greatest transport cost, and no terms yet. False if a pair has only one location left."""
    machines, possible = len(excluded), True
    for origin in range(machines):
        first = origin + 1 if floor.symmetric else 0
        for pair in range(origin * machines + first, (origin + 1) * machines):
            pairs.low[pair], pairs.high[pair], pairs.last_term[pair] = np.inf, 0.0, OPEN
        for at in range(0, excluded.shape[1], LANES):
            nearest, farthest = doubles(np.inf), doubles(0.0)
            for position in range(domains.size[origin]):
                here = domains.locations[origin, position]
                nearest = lesser(nearest, load(floor.between, (here, at)))
                farthest = greater(farthest, load(floor.transport, (0, here, at)))
            for destination in range(first, machines):
                pair, barred = origin * machines + destination, load(excluded, (destination, at))
                pairs.low[pair] = min(pairs.low[pair], lowest(barred + nearest))
                pairs.high[pair] = max(pairs.high[pair], -lowest(barred - farthest))
        pairs.low[origin * machines + origin] = 0.0
        for destination in range(first, machines):
            pair = origin * machines + destination
            possible &= pairs.low[pair] < np.inf
            pairs.likely_excess[pair] = min(pairs.high[pair] - pairs.low[pair], floor.spread)
            surcharge = machines * machines + pair
            pairs.high[surcharge], pairs.last_term[surcharge] = pairs.low[pair], OPEN
            pairs.likely_excess[surcharge] = CHANCE_OF_SURCHARGE * pairs.low[pair]
    return possible

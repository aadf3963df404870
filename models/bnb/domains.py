"""Where each machine may still stand, which is its domain, and so what each move may still cost.

A *waiting* machine has no location yet, and a *vacant* location is one that some such machine may take. `excluded` is
infinite where a machine may not stand, and otherwise 0. A *pair* of machines has the number `origin * machines +
destination`, and its *excess* is its transport cost above the least. Its *terms* are the parts' costs that rise with
that excess, in a linked list that `OPEN` ends. Its *surcharge*, the extra cost if the two end up in different cells, is
kept as a second pair, numbered after all real ones. `load` and `store` handle `LANES` locations at once.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .floor_costs import FloorCosts
from .lanes import LANES, doubles, greater, lesser, load, lowest
from .problem import OPEN, TreeRules
from .workspace import Domains, PairCosts, TreeNode

# A guess at the chance that a machine with no cell joins another cell than its partner's.
CHANCE_OF_SURCHARGE = 0.8


@inner_kernel
def list_domains(rules: TreeRules, node: TreeNode, domains: Domains, excluded: Floats) -> bool:
    """List each machine's locations that are not excluded, the waiting machines, and the vacant locations.

    Returns False if some machine has no location left, or if the waiting machines outnumber the vacant locations.
    """
    is_vacant = domains.is_vacant
    for location in range(len(is_vacant)):
        is_vacant[location] = False
    waiting_count = 0
    for machine in rules.order:
        is_waiting = node.location_of[machine] == OPEN
        size = 0
        # A branch here would be hard to predict. So every location is written, and the next may overwrite it.
        for location in range(len(is_vacant)):
            is_left = excluded[machine, location] == 0.0
            domains.locations[machine, size] = location
            size += is_left
            is_vacant[location] |= is_waiting & is_left
        if size == 0:
            return False
        domains.size[machine] = size
        if is_waiting:
            domains.waiting[waiting_count] = machine
            domains.place_in_waiting[machine] = waiting_count
            waiting_count += 1
    vacant_count = 0
    for location in range(len(is_vacant)):
        domains.vacant[vacant_count] = location
        vacant_count += is_vacant[location]
    domains.waiting_count[0] = waiting_count
    domains.vacant_count[0] = vacant_count
    return waiting_count <= vacant_count


@inner_kernel
def measure_pairs(floor: FloorCosts, domains: Domains, pairs: PairCosts, excluded: Floats) -> bool:
    """Set each pair's least, greatest and likely transport cost, and those of its surcharge, and clear their terms.

    Returns False if two machines have only the same location left.
    """
    machines = len(excluded)
    for origin in range(machines):
        first_destination = origin + 1 if floor.symmetric else 0
        _measure_from(floor, domains, pairs, excluded, origin, first_destination)
        for destination in range(first_destination, machines):
            pair = origin * machines + destination
            least = pairs.least_transport[pair]
            if least == np.inf:
                return False
            start_pair(pairs, machines, pair, min(pairs.most_transport[pair] - least, floor.usual_excess))
    return True


@inline_kernel
def start_pair(pairs: PairCosts, machines: int, pair: int, likely_excess: float) -> None:
    """Give a pair that has been measured its likely excess and its surcharge, and clear the terms of both."""
    least = pairs.least_transport[pair]
    pairs.likely_excess[pair] = likely_excess
    pairs.last_term[pair] = OPEN
    surcharge = machines * machines + pair
    pairs.most_transport[surcharge] = least
    pairs.likely_excess[surcharge] = CHANCE_OF_SURCHARGE * least
    pairs.last_term[surcharge] = OPEN


@inline_kernel
def _measure_from(
    floor: FloorCosts, domains: Domains, pairs: PairCosts, excluded: Floats, origin: int, first_destination: int
) -> None:
    """Set the least and greatest transport cost from one machine's domain to that of each destination machine."""
    machines = len(excluded)
    least = pairs.least_transport
    most = pairs.most_transport
    for destination in range(first_destination, machines):
        least[origin * machines + destination] = np.inf
        most[origin * machines + destination] = 0.0
    for start in range(0, excluded.shape[1], LANES):
        # For each location of this block, find the cheapest and the dearest way to it from the origin's domain.
        cheapest = doubles(np.inf)
        dearest = doubles(0.0)
        for position in range(domains.size[origin]):
            here = domains.locations[origin, position]
            cheapest = lesser(cheapest, load(floor.between, (here, start)))
            dearest = greater(dearest, load(floor.transport, (0, here, start)))
        for destination in range(first_destination, machines):
            pair = origin * machines + destination
            infinite_if_excluded = load(excluded, (destination, start))
            least[pair] = min(least[pair], lowest(infinite_if_excluded + cheapest))
            # The greatest of the costs is found as the lowest of their negatives.
            most[pair] = max(most[pair], -lowest(infinite_if_excluded - dearest))
    least[origin * machines + origin] = 0.0

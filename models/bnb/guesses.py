"""Closer guesses at what each move will cost, for a shop whose parts can choose among copies of a machine.

A pair's *excess* is its transport cost above the least that is still possible. Its *likely excess* guides the prices
and the caps, and no bound depends on its being right. A *waiting* machine has no location yet, and its *domain* is the
locations that it may still take.
"""

from __future__ import annotations

from ...runtime.jit import inline_kernel, inner_kernel
from .floor_costs import BACK, FORTH, FloorCosts
from .problem import OPEN, TreeProblem
from .workspace import Domains, Workspace

# A good design has its moves short. So a move's likely excess is only this share of its mean over a domain.
SHARE_OF_MEAN_EXCESS = 0.55
# No guess is above this many usual excesses. On a large floor, the mean is that of locations that are of no interest.
MOST_USUAL_EXCESSES = 2.3
# The limit is this while cells are chosen. Only fixed machines are placed then, and their partners can all be near.
MOST_WHILE_CHOOSING_CELLS = 0.5


@inner_kernel
def guess_excesses(problem: TreeProblem, work: Workspace, depth: int) -> None:
    """Set the likely excess of each pair of machines of which at least one waits.

    If both wait, it is the usual excess divided by the number of pairs that their copies make, since a part can take
    the nearest of those. If one is placed, it follows the mean excess over the other's domain.
    """
    floor = problem.floor
    pairs = work.pairs
    location_of = work.node.location_of
    machines = len(location_of)
    most_usual_excesses = MOST_WHILE_CHOOSING_CELLS if depth < problem.rules.in_cells else MOST_USUAL_EXCESSES
    highest = most_usual_excesses * floor.usual_excess
    for origin in range(machines):
        for destination in range(origin + 1 if floor.symmetric else 0, machines):
            pair = origin * machines + destination
            least = pairs.least_transport[pair]
            if location_of[origin] != OPEN:
                guess = _guess_from_domain(floor, work.domains, destination, FORTH, location_of[origin], least, highest)
            elif location_of[destination] != OPEN:
                guess = _guess_from_domain(floor, work.domains, origin, BACK, location_of[destination], least, highest)
            else:
                guess = floor.usual_excess / (problem.copies[origin] * problem.copies[destination])
            pairs.likely_excess[pair] = min(guess, pairs.most_transport[pair] - least)


@inline_kernel
def _guess_from_domain(
    floor: FloorCosts, domains: Domains, machine: int, direction: int, placed_at: int, least: float, highest: float
) -> float:
    """Guess from its mean the excess of the moves between a placed machine and this one, up to `highest`."""
    total = 0.0
    for position in range(domains.size[machine]):
        excess = floor.transport[direction, placed_at, domains.locations[machine, position]] - least
        total += max(excess, 0.0)
    return min(SHARE_OF_MEAN_EXCESS * total / domains.size[machine], highest)

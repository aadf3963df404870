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
# In that mean, no excess counts as more than this many usual ones. That keeps out far corners and prohibitive costs.
MOST_USUAL_EXCESSES = 10.0


@inner_kernel
def guess_excesses(problem: TreeProblem, work: Workspace) -> None:
    """Set the likely excess of each pair of machines of which at least one waits.

    If both wait, it is the usual excess divided by the number of pairs that their copies make, since a part can take
    the nearest of those. If one is placed, it follows the mean excess over the other's domain.
    """
    floor = problem.floor
    pairs = work.pairs
    location_of = work.node.location_of
    machines = len(location_of)
    for origin in range(machines):
        for destination in range(origin + 1 if floor.symmetric else 0, machines):
            pair = origin * machines + destination
            least = pairs.least_transport[pair]
            if location_of[origin] != OPEN:
                guess = _guess_from_domain(floor, work.domains, destination, FORTH, location_of[origin], least)
            elif location_of[destination] != OPEN:
                guess = _guess_from_domain(floor, work.domains, origin, BACK, location_of[destination], least)
            else:
                guess = floor.usual_excess / (problem.copies[origin] * problem.copies[destination])
            pairs.likely_excess[pair] = min(guess, pairs.most_transport[pair] - least)


@inline_kernel
def _guess_from_domain(
    floor: FloorCosts, domains: Domains, machine: int, direction: int, placed_at: int, least: float
) -> float:
    """Guess the excess of the moves forth from a placed machine to this machine, or back, from its mean."""
    total = 0.0
    for position in range(domains.size[machine]):
        excess = floor.transport[direction, placed_at, domains.locations[machine, position]] - least
        total += min(max(excess, 0.0), MOST_USUAL_EXCESSES * floor.usual_excess)
    return SHARE_OF_MEAN_EXCESS * total / domains.size[machine]

"""What the family rule adds to a route's cost in a tiling.

The tiling's transport costs take every move within a region as intracell. Under the family rule only the moves within
one region are. A move's *saving* is what it would cost more at the intercell weight, and a route loses its savings in
all regions but the one where it saves most.
"""

from __future__ import annotations

from ....runtime.jit import inline_kernel, inner_kernel
from ..problem import OPEN
from ..routes import SURCHARGE, ListedRoutes
from ..workspace import Domains, Workspace
from .workspace import RegionWork


@inner_kernel
def charge_lost_savings(routes: ListedRoutes, work: Workspace, regions: RegionWork) -> bool:
    """Add to each route's processing cost the savings that it is sure to lose. Returns whether any route loses any."""
    _note_confinements(work.domains, regions)
    is_any_lost = False
    for route in regions.shop.spanning_routes:
        lost = _lost_savings(routes, work, regions, route)
        work.choices.processing[route] = routes.processing[route] + lost
        is_any_lost |= lost > 0.0
    return is_any_lost


@inline_kernel
def _note_confinements(domains: Domains, regions: RegionWork) -> None:
    """Note for each machine the region that has all the locations left to it, if one has."""
    for machine in range(len(regions.confined_to)):
        region = regions.region_of[domains.locations[machine, 0]]
        for position in range(1, domains.size[machine]):
            if regions.region_of[domains.locations[machine, position]] != region:
                region = OPEN
                break
        regions.confined_to[machine] = region


@inline_kernel
def _lost_savings(routes: ListedRoutes, work: Workspace, regions: RegionWork, route: int) -> float:
    """Return a lower bound on the savings that the route loses, which is exact once all its machines are placed."""
    saving_in = regions.of_region
    for region in range(len(saving_in)):
        saving_in[region] = 0.0
    for move in range(routes.first_move[route], routes.first_move[route + 1]):
        link = routes.link[move]
        region = regions.confined_to[routes.ends[link, 0]]
        if region != OPEN and region == regions.confined_to[routes.ends[link, 1]]:
            here = work.node.location_of[routes.ends[link, 0]]
            there = work.node.location_of[routes.ends[link, 1]]
            are_placed = here != OPEN and there != OPEN
            transport = regions.shop.transport[here, there] if are_placed else regions.shop.least_transport
            saving_in[region] += routes.weight[link + SURCHARGE] * transport
    # The greatest saving is left out of the sum, since subtracting it afterwards could cancel all digits.
    lost = 0.0
    greatest = 0.0
    for region in range(len(saving_in)):
        lost += min(saving_in[region], greatest)
        greatest = max(saving_in[region], greatest)
    return lost

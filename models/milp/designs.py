"""The exact cost of a design that a MILP has found, by arithmetic that no other method and no checker uses."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from ...instances.design import SHARED_CELL, Design, Placement
from ...instances.floors import geometry_of
from ...instances.loads import options_used, permitted_overload
from ...instances.shop import Shop


def exact_cost(shop: Shop, design: Design) -> float:
    """The design's cost, or infinity if it overloads a machine, which a solver's tolerances can let through."""
    terms = [machine.install_cost_at(design.machines[machine.name].place) for machine in shop.machines]
    load: dict[str, float] = defaultdict(float)
    for part in shop.parts:
        for lot in design.parts[part.name].lots():
            units = lot.share * part.demand
            for option in options_used(part, lot):
                terms.append(units * option.time * option.rate)
                load[option.machine] += units * option.time
            for cell, transport in trips(shop, design.machines, lot.route):
                terms.append(units * transport * _weight(shop, cell, lot.family))
    return math.fsum(terms) if _fits(shop, load) else math.inf


def _weight(shop: Shop, cell: int | None, family: int) -> float:
    """Return the weight of a move by a part of this family. `cell` holds both ends of the move, if any cell does."""
    if cell is not None and (shop.moves.intracell_rule == "machines" or cell == family):
        return shop.moves.intracell_weight
    return shop.moves.intercell_weight


def _fits(shop: Shop, load: Mapping[str, float]) -> bool:
    """Say whether every load is within its machine's capacity and the overload that the model permits."""
    capacities = {each.name: each.capacity for each in shop.machines if each.capacity is not None}
    return all(load[name] <= capacity + permitted_overload(capacity) for name, capacity in capacities.items())


def best_family(shop: Shop, machines: Mapping[str, Placement], route: tuple[str, ...]) -> int:
    """The cell within which the route's transport costs the most, and so saves the most."""
    within = {machines[name].cell or 1: 0.0 for name in route}
    for cell, transport in trips(shop, machines, route):
        if cell is not None:
            within[cell] += transport
    return max(within, key=within.__getitem__)


def trips(shop: Shop, machines: Mapping[str, Placement], route: tuple[str, ...]) -> Iterator[tuple[int | None, float]]:
    """For each move, the cell that holds both its ends, if any, and its transport cost."""
    geometry = geometry_of(shop)
    for one, other in pairwise(route):
        if one != other:
            here, there = machines[one], machines[other]
            cell = here.cell if here.cell == there.cell != SHARED_CELL else None
            yield cell, geometry.transport_cost(here.place, there.place)

"""The exact cost of a design that a MILP has found, by code that no other method and no checker uses."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from ...instances.design import SHARED_CELL, Design, Placement
from ...instances.loads import permitted_overload
from ...instances.shop import Shop


def exact_cost(shop: Shop, design: Design) -> float:
    """Infinite if a machine is overloaded, which a solver's tolerances can let through."""
    terms = [machine.install_cost_at(design.machines[machine.name].location) for machine in shop.machines]
    load: dict[str, float] = defaultdict(float)
    moves = shop.moves
    for part in shop.parts:
        plans = {plan.name: plan for plan in part.plans}
        for lot in design.parts[part.name].lots():
            units = lot.share * part.demand
            for operation, machine in zip(plans[lot.plan].operations, lot.route, strict=True):
                option = next(each for each in operation.options if each.machine == machine)
                terms.append(units * option.time * option.rate)
                load[machine] += units * option.time
            for cell, transport in trips(shop, design.machines, lot.route):
                inside = cell is not None and (moves.intracell_rule == "machines" or cell == lot.family)
                terms.append(units * transport * (moves.intracell_weight if inside else moves.intercell_weight))
    capacities = {each.name: each.capacity for each in shop.machines if each.capacity is not None}
    fits = all(load[name] <= capacity + permitted_overload(capacity) for name, capacity in capacities.items())
    return math.fsum(terms) if fits else math.inf


def best_family(shop: Shop, machines: Mapping[str, Placement], route: tuple[str, ...]) -> int:
    """The cell within which the route's transport costs the most, and so saves the most."""
    within = {machines[name].cell or 1: 0.0 for name in route}
    for cell, transport in trips(shop, machines, route):
        if cell is not None:
            within[cell] += transport
    return max(within, key=within.__getitem__)


def trips(shop: Shop, machines: Mapping[str, Placement], route: tuple[str, ...]) -> Iterator[tuple[int | None, float]]:
    """For each move, the cell that holds both its ends, if any, and its transport cost."""
    for one, other in pairwise(route):
        if one != other:
            here, there = machines[one], machines[other]
            cell = here.cell if here.cell == there.cell != SHARED_CELL else None
            ends = here.location, there.location
            yield cell, shop.floor.distance(*ends) * shop.floor.handling(*ends)

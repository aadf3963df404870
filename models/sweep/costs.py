"""The sweep's own account of a shop's costs, for one aisle and one route for each part."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...instances.floors.hall import HallGeometry
from ...instances.loads import permitted_overload
from ...instances.position import Position
from ...instances.shop import Option, Part, Shop


def route_of(part: Part) -> list[Option]:
    """Return the only option of each operation of the part's only plan."""
    return [operation.options[0] for operation in part.plans[0].operations]


def is_overloaded(shop: Shop) -> bool:
    """Say whether the routes give some machine more work than its capacity."""
    times: dict[str, list[float]] = {machine.name: [] for machine in shop.machines}
    for part in shop.parts:
        for option in route_of(part):
            times[option.machine].append(part.demand * option.time)
    return any(
        math.fsum(times[machine.name]) > machine.capacity + permitted_overload(machine.capacity)
        for machine in shop.machines
        if machine.capacity is not None
    )


class Costs:
    """The cost of processing, which no layout changes, and of each unit of distance between each two machines."""

    def __init__(self, shop: Shop, floor: HallGeometry) -> None:
        self.machines = shop.machines
        self.floor = floor
        self.processing = math.fsum(
            part.demand * option.time * option.rate for part in shop.parts for option in route_of(part)
        )
        is_shared = np.array([machine.shared for machine in shop.machines])
        weights = np.where(is_shared[:, None] | is_shared, shop.moves.intercell_weight, shop.moves.intracell_weight)
        self.flows = _trips_between(shop) * weights * floor.handling_cost

    def of_layout(self, layout: Sequence[Position]) -> float:
        """Return the total cost with the machines at these positions."""
        accesses = [self.floor.network.access(position) for position in layout]
        along = np.array([access.along for access in accesses])
        offsets = np.array([access.offset for access in accesses])
        distances = offsets[:, None] + np.abs(along[:, None] - along) + offsets
        installation = (each.install_cost_at(at) for each, at in zip(self.machines, layout, strict=True))
        return math.fsum([self.processing, *installation, float(np.sum(self.flows * distances)) / 2])


def _trips_between(shop: Shop) -> np.ndarray:
    """Count the trips between each two machines, in both directions together."""
    index_of = {machine.name: index for index, machine in enumerate(shop.machines)}
    trips = np.zeros((len(index_of), len(index_of)))
    for part in shop.parts:
        for origin, destination in pairwise(route_of(part)):
            if origin.machine != destination.machine:
                trips[index_of[origin.machine], index_of[destination.machine]] += part.demand / part.pieces_per_trip
    return trips + trips.T

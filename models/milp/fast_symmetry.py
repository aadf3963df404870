"""Of the designs that differ only by a mirroring of the floor or by exchanging like machines, the model keeps one.

The rules hold together because they can be met in turn: mirror the floor, then sort like machines, then number the
cells. No step undoes an earlier one, since sorting leaves each kind its locations and numbering moves nothing.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import pyomo.core as pyo

from ...instances.design import Placement
from ...instances.position import number_of
from ...instances.shop import Machine, Shop
from .transport import Transport


def machine_kinds(shop: Shop) -> list[list[str]]:
    """The machines, grouped where neither a cost, an option nor a rule tells them apart."""
    work = _options_by_machine(shop)
    ruled = {name for pair in (*shop.cells.together, *shop.cells.apart) for name in pair}
    kinds: dict[object, list[str]] = defaultdict(list)
    for each in shop.machines:
        if each.fixed_location or each.name in ruled:
            kinds[each.name] = [each.name]
        else:
            in_a_hall = None if shop.floor.hall is None else _what_a_hall_tells_apart(each)
            kinds[each.install_cost, each.capacity, each.shared, in_a_hall, tuple(work[each.name])].append(each.name)
    return list(kinds.values())


def _what_a_hall_tells_apart(machine: Machine) -> object:
    """Gather what decides where a machine can stand in a hall, and what it costs there."""
    return machine.width, machine.depth, machine.clearance, machine.home, machine.relocation_cost


def _options_by_machine(shop: Shop) -> dict[str, list[tuple[int, float, float]]]:
    """List for each machine the operations that it can do, by number, with its time and rate for each."""
    work = defaultdict(list)
    operations = (operation for part in shop.parts for plan in part.plans for operation in plan.operations)
    for number, operation in enumerate(operations):
        for option in operation.options:
            work[option.machine].append((number, option.time, option.rate))
    return work


class Symmetry:
    """The mirror images of a shop's floor, and its kinds of like machines."""

    def __init__(self, shop: Shop, transport: Transport, traffic: Counter[str]) -> None:
        self.transport = transport
        self.locations = transport.locations
        self.images = transport.symmetries()
        self.kinds = machine_kinds(shop)
        fixed = {machine.name for machine in shop.machines if machine.fixed_location}
        # The kind whose first machine decides the mirror image. One with no copies decides the most.
        self.pivot = max(self.kinds, key=lambda kind: (kind[0] not in fixed, -len(kind), traffic[kind[0]]))

    def add_rows(self, model: Any) -> None:
        """Keep one design of each set that differ only by symmetry."""
        self._keep_one_mirror_image(model)
        self._keep_like_machines_in_order(model)

    def mirrored_locations(self) -> list[int]:
        """The locations that have a lower-numbered image."""
        return [at for at in self.locations if any(image[at] < at for image in self.images)]

    def _keep_one_mirror_image(self, model: Any) -> None:
        """Keep the pivot's first machine off every location that has a lower-numbered image."""
        if mirrored := self.mirrored_locations():
            model.floor_symmetry = pyo.Constraint(expr=sum(model.M[at, self.pivot[0]] for at in mirrored) == 0)

    def _keep_like_machines_in_order(self, model: Any) -> None:
        """Make each machine stand at a higher-numbered location than the one before it in its kind."""

        @model.Constraint([pair for kind in self.kinds for pair in pairwise(kind)], self.locations)
        def copies_in_order(model: Any, earlier: str, later: str, location: int) -> Any:
            own = [at for at in self.transport.locations_for(later) if at in self.transport.index]
            if location not in own:
                return pyo.Constraint.Skip
            before = sum(model.M[at, earlier] for at in own if at < location)
            return sum(model.M[at, later] for at in own if at <= location) <= before

    def representative(self, machines: Mapping[str, Placement]) -> dict[str, Placement]:
        """The equivalent placements that obey the rows. Their locations are the model's numbers."""
        location_of = {name: number_of(each.location) for name, each in machines.items()}
        if not all(at in self.transport.index for at in location_of.values()):
            return dict(machines)
        image = min(self.images, key=lambda each: min(each[location_of[name]] for name in self.pivot))
        placements: dict[str, Placement] = {}
        for kind in self.kinds:
            places = sorted((image[location_of[name]], machines[name].cell) for name in kind)
            placements |= {
                name: Placement(location=at, cell=cell) for name, (at, cell) in zip(kind, places, strict=True)
            }
        return placements

"""Between a layout by name and the numbered form that methods use, and shops that are made to suit a given layout.

A *layout* says where each machine stands. An *expanded* shop lists each copy of a machine as one of its own. In a hall,
locations lie at multiples of the *pitch* along the aisles, and a machine's *home* is where it stands today.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from .design import SHARED_CELL, Placement
from .floor import Floor
from .floors import geometry_of
from .machine import Machine
from .position import Location
from .shop import Shop


def placements(shop: Shop, location_of: Iterable[int], cell_of: Iterable[int]) -> dict[str, Placement]:
    """Name the locations and cells of an expanded shop's machines, which count from 0 and are in the shop's order.

    The result counts cells from 1, and gives a shared machine, which is in no cell, the number 0.
    """
    locations = geometry_of(shop).locations
    return {
        machine.name: Placement.at(locations[location], SHARED_CELL if machine.shared else int(cell) + 1)
        for machine, location, cell in zip(shop.machines, location_of, cell_of, strict=True)
    }


def pinned_to(shop: Shop, layout: Mapping[str, Location]) -> Shop:
    """Return an expanded shop with the machines of the layout fixed where it has them.

    In a hall this also makes their positions into locations, so that a layout which is off the pitch can be numbered.
    """
    machines = (_changed(machine, "fixed_location", layout) for machine in shop.machines)
    return shop.model_copy(update={"machines": tuple(machines)})


def with_homes(shop: Shop, layout: Mapping[str, Location]) -> Shop:
    """Return an expanded shop in which a machine may stay where the layout has it, even off a hall's pitch.

    A machine that has a home already keeps that one, since its relocation cost depends on it.
    """
    if shop.floor.hall is None:
        return shop
    machines = (machine if machine.home else _changed(machine, "home", layout) for machine in shop.machines)
    return shop.model_copy(update={"machines": tuple(machines)})


def reduced_to_distances(shop: Shop, layout: Mapping[str, Location]) -> Shop:
    """Return an expanded shop on a floor that has only the layout's distances, with machine n fixed at location n.

    Every choice of cells and routes costs there what it does in the layout, even if that breaks the floor's rules.
    """
    places = [layout[machine.name] for machine in shop.machines]
    transport = geometry_of(shop).transport_matrix(places).tolist()
    machines = []
    for number, (machine, place) in enumerate(zip(shop.machines, places, strict=True), 1):
        standing = {"fixed_location": number, "install_cost": machine.install_cost_at(place), "home": None}
        machines.append(machine.model_copy(update=standing))
    floor = Floor.model_construct(distances=tuple(map(tuple, transport)))
    cells = shop.cells.model_copy(update={"contiguous": False})
    return shop.model_copy(update={"floor": floor, "cells": cells, "machines": tuple(machines)})


def _changed(machine: Machine, key: str, layout: Mapping[str, Location]) -> Machine:
    """Return the machine with its place in the layout as the value of this key, or as it is if it has no place."""
    if machine.name not in layout:
        return machine
    return machine.model_copy(update={key: layout[machine.name]})

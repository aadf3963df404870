"""Where a table says that machines stand today.

People measure a machine by its middle. Its load point depends on its size and its clearance too, which overrides may
change. So the middles are kept until the shop is final, and only then become positions.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..instances.design import SHARED_CELL, Design, Placement
from ..instances.floors import hall_geometry_of
from ..instances.position import Position
from ..instances.shop import Shop
from ..instances.units import Conversion, unit_of


class Spot(NamedTuple):
    """Where one copy of a machine stands."""

    machine: str
    copy: int  # from 0
    centre: Position  # the middle of its own rectangle, and the way it faces
    cell: int | None
    is_fixed: bool


def merged(earlier: Iterable[Spot], later: Iterable[Spot]) -> tuple[Spot, ...]:
    """Return the spots of two tables. The later one's count, but a machine that either fixes is fixed."""
    spots = {(spot.machine, spot.copy): spot for spot in earlier}
    for spot in later:
        before = spots.get((spot.machine, spot.copy), spot)
        spots[spot.machine, spot.copy] = spot._replace(is_fixed=spot.is_fixed or before.is_fixed)
    return tuple(spots.values())


def layout_of(spots: Sequence[Spot], unit: str, shop: Shop) -> Design:
    """Return the spots, which are in this unit, as a layout of a shop in a hall. Copies that it lacks are left out."""
    conversion = Conversion(unit, unit_of(shop))
    footprints = hall_geometry_of(shop).footprints
    machines = {name: machine for machine in shop.machines for name in machine.copy_names()}
    has_cells = any(spot.cell is not None for spot in spots)
    placements = {}
    for spot in spots:
        is_alone = spot.copy == 0 and spot.machine in machines
        name = spot.machine if is_alone else f"{spot.machine} #{spot.copy + 1}"
        if name in machines:
            centre = conversion.position(spot.centre)
            position = footprints[name].position_with_centre(centre.x, centre.y, centre.facing)
            cell = SHARED_CELL if has_cells and machines[name].shared else spot.cell
            placements[name] = Placement.at(position, cell)
    return Design.from_dict({"machines": placements})


def with_fixed_machines(shop: Shop, spots: Sequence[Spot], unit: str) -> Shop:
    """Return a shop in a hall with each machine fixed whose spot says so."""
    fixed = [spot for spot in spots if spot.is_fixed]
    if not fixed:
        return shop
    machines = {machine.name: machine for machine in shop.machines}
    for spot in fixed:
        if spot.machine in machines:
            [position] = layout_of([spot], unit, shop).layout().values()
            machines[spot.machine] = machines[spot.machine].model_copy(update={"fixed_location": position})
    return Shop.from_dict(dict(shop) | {"machines": list(machines.values())}, shop.name)

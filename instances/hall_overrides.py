"""Applying the overrides that put a shop into a hall, change its hall, or take it out of one.

*Overrides* are changes to a shop that are given beside it. A *hall* is a floor to scale, with aisles, where other
floors have numbered locations. The override `hall` is a whole hall, or else `auto` or a size, for which aisles are
*proposed* in metres.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from .errors import InputError
from .floors.footprint import Footprint
from .floors.proposal import Proposal, Wishes, propose_hall
from .hall import Hall
from .hall_choice import is_drawing
from .machine import Machine
from .overrides import KEYS_FOR_A_HALL, Overrides, overridden_name
from .position import Position
from .shop import Shop
from .text import listed, option
from .units import METRE, Conversion, unit_of


class MissingSizeError(InputError):
    """A shop that is to stand in a hall has machines without a size."""


def on_its_new_floor(shop: Shop, overrides: Overrides) -> Shop:
    """Return the shop with the hall, the grid and the sizes that the overrides ask for.

    If the floor's unit of length changes, the machines' sizes and the cost of a unit of distance are converted.
    """
    hall = _hall(shop, overrides)
    conversion = Conversion(unit_of(shop), METRE if hall is None else hall.unit)
    machines = _sized_machines(shop, overrides, conversion)
    floor: dict[str, Any] = dict(shop.floor)
    if hall is not None:
        _require_sizes(shop, machines)
        floor = {"hall": hall}
    elif shop.floor.hall is not None and overrides.grid is not None:
        _require_no_positions(shop)
        floor = {"rows": overrides.grid[0], "columns": overrides.grid[1]}
    if not isinstance(shop.floor.handling_cost, tuple):
        floor["handling_cost"] = conversion.cost_of_distance(shop.floor.handling_cost)
    changed = {"floor": floor, "machines": [dict(machine) for machine in machines]}
    return Shop.from_dict(dict(shop) | changed, overridden_name(shop))


def proposal_for(shop: Shop, overrides: Overrides, fixed_centres: Mapping[str, Position] | None = None) -> Proposal:
    """Propose the hall that the overrides ask for. The shop has its final cells and machines.

    `fixed_centres` has the middles of any machines that are still to be fixed, in the shop's unit.
    """
    _require_no_numbered_locations(shop)
    conversion = Conversion(unit_of(shop), METRE)
    machines = _sized_machines(shop, overrides, conversion)
    _require_sizes(shop, machines)
    given = {key: getattr(overrides, key) for key in overrides.keys_among(KEYS_FOR_A_HALL)}
    wishes = Wishes(size=overrides.hall if isinstance(overrides.hall, tuple) else None, **given)
    for index, machine in enumerate(machines):
        if centre := (fixed_centres or {}).get(machine.name):
            centre = conversion.position(centre)
            # A machine is fixed by the middle of its front, so that point is worked out from its centre.
            position = Footprint.of(machine, wishes.clearance).position_with_centre(centre.x, centre.y, centre.facing)
            machines[index] = machine.model_copy(update={"fixed_location": position})
    return propose_hall(machines, shop.cells, wishes)


def _hall(shop: Shop, overrides: Overrides) -> Hall | None:
    """Return the hall that the shop is to be in, or None if it is to have numbered locations."""
    if is_drawing(overrides.hall):
        raise InputError(
            f"{option('hall')}: a shop cannot be generated in a drawing. Generate the shop first, and give the "
            "drawing when you solve it"
        )
    if isinstance(overrides.hall, str | tuple):  # `auto`, or a width and a depth, each of which asks for a proposal
        return proposal_for(shop, overrides).hall
    if overrides.hall is not None:
        _require_no_numbered_locations(shop)
    hall = None if overrides.grid else overrides.hall or shop.floor.hall
    if hall is None:
        _refuse_keys_for_a_hall(shop, overrides)
        return None
    # A result saves the width that its aisles were proposed with, beside the hall that has them.
    if overrides.aisle_width is not None and any(aisle.width != overrides.aisle_width for aisle in hall.aisles):
        remedy = f"edit them, or add {option('hall', 'auto')}"
        raise InputError(
            f"{option('aisle_width')}: applies only to proposed aisles, but this hall has aisles of its own; {remedy}",
            shop.name,
        )
    changed = {key: getattr(overrides, key) for key in overrides.keys_among(["pitch", "clearance"])}
    return Hall.from_dict(dict(hall) | changed, overridden_name(shop)) if changed else hall


def _sized_machines(shop: Shop, overrides: Overrides, conversion: Conversion) -> list[Machine]:
    """Return the machines in the new unit, with the size that is asked for wherever they have none."""
    machines = [conversion.machine(machine) for machine in shop.machines]
    if overrides.machine_size is None:
        return machines
    width, depth = overrides.machine_size
    return [each.model_copy(update={"width": each.width or width, "depth": each.depth or depth}) for each in machines]


def _require_sizes(shop: Shop, machines: list[Machine]) -> None:
    """Refuse machines that have no size."""
    if unsized := [machine.name for machine in machines if machine.width is None or machine.depth is None]:
        remedy = (
            f"Give each a Width and a Depth in a table of machines, or add {option('machine_size', '3x2')} to give "
            "one size to all that lack it"
        )
        raise MissingSizeError(
            f"a hall needs every machine's size, but there is none for {listed(unsized)}. {remedy}", shop.name
        )


def _refuse_keys_for_a_hall(shop: Shop, overrides: Overrides) -> None:
    """Refuse the overrides that mean nothing on numbered locations."""
    remedy = f"leave it out, or ask for one with {option('hall', 'auto')}"
    if keys := overrides.keys_among(KEYS_FOR_A_HALL):
        cause = "needs a hall, but the floor has numbered locations"
        raise InputError([f"{option(key)}: {cause}; {remedy}" for key in keys], shop.name)


def _require_no_numbered_locations(shop: Shop) -> None:
    """Refuse to replace a floor by a hall if that would lose some of the shop's data."""
    if tied := listed(_tied_to_locations(shop)):
        cause = f"a hall has no numbered locations, but the shop uses them for {tied}"
        raise InputError(
            f"{option('hall')}: {cause}. Remove that data from the shop, or leave out {option('hall')} to keep its "
            "floor",
            shop.name,
        )


def _tied_to_locations(shop: Shop) -> Iterator[str]:
    """Name each kind of data that the shop gives by numbered location."""
    if shop.floor.distances is not None:
        yield "distances"
    if shop.floor.blocked:
        yield "blocked places"
    if isinstance(shop.floor.handling_cost, tuple):
        yield "handling costs"
    if any(isinstance(machine.install_cost, tuple) for machine in shop.machines):
        yield "installation costs"
    if fixed := [machine.name for machine in shop.machines if isinstance(machine.fixed_location, int)]:
        yield f"the fixed location of {listed(fixed)}"


def _require_no_positions(shop: Shop) -> None:
    """Refuse to replace a hall by a grid if machines are tied to positions in it."""
    if tied := [machine.name for machine in shop.machines if machine.fixed_location or machine.home]:
        cause = f"the shop gives a position in its hall for {listed(tied)}, which a grid does not have"
        raise InputError(
            f"{option('grid')}: {cause}. Remove that data from the shop, or leave out {option('grid')} to keep its "
            "hall",
            shop.name,
        )

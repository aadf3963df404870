"""What the terminal and the report both say of a design in a hall: where machines stand, and how far parts travel."""

from __future__ import annotations

from typing import NamedTuple

from ..instances.design import Design
from ..instances.floors import HallGeometry, hall_geometry_of
from ..instances.hall import METRES_PER_UNIT, Hall
from ..instances.shop import Shop
from ..instances.text import amount
from . import hall_plan

NO_AISLE = "no aisle"
# The unit in which the travel of a whole period is given, for each unit of a hall.
TRAVEL_UNITS = {"m": "m", "cm": "m", "mm": "m", "ft": "ft", "in": "ft"}
# From here on, a distance travelled is given without decimals.
LEAST_WHOLE_TRAVEL = 100
COORDINATE_DECIMALS = 3


class Coordinates(NamedTuple):
    """A machine's line in the table of coordinates."""

    name: str
    cell: int
    is_fixed: bool
    side: str  # such as "Main, north side"
    x: str  # of the centre of its own rectangle
    y: str
    facing: str
    size: str  # its width by its depth


def coordinates(shop: Shop, design: Design) -> list[Coordinates]:
    """A line for each machine, aisle by aisle, and in order along each side."""
    geometry = hall_geometry_of(shop)
    fixed = {machine.name for machine in shop.machines if machine.fixed_location is not None}
    lines = []
    for row in hall_plan.rows(geometry, design):
        side = NO_AISLE if row.aisle is None else f"{row.aisle.name}, {row.side} side"
        for name in row.machines:
            placement = design.machines[name]
            position = hall_plan.position_of(placement)
            footprint = geometry.footprints[name]
            x, y = map(figure, footprint.body(position).centre)
            size = f"{figure(footprint.width)} × {figure(footprint.depth)}"
            lines.append(Coordinates(name, placement.cell or 0, name in fixed, side, x, y, position.facing, size))
    return lines


def whereabouts(geometry: HallGeometry, design: Design, name: str) -> str:
    """Say where a machine stands, such as "Main, (4, 5.5), facing south"."""
    position = hall_plan.position_of(design.machines[name])
    aisle = geometry.standing(name, position).aisle
    return f"{NO_AISLE if aisle is None else aisle.name}, {geometry.describe_location(position, name)}"


def figure(length: float) -> str:
    """Write a coordinate or a size without its unit, to a thousandth of that."""
    # Adding zero turns a negative zero into a plain one.
    return f"{round(length, COORDINATE_DECIMALS) + 0.0:.10g}"


def travel_factor(hall: Hall) -> float:
    """What a length in the hall's unit is multiplied by to be in the unit of travel."""
    return METRES_PER_UNIT[hall.unit] / METRES_PER_UNIT[TRAVEL_UNITS[hall.unit]]


def travelled(hall: Hall, distance: float) -> str:
    """Word a distance travelled, which is given in the hall's unit, in metres or in feet."""
    converted = distance * travel_factor(hall)
    if converted >= LEAST_WHOLE_TRAVEL:
        converted = int(converted + 0.5)
    return f"{amount(converted)} {TRAVEL_UNITS[hall.unit]}"

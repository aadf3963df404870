"""What the terminal and the report both say of a design in a hall: where machines stand, and how far parts travel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..instances.design import Design
from ..instances.floors import hall_geometry_of
from ..instances.floors.hall import HallGeometry
from ..instances.gaps import same_cost
from ..instances.hall import METRES_PER_UNIT, Hall
from ..instances.shop import Shop
from ..instances.text import amount
from . import hall_plan
from .measures import Flow
from .wording import share

NO_AISLE = "no aisle"
# The unit in which the travel of a whole period is given, for each unit of a hall.
TRAVEL_UNITS = {"m": "m", "cm": "m", "mm": "m", "ft": "ft", "in": "ft"}
# From here on, a distance travelled is given without decimals.
LEAST_WHOLE_TRAVEL = 100
COORDINATE_DECIMALS = 3
MOST_HAULS = 10  # that the report lists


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


class Haul(NamedTuple):
    """All the trips from one machine to another."""

    origin: str
    destination: str
    trips: float
    distance: float  # of one trip


def longest_hauls(geometry: HallGeometry, design: Design, flows: Iterable[Flow]) -> list[Haul]:
    """The few hauls that add most to the distance travelled, the greatest first."""
    trips: dict[tuple[str, str], float] = defaultdict(float)
    for flow in flows:
        trips[flow.origin, flow.destination] += flow.volume
    hauls = []
    for names, count in trips.items():
        origin, destination = (hall_plan.position_of(design.machines[name]) for name in names)
        hauls.append(Haul(*names, count, geometry.distance(origin, destination)))
    return sorted(hauls, key=lambda haul: -haul.trips * haul.distance)[:MOST_HAULS]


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


def change(before: float, after: float) -> str:
    """Say how a distance has changed, such as "36% less"."""
    if same_cost(before, after):
        return "the same"
    if not before:
        return "more"
    if after < before:
        return f"{share(1 - after / before)} less"
    return f"{after / before - 1:.0%} more" if after >= 1.005 * before else "<1% more"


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

"""What the report's script must know of a hall, to cost a layout in it and to test its rules."""

from __future__ import annotations

from itertools import combinations
from typing import Any

from ..instances.floors import hall_geometry_of
from ..instances.floors.aisles import FACINGS_OF_AXIS
from ..instances.floors.hall import OPPOSITE
from ..instances.hall import Aisle, Hall, decimals_of, junction, pitch_steps
from ..instances.position import DIRECTIONS
from ..instances.rectangles import TOLERANCE
from ..instances.shop import Shop
from ..instances.text import printable
from .hall_tables import LEAST_WHOLE_TRAVEL, TRAVEL_UNITS, travel_factor


def hall_data(shop: Shop) -> dict[str, Any]:
    """Describe the hall of an expanded shop, and its machines' footprints in the shop's order."""
    geometry = hall_geometry_of(shop)
    hall = geometry.hall
    return {
        "walls": hall.rectangle,
        "aisles": [_aisle_data(aisle) for aisle in hall.aisles],
        "junctions": _junctions(hall),
        "sides": _sides(hall),
        "obstacles": [{"label": printable(each.name), "rectangle": each.rectangle} for each in hall.obstacles],
        "footprints": [geometry.footprints[machine.name]._asdict() for machine in shop.machines],
        "maxGap": geometry.max_gap,
        "pitch": hall.pitch,
        "tolerance": TOLERANCE,
        "unit": hall.unit,
        "decimals": decimals_of(hall),
        "travel": {"unit": TRAVEL_UNITS[hall.unit], "factor": travel_factor(hall), "leastWhole": LEAST_WHOLE_TRAVEL},
    }


def _aisle_data(aisle: Aisle) -> dict[str, Any]:
    """Describe an aisle for the script."""
    return {
        "label": printable(aisle.name),
        "axis": aisle.axis,
        "along": aisle.along,
        "centre": aisle.centre,
        "width": aisle.width,
        "rectangle": aisle.rectangle,
    }


def _junctions(hall: Hall) -> list[list[dict[str, float]]]:
    """List each junction as the two aisles that meet there, each with the coordinate along it."""
    return [
        [{"aisle": index, "along": meeting[0]}, {"aisle": other_index, "along": meeting[1]}]
        for (index, aisle), (other_index, other) in combinations(enumerate(hall.aisles), 2)
        if (meeting := junction(aisle, other))
    ]


def _sides(hall: Hall) -> list[dict[str, Any]]:
    """List the aisles' edges that have locations, leaving out those that lie along a wall."""
    sides = []
    for index, aisle in enumerate(hall.aisles):
        steps = pitch_steps(aisle, hall.pitch)
        walls = hall.rectangle[1 - aisle.axis]
        for facing in FACINGS_OF_AXIS[aisle.axis]:
            _, sign = DIRECTIONS[facing]
            edge = round(aisle.centre - sign * aisle.width / 2, 9)
            floor_behind = edge - walls.low if sign > 0 else walls.high - edge
            if steps and floor_behind > TOLERANCE:
                label = f"{printable(aisle.name)}, {OPPOSITE[facing]} side"
                sides.append(
                    {"label": label, "aisle": index, "facing": facing, "edge": edge, "steps": [steps[0], steps[-1]]}
                )
    return sides

"""What a design in a hall looks like from above, in the hall's own unit: its rows, cell areas, flows and traffic.

The terminal, the pictures and the CAD drawing all start from this. The report's script has the same cell areas and
traffic in `templates/editor/hall-plan.js`, and a test holds the two together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from ..instances.design import Design, Placement
from ..instances.floors.aisles import FACINGS_OF_AXIS, Point
from ..instances.floors.hall import OPPOSITE, HallGeometry
from ..instances.floors.hall_cells import Standing, area_of, contiguity_fault
from ..instances.hall import Aisle
from ..instances.position import Position
from ..instances.rectangles import TOLERANCE, Rectangle, Span
from .measures import Flow

# Traffic below this share of a centre line's greatest is the noise of arithmetic.
NEGLIGIBLE_TRAFFIC = 1e-9


class Row(NamedTuple):
    """The machines on one side of an aisle, from west to east or from south to north."""

    aisle: Aisle | None  # None for the machines that face no aisle
    side: str  # of the aisle, such as "north"; empty if there is no aisle
    machines: list[str]


class CellArea(NamedTuple):
    """The floor that neighbouring machines of one cell take on one side of an aisle."""

    cell: int
    rectangle: Rectangle


class Leg(NamedTuple):
    """A straight piece of a way."""

    axis: int  # 0 if it runs along x, and 1 if it runs along y
    across: float  # where it lies on the other axis
    start: float
    end: float

    @property
    def span(self) -> Span:
        return Span(min(self.start, self.end), max(self.start, self.end))


class Traffic(NamedTuple):
    """The trips that pass along a stretch of a centre line, in both directions together."""

    stretch: Leg
    trips: float


def position_of(placement: Placement) -> Position:
    """Return where a machine stands, in a design that is known to be in a hall."""
    place = placement.place
    if not isinstance(place, Position):
        raise TypeError(f"expected a position in a hall, not location {place}")
    return place


def rows(geometry: HallGeometry, design: Design) -> list[Row]:
    """Each side of each aisle that has machines, in the hall's order, and last any machines that face no aisle."""
    standing = _standing(geometry, design)
    found = []
    for aisle in geometry.hall.aisles:
        for facing in FACINGS_OF_AXIS[aisle.axis]:
            members = [each for each in standing if each.aisle is aisle and each.facing == facing]
            in_order = sorted(members, key=lambda each: each.envelope.centre[aisle.axis])
            found.append(Row(aisle, OPPOSITE[facing], [each.name for each in in_order]))
    found.append(Row(None, "", [each.name for each in standing if each.aisle is None]))
    return [row for row in found if row.machines]


def cell_areas(geometry: HallGeometry, design: Design) -> list[CellArea]:
    """The areas of the cells. A contiguous cell has one on each side that it uses, and a scattered one has more."""
    standing = {each.name: each for each in _standing(geometry, design)}
    all_rows = rows(geometry, design)
    areas = []
    for cell, members in design.cells().items():
        outsiders = [each for name, each in standing.items() if name not in members]
        for row in all_rows:
            in_row = [standing[name] for name in row.machines if name in members]
            areas += [CellArea(cell, area_of(run)) for run in _contiguous_runs(geometry, in_row, outsiders)]
    return areas


def flow_path(geometry: HallGeometry, design: Design, flow: Flow) -> list[Point]:
    """The corners of a flow's way, from one load point along the centre lines to the other load point."""
    origin = position_of(design.machines[flow.origin])
    destination = position_of(design.machines[flow.destination])
    return geometry.network.path(origin, destination)


def legs_of(path: Iterable[Point]) -> list[Leg]:
    """The straight pieces of a way. Pieces that follow each other on one line are joined."""
    legs: list[Leg] = []
    for start, end in pairwise(path):
        axis = 0 if abs(end[0] - start[0]) >= abs(end[1] - start[1]) else 1
        if abs(end[axis] - start[axis]) <= TOLERANCE:
            continue
        if legs and legs[-1].axis == axis:
            legs[-1] = legs[-1]._replace(end=end[axis])
        else:
            legs.append(Leg(axis, start[1 - axis], start[axis], end[axis]))
    return legs


def aisle_under(geometry: HallGeometry, leg: Leg) -> Aisle | None:
    """The narrowest aisle along whose centre line a leg runs, or None if the leg only leads to a machine."""
    beneath = [
        aisle
        for aisle in geometry.hall.aisles
        if aisle.axis == leg.axis and abs(aisle.centre - leg.across) <= TOLERANCE and aisle.along.overlaps(leg.span)
    ]
    return min(beneath, key=lambda aisle: aisle.width, default=None)


def traffic(geometry: HallGeometry, design: Design, flows: Iterable[Flow]) -> list[Traffic]:
    """The trips on each stretch of the centre lines, which ends wherever a flow joins it or leaves it."""
    centre_lines = {(aisle.axis, aisle.centre) for aisle in geometry.hall.aisles}
    changes: dict[tuple[int, float], dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for flow in flows:
        for leg in legs_of(flow_path(geometry, design, flow)):
            line = leg.axis, leg.across
            if line in centre_lines:
                changes[line][leg.span.low] += flow.volume
                changes[line][leg.span.high] -= flow.volume
    stretches = [each for line in sorted(changes) for each in _stretches(*line, changes[line])]
    return [each for each in stretches if aisle_under(geometry, each.stretch)]


def clashes(geometry: HallGeometry, design: Design) -> list[Rectangle]:
    """The floor on which an envelope overlaps another envelope, an aisle or an obstacle."""
    hall = geometry.hall
    envelopes = [each.envelope for each in _standing(geometry, design)]
    built = [each.rectangle for each in hall.aisles] + [each.rectangle for each in hall.obstacles]
    pairs = [*combinations(envelopes, 2), *((envelope, other) for envelope in envelopes for other in built)]
    return [_common_floor(first, second) for first, second in pairs if first.overlaps(second)]


def _standing(geometry: HallGeometry, design: Design) -> list[Standing]:
    """List the shop's machines where the design has them."""
    placed = {name: each for name, each in design.machines.items() if name in geometry.footprints}
    return [geometry.standing(name, position_of(placement)) for name, placement in placed.items()]


def _contiguous_runs(geometry: HallGeometry, in_row: list[Standing], outsiders: list[Standing]) -> list[list[Standing]]:
    """Cut a cell's machines of one row into the longest runs that are contiguous."""
    runs: list[list[Standing]] = []
    for machine in in_row:
        if runs and not contiguity_fault(geometry.hall, [*runs[-1], machine], outsiders, geometry.max_gap):
            runs[-1].append(machine)
        else:
            runs.append([machine])
    return runs


def _stretches(axis: int, across: float, changes: dict[float, float]) -> Iterator[Traffic]:
    """Yield the stretches of one line that have traffic, given the points at which the traffic rises or falls."""
    negligible = NEGLIGIBLE_TRAFFIC * max(map(abs, changes.values()))
    trips = 0.0
    for start, end in pairwise(sorted(changes)):
        trips += changes[start]
        if trips > negligible:
            yield Traffic(Leg(axis, across, start, end), trips)


def _common_floor(first: Rectangle, second: Rectangle) -> Rectangle:
    """Return the rectangle that two overlapping ones both cover."""
    x, y = (Span(max(one.low, other.low), min(one.high, other.high)) for one, other in zip(first, second, strict=True))
    return Rectangle(x, y)

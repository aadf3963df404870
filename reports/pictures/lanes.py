"""Flows that follow a hall's aisles: a band for all the traffic, and on it an arrow in a lane for each great flow.

The report's script has the same in `templates/editor/lanes.js`, and a test holds the two together.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ...instances.design import Design
from ...instances.floors.hall import HallGeometry
from ...instances.hall import Aisle, Hall
from ...instances.position import DIRECTIONS
from ...instances.rectangles import TOLERANCE, Span
from ...instances.text import amount
from .. import hall_plan
from ..hall_plan import Leg, Traffic
from ..measures import Flow, FlowKind
from .arrows import MOST_FLOWS, FlowWidths, Pen, cornered_arrow
from .scale import Scale
from .shapes import Group, Line, Point

TRAFFIC_COLOUR = "#d3dde6"
# Dashes would flicker where arrows run side by side, so the kinds differ in lightness as well as in hue.
LANE_PENS = {FlowKind.INTRACELL: Pen("#22384a"), FlowKind.INTERCELL: Pen("#e5533d"), FlowKind.SHARED: Pen("#8d86b5")}
# All of these are in pixels.
LANE_GAP = 2.5  # between two arrows that run side by side
KERB = 3.0  # between the outermost lane and the aisle's edge
LEAST_ROOM = 4.0  # for the lanes of one direction
ROOM_BESIDE_LINE = 26.0  # the most that lanes take beside an aisle that is too narrow to hold them
ROOM_BEYOND_WALL = 84.0  # what they take if such an aisle runs along a wall
LEAST_INTRUSION = 0.5  # of their arrows then, so that each has a leg that leads to its machine
SHALLOW_MACHINE = 16.0  # lanes pass behind machines that are drawn less deep than this, and over deeper ones
HEAD_ROOM = 9.0  # between such lanes and the tips of their arrows
WIDEST_BAND = 56.0
FRONT_GAP = 3.0  # between a machine and its arrows, which leaves its front in sight
# The share of a typical machine's depth that lanes may cover.
COVERED_DEPTH = 0.25


class Road(NamedTuple):
    """How flows are drawn along one aisle, in pixels."""

    lanes: Span  # how far from the centre line they may run
    intrusion: float  # how far beyond the aisle's edge their arrows must reach to be seen
    only_side: int = 0  # if all lanes lie on one side, 1 for below or right of the line, and -1 for above or left

    @classmethod
    def along(cls, aisle: Aisle, hall: Hall, pixels_per_unit: float, typical_depth: float) -> Road:
        """Keep the lanes within the aisle, unless it is drawn as hardly more than a line."""
        half_width = aisle.width * pixels_per_unit / 2
        depth = typical_depth * pixels_per_unit
        if half_width >= KERB:
            return cls(Span(LANE_GAP / 2, max(half_width - KERB, LEAST_ROOM)), 0.0)
        if side := _side_of_wall(aisle, hall):
            return cls(Span(2 * HEAD_ROOM, ROOM_BEYOND_WALL), LEAST_INTRUSION, side)
        if depth < SHALLOW_MACHINE:
            lanes = Span(depth + KERB, depth + KERB + ROOM_BESIDE_LINE)
        else:
            lanes = Span(LANE_GAP, min(LEAST_ROOM + COVERED_DEPTH * depth, ROOM_BESIDE_LINE))
        return cls(lanes, lanes.high + HEAD_ROOM)


class Lane(NamedTuple):
    """The place that a flow takes on one leg of its way."""

    leg: Leg
    side: int  # 1 for below or right of the leg, and -1 for above or left
    aside: Span  # how far from the leg, in pixels


class Lanes:
    """The flows of one hall. Traffic keeps to the right, and the greatest flow takes the innermost lane."""

    def __init__(self, geometry: HallGeometry, scale: Scale, roads: dict[Aisle, Road]) -> None:
        self.geometry = geometry
        self.scale = scale
        self.roads = roads
        narrowest = min(road.lanes.length for road in roads.values())
        self.widest_line = min(max(narrowest / 6, 2.5), 5.0)
        self.widest_band = 2 * min(min(road.lanes.high for road in roads.values()), WIDEST_BAND / 2)
        # The ways into a machine and out of it lie this far to either side of its middle.
        self.doorway = self.widest_line / 2 + 2

    def band(self, traffic: Sequence[Traffic], greatest_trips: float) -> Group:
        """A line along each stretch, whose width shows the trips that pass there."""
        shapes = []
        for stretch, trips in traffic:
            width = 1 + (self.widest_band - 1) * trips / greatest_trips
            aisle = hall_plan.aisle_under(self.geometry, stretch)
            shift = self.roads[aisle].only_side * width / 2 if aisle else 0.0
            start, end = (self._pixel(stretch, along, shift) for along in (stretch.start, stretch.end))
            shapes.append(Group("", [Line(start, end, TRAFFIC_COLOUR, width)], tooltip=f"{amount(trips)} trips"))
        return Group("traffic", shapes)

    def arrows(self, design: Design, flows: Sequence[Flow], widths: FlowWidths) -> dict[Flow, Group]:
        """An arrow for each of the greatest flows that finds a free lane all along its way."""
        taken: list[Lane] = []
        arrows = {}
        for flow in flows[:MOST_FLOWS]:
            width = widths.of(flow.volume)
            legs = self._legs(design, flow)
            lanes = [lane for leg in legs if (lane := self._free_lane(leg, width, taken))]
            if legs and len(lanes) == len(legs):
                taken += lanes
                arrows[flow] = cornered_arrow(self._corners(lanes), width, flow.kind, LANE_PENS)
        return arrows

    def _legs(self, design: Design, flow: Flow) -> list[Leg]:
        """List the legs of a flow's way from the front of one machine to the front of the other."""
        path = hall_plan.flow_path(self.geometry, design, flow)
        return hall_plan.legs_of([self._door(design, flow.origin), *path, self._door(design, flow.destination)])

    def _door(self, design: Design, name: str) -> Point:
        """Find the point of the hall at which a machine's arrows begin and end."""
        position = hall_plan.position_of(design.machines[name])
        aisle = self.geometry.hall.aisles[self.geometry.network.access(position).aisle]
        to_front = self.geometry.footprints[name].front * self.scale.pixels_per_unit - FRONT_GAP
        behind = max(to_front, self.roads[aisle].intrusion) / self.scale.pixels_per_unit
        axis, sign = DIRECTIONS[position.facing]
        point = [position.x, position.y]
        point[axis] -= sign * behind
        return point[0], point[1]

    def _free_lane(self, leg: Leg, width: float, taken: Sequence[Lane]) -> Lane | None:
        """Find the innermost lane that is free all along a leg. Flows share the legs that only lead to a machine."""
        aisle = hall_plan.aisle_under(self.geometry, leg)
        right_side = 1 if leg.end > leg.start else -1
        if aisle is None:
            return Lane(leg, right_side, Span(self.doorway, self.doorway))
        side = self.roads[aisle].only_side or right_side
        room = self.roads[aisle].lanes
        inner = room.low
        for aside in sorted(lane.aside for lane in taken if lane.side == side and _run_together(lane.leg, leg)):
            if inner + width + LANE_GAP > aside.low:
                inner = max(inner, aside.high + LANE_GAP)
        return Lane(leg, side, Span(inner, inner + width)) if inner + width <= room.high else None

    def _corners(self, lanes: Sequence[Lane]) -> list[Point]:
        """List the pixels at which an arrow begins, turns from one lane into the next, and ends."""
        ends = []
        for leg, side, aside in lanes:
            middle = side * (aside.low + aside.high) / 2
            ends.append((self._pixel(leg, leg.start, middle), self._pixel(leg, leg.end, middle)))
        corners = [ends[0][0]]
        for lane, ((_, arrival), (departure, _)) in zip(lanes, pairwise(ends), strict=False):
            corners.append((departure[0], arrival[1]) if lane.leg.axis == 0 else (arrival[0], departure[1]))
        return [*corners, ends[-1][1]]

    def _pixel(self, leg: Leg, along: float, shift: float) -> Point:
        """Find the pixel that lies `shift` pixels below a point of a leg, or to its right if the leg is upright."""
        if leg.axis == 0:
            x, y = self.scale.point(along, leg.across)
            return x, y + shift
        x, y = self.scale.point(leg.across, along)
        return x + shift, y


def _side_of_wall(aisle: Aisle, hall: Hall) -> int:
    """Return 1 if the aisle runs along the south or the east wall, -1 if along one of the others, and else 0."""
    edges = aisle.rectangle[1 - aisle.axis]
    walls = hall.rectangle[1 - aisle.axis]
    side_of_low_wall = 1 if aisle.axis == 0 else -1
    if edges.low <= walls.low + TOLERANCE:
        return side_of_low_wall
    return -side_of_low_wall if edges.high >= walls.high - TOLERANCE else 0


def _run_together(first: Leg, second: Leg) -> bool:
    """Say whether two legs lie on one line, and share a stretch of it or a point."""
    return first.axis == second.axis and first.across == second.across and first.span.penetration(second.span) >= 0

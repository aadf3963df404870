"""A hall drawn to scale. The report's script redraws what an edit changes, in `templates/editor/hall-drawing.js`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from statistics import median
from typing import Any

from ...instances.design import Design
from ...instances.floors import hall_geometry_of
from ...instances.hall import Aisle
from ...instances.position import DIRECTIONS
from ...instances.rectangles import TOLERANCE, Rectangle, Span
from ...instances.shop import Shop
from ...instances.text import amount
from .. import hall_plan
from ..measures import Flow
from . import building
from .arrows import FlowWidths, Pens
from .hall_machines import CLEARANCE, FIXED, FRONT_WIDTH, MachineDrawing
from .lanes import FRONT_GAP, LANE_GAP, LANE_PENS, TRAFFIC_COLOUR, Lanes, Road
from .machines import MOVABLE
from .scale import RIGHT_BORDER, RULER_HEIGHT, SCALE_BAR_HEIGHT, Scale, left_border, pixels_per_unit, rulers, scale_bar
from .shapes import INK, RED, Box, Group, Label, Line, Look, Shape
from .style import LEGEND_TEXT_SIZE, SWATCH_WIDTH, LegendEntry, cell_look, shortened, swatch

CLASH = Look(edge=RED, edge_width=1.8, hatch="\\")
THIN_HALL = 150  # in pixels; in a thinner one, names that do not fit their machines are written behind them
TOP_BORDER = 18  # in pixels, for an aisle's name
# The plan shows machines that stand beyond a wall, up to this share of the hall's longer side.
FARTHEST_OUTSIDE = 0.25
LONGEST_NAME_IN_KEY = 60  # in letters
# A plan is enlarged by the first of these that leaves the fewest names cramped. On a wide screen it passes the margins.
ENLARGEMENTS = (1.0, 1.2, 1.4)
TOLERATED_CROWDING = 0.1  # the share of cramped names for which no plan is enlarged


class HallDrawing:
    """The `FloorDrawing` of a hall. It suits all of `plans`, each a design with its flows, so they can be compared."""

    scripts: Sequence[str] = (
        *("rectangles.js", "aisles.js", "hall-cells.js", "hall.js"),
        *("hall-plan.js", "lanes.js", "hall-places.js", "hall-drawing.js"),
    )
    margin = (0.0, 0.0)
    pens: Pens = LANE_PENS
    caveat = ""

    def __init__(self, shop: Shop, plans: Sequence[tuple[Design, Sequence[Flow]]]) -> None:
        self.geometry = hall_geometry_of(shop)
        self.hall = self.geometry.hall
        self.designs = [design for design, _ in plans]
        self.traffic = [hall_plan.traffic(self.geometry, design, flows) for design, flows in plans]
        self.greatest_traffic = max((each.trips for stretches in self.traffic for each in stretches), default=0.0)

        footprints = [self.geometry.footprints[machine.name] for machine in shop.machines]
        self.typical_depth = median(each.envelope_depth for each in footprints)
        extent = self._extent()
        per_unit = pixels_per_unit(self.hall, extent, median(each.envelope_width for each in footprints))
        is_thin = min(self.hall.width, self.hall.depth) * per_unit < THIN_HALL
        if not is_thin:
            per_unit = min((per_unit * factor for factor in ENLARGEMENTS), key=self._crowding)
        self.roads = self._roads(per_unit)
        self.machines = self._machine_drawings(per_unit)
        if not is_thin:
            self._number_machines_without_room()

        self.content = Rectangle.around([extent, *self._room_beside_aisles(per_unit)])
        left = left_border(self.hall) - self.content.x.low * per_unit
        self.scale = Scale(per_unit, origin=(left, TOP_BORDER + self.content.y.high * per_unit))
        right, bottom = self.scale.point(self.content.x.high, self.content.y.low)
        self.size = (right + RIGHT_BORDER, bottom + RULER_HEIGHT + SCALE_BAR_HEIGHT)
        self.lanes = Lanes(self.geometry, self.scale, self.roads)
        self.widest_line = self.lanes.widest_line

    def below_flows(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """The building, the cells' areas, the traffic, the machines and any overlaps."""
        areas = [
            Group("area", [self.scale.box(rectangle, cell_look(cell))], tooltip=f"cell {cell}")
            for cell, rectangle in hall_plan.cell_areas(self.geometry, design)
        ]
        band = self.lanes.band(self._traffic_of(design), self.greatest_traffic)
        # Beside a narrow aisle the band lies on the cells' areas, unless it would then show through a machine.
        ground = [Group("areas", areas), band]
        if any(each.is_bare for each in self.machines):
            ground.reverse()
        return [
            *building.aisles(self.hall, self.scale),
            *ground,
            *(building.obstacle(obstacle, self.scale) for obstacle in self.hall.obstacles),
            Group("walls", [self.scale.box(self.hall.rectangle, building.WALLS)]),
            *(self._machine(each, design, each.machine.name in relocated) for each in self.machines),
            Group("clashes", [self.scale.box(each, CLASH) for each in hall_plan.clashes(self.geometry, design)]),
        ]

    def arrows(self, design: Design, flows: Sequence[Flow], widths: FlowWidths) -> dict[Flow, Group]:
        """The arrows run in lanes along the aisles."""
        return self.lanes.arrows(design, flows, widths)

    def above_flows(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """The aisles' names, the rulers and the scale bar."""
        left, bottom = self.scale.point(self.content.x.low, self.content.y.low)
        return [
            *(building.aisle_name(aisle, self.hall, self.scale) for aisle in self.hall.aisles),
            rulers(self.hall, self.scale, left, bottom),
            scale_bar(self.hall, self.scale, at=(left, bottom + RULER_HEIGHT + SCALE_BAR_HEIGHT / 2)),
        ]

    def legend_entries(self, design: Design) -> list[LegendEntry]:
        """The band of traffic, the parts of a machine, obstacles and overlaps, and the names behind any numbers."""
        entries = []
        if stretches := self._traffic_of(design):
            words = f"all traffic, at its busiest {amount(max(each.trips for each in stretches))} trips"
            entries.append(swatch(Look(TRAFFIC_COLOUR), words))
        front: list[Shape] = [Box(0, -6, SWATCH_WIDTH, 9, MOVABLE), Line((5, 4.5), (19, 4.5), INK, FRONT_WIDTH)]
        entries.append((front, "machine and its front"))
        if any(each.footprint.sides or each.footprint.front or each.footprint.back for each in self.machines):
            entries.append(swatch(CLEARANCE, "clearance"))
        if any(each.machine.fixed_location and not each.machine.shared for each in self.machines):
            entries.append(swatch(FIXED, "fixed"))
        if self.hall.obstacles:
            entries.append(swatch(building.OBSTACLE, "obstacle"))
        if hall_plan.clashes(self.geometry, design):
            entries.append(swatch(CLASH, "overlap"))
        return entries

    def numbered_names(self) -> list[LegendEntry]:
        """The names of the machines that show only a number."""
        return [
            (
                [Label(SWATCH_WIDTH, 0, each.number, LEGEND_TEXT_SIZE, "end", bold=True)],
                shortened(each.machine.name, LONGEST_NAME_IN_KEY),
            )
            for each in self.machines
            if each.number
        ]

    def editor_data(self) -> dict[str, Any]:
        """The measurements by which the script places machines and lanes."""
        return {
            "pixelsPerUnit": self.scale.pixels_per_unit,
            "origin": self.scale.origin,
            "roads": [road._asdict() for road in self.roads.values()],
            "laneGap": LANE_GAP,
            "frontGap": FRONT_GAP,
            "doorway": self.lanes.doorway,
            "band": {"colour": TRAFFIC_COLOUR, "widest": self.lanes.widest_band, "trips": self.greatest_traffic},
        }

    def editor_spares(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """The look of an overlap, and each machine in each facing."""
        spares: list[Shape] = [Group("clash", [Box(0, 0, 1, 1, CLASH)])]
        for each in self.machines:
            name = each.machine.name
            cell = design.machines[name].cell or 0
            facings = [Group(facing, each.shapes(facing, cell, name in relocated)) for facing in DIRECTIONS]
            spares.append(Group("facings", facings))
        return spares

    def _traffic_of(self, design: Design) -> list[hall_plan.Traffic]:
        """Return the traffic of one of the designs that this drawing was made for."""
        return self.traffic[self.designs.index(design)]

    def _machine(self, drawing: MachineDrawing, design: Design, is_relocated: bool) -> Group:
        """Draw a machine where the design has it."""
        placement = design.machines[drawing.machine.name]
        position = hall_plan.position_of(placement)
        shapes = drawing.shapes(position.facing, placement.cell or 0, is_relocated)
        centre = self.scale.point(*drawing.footprint.body(position).centre)
        return Group("machine", shapes, at=centre, tooltip=drawing.machine.name)

    def _extent(self) -> Rectangle:
        """Return the floor that must be shown: the hall, and the machines that reach through its walls."""
        walls = self.hall.rectangle
        envelopes = [
            self.geometry.envelope(name, hall_plan.position_of(placement))
            for design in self.designs
            for name, placement in design.machines.items()
            if name in self.geometry.footprints
        ]
        reach = FARTHEST_OUTSIDE * max(self.hall.width, self.hall.depth)
        x, y = (
            Span(max(used.low, inside.low - reach), min(used.high, inside.high + reach))
            for used, inside in zip(Rectangle.around([walls, *envelopes]), walls, strict=True)
        )
        return Rectangle(x, y)

    def _roads(self, per_unit: float) -> dict[Aisle, Road]:
        """Work out how flows are drawn along each aisle at this scale."""
        return {aisle: Road.along(aisle, self.hall, per_unit, self.typical_depth) for aisle in self.hall.aisles}

    def _machine_drawings(self, per_unit: float) -> list[MachineDrawing]:
        """Prepare each machine to be drawn at this scale."""
        intrusion = max(road.intrusion for road in self._roads(per_unit).values())
        footprints = self.geometry.footprints
        return [MachineDrawing(each, footprints[each.name], per_unit, intrusion) for each in self.geometry.machines]

    def _crowding(self, per_unit: float) -> float:
        """Return the share of names that could not be read with ease at this scale, or 0 if they are few."""
        drawings = self._machine_drawings(per_unit)
        cramped = [each for each in drawings if not each.has_comfortable_name]
        share = len(cramped) / len(drawings)
        return share if share > TOLERATED_CROWDING else 0.0

    def _number_machines_without_room(self) -> None:
        """Give a number to each machine whose name does not fit it."""
        nameless = [each for each in self.machines if not each.has_room_for_name]
        for number, each in enumerate(nameless, start=1):
            each.number = f"[{number}]"

    def _room_beside_aisles(self, per_unit: float) -> list[Rectangle]:
        """List the floor that lanes and names take on each side of each aisle, which may lie beyond the walls."""
        behind = [each for each in self.machines if not each.number and not each.has_room_for_name]
        names = [max(each.in_pixels.envelope_depth, each.intrusion) + each.length_of_name_behind for each in behind]
        rectangles = []
        for aisle, road in self.roads.items():
            edges = aisle.rectangle[1 - aisle.axis]
            walls = self.hall.rectangle[1 - aisle.axis]
            bare = (road.lanes.high if road.only_side else road.intrusion) / per_unit
            with_machines = max([road.intrusion, *names]) / per_unit
            low = edges.low - (with_machines if edges.low > walls.low + TOLERANCE else bare)
            high = edges.high + (with_machines if edges.high < walls.high - TOLERANCE else bare)
            rectangles.append(Rectangle.oriented(aisle.axis, aisle.along, Span(low, high)))
        return rectangles

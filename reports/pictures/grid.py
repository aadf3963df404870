"""A floor drawn as equal squares, one for each location, with arrows that curve from box to box.

The report's script has the same arrows in `templates/editor/grid-drawing.js`, and a test holds the two together.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ...instances.design import Design, Placement
from ...instances.position import number_of
from ...instances.shop import Machine, Shop
from ..measures import Flow, FlowKind
from .arrows import MOST_FLOWS, FlowWidths, Pen, Pens, curved_arrow
from .machines import LARGEST_NAME, machine_box, relocation_mark
from .shapes import FAINT, MUTED, PAGE_WIDTH, RED, WHITE, Box, Group, Label, Look, Point, Shape
from .squares import squares
from .style import LegendEntry, cell_look, swatch, text_width

WIDEST_SQUARE = 184.0  # in pixels
NARROWEST_SQUARE = 88.0
ASPECT = 0.76  # a square's height, as a share of its width
MARGIN = 0.07  # around the floor, in squares
LONGEST_REACH = (0.36, 0.26)  # from a machine's centre to where its arrows end, across and down, in squares
GAP = 2  # between a machine's box and its arrows, in pixels
EMPTY = Look(WHITE, FAINT)
BLOCKED = Look("#e3e3e3", "#8a8a8a", hatch="x")
GRID_PENS = {
    FlowKind.INTRACELL: Pen("#455a64"),
    FlowKind.INTERCELL: Pen(RED, dashed=True),
    FlowKind.SHARED: Pen("#737a84", dashed=True),
}


class Bow(NamedTuple):
    """How far to the right of the straight line an arrow's bend lies, in squares."""

    intracell: float
    other: float


NEIGHBOURS_BOW = Bow(0.13, 0.28)
IN_LINE_BOW = Bow(0.66, 0.81)  # wide, to pass the machines that stand between the two
OBLIQUE_BOW = Bow(0.06, 0.15)


class GridDrawing:
    """The `FloorDrawing` of a grid, or of a floor that is given by its distances."""

    scripts: Sequence[str] = ("grid.js", "grid-drawing.js")
    pens: Pens = GRID_PENS

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        places = squares(shop.floor)
        rows = max(row for row, _ in places.values())
        columns = max(column for _, column in places.values())
        # Each location's centre, across and down, in squares.
        self.centres = {location: (column - 0.5, row - 0.5) for location, (row, column) in places.items()}

        width_that_fits = PAGE_WIDTH / (max(columns, rows * ASPECT) + 2 * MARGIN)
        self.square_width = max(NARROWEST_SQUARE, min(WIDEST_SQUARE, width_that_fits))
        self.square_height = self.square_width * ASPECT
        self.reach = self._reach_for_names()

        self.size = self._in_pixels((columns, rows))
        self.margin = self._in_pixels((MARGIN, MARGIN))
        self.widest_line = self.square_width / 22
        self.caveat = "" if shop.floor.has_grid else "The shop gives only distances, so these positions are a sketch."

    def below_flows(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """Every location's square, and over it the colour of the cell whose machine stands there."""
        shapes: list[Shape] = []
        for location in self.centres:
            look = BLOCKED if location in self.shop.floor.blocked else EMPTY
            shapes.append(self._square("location", location, look))
        for machine in self.shop.machines:
            placement = design.machines[machine.name]
            shapes.append(self._square("area", number_of(placement.location), cell_look(placement.cell or 0)))
        return shapes

    def above_flows(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """The locations' numbers and the machines' boxes."""
        shapes: list[Shape] = [self._number(location) for location in self.centres]
        for machine in self.shop.machines:
            shapes.append(self._machine(machine, design.machines[machine.name], machine.name in relocated))
        return shapes

    def arrows(self, design: Design, flows: Sequence[Flow], widths: FlowWidths) -> dict[Flow, Group]:
        """The arrows curve from box to box."""
        return {flow: self._arrow(design, flow, widths.of(flow.volume)) for flow in flows[:MOST_FLOWS]}

    def legend_entries(self, design: Design) -> list[LegendEntry]:
        """The look of a blocked location, if the floor has one."""
        return [swatch(BLOCKED, "blocked")] if self.shop.floor.blocked else []

    def numbered_names(self) -> list[LegendEntry]:
        """There are none, since every box has room for a name."""
        return []

    def editor_data(self) -> dict[str, Any]:
        """The measurements by which the script places machines and bends arrows."""
        bows = {"neighbours": NEIGHBOURS_BOW, "inLine": IN_LINE_BOW, "oblique": OBLIQUE_BOW}
        return {
            "squareWidth": self.square_width,
            "squareHeight": self.square_height,
            "centres": list(self.centres.values()),
            "reach": self.reach,
            "bows": {name: bow._asdict() for name, bow in bows.items()},
        }

    def editor_spares(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """There are none, since a box looks the same on every square."""
        return []

    def _centre(self, placement: Placement) -> Point:
        """Return the centre of a placement's square, in squares."""
        return self.centres[number_of(placement.location)]

    def _arrow(self, design: Design, flow: Flow, width: float) -> Group:
        """Draw an arrow from box to box. It bends to the right, so that a flow in the other direction has room."""
        start = self._centre(design.machines[flow.origin])
        end = self._centre(design.machines[flow.destination])
        bend = _bend_between(start, end, flow.kind)
        return curved_arrow(
            self._box_edge(start, bend), self._in_pixels(bend), self._box_edge(end, bend), width, flow.kind, self.pens
        )

    def _in_pixels(self, point: Point) -> Point:
        """Convert a point from squares to pixels."""
        return point[0] * self.square_width, point[1] * self.square_height

    def _reach_for_names(self) -> Point:
        """Choose how far a machine reaches from its centre, in squares. Short names leave more room for arrows."""
        longest_name = max(text_width(machine.name, LARGEST_NAME) for machine in self.shop.machines)
        across = max(44, 7 + longest_name / 2) / self.square_width
        if across > LONGEST_REACH[0]:
            return LONGEST_REACH
        down_for_one_line = 21 / self.square_height
        return across, min(LONGEST_REACH[1], down_for_one_line)

    def _box_edge(self, centre: Point, bend: Point) -> Point:
        """Find the pixel at which the line from a machine's centre to a bend, both in squares, leaves its box."""
        dx = bend[0] - centre[0]
        dy = bend[1] - centre[1]
        reaches_away = max(abs(dx) / self.reach[0], abs(dy) / self.reach[1], 1.0)
        return self._in_pixels((centre[0] + dx / reaches_away, centre[1] + dy / reaches_away))

    def _square(self, role: str, location: int, look: Look) -> Group:
        """Draw a location's square, two pixels short on each side so that neighbours stay apart."""
        left = 2 - self.square_width / 2
        top = 2 - self.square_height / 2
        box = Box(left, top, self.square_width - 4, self.square_height - 4, look)
        return Group(role, [box], at=self._in_pixels(self.centres[location]))

    def _number(self, location: int) -> Group:
        """Write a location's number on a white plate in the top left corner of its square."""
        text = f"{location} blocked" if location in self.shop.floor.blocked else str(location)
        size = min(10.5, 5 + self.square_width / 32)
        left = 4 - self.square_width / 2
        top = 4 - self.square_height / 2
        plate = Box(left, top, text_width(text, size) + 6, size + 3, Look(WHITE), radius=2)
        label = Label(left + 3, top + 1.5 + size / 2, text, size, colour=MUTED)
        return Group("number", [plate, label], at=self._in_pixels(self.centres[location]))

    def _machine(self, machine: Machine, placement: Placement, is_relocated: bool) -> Group:
        """Draw a machine's box on its square, with a mark in the top right corner if it is relocated."""
        across, down = self._in_pixels(self.reach)
        tag_size = min(10.5, self.square_width / 13)
        shapes = machine_box(machine, placement.cell or 0, 2 * (across - GAP), 2 * (down - GAP), tag_size)
        if is_relocated:
            mark = relocation_mark(3 + self.square_width / 50)
            shapes.append(Group("relocated", [mark], at=self._in_pixels((0.42, -0.38))))
        return Group("machine", shapes, at=self._in_pixels(self._centre(placement)), tooltip=machine.name)


def _bend_between(start: Point, end: Point, kind: FlowKind) -> Point:
    """Find the point that an arrow curves towards, which is halfway along and to the right. All is in squares."""
    dx = end[0] - start[0]
    dy = end[1] - start[1]
    length = math.hypot(dx, dy) or 1.0
    if length < 2:
        bow = NEIGHBOURS_BOW
    elif dx == 0 or dy == 0 or abs(dx) == abs(dy):
        bow = IN_LINE_BOW
    else:
        bow = OBLIQUE_BOW
    aside = bow.intracell if kind is FlowKind.INTRACELL else bow.other
    return (start[0] + end[0]) / 2 - aside * dy / length, (start[1] + end[1]) / 2 + aside * dx / length

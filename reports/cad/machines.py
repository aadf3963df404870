"""A design's cells, machines and clearances in a drawing."""

from __future__ import annotations

from collections.abc import Sequence

from ...files.drawings.conventions import Layer
from ...instances.colours import FILL, cell_colour
from ...instances.design import SHARED_CELL, Design
from ...instances.floors.aisles import point_on
from ...instances.floors.hall import HallGeometry
from ...instances.position import DIRECTIONS
from ...instances.rectangles import Rectangle, Span
from .. import hall_plan
from .building import label_within
from .canvas import INK, Anchor, Canvas
from .lettering import fitting_height

CLASH_COLOUR = "#e8112d"
_CELL_STRENGTH = 0.1  # of the colour of a cell's floor
_FRONT_WIDTH = 0.2  # of the line along a machine's front, in usual letters
_LEAST_CELL_LETTER = 0.3  # in usual letters


def draw_cell_areas(canvas: Canvas, geometry: HallGeometry, design: Design) -> None:
    """Colour and outline the floor of each cell."""
    for cell, rectangle in hall_plan.cell_areas(geometry, design):
        canvas.fill(Layer.CELLS, rectangle, cell_colour(cell, _CELL_STRENGTH))
        canvas.outline(Layer.CELLS, rectangle, cell_colour(cell))


def draw_machines(canvas: Canvas, geometry: HallGeometry, design: Design) -> None:
    """Draw each machine in its cell's colour, with a heavy line along its front and a dashed one around its room."""
    for name, placement in design.machines.items():
        position = hall_plan.position_of(placement)
        body = geometry.footprints[name].body(position)
        canvas.outline(Layer.CLEARANCES, geometry.envelope(name, position))
        canvas.fill(Layer.MACHINES, body, cell_colour(placement.cell or SHARED_CELL, FILL))
        canvas.outline(Layer.MACHINES, body)
        canvas.fill(Layer.MACHINES, _front_of(body, position.facing, _FRONT_WIDTH * canvas.letter), INK)
    for clash in hall_plan.clashes(geometry, design):
        canvas.fill(Layer.NOTES, clash, CLASH_COLOUR)


def label_machines_and_cells(canvas: Canvas, geometry: HallGeometry, design: Design) -> None:
    """Write each machine's name on it, and each cell's number at the back of its areas."""
    backs = []
    for name, placement in design.machines.items():
        position = hall_plan.position_of(placement)
        body = geometry.footprints[name].body(position)
        label_within(canvas, Layer.MACHINES, name, body)
        backs.append((placement.cell, body, position.facing))
    for cell, area in hall_plan.cell_areas(geometry, design):
        members = [(body, facing) for each, body, facing in backs if each == cell and body.overlaps(area)]
        _label_cell(canvas, cell, area, members)


def _front_of(body: Rectangle, facing: str, thickness: float) -> Rectangle:
    """Return a thin strip just within a machine's front."""
    axis, sign = DIRECTIONS[facing]
    thickness = min(thickness, body[axis].length / 20)
    front = body[axis].high if sign > 0 else body[axis].low
    return Rectangle.oriented(axis, Span(*sorted([front, front - sign * thickness])), body[1 - axis])


def _label_cell(canvas: Canvas, cell: int, area: Rectangle, members: Sequence[tuple[Rectangle, str]]) -> None:
    """Write a cell's number behind the machine of the area that leaves the most room there."""
    axis, sign = DIRECTIONS[members[0][1]]
    back = area[axis].low if sign > 0 else area[axis].high
    room, body = max((min(abs(edge - back) for edge in body[axis]), body) for body, _ in members)
    text = f"Cell {cell}"
    greatest = min(canvas.letter, max(0.5 * room, _LEAST_CELL_LETTER * canvas.letter))
    height = fitting_height(text.replace(" ", "_"), area[1 - axis].length, area[axis].length / 5, greatest)
    at = point_on(axis, back + sign * 0.85 * height, body.centre[1 - axis])
    canvas.text(Layer.CELLS, text, at, height, Anchor.MIDDLE_CENTER, axis=1 - axis, colour=INK)

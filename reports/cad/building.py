"""The hall itself in a drawing: the walls, the aisles and the obstacles, which the reader takes back."""

from __future__ import annotations

from ...files.drawings.conventions import Layer, attach_record
from ...instances.hall import Aisle, Hall, Obstacle
from ...instances.rectangles import Rectangle
from ..pictures.style import shortened
from .canvas import INK, Anchor, Canvas
from .lettering import fitting_height

FLOOR_COLOUR = "#ffffff"
AISLE_COLOUR = "#fdf6dc"
OBSTACLE_COLOUR = "#c9b8a3"
LONGEST_LABEL = 60  # in letters
_PADDING = 0.88  # the share of a rectangle's width and depth that its label may take
# An obstacle is labelled only if its name fits in letters of at least this share of the usual height.
_LEAST_OBSTACLE_LETTER = 0.4


def shade_floor(canvas: Canvas, hall: Hall) -> None:
    """Colour the floor and the aisles. Shading has a layer of its own, so that an aisle stays a single shape."""
    canvas.fill(Layer.SHADING, hall.rectangle, FLOOR_COLOUR)
    for aisle in hall.aisles:
        if aisle.width > 0:
            canvas.fill(Layer.SHADING, aisle.rectangle, AISLE_COLOUR)


def draw_building(canvas: Canvas, hall: Hall) -> None:
    """Draw the aisles, the obstacles and the walls, each with the record from which it reads back exactly."""
    for aisle in hall.aisles:
        _draw_aisle(canvas, aisle)
    for obstacle in hall.obstacles:
        _draw_obstacle(canvas, obstacle)
    settings = hall.model_dump(mode="json", include={"unit", "pitch", "clearance", "max_gap"})
    attach_record(canvas.outline(Layer.HALL, hall.rectangle), {"hall": settings})


def label_within(canvas: Canvas, layer: Layer, name: str, rectangle: Rectangle, least_height: float = 0.0) -> None:
    """Write a name in the middle of a rectangle. It is turned if that lets it be much larger."""
    text = shortened(name, LONGEST_LABEL)
    room = [_PADDING * span.length for span in rectangle]
    level = fitting_height(text, room[0], room[1], canvas.letter)
    turned = fitting_height(text, room[1], room[0], canvas.letter)
    axis = 1 if turned > 1.25 * level else 0
    height = (level, turned)[axis]
    if height > least_height:
        canvas.text(layer, text, rectangle.centre, height, Anchor.MIDDLE_CENTER, axis=axis, wrap=room[axis], colour=INK)


def _draw_aisle(canvas: Canvas, aisle: Aisle) -> None:
    """Draw an aisle, with its name along its north or west edge at its far end."""
    if aisle.width > 0:
        shape = canvas.outline(Layer.AISLES, aisle.rectangle)
    else:
        shape = canvas.line(Layer.AISLES, [aisle.start, aisle.end])
    attach_record(shape, {"aisle": aisle.to_dict()})
    text = shortened(aisle.name, LONGEST_LABEL)
    height = fitting_height(text, _PADDING * aisle.along.length, aisle.width / 5 or canvas.letter, canvas.letter)
    x, y = aisle.rectangle
    margin = height / 2
    corner = (x.high - margin if aisle.axis == 0 else x.low + margin), y.high - margin
    canvas.text(Layer.AISLES, text, corner, height, Anchor.TOP_RIGHT, axis=aisle.axis, colour=INK)


def _draw_obstacle(canvas: Canvas, obstacle: Obstacle) -> None:
    """Draw an obstacle, with its name if there is room for that."""
    canvas.fill(Layer.SHADING, obstacle.rectangle, OBSTACLE_COLOUR)
    attach_record(canvas.outline(Layer.OBSTACLES, obstacle.rectangle), {"obstacle": obstacle.to_dict()})
    label_within(canvas, Layer.OBSTACLES, obstacle.name, obstacle.rectangle, _LEAST_OBSTACLE_LETTER * canvas.letter)

"""What does not move in a hall: its walls, its aisles and its obstacles, with their names."""

from __future__ import annotations

from ...instances.hall import Aisle, Hall, Obstacle, junction, length_in
from ...instances.rectangles import TOLERANCE
from .hall_machines import whole_lines
from .machines import LINE_SPACING
from .scale import Scale
from .shapes import INK, MUTED, WHITE, Group, Label, Look, Shape
from .style import shortened, text_width

WALLS = Look(edge=INK, edge_width=2.0)
AISLE = Look("#f1f2f4")
AISLE_EDGE = Look(edge="#b9bec6", edge_width=1.6)
LINE_AISLE = Look(MUTED)
OBSTACLE = Look("#d5d5d5", "#767676", hatch="/")
# The sizes of letters, in pixels.
AISLE_NAME = 10.0
OBSTACLE_NAMES = (11, 10, 9, 8)
LONGEST_AISLE_NAME = 24  # in letters


def aisles(hall: Hall, scale: Scale) -> list[Shape]:
    """The aisles. Their floors are drawn over all their edges, so that no edge crosses a junction."""
    shapes: list[Shape] = [scale.box(aisle.rectangle, AISLE_EDGE) for aisle in hall.aisles]
    for aisle in hall.aisles:
        floor = scale.box(aisle.rectangle, AISLE if aisle.width else LINE_AISLE)
        shapes.append(Group("aisle", [floor], tooltip=f"{aisle.name}, {length_in(hall, aisle.width)} wide"))
    return shapes


def obstacle(obstacle: Obstacle, scale: Scale) -> Group:
    """An obstacle, with its name if that fits."""
    box = scale.box(obstacle.rectangle, OBSTACLE)
    x, y = scale.point(*obstacle.rectangle.centre)
    shapes: list[Shape] = [box]
    for size in OBSTACLE_NAMES:
        if lines := whole_lines(obstacle.name, box.width - 4, box.height - 2, size):
            for number, line in enumerate(lines):
                down = (number + 0.5 - len(lines) / 2) * LINE_SPACING * size
                shapes.append(Label(x, y + down, line, size, "middle", halo=OBSTACLE.fill))
            break
    return Group("obstacle", shapes, tooltip=obstacle.name)


def aisle_name(aisle: Aisle, hall: Hall, scale: Scale) -> Group:
    """An aisle's name, at an end where there is little traffic. That of a narrow aisle stands beyond its end."""
    name = shortened(aisle.name, LONGEST_AISLE_NAME)
    is_upright = aisle.axis == 1
    is_narrow = aisle.width * scale.pixels_per_unit < AISLE_NAME
    reaches_wall = aisle.along.high >= hall.rectangle[aisle.axis].high - TOLERANCE
    if is_narrow and reaches_wall:
        along = aisle.along.high + AISLE_NAME / scale.pixels_per_unit
        is_upright = not is_upright
    else:
        along = _quiet_spot(aisle, hall, (text_width(name, AISLE_NAME) / 2 + 5) / scale.pixels_per_unit)
    x, y = scale.point(along, aisle.centre) if aisle.axis == 0 else scale.point(aisle.centre, along)
    label = Label(x, y, name, AISLE_NAME, "middle", MUTED, bold=True, turned=is_upright, halo=WHITE)
    return Group("aisle-name", [label])


def _quiet_spot(aisle: Aisle, hall: Hall, inset: float) -> float:
    """Find the coordinate that lies `inset` from a dead end of the aisle, or else its middle."""
    junctions = [meeting[0] for other in hall.aisles if other is not aisle and (meeting := junction(aisle, other))]
    for end, spot in ((aisle.along.low, aisle.along.low + inset), (aisle.along.high, aisle.along.high - inset)):
        if all(abs(along - end) > 2 * inset for along in junctions):
            return spot
    return (aisle.along.low + aisle.along.high) / 2

"""A hall's scale: how many pixels a length takes, and the rulers and the scale bar that show it."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...instances.hall import Hall, length_in
from ...instances.rectangles import TOLERANCE, Rectangle
from .shapes import INK, MUTED, PAGE_WIDTH, WHITE, Box, Group, Label, Line, Look, Point, Shape
from .style import text_width

# All of these are in pixels.
USUAL_HEIGHT = 640  # of a plan whose machines are large enough at this
GREATEST_HEIGHT = 1150  # at which a plan still fits a printed page
ROOMY_FRONTAGE = 115  # of a typical machine, at which it has room for its name and its cell
LEAST_FRONTAGE = 13  # below which a plan grows beyond the page, and is scrolled
LONGEST_SIDE = 5 * PAGE_WIDTH  # of a plan that has grown so
RULER_TEXT_SIZE = 9.5
TICK_LENGTH = 4
LEAST_TICK_SPACING = 60
RULER_HEIGHT = 20
SCALE_BAR_HEIGHT = 26
LEAST_SCALE_BAR = 90
SCALE_BAR_PARTS = 5
RIGHT_BORDER = 22  # for half of the ruler's last figure, or for an aisle's name


class Scale(NamedTuple):
    """The way from a hall's coordinates, whose y runs north, to pixels, whose y runs down."""

    pixels_per_unit: float
    origin: Point = (0.0, 0.0)  # the pixel of the hall's south-west corner

    def point(self, x: float, y: float) -> Point:
        """The pixel of a point of the hall."""
        return self.origin[0] + x * self.pixels_per_unit, self.origin[1] - y * self.pixels_per_unit

    def box(self, rectangle: Rectangle, look: Look) -> Box:
        """A rectangle of the hall, as a box that is at least a pixel wide and high."""
        width = max(rectangle.x.length * self.pixels_per_unit, 1.0)
        height = max(rectangle.y.length * self.pixels_per_unit, 1.0)
        x, y = self.point(*rectangle.centre)
        return Box(x - width / 2, y - height / 2, width, height, look)


def pixels_per_unit(hall: Hall, extent: Rectangle, typical_frontage: float) -> float:
    """The scale at which `extent` fills the page, unless its machines would then be too small to tell apart."""
    across_page = (PAGE_WIDTH - left_border(hall) - RIGHT_BORDER) / extent.x.length
    roomy = max(USUAL_HEIGHT / extent.y.length, ROOMY_FRONTAGE / typical_frontage)
    fitting = min(across_page, roomy, GREATEST_HEIGHT / extent.y.length)
    least = min(LEAST_FRONTAGE / typical_frontage, LONGEST_SIDE / max(extent.x.length, extent.y.length))
    return max(fitting, least)


def left_border(hall: Hall) -> float:
    """The width of the ruler beside the hall, in pixels."""
    return text_width(_figure(math.ceil(hall.depth)), RULER_TEXT_SIZE) + TICK_LENGTH + 16


def rulers(hall: Hall, scale: Scale, left: float, bottom: float) -> Group:
    """The figures of x along a line at `bottom`, and those of y along a line at `left`."""
    step = _round_length(LEAST_TICK_SPACING / scale.pixels_per_unit)
    shapes: list[Shape] = []
    for value in _multiples(step, hall.width):
        x, _ = scale.point(value, 0)
        shapes.append(Line((x, bottom), (x, bottom + TICK_LENGTH), MUTED))
        shapes.append(Label(x, bottom + TICK_LENGTH + 7, _figure(value), RULER_TEXT_SIZE, "middle", MUTED))
    for value in _multiples(step, hall.depth):
        _, y = scale.point(0, value)
        shapes.append(Line((left - TICK_LENGTH, y), (left, y), MUTED))
        shapes.append(Label(left - TICK_LENGTH - 3, y, _figure(value), RULER_TEXT_SIZE, "end", MUTED))
    return Group("rulers", shapes)


def scale_bar(hall: Hall, scale: Scale, at: Point) -> Group:
    """A black and white bar of a round length, which begins at this pixel."""
    length = _round_length(LEAST_SCALE_BAR / scale.pixels_per_unit)
    part = length * scale.pixels_per_unit / SCALE_BAR_PARTS
    shapes: list[Shape] = [
        Box(number * part, -2.5, part, 5, Look(WHITE if number % 2 else INK, INK)) for number in range(SCALE_BAR_PARTS)
    ]
    end = SCALE_BAR_PARTS * part + 7
    words = length_in(hall, length)
    shapes.append(Label(end, 0, words, 11))
    shapes.append(Label(end + text_width(words, 11) + 14, 0, "North is up.", 10.5, colour=MUTED))
    return Group("scale", shapes, at=at)


def _round_length(least: float) -> float:
    """Return the shortest length from `least` upwards that is 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def _multiples(step: float, most: float) -> list[float]:
    """List the multiples of a step from 0 up to `most`."""
    return [number * step for number in range(int((most + TOLERANCE) / step) + 1)]


def _figure(value: float) -> str:
    """Write a ruler's figure."""
    return f"{value:,.10g}"

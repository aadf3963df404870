"""The floor within the walls: the outlines on the layer HALL, and what their rectangle has beyond them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...instances import limits
from ...instances.errors import InputError
from ...instances.rectangles import TOLERANCE, Rectangle, Span
from .conventions import Layer
from .joining import snapped, with_chains_joined, with_rectangles_joined
from .shapes import Ignored, Point, Shape, area_of, contains, corners_of, tidy

# An outline within another is the inner face of the same wall if it has at least this share of the other's area.
_INNER_FACE_SHARE = 0.8
# A slanting or curved wall becomes steps, of which this many would span the hall.
_STEPS_ACROSS_HALL = 50
# Walls with gaps for doors must still run along this share of each side of their rectangle.
_LEAST_WALL_SHARE = 0.5


def floor_outlines(shapes: Sequence[Shape], slack: float, ignored: Ignored, notes: list[str]) -> list[Shape]:
    """Return the closed outlines that together are the floor."""
    extent = Rectangle.around(shape.box for shape in shapes)
    joined = with_chains_joined(with_rectangles_joined(snapped(shapes, slack, extent)))
    closed = sorted((shape for shape in joined if shape.is_closed and shape.area > 0), key=lambda shape: -shape.area)
    if not closed:
        notes.append("The walls on the layer HALL are not closed, so the hall is the rectangle around them.")
        return [_rectangle_of_open_walls(joined, extent)]
    if complaint := limits.excess(sum(len(shape.points) for shape in closed), limits.WALL_CORNERS, "corners"):
        raise InputError(f"layer HALL: {complaint}; keep only the outline of the floor on this layer")
    for shape in joined:
        if not shape.is_closed:
            ignored.add(Layer.HALL, shape.kind, "with open ends")
    return _outermost(closed, ignored, notes)


def _outermost(largest_first: Sequence[Shape], ignored: Ignored, notes: list[str]) -> list[Shape]:
    """Drop the outlines that lie within others. Of a wall that is drawn with both its faces, keep the inner one."""
    kept: list[Shape] = []
    for shape in largest_first:
        outer = next((each for each in kept if _lies_within(shape, each)), None)
        if outer is None:
            kept.append(shape)
        elif shape.area < _INNER_FACE_SHARE * outer.area:
            ignored.add(Layer.HALL, shape.kind, "within the hall")
        elif not math.isclose(shape.area, outer.area):
            kept[kept.index(outer)] = shape
            notes.append("The layer HALL has one outline just within another. The inner one is taken as the wall.")
    return kept


def _lies_within(inner: Shape, outer: Shape) -> bool:
    """Say whether an outline is within another, judging by its bounding box and by a line through its middle."""
    if not contains(outer.box, inner.box):
        return False
    middle = Span(inner.box.centre[0], inner.box.centre[0])
    around = list(_inside(outer, middle))
    return all(any(each.holds(sum(span) / 2) for each in around) for span in _inside(inner, middle))


def _rectangle_of_open_walls(walls: Sequence[Shape], extent: Rectangle) -> Shape:
    """Return the rectangle around walls that have gaps for doors. Refuse lines that do not make such walls."""
    pieces = [piece for wall in walls for piece in pairwise(wall.points)]
    for axis in (0, 1):
        for side in extent[axis]:
            length = sum(math.dist(start, end) for start, end in pieces if start[axis] == end[axis] == side)
            if area_of(extent) == 0 or length < _LEAST_WALL_SHARE * extent[1 - axis].length:
                raise InputError("layer HALL: its lines do not enclose a floor; draw the hall as a closed outline")
    corners = corners_of(extent)
    return Shape("outline", (*corners, corners[0]))


def beyond_walls(outlines: Sequence[Shape], hall: Rectangle) -> list[Rectangle]:
    """Cover what lies in the hall's rectangle but in none of the outlines, strip by strip from west to east."""
    covered = []
    growing: dict[Span, float] = {}  # the west side of each rectangle that reaches the present strip
    for strip in _strips(outlines, hall):
        gaps = list(_gaps(sorted(span for outline in outlines for span in _inside(outline, strip)), hall.y))
        covered += [Rectangle(Span(west, strip.low), gap) for gap, west in growing.items() if gap not in gaps]
        growing = {gap: growing.get(gap, strip.low) for gap in gaps}
    return covered + [Rectangle(Span(west, hall.x.high), gap) for gap, west in growing.items()]


def _strips(outlines: Sequence[Shape], hall: Rectangle) -> Iterator[Span]:
    """Cut the hall at every corner, and in even steps, which a slanting wall needs."""
    cuts = {x for outline in outlines for x, _ in outline.points}
    cuts |= {tidy(hall.x.high * step / _STEPS_ACROSS_HALL) for step in range(_STEPS_ACROSS_HALL)}
    return (Span(west, east) for west, east in pairwise(sorted(cuts)))


def _inside(outline: Shape, strip: Span) -> Iterator[Span]:
    """Yield the stretches of y that are within the outline over the whole width of a strip that has no corner in it.

    From south to north, the walls that cross the strip lead in and out by turns. Each crossing is the lowest and the
    highest y of one wall there, so a slanting wall counts at its innermost.
    """
    middle = sum(strip) / 2
    crossings = [
        sorted(_height_at(x, start, end) for x in strip)
        for start, end in pairwise(outline.points)
        if min(start[0], end[0]) <= middle < max(start[0], end[0])
    ]
    crossings.sort(key=sum)
    for south, north in zip(crossings[::2], crossings[1::2], strict=True):
        if south[1] < north[0]:
            yield Span(south[1], north[0])


def _height_at(x: float, start: Point, end: Point) -> float:
    """Return the y at this x of the line through two points."""
    return tidy(start[1] + (end[1] - start[1]) * (x - start[0]) / (end[0] - start[0]))


def _gaps(spans: Sequence[Span], whole: Span) -> Iterator[Span]:
    """Yield what the spans, which are in rising order, leave of the whole."""
    reached = whole.low
    for span in [*spans, Span(whole.high, whole.high)]:
        if span.low - reached > TOLERANCE:
            yield Span(reached, span.low)
        reached = max(reached, span.high)

"""Making whole outlines of loose lines whose ends meet, or nearly meet.

The slack is the distance within which two points were meant to meet. A shape with a record was drawn by Cellwright
itself as a whole thing, and is never joined to another.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ...instances.rectangles import Rectangle, Span
from .shapes import Point, Shape, corners_of

_JOINED = "outline"  # what a message calls several lines that were joined


def snapped(shapes: Sequence[Shape], slack: float, walls: Rectangle) -> list[Shape]:
    """Give coordinates that differ by no more than the slack one value, so that nearly square shapes are square."""
    points = [point for shape in shapes for point in shape.points]
    xs = _common_values((x for x, _ in points), slack, walls.x)
    ys = _common_values((y for _, y in points), slack, walls.y)
    return [shape.through((xs[x], ys[y]) for x, y in shape.points) for shape in shapes]


def _common_values(values: Iterable[float], slack: float, walls: Span) -> dict[float, float]:
    """Map each value to the one that stands for those near it: a wall's, or else the one with the fewest digits."""
    groups: list[list[float]] = []
    for value in sorted({*values, *walls}):
        if not groups or value - groups[-1][0] > slack:
            groups.append([])
        groups[-1].append(value)
    common: dict[float, float] = {}
    for group in groups:
        common |= dict.fromkeys(group, min(group, key=lambda value: (value not in walls, len(repr(value)))))
    return common


def with_rectangles_joined(shapes: Sequence[Shape]) -> list[Shape]:
    """Put a rectangle in the place of every four loose lines that are its sides. Two rectangles may share a side."""
    lines = {_ends(shape): shape for shape in shapes if _is_loose_line(shape)}
    rectangles = []
    used = set()
    for corners in _rectangles_among(lines):
        sides = [_ends_in_order(*side) for side in pairwise(corners)]
        used.update(sides)
        rectangles.append(replace(lines[sides[0]], kind=_JOINED, points=corners, line_width=0.0))
    return rectangles + [shape for shape in shapes if not (_is_loose_line(shape) and _ends(shape) in used)]


def _is_loose_line(shape: Shape) -> bool:
    """Say whether a shape is one straight piece that our own writer did not draw as a thing in itself."""
    return len(shape.points) == 2 and not shape.record


def _ends(shape: Shape) -> tuple[Point, Point]:
    """Return a shape's two ends, whichever way it was drawn."""
    return _ends_in_order(shape.points[0], shape.points[-1])


def _ends_in_order(one: Point, other: Point) -> tuple[Point, Point]:
    """Return two points, the western or southern one first."""
    return min(one, other), max(one, other)


def _rectangles_among(lines: dict[tuple[Point, Point], Shape]) -> Iterator[tuple[Point, ...]]:
    """Yield the closed outline of each rectangle whose four sides are among the lines."""
    norths: dict[Point, list[float]] = defaultdict(list)
    for start, end in lines:
        if start[0] == end[0]:
            norths[start].append(end[1])
    for start, end in lines:
        if start[1] != end[1]:
            continue
        for north in norths[start]:
            corners = corners_of(Rectangle(Span(start[0], end[0]), Span(start[1], north)))
            if (corners[1], corners[2]) in lines and (corners[3], corners[2]) in lines:
                yield (*corners, corners[0])


def with_chains_joined(shapes: Sequence[Shape]) -> list[Shape]:
    """Join open shapes end to end, as far as they go. A chain that comes back to its start is a closed shape."""
    whole = [shape for shape in shapes if shape.is_closed or shape.record]
    loose = {_either_way(shape): shape for shape in shapes if not shape.is_closed and not shape.record}
    ending_at: dict[Point, list[tuple[Point, ...]]] = defaultdict(list)
    for key in loose:
        ending_at[key[0]].append(key)
        ending_at[key[-1]].append(key)
    for key in list(loose):
        if key not in loose:
            continue
        first = loose.pop(key)
        points = list(key)
        for _ in ("forwards", "backwards"):
            _extend(points, loose, ending_at)
            points.reverse()
        whole.append(first if len(points) == len(key) else replace(first, kind=_JOINED, points=tuple(points)))
    return whole


def _either_way(shape: Shape) -> tuple[Point, ...]:
    """Return a shape's points in an order that does not depend on the way it was drawn."""
    return min(shape.points, shape.points[::-1])


def _extend(
    points: list[Point], loose: dict[tuple[Point, ...], Shape], ending_at: dict[Point, list[tuple[Point, ...]]]
) -> None:
    """Take loose shapes that go on from the chain's last point, until there is none or the chain is closed."""
    while points[0] != points[-1] and ending_at[points[-1]]:
        key = ending_at[points[-1]].pop()
        if loose.pop(key, None):
            points += key[1:] if key[0] == points[-1] else key[-2::-1]

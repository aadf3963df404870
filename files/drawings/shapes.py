"""The shapes and labels of a drawing as plain points, and what is noted about them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from ...instances.rectangles import Rectangle, Span
from ...instances.text import counted, listed

Point = tuple[float, float]

# Coordinates are rounded to so many decimals, which removes the noise of turning and scaling blocks.
DECIMALS = 8


@dataclass(frozen=True)
class Shape:
    """A run of straight pieces. If it is closed, its last point is its first."""

    kind: str  # what a message calls it, such as "circle"
    points: tuple[Point, ...]
    line_width: float = 0.0  # of a polyline that is drawn as a band
    block: str | None = None  # the block that it came from, if that was inserted on the shape's layer
    record: dict[str, Any] = field(default_factory=dict)  # what our own writer kept with it

    @property
    def is_closed(self) -> bool:
        return len(set(self.points)) > 2 and self.points[0] == self.points[-1]

    @property
    def box(self) -> Rectangle:
        """The bounding box."""
        xs, ys = zip(*self.points, strict=True)
        return Rectangle(Span(min(xs), max(xs)), Span(min(ys), max(ys)))

    @property
    def area(self) -> float:
        """The area within a closed shape, by the shoelace formula."""
        return abs(sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in pairwise(self.points))) / 2

    @property
    def is_rectilinear(self) -> bool:
        """Whether every piece is parallel to an axis."""
        return all(start[0] == end[0] or start[1] == end[1] for start, end in pairwise(self.points))

    @property
    def is_rectangle(self) -> bool:
        """Whether it is closed, and fills its bounding box."""
        return self.is_closed and self.area >= area_of(self.box) * (1 - 1e-9)

    def through(self, points: Iterable[Point]) -> Shape:
        """Return the same shape with other points, of which none is repeated at once."""
        first, *rest = points
        return replace(self, points=(first, *(point for last, point in pairwise([first, *rest]) if point != last)))


class Label(NamedTuple):
    """A piece of text."""

    layer: str
    text: str
    point: Point
    height: float


class Frame(NamedTuple):
    """How the drawing's coordinates become the hall's."""

    origin: Point
    scale: float

    def point(self, point: Point) -> Point:
        """Return a point of the drawing in the hall's coordinates."""
        return tidy((point[0] - self.origin[0]) * self.scale), tidy((point[1] - self.origin[1]) * self.scale)

    def shape(self, shape: Shape) -> Shape:
        """Return a shape of the drawing in the hall's coordinates."""
        return replace(shape.through(map(self.point, shape.points)), line_width=tidy(shape.line_width * self.scale))

    def label(self, label: Label) -> Label:
        """Return a label of the drawing in the hall's coordinates."""
        return label._replace(point=self.point(label.point), height=label.height * self.scale)

    def describe(self, point: Point) -> str:
        """Word a point of the hall in the drawing's own coordinates, by which its author can find it."""
        x, y = (round(value / self.scale + origin, 3) for value, origin in zip(point, self.origin, strict=True))
        return f"({x:.10g}, {y:.10g})"


class Ignored:
    """Counts what was left out of the hall."""

    def __init__(self) -> None:
        self.on_other_layers: Counter[str] = Counter()
        self._on_read_layers: Counter[tuple[str, str, str]] = Counter()

    def add(self, layer: str, kind: str, reason: str) -> None:
        """Count a shape on a layer that is read. The reason follows its kind, as in `a circle outside the hall`."""
        self._on_read_layers[layer, kind, reason] += 1

    def notes_on_read_layers(self) -> list[str]:
        """Return a note for each layer that is read and had something left out."""
        by_layer: dict[str, list[str]] = {}
        for (layer, kind, reason), count in self._on_read_layers.items():
            by_layer.setdefault(layer, []).append(f"{counted(count, kind)} {reason}")
        return [f"Ignored on the layer {layer}: {listed(kinds)}." for layer, kinds in by_layer.items()]

    def notes(self) -> list[str]:
        """Return those notes, and one for all other layers."""
        notes = self.notes_on_read_layers()
        if self.on_other_layers:
            layers = [f"{layer} ({counted(count, 'object')})" for layer, count in self.on_other_layers.items()]
            notes.append(f"Ignored the drawing's other layers: {listed(layers)}.")
        return notes


def tidy(length: float) -> float:
    """Round away the noise of arithmetic, and the sign of a zero."""
    return round(length, DECIMALS) + 0.0


def area_of(rectangle: Rectangle) -> float:
    """Return a rectangle's area."""
    return rectangle.x.length * rectangle.y.length


def contains(outer: Rectangle, inner: Rectangle) -> bool:
    """Say whether no part of the inner rectangle is outside the outer one."""
    return not inner.overhang(outer)


def coincide(first: Rectangle, second: Rectangle) -> bool:
    """Say whether two rectangles cover the same floor."""
    return contains(first, second) and contains(second, first)


def corners_of(rectangle: Rectangle) -> tuple[Point, ...]:
    """Return a rectangle's corners, anticlockwise from the south-west one."""
    x, y = rectangle
    return (x.low, y.low), (x.high, y.low), (x.high, y.high), (x.low, y.high)

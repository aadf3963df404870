"""What a picture is made of. Lengths are pixels, 96 to the inch, from the top left; later shapes cover earlier ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

INK = "#1a1a1a"  # for text
MUTED = "#5f6368"  # for text that matters less
FAINT = "#d9dce0"  # for lines that only guide the eye
WHITE = "#ffffff"
RED = "#b3261e"
PAGE_WIDTH = 960.0
TEXT_SIZE = 12.0
DASHES = (2.2, 1.1)  # on and off, in widths of the line
EDGE_DASHES = (4.0, 3.0)  # the same for the edge of a box
HALO_WIDTH = 2.5

Point = tuple[float, float]


class Look(NamedTuple):
    """`hatch` is one of Matplotlib's signs / \\ . x, drawn in the colour of the edge."""

    fill: str = "none"
    edge: str = "none"
    edge_width: float = 1.0
    hatch: str = ""
    dashed: bool = False  # the edge


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    look: Look
    radius: float = 0.0


class Label(NamedTuple):
    """One line of text, centred on `y`. A `turned` label reads upwards, and is centred on `x`."""

    x: float
    y: float
    text: str
    size: float = TEXT_SIZE
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK
    bold: bool = False
    turned: bool = False
    halo: str = ""  # the colour of a rim around the letters, which sets them off from what lies beneath


class Line(NamedTuple):
    """Straight, or a quadratic Bézier curve that bends towards `control`."""

    start: Point
    end: Point
    colour: str
    width: float = 1.0
    dashed: bool = False
    control: Point | None = None


class Polyline(NamedTuple):
    """Straight pieces from each corner to the next."""

    corners: Sequence[Point]
    colour: str
    width: float = 1.0
    dashed: bool = False


class Polygon(NamedTuple):
    corners: Sequence[Point]
    colour: str


class Marks(NamedTuple):
    """Any number of like dots or crosses."""

    centres: Sequence[Point]
    size: float
    colour: str
    crosses: bool = False


class Group(NamedTuple):
    """Shapes measured from the point `at`. In a page, `role` is their class and `tooltip` shows under the pointer."""

    role: str
    shapes: Sequence[Shape]
    at: Point = (0.0, 0.0)
    tooltip: str = ""


Shape = Box | Label | Line | Polyline | Polygon | Marks | Group


class Diagram(NamedTuple):
    title: str
    width: float
    height: float
    shapes: Sequence[Shape]

"""A hall as a shop gives it: a rectangle to scale, with aisles and obstacles.

Machines stand along the aisles' edges, at multiples of the *pitch*. Each such point is a *location*. An *axis* is 0 for
x and 1 for y.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from . import limits
from .position import Coordinate, number_or_object
from .records import ANY_CASE, Name, Record
from .rectangles import TOLERANCE, Rectangle, Span
from .text import listed

Length = Annotated[float, Field(ge=0, le=limits.LENGTH, allow_inf_nan=False, strict=True)]
# A size must be well above the tolerance, or two machines could stand in one place without overlapping.
Size = Annotated[float, Field(ge=limits.LEAST_SIZE, le=limits.LENGTH, allow_inf_nan=False, strict=True)]
Unit = Annotated[Literal["m", "cm", "mm", "ft", "in"], ANY_CASE]

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}


class Clearance(Record):
    """The room that a machine needs around it.

    Attributes:
        sides: The room on its left, and again on its right.
        front: The room between it and its load point.
        back: The room behind it.
    """

    sides: Length = 0.0
    front: Length = 0.0
    back: Length = 0.0


ClearanceField = Annotated[
    Annotated[Length, Tag("<number>")] | Annotated[Clearance, Tag("<object>")], Discriminator(number_or_object)
]


class Aisle(Record):
    """A straight way along which parts travel and machines stand.

    Attributes:
        name: Its name.
        start: The x and y of one end of its centre line, which must be parallel to a wall.
        end: The x and y of the other end.
        width: Its width, which may be 0.
    """

    name: Name
    start: tuple[Coordinate, Coordinate]
    end: tuple[Coordinate, Coordinate]
    width: Length

    @property
    def axis(self) -> int:
        """0 if it runs along x, and 1 if it runs along y."""
        return 0 if abs(self.end[0] - self.start[0]) >= abs(self.end[1] - self.start[1]) else 1

    @property
    def along(self) -> Span:
        """The stretch that it covers on its own axis."""
        return Span(*sorted([self.start[self.axis], self.end[self.axis]]))

    @property
    def centre(self) -> float:
        """Where its centre line lies on the other axis."""
        return self.start[1 - self.axis]

    @property
    def rectangle(self) -> Rectangle:
        """The floor that it covers."""
        return Rectangle.oriented(
            self.axis, self.along, Span(self.centre - self.width / 2, self.centre + self.width / 2)
        )

    @model_validator(mode="after")
    def _check_direction(self) -> Self:
        if abs(self.end[1 - self.axis] - self.centre) > TOLERANCE:
            raise ValueError("is slanting, but an aisle's start and end must have the same x or the same y")
        if self.along.length <= TOLERANCE:
            raise ValueError("has no length, since its start and its end are the same point")
        return self


class Obstacle(Record):
    """A place where no machine may stand, such as a pillar or an office. It does not block travel.

    Attributes:
        name: Its name, which need not differ from the others'.
        x: Where its west side is.
        y: Where its south side is.
        width: How far it reaches to the east.
        depth: How far it reaches to the north.
    """

    name: Name = "Obstacle"
    x: Coordinate
    y: Coordinate
    width: Length
    depth: Length

    @property
    def rectangle(self) -> Rectangle:
        """The floor that it covers."""
        return Rectangle(Span(self.x, self.x + self.width), Span(self.y, self.y + self.depth))


class Hall(Record):
    """A floor to scale. Its origin is the south-west corner.

    Attributes:
        width: Its length from west to east, along x.
        depth: Its length from south to north, along y.
        unit: The unit of every length: "m", "cm", "mm", "ft" or "in".
        pitch: The methods put a machine's load point at a multiple of this along its aisle.
        clearance: The room around each machine that gives none of its own.
        max_gap: The widest gap between neighbours in a contiguous cell. By default it is the widest envelope.
        aisles: The aisles, which must all be connected.
        obstacles: The places where no machine may stand.
    """

    width: Size
    depth: Size
    unit: Unit = "m"
    pitch: Size
    clearance: ClearanceField = 0.0
    max_gap: Length | None = None
    aisles: tuple[Aisle, ...] = Field(min_length=1, max_length=limits.AISLES)
    obstacles: tuple[Obstacle, ...] = Field(default=(), max_length=limits.OBSTACLES)

    @property
    def rectangle(self) -> Rectangle:
        """The floor within its walls."""
        return Rectangle(Span(0.0, self.width), Span(0.0, self.depth))

    @model_validator(mode="after")
    def _check_aisles(self) -> Self:
        """Refuse aisles that leave the hall or overlap. If none do, refuse unconnected ones and too fine a pitch."""
        problems = [*_aisles_outside(self), *_overlapping_aisles(self)]
        if not problems:
            problems = [*_unconnected_aisles(self), *_too_fine_a_pitch(self)]
        if problems:
            raise ValueError(*problems)
        return self


def decimals_of(hall: Hall) -> int:
    """Return how many decimals of the hall's unit make a millimetre or so."""
    return {"mm": 0, "cm": 1, "in": 2}.get(hall.unit, 3)


def length_in(hall: Hall, length: float) -> str:
    """Word a length in the hall's unit, to a millimetre or so. One that is above 0 is never shown as 0."""
    rounded = round(length, decimals_of(hall)) or float(f"{length:.2g}")
    return f"{rounded:,.9f}".rstrip("0").rstrip(".") + f" {hall.unit}"


def obstacles_on_centre_lines(hall: Hall) -> Iterator[tuple[Obstacle, Aisle]]:
    """Yield each obstacle that covers some of an aisle's centre line, with that aisle."""
    for aisle in hall.aisles:
        centre_line = Rectangle.oriented(aisle.axis, aisle.along, Span(aisle.centre, aisle.centre))
        for obstacle in hall.obstacles:
            if obstacle.rectangle.overlaps(centre_line):
                yield obstacle, aisle


def junction(first: Aisle, second: Aisle) -> tuple[float, float] | None:
    """Return where two centre lines meet or cross, as the coordinate along each, or None if they do not."""
    # Aisles at right angles meet if each reaches the other's centre line. Parallel ones meet only end to end.
    if first.axis != second.axis:
        if first.along.holds(second.centre) and second.along.holds(first.centre):
            return first.along.nearest_to(second.centre), second.along.nearest_to(first.centre)
        return None
    if abs(first.centre - second.centre) > TOLERANCE:
        return None
    for end in first.along:
        if second.along.holds(end):
            return end, second.along.nearest_to(end)
    return None


def pitch_steps(aisle: Aisle, pitch: float) -> range:
    """Return the whole numbers which, times the pitch, lie between the aisle's ends."""
    first = math.ceil((aisle.along.low - TOLERANCE) / pitch)
    last = math.floor((aisle.along.high + TOLERANCE) / pitch)
    return range(first, last + 1)


def count_locations(aisles: tuple[Aisle, ...], pitch: float) -> int:
    """Count the locations on both edges of these aisles."""
    return 2 * sum(len(pitch_steps(aisle, pitch)) for aisle in aisles)


def coarser_pitch(aisles: tuple[Aisle, ...], pitch: float, most_locations: int) -> float:
    """Return the least round pitch above this one at which the aisles have no more than so many locations."""
    scale = 10.0 ** math.floor(math.log10(pitch))
    while True:
        for factor in (1, 2, 2.5, 5):
            candidate = round(factor * scale, 9)
            if candidate > pitch and count_locations(aisles, candidate) <= most_locations:
                return candidate
        scale *= 10


def _aisles_outside(hall: Hall) -> Iterator[str]:
    """Yield a complaint about each aisle that passes through a wall."""
    for aisle in hall.aisles:
        for side, length in aisle.rectangle.overhang(hall.rectangle).items():
            yield f"the aisle {aisle.name} leaves the hall by {length_in(hall, length)} on the {side} side"


def _overlapping_aisles(hall: Hall) -> Iterator[str]:
    """Yield a complaint about each two parallel aisles that cover the same floor, or have the same centre line."""
    for first, second in combinations(hall.aisles, 2):
        if first.axis != second.axis or not first.along.overlaps(second.along):
            continue
        if first.rectangle.overlaps(second.rectangle) or abs(first.centre - second.centre) <= TOLERANCE:
            yield f"the parallel aisles {first.name} and {second.name} overlap; make one aisle of them, or move one"


def _unconnected_aisles(hall: Hall) -> Iterator[str]:
    """Yield a complaint if some aisles cannot be reached from the first."""
    first, *unreached = hall.aisles
    frontier = [first]
    while frontier:
        reached = frontier.pop()
        frontier += [aisle for aisle in unreached if junction(reached, aisle)]
        unreached = [aisle for aisle in unreached if not junction(reached, aisle)]
    if unreached:
        yield (
            f"the aisles are not all connected: no way leads from {first.name} to "
            f"{listed(aisle.name for aisle in unreached)}. Aisles join only where their centre lines meet or cross"
        )


def _too_fine_a_pitch(hall: Hall) -> Iterator[str]:
    """Yield a complaint, with a pitch that would do, if the hall has too many locations."""
    if complaint := limits.excess(count_locations(hall.aisles, hall.pitch), limits.HALL_LOCATIONS, "locations"):
        remedy = length_in(hall, coarser_pitch(hall.aisles, hall.pitch, limits.HALL_LOCATIONS))
        yield f"a pitch of {length_in(hall, hall.pitch)} gives {complaint}; a pitch of {remedy} would do"

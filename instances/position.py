"""Where a machine stands: a numbered location on a grid, or a position in a hall."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from . import limits
from .records import ANY_CASE, Positive, Record
from .rectangles import TOLERANCE

Facing = Annotated[Literal["north", "east", "south", "west"], ANY_CASE]
Coordinate = Annotated[float, Field(ge=-limits.LENGTH, le=limits.LENGTH, allow_inf_nan=False, strict=True)]

# For each facing, the axis that it looks along (0 for x, 1 for y), and whether it looks up or down that axis.
DIRECTIONS = {"north": (1, 1), "east": (0, 1), "south": (1, -1), "west": (0, -1)}


class Position(Record):
    """Where a machine stands in a hall.

    Attributes:
        x: How far east its load point is. That is the middle of its front, outside its clearance.
        y: How far north its load point is.
        facing: The way that its front faces: "north", "east", "south" or "west".
    """

    x: Coordinate
    y: Coordinate
    facing: Facing

    def __str__(self) -> str:
        return f"({self.x:.10g}, {self.y:.10g}), facing {self.facing}"


Location = int | Position


def position_at(x: float, y: float, facing: Any) -> Position:
    """Make a position from values that are known to be valid. It is quick, since nothing is checked."""
    return Position.model_construct(x=x, y=y, facing=facing)


def same_location(first: Location | None, second: Location | None) -> bool:
    """Say whether a machine that goes from one to the other has stayed where it was."""
    if isinstance(first, Position) and isinstance(second, Position):
        return first.facing == second.facing and math.dist((first.x, first.y), (second.x, second.y)) <= TOLERANCE
    return first == second


def number_of(location: Location | None) -> int:
    """Return a location as the number that it is, in code that serves only floors of numbered locations."""
    if location is None or isinstance(location, Position):
        raise TypeError(f"expected the number of a location, not {location}")
    return location


def number_or_object(value: Any) -> str:
    """Say which form of a field was meant, so that a mistake in it gets one message instead of two."""
    return "<object>" if isinstance(value, dict | Record) else "<number>"


LocationField = Annotated[
    Annotated[Positive, Tag("<number>")] | Annotated[Position, Tag("<object>")], Discriminator(number_or_object)
]

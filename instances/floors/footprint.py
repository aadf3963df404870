"""The floor that a machine takes in a hall."""

from __future__ import annotations

from typing import NamedTuple

from ..hall import Clearance
from ..machine import Machine
from ..position import DIRECTIONS, Position
from ..rectangles import Rectangle, Span


class Footprint(NamedTuple):
    """A machine's size and its clearances. Its envelope is its own rectangle with the clearances added."""

    width: float
    depth: float
    sides: float
    front: float
    back: float

    @classmethod
    def of(cls, machine: Machine, usual_clearance: float | Clearance) -> Footprint:
        """Take the machine's size, and its own clearance or else the one that is usual in its hall."""
        clearance = usual_clearance if machine.clearance is None else machine.clearance
        if not isinstance(clearance, Clearance):
            clearance = Clearance.model_construct(sides=clearance, front=clearance, back=clearance)
        return cls(machine.width or 0.0, machine.depth or 0.0, clearance.sides, clearance.front, clearance.back)

    @property
    def envelope_width(self) -> float:
        return self.width + 2 * self.sides

    @property
    def envelope_depth(self) -> float:
        return self.front + self.depth + self.back

    def body(self, position: Position) -> Rectangle:
        """Return the machine's own rectangle, with no clearance."""
        return _behind(position, self.width, Span(self.front, self.front + self.depth))

    def envelope(self, position: Position, strip: float = 0.0) -> Rectangle:
        """Return the envelope, extended in front of the load point by a strip of this depth."""
        return _behind(position, self.envelope_width, Span(-strip, self.envelope_depth))

    def position_with_centre(self, x: float, y: float, facing: str) -> Position:
        """Return the position at which the middle of the machine's own rectangle is at this point."""
        axis, sign = DIRECTIONS[facing]
        point = [x, y]
        point[axis] += sign * (self.depth / 2 + self.front)
        # Adding 0 turns a negative zero into 0, which a fingerprint would tell apart.
        return Position.from_dict({"x": round(point[0], 9) + 0.0, "y": round(point[1], 9) + 0.0, "facing": facing})


def _behind(position: Position, width: float, back: Span) -> Rectangle:
    """Return the rectangle of this width, centred on the load point, that lies between two distances behind it."""
    axis, sign = DIRECTIONS[position.facing]
    point = (position.x, position.y)
    lengthwise = Span(*sorted(point[axis] - sign * distance for distance in back))
    sideways = Span(point[1 - axis] - width / 2, point[1 - axis] + width / 2)
    return Rectangle.oriented(axis, lengthwise, sideways)

"""Rectangles whose sides are parallel to the axes, from which everything in a hall is made."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

# Two lengths in a hall that differ by no more than this are the same, so that things may touch.
TOLERANCE = 1e-6


class Span(NamedTuple):
    """A stretch along one axis."""

    low: float
    high: float

    @property
    def length(self) -> float:
        return self.high - self.low

    def holds(self, value: float) -> bool:
        """Say whether the value lies between the two ends, which count as inside."""
        return self.low - TOLERANCE <= value <= self.high + TOLERANCE

    def nearest_to(self, value: float) -> float:
        """Return the point of the span that is closest to the value."""
        return min(max(value, self.low), self.high)

    def penetration(self, other: Span) -> float:
        """Return how far one of the two would have to move to clear the other. It is negative if they are apart."""
        return min(self.high - other.low, other.high - self.low)

    def overlaps(self, other: Span) -> bool:
        """Say whether each reaches past the other's near end. Touching is not overlapping."""
        return self.penetration(other) > TOLERANCE


class Rectangle(NamedTuple):
    """The area that two spans enclose. As a tuple, it is indexed by axis: 0 for x and 1 for y."""

    x: Span
    y: Span

    @classmethod
    def oriented(cls, axis: int, along: Span, across: Span) -> Rectangle:
        """Make the rectangle that covers `along` on this axis, and `across` on the other."""
        return cls(along, across) if axis == 0 else cls(across, along)

    @classmethod
    def around(cls, rectangles: Iterable[Rectangle]) -> Rectangle:
        """Make the smallest rectangle that holds all of these."""
        xs, ys = zip(*rectangles, strict=True)
        return cls(_span_around(xs), _span_around(ys))

    @property
    def centre(self) -> tuple[float, float]:
        return (self.x.low + self.x.high) / 2, (self.y.low + self.y.high) / 2

    def penetration(self, other: Rectangle) -> float:
        """Return the shortest distance that one of the two would have to move to clear the other."""
        return min(self.x.penetration(other.x), self.y.penetration(other.y))

    def overlaps(self, other: Rectangle) -> bool:
        """Say whether each reaches past the other's near edge in both directions."""
        return self.x.overlaps(other.x) and self.y.overlaps(other.y)

    def overhang(self, outer: Rectangle) -> dict[str, float]:
        """Return how far this rectangle reaches beyond each side of the outer one that it passes."""
        beyond = {
            "west": outer.x.low - self.x.low,
            "east": self.x.high - outer.x.high,
            "south": outer.y.low - self.y.low,
            "north": self.y.high - outer.y.high,
        }
        return {side: length for side, length in beyond.items() if length > TOLERANCE}


def _span_around(spans: tuple[Span, ...]) -> Span:
    """Return the shortest span that holds all of these."""
    return Span(min(span.low for span in spans), max(span.high for span in spans))

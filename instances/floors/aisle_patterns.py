"""The patterns of aisles that a proposed hall may have.

The smallest is one straight aisle. The others have a main aisle, and spurs that leave it on one side or on both.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from .. import limits
from ..hall import Aisle
from ..rectangles import TOLERANCE
from .cell_rooms import Room, rounded_up

# The rows are made a multiple of this deep, in metres, so that the aisles have round coordinates.
ROUND_DEPTH = 0.5
# In a hall that has room to spare, a row is made up to this many times as deep as it needs to be.
MOST_DEEPENING = 1.5

# The depths of the rows on the two sides of an aisle.
Bay = tuple[float, float]


@dataclass(frozen=True)
class Pattern:
    """Parallel aisles with their rows of machines, and a main aisle that joins them if there are several.

    Attributes:
        bays: The rows beside each of the parallel aisles.
        length: The length of those aisles, from wall to wall.
        aisle_width: The width of every aisle.
        crossing: How far along them the main aisle's near edge is, or None if one straight aisle is all there is.
        axis: 0 if they run along x, and 1 if they run along y.
        margin: The floor that is left beyond the last bay, which the main aisle runs through too.
    """

    bays: tuple[Bay, ...]
    length: float
    aisle_width: float
    crossing: float | None
    axis: int
    margin: float = 0.0

    @property
    def breadth(self) -> float:
        """The floor that all the bays take, across their aisles."""
        return round(sum(sum(bay) + self.aisle_width for bay in self.bays), 9)

    @property
    def size(self) -> tuple[float, float]:
        """Its extent along x and along y."""
        return self._point(self.length, self.breadth)

    @property
    def frontage(self) -> float:
        """The length of all the rows together."""
        rows = [depth for bay in self.bays for depth in bay if depth > 0]
        return len(rows) * (self.length if self.crossing is None else self.length - self.aisle_width)

    def turned(self) -> Pattern:
        """Return the pattern with x and y exchanged."""
        return replace(self, axis=1 - self.axis)

    def fits_across(self, size: tuple[float, float]) -> bool:
        """Say whether a hall of this size has room for the bays side by side, and for any main aisle."""
        has_room_for_main = self.crossing is None or size[self.axis] > self.aisle_width
        return has_room_for_main and self.breadth <= size[1 - self.axis] + TOLERANCE

    def fits(self, size: tuple[float, float]) -> bool:
        """Say whether a hall of this size holds the whole pattern."""
        return self.fits_across(size) and self.length <= size[self.axis] + TOLERANCE

    def fitted_to(self, size: tuple[float, float], pitch: float) -> Pattern:
        """Return the pattern with its aisles running from wall to wall, and with spare floor given to its rows."""
        length = size[self.axis]
        crossing = self.crossing
        if crossing:
            share = (length - self.aisle_width) / (self.length - self.aisle_width)
            crossing = _rounded_down(crossing * share, pitch)
        rows = sum(map(sum, self.bays))
        deepening = min((rows + size[1 - self.axis] - self.breadth) / rows, MOST_DEEPENING)
        bays = tuple((_deepened(first, deepening), _deepened(second, deepening)) for first, second in self.bays)
        fitted = replace(self, bays=bays, length=length, crossing=crossing)
        return replace(fitted, margin=size[1 - self.axis] - fitted.breadth)

    def aisles(self, origin: tuple[float, float] = (0.0, 0.0)) -> Iterator[Aisle]:
        """Yield the main aisle and then any spurs, with the pattern's lower left corner at this point."""
        half = self.aisle_width / 2
        if self.crossing is None:
            centre = self.bays[0][0] + half
            yield self._aisle("Main", (0.0, centre), (self.length, centre), origin)
            return
        main = self.crossing + half
        yield self._aisle("Main", (main, 0.0), (main, self.breadth + self.margin), origin)
        start = 0.0 if self.crossing else main
        edge = 0.0
        for number, (first_row, second_row) in enumerate(self.bays, 1):
            centre = edge + first_row + half
            yield self._aisle(f"Spur {number}", (start, centre), (self.length, centre), origin)
            edge = centre + half + second_row

    def _point(self, along: float, across: float) -> tuple[float, float]:
        """Turn a place along and across the parallel aisles into x and y."""
        return (along, across) if self.axis == 0 else (across, along)

    def _aisle(
        self, name: str, start: tuple[float, float], end: tuple[float, float], origin: tuple[float, float]
    ) -> Aisle:
        """Make an aisle between two places that are given along and across the parallel aisles."""
        ends = [self._point(*start), self._point(*end)]
        first, last = ((round(x + origin[0], 9), round(y + origin[1], 9)) for x, y in ends)
        return Aisle(name=name, start=first, end=last, width=self.aisle_width)


def patterns_for(rooms: Sequence[Room], aisle_width: float, pitch: float) -> Iterator[Pattern]:
    """Yield patterns that are just large enough for the rooms. Their main aisle runs from west to east."""
    yield Pattern((_bay(rooms),), _length(rooms), aisle_width, crossing=None, axis=0)
    # The rows start on the pitch, so they may lose part of a step beside the main aisle.
    main = rounded_up(aisle_width, pitch)
    for spurs in range(2, min(len(rooms), limits.AISLES - 1) + 1):
        if 2 * spurs <= len(rooms) + 1:
            stretches = _shared_out(rooms, 2 * spurs)
            south = stretches[0::2]
            north = stretches[1::2]
            bays = tuple(_bay([*first, *second]) for first, second in zip(south, north, strict=True))
            crossing = max(map(_length, south))
            yield Pattern(bays, crossing + main + max(map(_length, north)), aisle_width, crossing, axis=1)
        stretches = _shared_out(rooms, spurs)
        yield Pattern(tuple(map(_bay, stretches)), main + max(map(_length, stretches)), aisle_width, 0.0, axis=1)


def _shared_out(rooms: Sequence[Room], count: int) -> list[list[Room]]:
    """Give each room to the stretch of aisle that is shortest so far. The deepest stretches are returned first."""
    stretches: list[list[Room]] = [[] for _ in range(count)]
    lengths = [0.0] * count
    for room in sorted(rooms, reverse=True):
        shortest = lengths.index(min(lengths))
        stretches[shortest].append(room)
        lengths[shortest] += room.length
    return sorted(stretches, key=_bay, reverse=True)


def _length(rooms: Sequence[Room]) -> float:
    """Return the length of these rooms, one after another."""
    return round(sum(room.length for room in rooms), 9)


def _bay(rooms: Sequence[Room]) -> Bay:
    """Return the depths of two rows that hold all these rooms."""
    deep = max((room.deep_row for room in rooms), default=0.0)
    other = max((room.other_row for room in rooms), default=0.0)
    return rounded_up(deep, ROUND_DEPTH), rounded_up(other, ROUND_DEPTH)


def _deepened(depth: float, factor: float) -> float:
    """Make a row deeper by up to this factor, to a round depth."""
    return max(_rounded_down(depth * factor, ROUND_DEPTH), depth)


def _rounded_down(length: float, step: float) -> float:
    """Return the greatest multiple of the step that is no longer than the length."""
    return 0.0 - rounded_up(-length, step)

"""The room along an aisle that each cell of a proposed hall gets.

The cells are not yet known, so the machines are dealt out evenly, and each cell gets room to spare. Every row is deep
enough for any machine of a usual depth. A machine that is far larger than the rest enlarges only its own cell's room.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean, median_low
from typing import NamedTuple

from ..cells import Cells

# A machine is of a usual size if its envelope is at most this many times as wide, and as deep, as the median one.
USUAL_OVER_MEDIAN = 2.0
# A cell has room for up to this many times its even share of the machines, if cells may be so large.
LARGEST_CELL_OVER_MEAN = 1.3
# The machines of the true cells may be wider than those that were dealt, so each room is longer by this factor.
LENGTH_MARGIN = 1.1


class Envelope(NamedTuple):
    """The size of one machine with its clearance."""

    width: float
    depth: float


class Room(NamedTuple):
    """The floor for one cell: a stretch of aisle, and the depth of the row on each side of it."""

    length: float
    deep_row: float
    other_row: float


class Stock(NamedTuple):
    """The machines that need room, dealt out to cells."""

    cells: list[list[Envelope]]
    spare: list[list[Envelope]]  # for each cell, stand-ins for the further machines that it may come to hold
    usual_depth: float
    pitch: float

    def generous_rooms(self) -> list[Room]:
        """Return rooms on both sides of an aisle, in which the cells can be other than those that were dealt."""
        rooms = [self._room(own + spare, rows=2) for own, spare in zip(self.cells, self.spare, strict=True)]
        return [room._replace(length=rounded_up(LENGTH_MARGIN * room.length, self.pitch)) for room in rooms]

    def tight_rooms(self, rows: int) -> list[Room]:
        """Return rooms that just hold the cells as they were dealt, on one side of an aisle or on both."""
        return [self._room(members, rows) for members in self.cells]

    def _room(self, members: list[Envelope], rows: int) -> Room:
        """Put each machine into the row that is shortest so far, the widest first, and measure the rows."""
        lengths = [0.0] * rows
        depths = [self.usual_depth] * rows
        for member in sorted(members, reverse=True):
            row = lengths.index(min(lengths))
            # The load point keeps to the pitch, so each half of the machine takes a whole number of steps.
            lengths[row] += 2 * rounded_up(member.width / 2, self.pitch)
            depths[row] = max(depths[row], member.depth)
        return Room(max(lengths), max(depths), min(depths) if rows == 2 else 0.0)


def stock_of(in_cells: Sequence[Envelope], shared: Sequence[Envelope], cells: Cells, pitch: float) -> Stock:
    """Deal the machines to cells. The shared ones are dealt too, since each stands beside some cell."""
    count = _room_count(len(in_cells), cells)
    dealt = _dealt(in_cells, count)
    largest = math.ceil(LARGEST_CELL_OVER_MEAN * len(in_cells) / count)
    largest = min(largest, cells.max_size or largest, len(in_cells))
    usual = _usual_envelope([*in_cells, *shared])
    spare = [[usual] * max(largest - len(members), 0) for members in dealt]
    for members, beside in zip(reversed(dealt), _dealt(shared, count), strict=True):
        members.extend(beside)
    return Stock(dealt, spare, usual.depth, pitch)


def rounded_up(length: float, step: float) -> float:
    """Return the least multiple of the step that is no shorter than the length."""
    return round(step * math.ceil(length / step - 1e-9), 9)


def _room_count(machines: int, cells: Cells) -> int:
    """Return a room for each cell. Cells that need not be contiguous may spread over several, so they get more."""
    count = cells.count if cells.contiguous else max(cells.count, math.isqrt(machines))
    return max(min(count, machines), 1)


def _dealt(envelopes: Sequence[Envelope], count: int) -> list[list[Envelope]]:
    """Deal the machines to so many cells, the widest first, there and back again."""
    hands: list[list[Envelope]] = [[] for _ in range(count)]
    for index, envelope in enumerate(sorted(envelopes, reverse=True)):
        lap, place = divmod(index, count)
        hands[place if lap % 2 == 0 else count - 1 - place].append(envelope)
    return hands


def _usual_envelope(envelopes: Sequence[Envelope]) -> Envelope:
    """Return the mean of the usual widths, and the greatest of the usual depths."""
    widths = _usual([envelope.width for envelope in envelopes])
    depths = _usual([envelope.depth for envelope in envelopes])
    return Envelope(fmean(widths), max(depths))


def _usual(lengths: list[float]) -> list[float]:
    """Leave out the lengths that are far above the median."""
    longest = USUAL_OVER_MEDIAN * median_low(lengths)
    return [length for length in lengths if length <= longest]

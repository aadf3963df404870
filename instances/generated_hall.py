"""The hall of a generated shop, which is built around a legal layout so that the shop is sure to have one.

A main aisle runs from west to east, and spurs leave it to the north, or in a larger hall to both sides. Each cell has a
stretch of a spur, with a row of machines on either side. A line of pillars stands in the west row of every spur.

A machine's *envelope* is its body with its clearance, and its *load point* is the middle of the envelope's front. Load
points lie at multiples of the *pitch*. A *bay* is the width of a spur with its two rows. `main` is the y of the main
aisle's centre line, and `length` is how far the spurs reach from it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from . import limits
from .design import SHARED_CELL, Placement
from .floors import proposal
from .floors.cell_rooms import rounded_up
from .floors.footprint import Footprint
from .hall import Aisle, Clearance, Hall, Obstacle, count_locations
from .machine import Machine

# Lengths are in metres.
PILLAR = 0.5  # the length of a pillar's side
PILLAR_SPACING = 12.0
PILLAR_SETBACK = 1.5  # from the edge of a spur
SPARE_LENGTH = 0.15  # A spur is longer than the layout needs by this share, so that there are many other layouts.
MOST_CELLS_ON_ONE_SIDE = 3  # With more cells, spurs leave the main aisle on both sides.
MOST_SPURS = limits.AISLES - 1


class Measures(NamedTuple):
    """What may be asked of a generated hall. A pitch of None is the usual one, made coarser if the hall is large."""

    pitch: float | None = None
    clearance: float | Clearance = proposal.CLEARANCE
    aisle_width: float = proposal.AISLE_WIDTH


class Spot(NamedTuple):
    """A machine's place beside a spur."""

    name: str
    cell: int
    facing: str
    distance: float  # of its load point from the main aisle's centre line


def hall_with_layout(machines: Sequence[Machine], cells: int, measures: Measures) -> tuple[Hall, dict[str, Placement]]:
    """Return a hall for these machines, and a layout in it whose cells are contiguous and as equal as they can be.

    Unless a pitch was asked for, the usual one is doubled until the hall's locations are within their limit.
    """
    pitch = measures.pitch or proposal.PITCH
    while True:
        builder = _Builder(machines, cells, measures, pitch)
        if measures.pitch or count_locations(builder.aisles(), pitch) <= limits.HALL_LOCATIONS:
            return builder.hall(), builder.layout()
        pitch *= 2


class _Builder:
    """Lines the machines up along the spurs, and measures the hall that holds them."""

    def __init__(self, machines: Sequence[Machine], cells: int, measures: Measures, pitch: float) -> None:
        self.measures = measures
        self.pitch = pitch
        footprints = {name: Footprint.of(each, measures.clearance) for each in machines for name in each.copy_names()}
        self.widths = {name: footprint.envelope_width for name, footprint in footprints.items()}
        deepest = max(footprint.envelope_depth for footprint in footprints.values())
        self.bay = measures.aisle_width + 2 * math.ceil(max(deepest, PILLAR_SETBACK + PILLAR))
        # No machine takes more of a row than this, with what the pitch may leave unused before it.
        self.slot = math.ceil(max(self.widths.values()) + pitch)
        self.sides = 1 if cells <= MOST_CELLS_ON_ONE_SIDE else 2
        self.spurs = min(math.ceil(cells / self.sides), MOST_SPURS)
        self.width = round(self.spurs * self.bay, 9)
        # A stretch is the part of a spur on one side of the main aisle.
        self.stretches: list[list[Spot]] = [[] for _ in range(self.spurs * self.sides)]
        for number, (cell, names) in enumerate(_groups(machines, cells)):
            self._line_up(self.stretches[number % len(self.stretches)], cell, names)
        needed = max(self._first_pillar + PILLAR, *map(self._end_of, self.stretches))
        self.length = rounded_up(math.ceil(needed * (1 + SPARE_LENGTH)), pitch)
        self.main = self.length if self.sides == 2 else rounded_up(measures.aisle_width / 2, pitch)

    def hall(self) -> Hall:
        """Return the hall. A contiguous cell may have a gap as wide as a pillar can force."""
        size = {"width": self.width, "depth": self.main + self.length}
        rules = {"pitch": self.pitch, "clearance": self.measures.clearance, "max_gap": self.slot + PILLAR + self.pitch}
        built = {"aisles": self.aisles(), "obstacles": tuple(self._obstacles())}
        return Hall.from_dict(size | rules | built, "the generated hall")

    def aisles(self) -> tuple[Aisle, ...]:
        """Return the main aisle, and then the spurs from west to east."""
        width = self.measures.aisle_width
        south = 0.0 if self.sides == 2 else self.main
        aisles = [Aisle(name="Main", start=(0.0, self.main), end=(self.width, self.main), width=width)]
        for spur in range(self.spurs):
            x = self._centre_of(spur)
            aisles.append(
                Aisle(name=f"Spur {spur + 1}", start=(x, south), end=(x, self.main + self.length), width=width)
            )
        return tuple(aisles)

    def layout(self) -> dict[str, Placement]:
        """Return where each machine stands, and its cell."""
        placements = {}
        for number, stretch in enumerate(self.stretches):
            # The stretches north of the main aisle come first, and are side 0.
            side, spur = divmod(number, self.spurs)
            for name, cell, facing, distance in stretch:
                edge = self.measures.aisle_width / 2
                x = round(self._centre_of(spur) + (edge if facing == "west" else -edge), 9)
                y = round(self.main + (distance if side == 0 else -distance), 9)
                placements[name] = Placement.from_dict({"x": x, "y": y, "facing": facing, "cell": cell})
        return placements

    @property
    def _first_pillar(self) -> float:
        """How far the nearest pillars are from the main aisle's centre line. Any machine fits before them."""
        return math.ceil(self.measures.aisle_width / 2) + self.slot

    def _pillars(self) -> Iterator[float]:
        """Yield the distances from the main aisle's centre line at which pillars begin, without end."""
        return count(self._first_pillar, max(PILLAR_SPACING, self.slot + PILLAR))

    def _obstacles(self) -> Iterator[Obstacle]:
        """Yield the pillars that stand within the hall."""
        for distance in self._pillars():
            if distance + PILLAR > self.length:
                return
            north_and_south = (self.main + distance, self.main - distance - PILLAR)
            for y in north_and_south[: self.sides]:
                for spur in range(self.spurs):
                    x = self._centre_of(spur) - self.measures.aisle_width / 2 - PILLAR_SETBACK - PILLAR
                    yield Obstacle(name="Pillar", x=round(x, 9), y=round(y, 9), width=PILLAR, depth=PILLAR)

    def _centre_of(self, spur: int) -> float:
        """Return the x of a spur's centre line."""
        return round((spur + 0.5) * self.bay, 9)

    def _end_of(self, stretch: Sequence[Spot]) -> float:
        """Return how far from the main aisle's centre line a stretch is taken."""
        ends = (spot.distance + self.widths[spot.name] / 2 for spot in stretch)
        return max(ends, default=self.measures.aisle_width / 2)

    def _line_up(self, stretch: list[Spot], cell: int, names: Sequence[str]) -> None:
        """Add a group of machines to a stretch, each on the side that is shorter so far."""
        # The first two stand opposite each other, as the two sides of a contiguous cell must.
        widest = max(self.widths[name] for name in names[:2])
        first = self._load_point_after(self._end_of(stretch), widest)
        ends: dict[str, float] = {}
        for name, facing in zip(names, ("east", "west"), strict=False):
            stretch.append(Spot(name, cell, facing, first))
            ends[facing] = first + self.widths[name] / 2
        for name in names[2:]:
            facing = min(ends, key=ends.__getitem__)
            distance = self._load_point_after(ends[facing], self.widths[name])
            stretch.append(Spot(name, cell, facing, distance))
            ends[facing] = distance + self.widths[name] / 2

    def _load_point_after(self, start: float, width: float) -> float:
        """Return the first load point on the pitch at which an envelope is past the start and beside no pillar."""
        distance = rounded_up(start + width / 2, self.pitch)
        pillars = self._pillars()
        while (pillar := next(pillars)) < distance + width / 2:
            distance = max(distance, rounded_up(pillar + PILLAR + width / 2, self.pitch))
        return distance


def _groups(machines: Sequence[Machine], cells: int) -> list[tuple[int, list[str]]]:
    """Deal the machines to the cells in turn. Each shared machine follows as a group of its own."""
    in_cells = [name for machine in machines if not machine.shared for name in machine.copy_names()]
    shared = [name for machine in machines if machine.shared for name in machine.copy_names()]
    groups = [(cell + 1, in_cells[cell::cells]) for cell in range(min(cells, len(in_cells)))]
    return groups + [(SHARED_CELL, [name]) for name in shared]

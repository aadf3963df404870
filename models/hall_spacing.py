"""How many machines can be close to each other in a hall, given that they have widths.

Machines in one row, which is one side of one aisle, stand side by side. So if several have their load points within a
stretch of a row, their widths add up to no more than its length, once the widest of them is left out. The load points
within some distance of a machine form a few such stretches. docs/milp.md has the whole argument.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..instances.floors import hall_geometry_of
from ..instances.floors.aisles import Access
from ..instances.floors.hall import HallGeometry
from ..instances.position import Position
from ..instances.rectangles import TOLERANCE
from ..instances.shop import Shop
from ..runtime.run import Run
from .milp.centre_lines import CentreLinePoints
from .milp.program import Floats, Ints
from .spacing import Frontage, Level

# A level lies above the shortest trip by half the width of this many of the narrowest machines. The first matter most.
MACHINES_IN_LEVEL = (2, 1, 4, 3, 6, 9, 13, 18)
# On a fine pitch, load points are taken together in segments of up to this share of the narrowest width.
SEGMENT_SHARE = 1 / 8
# Lengths are given this much to spare, for the hall's tolerance and for rounding.
MARGIN = 10 * TOLERANCE
# The surroundings of this many segments are measured at once.
SEGMENTS_AT_ONCE = 64
# In the limits on widths, a machine counts as no wider than these quantiles of all widths.
WIDTH_CAPS = (0.5, 1.0)


class _Segment(NamedTuple):
    """Load points of one row that are so close together that only one of them can be in use."""

    row: int
    aisle: int
    low: float  # where they begin along the aisle
    high: float
    offset: float  # the least distance of any of them from the centre line


class _Surroundings(NamedTuple):
    """For each of some segments, limits on what can be near a machine that stands in it."""

    partners: Ints
    length: Floats  # of the stretches in which that machine and its near partners have their load points
    stretches: Ints  # how many those are


class HallSpacing:
    """The limits of the pair relaxation in a hall that has at least one machine which is not fixed."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.geometry = hall_geometry_of(shop)
        widths = [self.geometry.footprints[machine.name].envelope_width for machine in shop.machines]
        # Neighbours may overlap by the tolerance.
        self.widths = np.array(widths) - 2 * TOLERANCE
        self.narrowest = float(self.widths.min())
        self.least_lengths = np.cumsum(np.sort(self.widths))
        segments = list(_segments(self.geometry, _load_points(self.geometry), SEGMENT_SHARE * self.narrowest))
        self.row, _, self.low, self.high, self.offset = map(np.array, zip(*segments, strict=True))
        middles = [Access(each.aisle, (each.low + each.high) / 2, each.offset, True) for each in segments]
        self.middles = CentreLinePoints(self.geometry.network, middles)
        self.points = self._points(segments)
        self.shortest = float(np.sort(self.offset)[:2].sum())
        self.nearest = self.geometry.handling_cost * self.shortest
        self.farthest = self.geometry.handling_cost * self._longest()

    def least_installation(self) -> float:
        return math.fsum(map(self.geometry.least_install_cost, self.shop.machines))

    def levels(self, most: int, run: Run) -> list[Level]:
        """If the run stops before the whole hall is measured, there are no levels."""
        distances = [self.shortest + self._width_of(count) / 2 for count in sorted(MACHINES_IN_LEVEL[:most])]
        if not distances or not self.geometry.handling_cost:
            return []
        measured: list[list[_Surroundings]] = []
        for first in range(0, len(self.row), SEGMENTS_AT_ONCE):
            if run.should_stop():
                return []
            centres = np.arange(first, min(first + SEGMENTS_AT_ONCE, len(self.row)))
            measured.append(self._measure(centres, distances))
        return [
            self._level(distance, _Surroundings(*map(np.concatenate, zip(*parts, strict=True))))
            for distance, parts in zip(distances, zip(*measured, strict=True), strict=True)
        ]

    def _width_of(self, count: int) -> float:
        """Add up this many of the narrowest widths, or scale their sum if the shop has fewer machines."""
        known = min(count, len(self.widths))
        return float(self.least_lengths[known - 1]) * count / known

    def _longest(self) -> float:
        """Bound the length of a trip: no load point is further from a centre line than the hall is wide and deep."""
        hall = self.geometry.hall
        return 2 * (hall.width + hall.depth) + sum(aisle.along.length for aisle in hall.aisles) + MARGIN

    def _points(self, segments: list[_Segment]) -> Floats:
        """List the x and y of each segment's middle on its centre line."""
        aisles = [(aisle.axis, aisle.centre) for aisle in self.geometry.hall.aisles]
        points = np.empty((len(segments), 2))
        for point, segment in zip(points, segments, strict=True):
            axis, centre = aisles[segment.aisle]
            point[axis] = (segment.low + segment.high) / 2
            point[1 - axis] = centre
        return points

    def _measure(self, centres: Ints, distances: list[float]) -> list[_Surroundings]:
        """Find the surroundings of these segments within each of the distances."""
        # No way along aisles is shorter than the way along either axis, so only the segments in a box can be near.
        reach = distances[-1] + self.narrowest
        box = self.points[centres]
        is_in_box = (self.points >= box.min(axis=0) - reach) & (self.points <= box.max(axis=0) + reach)
        others = np.flatnonzero(is_in_box.all(axis=1))
        half = (self.high - self.low) / 2
        travel = np.maximum(self.middles.travel(centres, others) - half[centres, None] - half[others], 0.0)
        least = self.offset[centres, None] + travel + self.offset[others]
        is_own = centres[:, None] == others
        return [self._surroundings(centres, others, is_own | (least < each - MARGIN)) for each in distances]

    def _surroundings(self, centres: Ints, others: Ints, is_near: NDArray[np.bool_]) -> _Surroundings:
        """Join each centre's near segments into stretches, and count the machines that those can hold."""
        gaps = self.low[others[1:]] - self.high[others[:-1]]
        adjoins = (self.row[others[1:]] == self.row[others[:-1]]) & (gaps < self.narrowest)
        is_joined = is_near[:, 1:] & is_near[:, :-1] & adjoins
        owner, first = np.nonzero(is_near & ~np.pad(is_joined, ((0, 0), (1, 0))))
        _, last = np.nonzero(is_near & ~np.pad(is_joined, ((0, 0), (0, 1))))
        first = others[first]
        last = others[last]
        centre = centres[owner]
        lengths = self.high[last] - self.low[first]

        # In its own stretch a machine has its partners before it and after it.
        is_own = (first <= centre) & (centre <= last)
        beside = self._fitting(self.high[centre] - self.low[first]) + self._fitting(self.high[last] - self.low[centre])
        held = np.where(is_own, np.minimum(self._fitting(lengths), beside), self._fitting(lengths) + 1)
        length = np.bincount(owner, lengths).astype(np.float64)
        stretches = np.bincount(owner)
        partners = np.minimum(np.bincount(owner, held).astype(np.int64), self._fitting(length) + stretches - 1)
        return _Surroundings(np.minimum(partners, len(self.widths) - 1), length, stretches)

    def _fitting(self, lengths: Floats) -> Ints:
        """Count how many of the narrowest machines fit side by side into each length."""
        return np.searchsorted(self.least_lengths, lengths, side="right")

    def _level(self, distance: float, around: _Surroundings) -> Level:
        """Take the limits of the most crowded surroundings. A pair that is not near may fall short by a margin."""
        cost = self.geometry.handling_cost * (distance - 2 * MARGIN)
        frontages = [
            Frontage(np.minimum(self.widths, cap), float(np.max(around.length + cap * around.stretches)) + MARGIN)
            for cap in np.unique(np.quantile(self.widths, WIDTH_CAPS))
        ]
        return Level(cost, int(around.partners.max()), self._most_pairs(around.partners), frontages)

    def _most_pairs(self, partners: Ints) -> int:
        """Cut the rows into lengths too short for two machines, and put the machines into the most crowded of those."""
        length = (1 - 2 * SEGMENT_SHARE) * self.narrowest
        most: dict[tuple[int, int], int] = defaultdict(int)
        for row, low, count in zip(self.row.tolist(), self.low.tolist(), partners.tolist(), strict=True):
            key = (row, math.floor(low / length))
            most[key] = max(most[key], count)
        return sum(sorted(most.values())[-len(self.widths) :]) // 2


def _load_points(geometry: HallGeometry) -> set[Position]:
    """Gather every position that some machine can take, and perhaps more.

    Where any machine that is not fixed fits, so does one that has the least of their widths and of their depths.
    """
    fixed = [machine for machine in geometry.machines if machine.fixed_location is not None]
    movable = [machine for machine in geometry.machines if machine.fixed_location is None]
    footprints = [geometry.footprints[machine.name] for machine in movable]
    least_size = {
        "width": min(each.envelope_width for each in footprints),
        "depth": min(each.envelope_depth for each in footprints),
    }
    smallest = movable[0].model_copy(update=least_size | {"clearance": 0.0, "home": None})
    with_smallest = HallGeometry(geometry.hall, geometry.handling_cost, [smallest, *fixed])
    homes = [each.home for each in movable if each.home is not None and geometry.fits(each, each.home)]
    return {at for each in with_smallest.machines for at in with_smallest.locations_for(each)}.union(homes)


def _segments(geometry: HallGeometry, load_points: set[Position], longest: float) -> Iterator[_Segment]:
    """Yield the segments row by row, in order along each. A position that faces no aisle is a row by itself."""
    rows: dict[tuple[int, str], list[Access]] = defaultdict(list)
    alone = []
    for position in load_points:
        access = geometry.network.access(position)
        if access.faces_aisle:
            rows[access.aisle, position.facing].append(access)
        else:
            alone.append(access)
    in_order = [*(sorted(rows[key]) for key in sorted(rows)), *([access] for access in sorted(alone))]
    for row, (first, *others) in enumerate(in_order):
        segment = _Segment(row, first.aisle, first.along, first.along, first.offset)
        for access in others:
            if access.along - segment.low <= longest:
                segment = segment._replace(high=access.along, offset=min(segment.offset, access.offset))
            else:
                yield segment
                segment = _Segment(row, access.aisle, access.along, access.along, access.offset)
        yield segment

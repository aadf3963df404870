"""Measuring the room along a hall's aisles, to say why machines cannot fit and by how much."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ..hall import Aisle, Hall, length_in
from ..rectangles import TOLERANCE, Rectangle, Span
from ..text import option
from .footprint import Footprint

# Halving an interval this often finds a depth to well below a millimetre.
BISECTIONS = 30


class RoomSurvey:
    """The free stretches of the aisles' edges. It takes no notice of the pitch."""

    def __init__(self, hall: Hall, fixed_envelopes: Sequence[Rectangle]) -> None:
        self.hall = hall
        self.taken = [aisle.rectangle for aisle in hall.aisles]
        self.taken += [obstacle.rectangle for obstacle in hall.obstacles]
        self.taken += fixed_envelopes

    def why_nowhere(self, name: str, footprint: Footprint) -> str:
        """Explain why a machine has no location, with the room that it lacks or else a finer pitch."""
        width = footprint.envelope_width
        depth = footprint.envelope_depth
        widest = self._widest_room(width, depth)
        if widest >= width - TOLERANCE:
            finer = option("pitch", float(f"{self.hall.pitch / 5:.3g}"))
            return (
                f"{name} fits at no location on a pitch of {self._length(self.hall.pitch)}, which is the step between "
                "the positions that are tried. There is room for it between those positions, so try a finer pitch, "
                f"such as {finer}"
            )
        size = f"{self._length(width)} wide and {self._length(depth)} deep"
        opening = f"{name} fits nowhere: with its clearance it is {size}"
        deepest = self._deepest_room(width, depth)
        if widest > 0 and (deepest == 0 or width - widest <= depth - deepest):
            return f"{opening}, which is {self._length(width - widest)} too wide for the widest room of that depth"
        if deepest > 0:
            return f"{opening}, which is {self._length(depth - deepest)} too deep for the deepest room of that width"
        widest = self._widest_room(width, 3 * TOLERANCE)
        return f"{opening}, which is too deep, and {self._length(width - widest)} too wide for any aisle's edge"

    def too_little_frontage(self, footprints: Sequence[Footprint]) -> Iterator[str]:
        """Yield a reason if the machines, side by side, are longer than all the edges at which they can stand."""
        if not footprints:
            return
        widths = [footprint.envelope_width for footprint in footprints]
        # A machine may stand in its aisle by the tolerance, and then needs that much less depth.
        shallowest = min(footprint.envelope_depth for footprint in footprints) - TOLERANCE
        # Each machine may overlap its neighbours by the tolerance.
        slack = 2 * TOLERANCE * (len(widths) + 1)
        stretches = [each for each in self._free_stretches(max(widths), shallowest) if each >= min(widths) - slack]
        needed = math.fsum(widths)
        frontage = math.fsum(stretches)
        if needed > frontage + slack + 2 * TOLERANCE * len(stretches):
            yield (
                f"side by side and with their clearances, the machines that are not fixed are {self._length(needed)} "
                f"long together, which is {self._length(needed - frontage)} more than the {self._length(frontage)} "
                "that are free along the edges of the aisles"
            )

    def _length(self, length: float) -> str:
        """Word a length in the hall's unit."""
        return length_in(self.hall, length)

    def _widest_room(self, width: float, depth: float) -> float:
        """Return the longest stretch of any edge that is free to this depth, for a machine of this width."""
        return max(self._free_stretches(width, depth), default=0.0)

    def _deepest_room(self, width: float, most: float) -> float:
        """Return the greatest depth, up to `most`, at which a machine of this width would fit somewhere."""
        fits = 0.0
        fails = most
        for _ in range(BISECTIONS):
            depth = (fits + fails) / 2
            if self._widest_room(width, depth) >= width - TOLERANCE:
                fits = depth
            else:
                fails = depth
        return round(fits, 4)

    def _free_stretches(self, width: float, depth: float) -> Iterator[float]:
        """Yield the length of each stretch of an edge behind which the floor is free to this depth."""
        for aisle in self.hall.aisles:
            edges = aisle.rectangle[1 - aisle.axis]
            for band in (Span(edges.low - depth, edges.low), Span(edges.high, edges.high + depth)):
                for stretch in self._free_along(aisle, band, width):
                    yield stretch.length

    def _free_along(self, aisle: Aisle, band: Span, width: float) -> Iterator[Span]:
        """Yield the free stretches of a band that runs beside the aisle."""
        walls = self.hall.rectangle
        if not all(map(walls[1 - aisle.axis].holds, band)):
            return
        # Only the load point need lie between the aisle's ends, so a machine may reach half its width beyond them.
        start = walls[aisle.axis].nearest_to(aisle.along.low - width / 2)
        end = walls[aisle.axis].nearest_to(aisle.along.high + width / 2)
        for taken in sorted(each[aisle.axis] for each in self.taken if each[1 - aisle.axis].overlaps(band)):
            if start < min(taken.low, end):
                yield Span(start, min(taken.low, end))
            start = max(start, taken.high)
        if start < end:
            yield Span(start, end)

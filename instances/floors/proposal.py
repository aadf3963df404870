"""Proposing a hall, or only its aisles, for machines that have sizes and no floor.

A contiguous cell is a line or a U on one aisle, so each cell gets a stretch of aisle with room on both sides. Of the
patterns of aisles that hold all the cells, the most compact is taken.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..cells import Cells
from ..errors import InputError
from ..hall import Aisle, Clearance, Hall, coarser_pitch, count_locations
from ..machine import Machine
from ..position import Position
from ..rectangles import Rectangle, Span
from ..text import amount, option
from .aisle_patterns import ROUND_DEPTH, Pattern, patterns_for
from .cell_rooms import Envelope, Room, Stock, rounded_up, stock_of
from .footprint import Footprint
from .hall import HallGeometry

# What a proposed hall has, in metres, unless something else is asked for.
AISLE_WIDTH = 3.0
CLEARANCE = 0.5
PITCH = 0.5
# The pitch is made coarser if the hall would have more locations than this.
MOST_LOCATIONS = 5_000
# Only this many of the smallest patterns are held against the fixed machines.
PATTERNS_TRIED = 12

Size = tuple[float, float]


class Wishes(NamedTuple):
    """What a user has said of the hall. A size or a pitch of None is proposed."""

    size: Size | None = None
    aisle_width: float = AISLE_WIDTH
    pitch: float | None = None
    clearance: float | Clearance = CLEARANCE


class Proposal(NamedTuple):
    """A hall in metres, with any reasons to doubt that the machines fit it."""

    hall: Hall
    doubts: tuple[str, ...] = ()


def propose_hall(machines: Sequence[Machine], cells: Cells, wishes: Wishes) -> Proposal:
    """Propose a hall whose aisles suit these cells. Every machine must have a size, in metres."""
    pitch = wishes.pitch or PITCH
    while True:
        proposer = _Proposer(machines, cells, wishes, pitch)
        patterns, doubts = proposer.free_patterns() if wishes.size is None else proposer.patterns_within(wishes.size)
        aisles = tuple(patterns[0].aisles())
        if wishes.pitch or _pitch_for(aisles, pitch) == pitch:
            hall, misfits = proposer.around_fixed_machines(patterns[:PATTERNS_TRIED])
            return Proposal(hall, (*doubts, *misfits))
        pitch = _pitch_for(aisles, pitch)


def _pitch_for(aisles: tuple[Aisle, ...], usual: float) -> float:
    """Return the usual pitch, or a coarser one if that would give too many locations."""
    if count_locations(aisles, usual) <= MOST_LOCATIONS:
        return usual
    return coarser_pitch(aisles, usual, MOST_LOCATIONS)


class _Proposer:
    """Proposes halls for one shop on one pitch."""

    def __init__(self, machines: Sequence[Machine], cells: Cells, wishes: Wishes, pitch: float) -> None:
        self.wishes = wishes
        self.pitch = pitch
        self.stock = _stock(machines, cells, wishes.clearance, pitch)
        self.depths = [Footprint.of(each, wishes.clearance).envelope_depth for each in machines]
        self.fixed = {each: each.fixed_location for each in machines if isinstance(each.fixed_location, Position)}
        self.fixed_envelopes = [Footprint.of(each, wishes.clearance).envelope(at) for each, at in self.fixed.items()]

    def free_patterns(self) -> tuple[list[Pattern], list[str]]:
        """List the patterns for a hall of any size, the best first. There is no doubt that they are large enough."""
        return self._patterns(self.stock.generous_rooms()), []

    def patterns_within(self, size: Size) -> tuple[list[Pattern], list[str]]:
        """List the patterns for a hall of this size, the best first, with a doubt if none is sure to hold the cells."""
        too_long: list[Pattern] = []
        for rooms in (self.stock.generous_rooms(), self.stock.tight_rooms(2), self.stock.tight_rooms(1)):
            patterns = [pattern for pattern in self._patterns(rooms) if pattern.fits_across(size)]
            if fitting := [pattern.fitted_to(size, self.pitch) for pattern in patterns if pattern.fits(size)]:
                return fitting, []
            too_long += [pattern.fitted_to(size, self.pitch) for pattern in patterns]
        roomy = " x ".join(map(amount, self.free_patterns()[0][0].size))
        remedy = f"the hall that {option('hall', 'auto')} proposes would be {roomy} m"
        hall = f"a hall of {amount(size[0])} x {amount(size[1])} m"
        if not too_long:
            raise InputError(f"{option('hall')}: {hall} has no room for the deepest machine beside an aisle; {remedy}")
        too_long += self._straight_aisles_within(size)
        too_long.sort(key=lambda pattern: -pattern.frontage)
        return too_long, [f"{hall} may be too small for these cells; {remedy}"]

    def around_fixed_machines(self, patterns: Sequence[Pattern]) -> tuple[Hall, list[str]]:
        """Return the hall that best suits the fixed machines, with the rules that they still break in it."""
        if not self.fixed:
            return self._hall(patterns[0], (0.0, 0.0)), []
        halls = []
        for pattern in patterns:
            for origin in self._origins():
                hall = self._hall(pattern, origin)
                merit = len(self._misfits(hall)), self._intruders(pattern, origin), _bulk(hall.width, hall.depth)
                halls.append((merit, hall))
        best = min(halls, key=lambda each: each[0])[1]
        return best, [f"in the proposed hall, the fixed machine {misfit}" for misfit in self._misfits(best)]

    def _patterns(self, rooms: Sequence[Room]) -> list[Pattern]:
        """List the patterns for these rooms, each both ways round, the most compact first."""
        patterns = list(patterns_for(rooms, self.wishes.aisle_width, self.pitch))
        patterns += [pattern.turned() for pattern in patterns]
        return sorted(patterns, key=lambda pattern: _bulk(*pattern.size))

    def _straight_aisles_within(self, size: Size) -> Iterator[Pattern]:
        """Yield one aisle each way, with the deepest machine on one side, if any machine then fits on the other."""
        for axis in (0, 1):
            both_rows = size[1 - axis] - self.wishes.aisle_width
            deep_row = max(rounded_up(max(self.depths), ROUND_DEPTH), both_rows / 2)
            other_row = both_rows - deep_row
            if other_row >= min(self.depths):
                yield Pattern(((deep_row, other_row),), size[axis], self.wishes.aisle_width, crossing=None, axis=axis)

    def _origins(self) -> Iterator[Size]:
        """Yield where a pattern may start: in the corner, or if the hall can grow, past a fixed machine or past all."""
        yield 0.0, 0.0
        if self.wishes.size is None:
            east = [rounded_up(max(each.x.high, 0.0), self.pitch) for each in self.fixed_envelopes]
            north = [rounded_up(max(each.y.high, 0.0), self.pitch) for each in self.fixed_envelopes]
            yield from ((min(east), 0.0), (max(east), 0.0), (0.0, min(north)), (0.0, max(north)))

    def _hall(self, pattern: Pattern, origin: Size) -> Hall:
        """Make the hall of a pattern. Unless its size is given, its walls take in the fixed machines too."""
        around = Rectangle.around([_area(pattern, origin), *self.fixed_envelopes])
        width, depth = self.wishes.size or (rounded_up(span.high, ROUND_DEPTH) for span in around)
        fields = {"width": width, "depth": depth, "pitch": self.pitch, "clearance": self.wishes.clearance}
        return Hall.from_dict(fields | {"aisles": tuple(pattern.aisles(origin))}, "the proposed hall")

    def _misfits(self, hall: Hall) -> list[str]:
        """List the rules that the fixed machines break in this hall."""
        geometry = HallGeometry(hall, 1.0, list(self.fixed))
        return [misfit for machine, at in self.fixed.items() for misfit in geometry.misfits(machine, at)]

    def _intruders(self, pattern: Pattern, origin: Size) -> int:
        """Count the fixed machines that stand on the floor which the pattern means for its cells."""
        return len([each for each in self.fixed_envelopes if each.overlaps(_area(pattern, origin))])


def _stock(machines: Sequence[Machine], cells: Cells, clearance: float | Clearance, pitch: float) -> Stock:
    """Measure every copy of every machine, and deal them to cells."""
    in_cells: list[Envelope] = []
    shared: list[Envelope] = []
    for machine in machines:
        footprint = Footprint.of(machine, clearance)
        group = shared if machine.shared else in_cells
        group.extend(Envelope(footprint.envelope_width, footprint.envelope_depth) for _ in range(machine.count))
    return stock_of(in_cells, shared, cells, pitch)


def _bulk(width: float, depth: float) -> float:
    """Measure a hall by its area times the length of its walls. Area alone would favour one endless aisle."""
    return round(width * depth * (width + depth), 6)


def _area(pattern: Pattern, origin: Size) -> Rectangle:
    """Return the floor that a pattern covers when its lower left corner is at this point."""
    x, y = (Span(start, start + extent) for start, extent in zip(origin, pattern.size, strict=True))
    return Rectangle(x, y)

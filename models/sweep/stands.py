"""Where along the one aisle each machine can stand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.floors.hall import HallGeometry
from ...instances.hall import pitch_steps
from ...instances.position import DIRECTIONS, Facing, Position
from ...instances.rectangles import TOLERANCE, Rectangle, Span
from ...instances.shop import Machine
from .states import Floats

# The facings of the two sides of an aisle that runs along x, and of one that runs along y.
FACINGS: tuple[tuple[Facing, Facing], ...] = (("north", "south"), ("east", "west"))


class Stands(NamedTuple):
    """Positions of one machine that differ only in how far along the aisle they are."""

    facing: Facing
    across: float  # the load point's other coordinate
    band: Span  # what the envelope covers across the aisle
    half_width: float
    along: Floats

    def position(self, along: float) -> Position:
        """Return the position that is so far along."""
        faces_along_y = DIRECTIONS[self.facing][0] == 1
        x, y = (float(along), self.across) if faces_along_y else (self.across, float(along))
        return Position(x=x, y=y, facing=self.facing)

    def where(self, is_kept: NDArray[np.bool_]) -> Stands:
        """Keep some of the positions."""
        return self._replace(along=self.along[is_kept])

    def end_before(self, span: Span) -> NDArray[np.bool_]:
        """Say for each position whether the envelope ends before this stretch of the aisle begins."""
        return self.along + self.half_width - span.low <= TOLERANCE

    def begin_after(self, span: Span) -> NDArray[np.bool_]:
        """Say for each position whether the envelope begins after this stretch of the aisle ends."""
        return span.high - (self.along - self.half_width) <= TOLERANCE


class Frontage:
    """The two edges of the aisle, with the obstacles and the fixed machines that stand in the way."""

    def __init__(self, floor: HallGeometry) -> None:
        self.floor = floor
        self.hall = floor.hall
        self.aisle = floor.hall.aisles[0]
        self.fixed_envelopes = {
            machine.name: floor.envelope(machine.name, machine.fixed_location)
            for machine in floor.machines
            if isinstance(machine.fixed_location, Position)
        }
        self._on_pitch = np.array(
            [round(step * self.hall.pitch, 9) for step in pitch_steps(self.aisle, self.hall.pitch)]
        )

    def stands_of(self, machine: Machine) -> list[Stands]:
        """List all the positions among which a method chooses for this machine."""
        if isinstance(machine.fixed_location, Position):
            return [self._stands_like(machine, machine.fixed_location)]
        taken = [*(obstacle.rectangle for obstacle in self.hall.obstacles), *self.fixed_envelopes.values()]
        return [self._clear_of(stands, taken) for stands in self._candidates(machine)]

    def _candidates(self, machine: Machine) -> Iterator[Stands]:
        """Yield the machine's home if it fits there, and then the locations on each edge."""
        if machine.home is not None and self.floor.fits(machine, machine.home):
            yield self._stands_like(machine, machine.home)
        for facing in FACINGS[self.aisle.axis]:
            edge = round(self.aisle.centre - DIRECTIONS[facing][1] * self.aisle.width / 2, 9)
            x, y = (self.aisle.along.low, edge) if self.aisle.axis == 0 else (edge, self.aisle.along.low)
            first = Position.model_construct(x=x, y=y, facing=facing)
            yield self._stands_like(machine, first)._replace(along=self._on_pitch)

    def _stands_like(self, machine: Machine, position: Position) -> Stands:
        """Describe one position that faces the aisle."""
        axis = self.aisle.axis
        point = (position.x, position.y)
        band = self.floor.envelope(machine.name, position)[1 - axis]
        half_width = self.floor.footprints[machine.name].envelope_width / 2
        return Stands(position.facing, point[1 - axis], band, half_width, np.array([point[axis]]))

    def _clear_of(self, stands: Stands, taken: Sequence[Rectangle]) -> Stands:
        """Keep the positions at which the envelope is within the walls, and overlaps nothing that is taken."""
        axis = self.aisle.axis
        walls = self.hall.rectangle
        is_clear = stands.begin_after(Span(0.0, 0.0)) & stands.end_before(Span(walls[axis].high, walls[axis].high))
        is_clear &= not Rectangle.oriented(axis, walls[axis], stands.band).overhang(walls)
        for rectangle in taken:
            if rectangle[1 - axis].overlaps(stands.band):
                is_clear &= stands.end_before(rectangle[axis]) | stands.begin_after(rectangle[axis])
        return stands.where(is_clear)

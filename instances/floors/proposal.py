"""Proposing a hall, or only its aisles, for machines that have sizes and no floor.

A contiguous cell is a line or a U on one aisle, so the plans give each cell a stretch of aisle with room on both sides.
The smallest plan is one straight aisle. The others have a main aisle, and spurs that leave it on one side or on both.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..cells import Cells
from ..hall import Aisle, Clearance, Hall, coarser_pitch, count_locations
from ..machine import Machine
from ..position import Position
from .footprint import Footprint

# What a proposed hall has, in metres, unless something else is asked for.
AISLE_WIDTH = 3.0
CLEARANCE = 0.5
PITCH = 0.5
# The pitch is made coarser if the hall would have more locations than this.
MOST_LOCATIONS = 5_000
# Where cells may be far larger than the mean, there is room for a cell of only this many times the mean size.
LARGEST_CELL_OVER_MEAN = 1.5


class Wishes(NamedTuple):
    """What a user has said of the hall. Whatever is None is proposed."""

    size: tuple[float, float] | None = None
    aisle_width: float | None = None
    pitch: float | None = None
    clearance: float | Clearance | None = None


class Needs(NamedTuple):
    """The room that the cells need."""

    cells: int
    cell_length: float  # along an aisle, for any one cell that uses both sides
    row_depth: float  # of the deepest machine, with its clearance
    aisle_width: float

    @property
    def bay(self) -> float:
        """The width of an aisle with a row of machines on each side."""
        return self.aisle_width + 2 * self.row_depth


class Plan(NamedTuple):
    """A hall's size and its pattern of aisles."""

    width: float
    depth: float
    spurs: int  # with none, there is one aisle through the middle
    sides: int  # 1 if the main aisle runs along the wall, and 2 if spurs leave it on both sides
    turned: bool = False  # whether x and y are exchanged, so that the main aisle runs from south to north

    def stretches(self, needs: Needs) -> tuple[int, float]:
        """Return how many stretches of aisle there are for cells, and the length of each."""
        if self.spurs == 0:
            return 1, self.width
        return self.spurs * self.sides, (self.depth - needs.aisle_width) / self.sides


def propose_hall(machines: Sequence[Machine], cells: Cells, wishes: Wishes) -> Hall:
    """Return a hall in metres whose aisles suit these cells. Every machine must have a size."""
    clearance = CLEARANCE if wishes.clearance is None else wishes.clearance
    footprints = [Footprint.of(machine, clearance) for machine in machines]
    needs = _needs(machines, footprints, cells, wishes)
    if wishes.size is None:
        plan = min(_plans_that_fit(needs), key=lambda plan: plan.width + plan.depth)
        width, depth = _with_room_for_fixed_machines(plan, machines, footprints)
    else:
        width, depth = wishes.size
        plan = max(_plans_within(width, depth, needs), key=lambda plan: _merit(plan, needs))
    aisles = tuple(_aisles(plan, needs))
    pitch = wishes.pitch or pitch_for(aisles)
    fields = {"width": width, "depth": depth, "pitch": pitch, "clearance": clearance, "aisles": aisles}
    return Hall.from_dict(fields, "the proposed hall")


def _needs(machines: Sequence[Machine], footprints: Sequence[Footprint], cells: Cells, wishes: Wishes) -> Needs:
    """Measure the largest cell that there may be, with its part of the shared machines beside it."""
    step = wishes.pitch or PITCH
    in_cells: list[float] = []
    shared: list[float] = []
    for machine, footprint in zip(machines, footprints, strict=True):
        widths = shared if machine.shared else in_cells
        widths += [_rounded_up(footprint.envelope_width, step)] * machine.count
    largest_cell = math.ceil(LARGEST_CELL_OVER_MEAN * len(in_cells) / cells.count)
    largest_cell = min(largest_cell, cells.max_size or largest_cell)
    standing = _widest(in_cells, largest_cell) + _widest(shared, math.ceil(len(shared) / cells.count))
    # Load points keep to the pitch, which may leave one step unused at the end of a row.
    cell_length = _longer_of_two_rows(standing) + step
    row_depth = max(footprint.envelope_depth for footprint in footprints)
    aisle_width = AISLE_WIDTH if wishes.aisle_width is None else wishes.aisle_width
    return Needs(cells.count, _rounded_up(cell_length, PITCH), _rounded_up(row_depth, PITCH), aisle_width)


def _widest(widths: list[float], count: int) -> list[float]:
    """Return so many of the greatest widths."""
    return sorted(widths, reverse=True)[:count]


def _longer_of_two_rows(widths: list[float]) -> float:
    """Deal the machines to two rows, each to the shorter so far and the widest first, and return the longer row."""
    rows = [0.0, 0.0]
    for width in sorted(widths, reverse=True):
        rows = sorted([rows[0] + width, rows[1]])
    return rows[1]


def _rounded_up(length: float, step: float) -> float:
    """Return the least multiple of the step that is no shorter than the length."""
    return round(step * math.ceil(length / step - 1e-9), 9)


def _plans_that_fit(needs: Needs) -> Iterator[Plan]:
    """Yield plans that are just large enough for the cells, with one or more cells on each stretch of aisle."""
    yield Plan(needs.cells * needs.cell_length, needs.bay, spurs=0, sides=1)
    for cells_in_a_row in range(1, needs.cells + 1):
        for sides in (1, 2):
            spurs = math.ceil(needs.cells / (cells_in_a_row * sides))
            depth = needs.aisle_width + sides * cells_in_a_row * needs.cell_length
            yield Plan(spurs * needs.bay, depth, spurs, sides)


def _plans_within(width: float, depth: float, needs: Needs) -> Iterator[Plan]:
    """Yield the plans that a hall of this size allows, with the main aisle along either of its sides."""
    for along, across, turned in ((width, depth, False), (depth, width, True)):
        if across >= needs.aisle_width or not turned:
            yield Plan(along, across, spurs=0, sides=1, turned=turned)
        if across > needs.aisle_width:
            for spurs in range(1, min(int(along / needs.bay), needs.cells + 1) + 1):
                yield from (Plan(along, across, spurs, sides, turned) for sides in (1, 2))


def _merit(plan: Plan, needs: Needs) -> tuple[float, ...]:
    """Rank a plan for a hall of a given size: by the cells that it is sure to hold, and then by its frontage."""
    stretches, length = plan.stretches(needs)
    cells_held = stretches * int(length / needs.cell_length)
    frontage = 2 * stretches * length
    if plan.spurs == 0 and plan.depth < needs.bay:
        # The aisle then runs along the wall, and has machines on one side only.
        return cells_held // 2 >= needs.cells, frontage / 2
    return cells_held >= needs.cells, frontage


def _with_room_for_fixed_machines(
    plan: Plan, machines: Sequence[Machine], footprints: Sequence[Footprint]
) -> tuple[float, float]:
    """Return the plan's width and depth, enlarged so that every fixed machine is within the walls."""
    width = plan.width
    depth = plan.depth
    for machine, footprint in zip(machines, footprints, strict=True):
        if isinstance(machine.fixed_location, Position):
            envelope = footprint.envelope(machine.fixed_location)
            width = max(width, _rounded_up(envelope.x.high, PITCH))
            depth = max(depth, _rounded_up(envelope.y.high, PITCH))
    return width, depth


def _aisles(plan: Plan, needs: Needs) -> Iterator[Aisle]:
    """Yield the main aisle, and then the spurs, which are evenly spaced."""

    def aisle(name: str, start: tuple[float, float], end: tuple[float, float]) -> Aisle:
        if plan.turned:
            start, end = start[::-1], end[::-1]
        return Aisle(name=name, start=start, end=end, width=needs.aisle_width)

    has_two_sides = plan.sides == 2 if plan.spurs else plan.depth >= needs.bay
    main = plan.depth / 2 if has_two_sides else needs.aisle_width / 2
    yield aisle("Main", (0.0, main), (plan.width, main))
    for number in range(plan.spurs):
        along = round((number + 0.5) * plan.width / plan.spurs, 9)
        yield aisle(f"Spur {number + 1}", (along, 0.0 if has_two_sides else main), (along, plan.depth))


def pitch_for(aisles: tuple[Aisle, ...], usual: float = PITCH) -> float:
    """Return the usual pitch, or a coarser one if that would give too many locations."""
    if count_locations(aisles, usual) <= MOST_LOCATIONS:
        return usual
    return coarser_pitch(aisles, usual, MOST_LOCATIONS)

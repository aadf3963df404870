"""A machine in a hall, to scale: its rectangle, its front, its clearance, and its name wherever that can be read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...instances.design import SHARED_CELL
from ...instances.floors.footprint import Footprint
from ...instances.position import DIRECTIONS, position_at
from ...instances.shop import Machine
from ...instances.text import printable
from .machines import LINE_SPACING, MOVABLE, SHARED, SMALLEST_NAME, cell_tag, relocation_mark
from .scale import Scale
from .shapes import INK, MUTED, WHITE, Group, Label, Line, Look, Shape
from .style import cell_look, shortened, text_width

CLEARANCE = Look(edge="#6b7280", edge_width=0.7, dashed=True)
FIXED = Look(WHITE, INK, edge_width=2.2)
# The sizes of letters, in pixels.
LARGEST_NAME = 13
COMFORTABLE_NAME = 9  # a name is turned, or set over the clearance, before it gets smaller than this
NAME_BEHIND = 10
TAG_SIZE = 8.5
LONGEST_NAME_BEHIND = 28  # in letters
WORD = re.compile(r"\S+(?: [-&/](?= ))?")  # a lone sign stays on the line of the word before it
LEAST_VISIBLE_CLEARANCE = 2.5  # in pixels
FRONT_WIDTH = 3.0  # of the bar that marks a machine's front, in pixels
FRONT_SHARE = 0.6  # of the machine's width that the bar takes


class Room(NamedTuple):
    """A rectangle in which a name may be written, in pixels."""

    frontage: float
    depth: float
    behind_centre: float  # how far its middle lies behind that of the machine


class Lettering(NamedTuple):
    """How a name is set."""

    lines: list[str]
    size: float
    room: Room
    along_front: bool  # whether the lines run parallel to the machine's front


class MachineDrawing:
    """One machine at one scale. `intrusion` is how many pixels behind its load point the flows may reach."""

    def __init__(self, machine: Machine, footprint: Footprint, pixels_per_unit: float, intrusion: float) -> None:
        self.machine = machine
        self.footprint = footprint
        self.in_pixels = Footprint(*(length * pixels_per_unit for length in footprint))
        self.intrusion = intrusion
        # What is written on a machine that has no room for its name. Without one, the name is written behind it.
        self.number: str | None = None

    @property
    def has_room_for_name(self) -> bool:
        return self._lettering(along_front=True) is not None

    @property
    def has_comfortable_name(self) -> bool:
        lettering = self._lettering(along_front=True)
        return lettering is not None and lettering.size >= COMFORTABLE_NAME

    @property
    def is_bare(self) -> bool:
        """Whether it has too little clearance for its cell's colour to be seen around it."""
        return max(self.in_pixels.sides, self.in_pixels.front, self.in_pixels.back) < LEAST_VISIBLE_CLEARANCE

    @property
    def length_of_name_behind(self) -> float:
        """How many pixels its name takes when that is written behind it."""
        return text_width(shortened(self.machine.name, LONGEST_NAME_BEHIND), NAME_BEHIND) + 8

    def shapes(self, facing: str, cell: int, is_relocated: bool) -> list[Shape]:
        """Draw the machine, with the middle of its own rectangle at (0, 0)."""
        position = position_at(0.0, 0.0, facing)
        rectangle = self.in_pixels.body(position)
        x, y = rectangle.centre
        centred = Scale(1.0, origin=(-x, y))
        body = centred.box(rectangle, self._look(cell))
        shapes: list[Shape] = []
        if self.in_pixels.envelope(position) != rectangle:
            # A shared machine lies in no cell's area, so its clearance has the colour that stands for shared.
            look = CLEARANCE._replace(fill=cell_look(cell).fill) if cell == SHARED_CELL else CLEARANCE
            shapes.append(Group("clearance", [centred.box(self.in_pixels.envelope(position), look)]))
        shapes += [body, Group("front", [self._front(facing)])]
        if is_relocated:
            shapes.append(self._relocation_mark(facing))
        return [*shapes, *self._name(facing, cell)]

    def _look(self, cell: int) -> Look:
        """Choose the look of the machine's own rectangle. A bare one lets its cell's colour show through."""
        if cell == SHARED_CELL:
            return SHARED
        look = MOVABLE if self.machine.fixed_location is None else FIXED
        return look._replace(fill="none") if self.is_bare else look

    def _front(self, facing: str) -> Line:
        """Draw a bar just outside the middle of the machine's front."""
        width = min(FRONT_WIDTH, self.in_pixels.depth / 8)
        behind = -(self.in_pixels.depth + width) / 2
        half = FRONT_SHARE * self.in_pixels.width / 2
        return Line(_offset(facing, behind, -half), _offset(facing, behind, half), INK, width)

    def _relocation_mark(self, facing: str) -> Group:
        """Draw the mark of relocation on a corner of the machine's back."""
        radius = min(max(min(self.in_pixels.width, self.in_pixels.depth) / 8, 2.5), 5.0)
        corner = _offset(facing, self.in_pixels.depth / 2, self.in_pixels.width / 2)
        return Group("relocated", [relocation_mark(radius)], at=corner)

    def _name(self, facing: str, cell: int) -> list[Shape]:
        """Write the name on the machine, with its cell if there is room. Failing that, write a number or go behind."""
        is_front_level = DIRECTIONS[facing][0] == 1
        tag = cell_tag(self.machine, cell)
        if lettering := self._lettering_above_tag(is_front_level, tag):
            return self._labels(lettering, facing, cell, tag)
        if lettering := self._lettering(is_front_level):
            return self._labels(lettering, facing, cell)
        if self.number is None:
            return [self._name_behind(facing)]
        return self._labels(Lettering([self.number], COMFORTABLE_NAME, self._body_room(), is_front_level), facing, cell)

    def _lettering_above_tag(self, along_front: bool, tag: str) -> Lettering | None:
        """Set the name level and in large letters within the machine, leaving a line for the tag."""
        room = self._body_room()
        width, height = _writing_space(room, along_front)
        if text_width(tag, TAG_SIZE) > width:
            return None
        for size in range(LARGEST_NAME, COMFORTABLE_NAME, -1):
            if lines := whole_lines(self.machine.name, width, height - LINE_SPACING * TAG_SIZE, size):
                return Lettering(lines, size, room, along_front)
        return None

    def _lettering(self, along_front: bool) -> Lettering | None:
        """Set the whole name in the first way in which it fits, or return None if there is no such way."""
        for size, room, direction in self._ways_to_write(along_front):
            if lines := whole_lines(self.machine.name, *_writing_space(room, direction), size):
                return Lettering(lines, size, room, direction)
        return None

    def _ways_to_write(self, along_front: bool) -> Iterator[tuple[int, Room, bool]]:
        """Yield sizes, rooms and directions for the name, from the easiest to read to the hardest."""
        body = self._body_room()
        envelope = self._room(self.in_pixels.envelope_width, 0.0, self.in_pixels.envelope_depth)
        for size in range(LARGEST_NAME, COMFORTABLE_NAME, -1):
            yield size, body, along_front
        for size in range(COMFORTABLE_NAME, SMALLEST_NAME - 1, -1):
            yield size, body, along_front
            yield size, envelope, along_front
            yield size, body, not along_front
            yield size, envelope, not along_front

    def _body_room(self) -> Room:
        """Return the room within the machine's own rectangle."""
        return self._room(self.in_pixels.width, self.in_pixels.front, self.in_pixels.front + self.in_pixels.depth)

    def _room(self, frontage: float, near: float, far: float) -> Room:
        """Return the room between two distances behind the load point, less what the flows may cover."""
        near = min(max(near, self.intrusion), far)
        centre = self.in_pixels.front + self.in_pixels.depth / 2
        return Room(frontage, far - near, (near + far) / 2 - centre)

    def _labels(self, lettering: Lettering, facing: str, cell: int, tag: str = "") -> list[Shape]:
        """Write the lines of a name in the middle of their room, and below them the tag if there is one."""
        is_turned = lettering.along_front != (DIRECTIONS[facing][0] == 1)
        is_dark = cell == SHARED_CELL
        colour = WHITE if is_dark else INK
        # A halo keeps letters legible where they cross the machine's outline.
        halo = "" if tag or self.is_bare else self._look(cell).fill
        x, y = _offset(facing, lettering.room.behind_centre, 0.0)
        line_height = LINE_SPACING * lettering.size
        height = len(lettering.lines) * line_height + (LINE_SPACING * TAG_SIZE if tag else 0.0)
        shapes: list[Shape] = []
        for number, line in enumerate(lettering.lines):
            down = (number + 0.5) * line_height - height / 2
            at = (x + down, y) if is_turned else (x, y + down)
            shapes.append(Label(*at, line, lettering.size, "middle", colour, turned=is_turned, halo=halo))
        if tag:
            label = Label(x, y + height / 2 - TAG_SIZE / 2, tag, TAG_SIZE, "middle", WHITE if is_dark else MUTED)
            shapes.append(Group("tag", [label]))
        return shapes

    def _name_behind(self, facing: str) -> Label:
        """Write the name on one line behind the machine. One that is too long to be level runs away from the aisle."""
        back = max(self.in_pixels.envelope_depth, self.intrusion) + 4
        x, y = _offset(facing, back - self.in_pixels.front - self.in_pixels.depth / 2, 0.0)
        size = min(max(self.in_pixels.envelope_width, SMALLEST_NAME), NAME_BEHIND)
        name = shortened(self.machine.name, LONGEST_NAME_BEHIND)
        is_turned = facing in ("north", "south")
        if is_turned and text_width(name, size) < self.in_pixels.envelope_width:
            _, down = _offset(facing, size / 2, 0.0)
            return Label(x, y + down, name, size, "middle")
        return Label(x, y, name, size, "start" if facing in ("south", "west") else "end", turned=is_turned)


def whole_lines(name: str, width: float, height: float, size: float) -> list[str]:
    """The name's lines in letters of this size, with no word broken. There are none if it does not fit the space."""
    lines: list[str] = []
    for word in WORD.findall(printable(name)):
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    fits = len(lines) * LINE_SPACING * size <= height and all(text_width(line, size) <= width for line in lines)
    return lines if fits else []


def _writing_space(room: Room, along_front: bool) -> tuple[float, float]:
    """Return the width and the height that text has in a room."""
    width, height = (room.frontage, room.depth) if along_front else (room.depth, room.frontage)
    return width - 3, height - 2


def _offset(facing: str, behind: float, sideways: float) -> tuple[float, float]:
    """Return the pixel that lies so far behind (0, 0), and so far along the front, for a machine that faces so."""
    axis, sign = DIRECTIONS[facing]
    return (-sign * behind, sideways) if axis == 0 else (sideways, sign * behind)

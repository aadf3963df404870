"""Reading a hall from a DXF drawing. This module imports ezdxf, so import it only when a drawing is to be read."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ezdxf.document import Drawing

from ...instances import limits
from ...instances.errors import InputError
from ...instances.floors import proposal
from ...instances.hall import (
    METRES_PER_UNIT,
    Aisle,
    Clearance,
    ClearanceField,
    Hall,
    Length,
    Size,
    Unit,
    coarser_pitch,
    count_locations,
    length_in,
)
from ...instances.records import Record
from ...instances.rectangles import Rectangle
from ...instances.text import counted, listed, option, printable
from ..source import File
from .aisles import read_aisles
from .conventions import Layer
from .document import open_drawing
from .entities import Contents
from .obstacles import obstacle_on, read_obstacles
from .plan import Plan
from .shapes import Frame, Shape, tidy
from .units import unit_of
from .walls import beyond_walls, floor_outlines

# Points were meant to meet if they are within so many metres, and also within this share of the hall's longer side.
_SLACK_METRES = 0.005
_SLACK_SHARE = 0.001
_OUTSIDE = "Outside the hall"  # the name of each obstacle that fills a corner which the hall does not have


class Settings(Record):
    """What a hall has that a drawing does not show. Our own writer keeps it with the hall's outline."""

    unit: Unit
    pitch: Size | None = None
    clearance: ClearanceField | None = None
    max_gap: Length | None = None

    def lengths_in(self, unit: str) -> dict[str, Any]:
        """Return the lengths that are set, in another unit and in their JSON form."""
        lengths = self.model_dump(exclude={"unit"}, exclude_none=True)
        return lengths if unit == self.unit else _scaled(lengths, METRES_PER_UNIT[self.unit] / METRES_PER_UNIT[unit])


def read_hall(
    path: File, pitch: float | None = None, clearance: float | Clearance | None = None, unit_of_these: str = "m"
) -> tuple[Hall, list[str]]:
    """Read a hall, in the drawing's unit, and return it with notes on what was assumed and ignored.

    A pitch or a clearance that is not given is the one that the drawing was written with, if it is our own, and
    otherwise that of a proposed hall.
    """
    given = Settings.from_dict({"unit": unit_of_these, "pitch": pitch, "clearance": clearance})
    try:
        return _hall_of(open_drawing(Path(path)), given)
    except InputError as error:
        raise InputError(error.problems, str(path)) from None


def _hall_of(drawing: Drawing, given: Settings) -> tuple[Hall, list[str]]:
    """Make the hall that a drawing shows."""
    contents = Contents(drawing)
    _require_layers(contents)
    written = _written_settings(contents.shapes[Layer.HALL])
    plan, unit, outlines = _plan_of(drawing, contents, written)
    aisles = read_aisles(plan)
    obstacles = read_obstacles(plan)
    if outside := [obstacle_on(box, _OUTSIDE) for box in beyond_walls(outlines, plan.walls)]:
        rest = counted(len(outside), "obstacle")
        plan.notes.append(
            f"The hall is not a rectangle. It was read as the smallest rectangle around it, with {rest} to block the "
            "area outside its walls."
        )
    lengths = (written.lengths_in(unit) if written else {}) | given.lengths_in(unit)
    size = {"width": plan.walls.x.high, "depth": plan.walls.y.high, "unit": unit}
    hall = _validated(size | _proposed(unit, aisles) | lengths | {"aisles": aisles, "obstacles": obstacles + outside})
    return hall, [_summary(hall), *plan.notes, *_assumptions(hall, lengths), *plan.ignored.notes()]


def _require_layers(contents: Contents) -> None:
    """Refuse a drawing that has no hall or no aisle, and name the layers that it does have."""
    used = [layer for layer, shapes in contents.shapes.items() if shapes] + list(contents.ignored.on_other_layers)
    found = f"The layers in use are {listed(used)}" if used else "The drawing's model space has no shapes"
    advice = {Layer.HALL: "the hall's outline", Layer.AISLES: "each aisle as a rectangle"}
    problems = [
        f"layer {layer}: no shape is on it; draw {what} on a layer of that name. {found}"
        for layer, what in advice.items()
        if not contents.shapes[layer]
    ]
    if problems:
        raise InputError([*problems, *(note.rstrip(".") for note in contents.ignored.notes_on_read_layers())])


def _written_settings(walls: Sequence[Shape]) -> Settings | None:
    """Return the settings that our own writer kept with the hall's outline, if it drew one of these."""
    for shape in walls:
        with suppress(KeyError, InputError):
            return Settings.from_dict(shape.record["hall"])
    return None


def _plan_of(drawing: Drawing, contents: Contents, written: Settings | None) -> tuple[Plan, str, list[Shape]]:
    """Settle the unit and the origin. Return the contents in the hall's coordinates, the unit and the floor."""
    notes: list[str] = []
    walls = contents.shapes[Layer.HALL]
    extent = _extent_of(walls)
    unit = unit_of(drawing, extent, contents.shapes[Layer.AISLES], written.unit if written else None, notes)
    longer_side = max(extent.x.length, extent.y.length) * unit.scale
    slack = min(_SLACK_METRES / METRES_PER_UNIT[unit.name], _SLACK_SHARE * longer_side)

    # The walls are joined near the origin, where an area can be worked out accurately.
    near = Frame((extent.x.low, extent.y.low), unit.scale)
    outlines = floor_outlines([near.shape(shape) for shape in walls], slack, contents.ignored, notes)
    floor = Rectangle.around(outline.box for outline in outlines)
    outlines = [Frame((floor.x.low, floor.y.low), 1.0).shape(outline) for outline in outlines]
    frame = Frame((extent.x.low + floor.x.low / unit.scale, extent.y.low + floor.y.low / unit.scale), unit.scale)
    if any(map(tidy, frame.origin)):
        notes.append(f"The hall's lower left corner, at {frame.describe((0, 0))} in the drawing, became the origin.")

    shapes = {layer: [frame.shape(shape) for shape in each] for layer, each in contents.shapes.items()}
    labels = [frame.label(label) for label in contents.labels]
    rectangle = Rectangle.around(outline.box for outline in outlines)
    return Plan(rectangle, shapes, labels, frame, slack, contents.ignored, notes), unit.name, outlines


def _extent_of(walls: Sequence[Shape]) -> Rectangle:
    """Return the rectangle around all that is on the layer HALL. Refuse one that cannot be a hall's in any unit."""
    extent = Rectangle.around(shape.box for shape in walls)
    longer_side = max(extent.x.length, extent.y.length)
    if longer_side < limits.LEAST_SIZE:
        raise InputError("layer HALL: its shapes have no size; draw the hall as a closed outline")
    if longer_side > limits.LENGTH:
        raise InputError(f"layer HALL: its shapes span {longer_side:.3g} units; delete any that lie far from the hall")
    return extent


def _proposed(unit: str, aisles: Sequence[Aisle]) -> dict[str, float]:
    """Return the pitch and the clearance of a proposed hall, in this unit."""
    usual = Settings(unit="m", pitch=proposal.PITCH, clearance=proposal.CLEARANCE).lengths_in(unit)
    if count_locations(tuple(aisles), usual["pitch"]) > proposal.MOST_LOCATIONS:
        usual["pitch"] = coarser_pitch(tuple(aisles), usual["pitch"], proposal.MOST_LOCATIONS)
    return usual


def _scaled(lengths: dict[str, Any], factor: float) -> dict[str, Any]:
    """Multiply each length, and each side of a clearance, by a factor."""
    return {
        key: _scaled(length, factor) if isinstance(length, dict) else tidy(length * factor)
        for key, length in lengths.items()
    }


def _validated(fields: dict[str, Any]) -> Hall:
    """Make the hall, and give each complaint about it the layer on which it can be mended."""
    try:
        return Hall.from_dict(fields)
    except InputError as error:
        raise InputError([_with_layer(printable(problem)) for problem in error.problems]) from None


def _with_layer(problem: str) -> str:
    """Put the layer before one of the hall's complaints. One about the pitch concerns no layer."""
    if problem.startswith(("a pitch", "pitch", "clearance")):
        return problem
    if problem.startswith(("width", "depth")):
        return f"layer {Layer.HALL}: {problem}"
    return f"layer {Layer.OBSTACLES if problem.startswith('obstacles') else Layer.AISLES}: {problem}"


def _summary(hall: Hall) -> str:
    """Say what was read, so that a wrong unit or a missing pillar is seen at once."""
    size = f"{length_in(hall, hall.width)} by {length_in(hall, hall.depth)}"
    parts = f"{counted(len(hall.aisles), 'aisle')} and {counted(len(hall.obstacles), 'obstacle')}"
    return f"The drawing gives a hall of {size}, with {parts}."


def _assumptions(hall: Hall, lengths: dict[str, Any]) -> list[str]:
    """Return a note on the pitch and the clearance, if either is that of a proposed hall."""
    assumed = [
        f"a {key} of {length_in(hall, getattr(hall, key))} ({option(key)} changes that)"
        for key in ("pitch", "clearance")
        if key not in lengths
    ]
    return [f"Assumed {listed(assumed)}."] if assumed else []

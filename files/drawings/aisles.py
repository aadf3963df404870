"""The aisles of a drawing: rectangles and lines on the layer AISLES, joined at their centre lines.

A strip is an aisle as it is drawn: its axis (0 for x, 1 for y), and its spans along and across that axis. A shape that
Cellwright itself drew carries a record of the aisle that it stands for.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from ...instances import limits
from ...instances.errors import InputError
from ...instances.hall import Aisle
from ...instances.notes import warning
from ...instances.rectangles import TOLERANCE, Rectangle, Span
from ...instances.text import counted, listed
from .conventions import Layer
from .joining import snapped, with_chains_joined, with_rectangles_joined
from .naming import names_on_layer, names_on_other_layers
from .plan import Plan
from .shapes import Shape, coincide, contains, tidy

_CURVES = ("arc", "circle", "ellipse", "spline")
_SLANTING = "is slanting, but aisles must be parallel to the x or the y axis; turn it, or move it to another layer"


class Strip(NamedTuple):
    """An aisle as it is drawn."""

    axis: int
    along: Span
    across: Span
    name: str | None = None

    @property
    def rectangle(self) -> Rectangle:
        return Rectangle.oriented(self.axis, self.along, self.across)

    @property
    def centre(self) -> float:
        return tidy(sum(self.across) / 2)


def read_aisles(plan: Plan) -> list[Aisle]:
    """Return the aisles, each with a name."""
    shapes = plan.shapes[Layer.AISLES]
    if written := _as_written(shapes):
        names = names_on_layer([aisle.rectangle for aisle in written], plan.labels, Layer.AISLES)
        return [aisle.model_copy(update={"name": names.get(at, aisle.name)}) for at, aisle in enumerate(written)]
    strips = _named(_merged(_strips(shapes, plan)), plan)
    if not strips:
        raise InputError("layer AISLES: none of its shapes is a rectangle or a line; draw each aisle as a rectangle")
    return [_aisle(strip, plan) for strip in _extended(strips, plan)]


def _recorded(shape: Shape) -> Aisle | None:
    """Return the aisle for which our own writer drew this shape, if it did."""
    try:
        return Aisle.from_dict(shape.record["aisle"])
    except (KeyError, InputError):
        return None


def _as_written(shapes: Sequence[Shape]) -> list[Aisle] | None:
    """Return the aisles of one of our own drawings, exactly as they were, unless any has been changed or added."""
    aisles = []
    for shape in shapes:
        aisle = _recorded(shape)
        if aisle is None or not coincide(aisle.rectangle, shape.box):
            return None
        aisles.append(aisle)
    return aisles


def _strips(shapes: Sequence[Shape], plan: Plan) -> list[Strip]:
    """Make strips of the rectangles, and of the lines that are not mere markings within a rectangle."""
    rectangles, others = _rectangles_and_others(snapped(shapes, plan.slack, plan.walls))
    strips = list(dict.fromkeys(map(_strip_of_rectangle, rectangles)))
    _require_few(strips)
    areas = [strip.rectangle for strip in strips]
    for shape in others:
        if _is_marking(shape, areas):
            plan.ignored.add(Layer.AISLES, shape.kind, "within an aisle")
        else:
            strips += _strips_of_lines(shape, plan)
    _require_few(strips)
    if lines := [strip for strip in strips if strip.across.length == 0]:
        plan.notes.append(
            "On the layer AISLES, a line is read as an aisle of no width, and the drawing has "
            f"{counted(len(lines), 'line')}. If the lines were meant as the edges of an aisle, join them into a "
            "closed rectangle."
        )
    return strips


def _rectangles_and_others(shapes: Sequence[Shape]) -> tuple[list[Shape], list[Shape]]:
    """Set the rectangles apart, with those that are made of loose pieces. Other pieces stay as they were drawn."""
    shapes = with_rectangles_joined(shapes)
    rest = [shape for shape in shapes if not shape.is_rectangle]
    chained = [shape for shape in with_chains_joined(rest) if shape.is_rectangle]
    used = {frozenset(piece) for shape in chained for piece in pairwise(shape.points)}
    others = [shape for shape in rest if frozenset(shape.points[:2]) not in used]
    return [shape for shape in shapes if shape.is_rectangle] + chained, others


def _require_few(strips: Sequence[Strip]) -> None:
    """Refuse more aisles than a hall may have, with room for each to be drawn twice."""
    if len(strips) > 2 * limits.AISLES:
        complaint = limits.excess(len(strips), limits.AISLES, "aisles")
        raise InputError(f"layer AISLES: {complaint}; move what is not an aisle to another layer")


def _strip_of_rectangle(shape: Shape) -> Strip:
    """Make a strip along a rectangle's longer side, unless our own writer drew it as a short and wide aisle.

    For such an aisle, the axis is the one across which the rectangle still has the recorded width, as it may have been
    turned since.
    """
    box = shape.box
    axis = 0 if box.x.length >= box.y.length else 1
    recorded = _recorded(shape)
    if recorded is None:
        return Strip(axis, box[axis], box[1 - axis])
    if recorded.along.length <= recorded.width:
        for candidate in (1 - recorded.axis, recorded.axis):
            if math.isclose(box[1 - candidate].length, recorded.width, abs_tol=TOLERANCE):
                axis = candidate
    return Strip(axis, box[axis], box[1 - axis], recorded.name)


def _is_marking(shape: Shape, areas: Sequence[Rectangle]) -> bool:
    """Say whether a shape lies within an aisle, as a centre line or an arrow does."""
    if shape.record:
        return False
    boxes = [shape.through(piece).box for piece in pairwise(shape.points)]
    return all(any(_lies_on(box, area) for area in areas) for box in boxes)


def _lies_on(box: Rectangle, area: Rectangle) -> bool:
    """Say whether a piece of line is within an aisle, or runs along it and sticks out at its end."""
    axis = 0 if area.x.length >= area.y.length else 1
    is_between_edges = all(map(area[1 - axis].holds, box[1 - axis]))
    return contains(area, box) or (is_between_edges and area[axis].overlaps(box[axis]))


def _strips_of_lines(shape: Shape, plan: Plan) -> Iterator[Strip]:
    """Yield an aisle for each piece of an open line, as wide as the line is drawn. Other shapes get a warning."""
    place = f"the {shape.kind} at {plan.frame.describe(shape.points[0])}"
    is_slanting = not shape.is_rectilinear and shape.kind not in _CURVES
    if is_slanting and (len(shape.points) == 2 or _is_turned_rectangle(shape)):
        raise InputError(f"layer AISLES: {place} {_SLANTING}")
    if not shape.is_rectilinear or shape.is_closed:
        advice = "If it is an aisle, draw each straight stretch as a rectangle."
        plan.notes.append(warning(f"{place} on the layer AISLES is not a rectangle, and was ignored. {advice}"))
        return
    recorded = _recorded(shape)
    for piece in pairwise(shape.points):
        box = shape.through(piece).box
        axis = 0 if box.x.length > 0 else 1
        centre = box[1 - axis].low
        across = Span(tidy(centre - shape.line_width / 2), tidy(centre + shape.line_width / 2))
        yield Strip(axis, box[axis], across, recorded.name if recorded else None)


def _is_turned_rectangle(shape: Shape) -> bool:
    """Say whether a shape has four corners and diagonals of about the same length."""
    if not shape.is_closed or len(shape.points) != 5:
        return False
    first, second, third, fourth, _ = shape.points
    return math.isclose(math.dist(first, third), math.dist(second, fourth), rel_tol=0.01)


def _merged(strips: Sequence[Strip]) -> list[Strip]:
    """Make one aisle of those that overlap and have the same edges, such as an outline and its hatching."""
    merged: list[Strip] = []
    for strip in strips:
        same = [at for at, each in enumerate(merged) if _continues(each, strip)]
        if not same:
            merged.append(strip)
            continue
        pieces = [*(merged[at] for at in same), strip]
        along = Rectangle.around(piece.rectangle for piece in pieces)[strip.axis]
        merged[same[0]] = strip._replace(along=along, name=pieces[0].name or strip.name)
        merged = [each for at, each in enumerate(merged) if at not in same[1:]]
    return merged


def _continues(first: Strip, second: Strip) -> bool:
    """Say whether two strips are overlapping pieces of one aisle."""
    return first.axis == second.axis and first.across == second.across and first.along.overlaps(second.along)


def _named(strips: Sequence[Strip], plan: Plan) -> list[Strip]:
    """Name each strip after its label, or else by its number."""
    boxes = [strip.rectangle for strip in strips]
    names = names_on_other_layers(boxes, plan.labels)
    names |= {at: strip.name for at, strip in enumerate(strips) if strip.name}
    names |= names_on_layer(boxes, plan.labels, Layer.AISLES)
    return [strip._replace(name=names.get(at, f"Aisle {at + 1}")) for at, strip in enumerate(strips)]


def _extended(drawn: Sequence[Strip], plan: Plan) -> list[Strip]:
    """Extend each aisle whose end touches or enters another to that one's centre line."""
    strips = list(drawn)
    # At a corner, extending one aisle may bring the other's end into it.
    for _ in range(2):
        for at, other in permutations(range(len(strips)), 2):
            strips[at] = _reaching(strips[at], strips[other])
    if changed := [strip.name for strip, before in zip(strips, drawn, strict=True) if strip != before]:
        plan.notes.append(
            "Aisles join only where their centre lines meet, so these aisles were extended to meet another: "
            f"{listed(changed)}."
        )
    return strips


def _reaching(spur: Strip, main: Strip) -> Strip:
    """Return the spur extended to the main aisle's centre line, if it ends at that aisle and short of the line."""
    is_abreast = main.along.overlaps(spur.across) or main.along.holds(spur.centre)
    if spur.axis == main.axis or not is_abreast or not any(map(main.across.holds, spur.along)):
        return spur
    return spur._replace(along=Span(min(spur.along.low, main.centre), max(spur.along.high, main.centre)))


def _aisle(strip: Strip, plan: Plan) -> Aisle:
    """Describe a strip by its centre line and its width."""
    start, end = ((along, strip.centre) if strip.axis == 0 else (strip.centre, along) for along in strip.along)
    try:
        return Aisle.from_dict({"name": strip.name, "start": start, "end": end, "width": tidy(strip.across.length)})
    except InputError as error:
        place = f"layer AISLES: the aisle at {plan.frame.describe(start)}"
        raise InputError([f"{place}: {problem}" for problem in error.problems]) from None

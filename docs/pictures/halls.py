"""The terms of a hall and the rules for a contiguous cell, each drawn from the geometry that the checker uses."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from cellwright import Aisle, Hall, Machine, Obstacle, Position
from cellwright.instances.floors.hall import HallGeometry
from cellwright.reports.pictures import building
from cellwright.reports.pictures.hall_machines import CLEARANCE, FRONT_WIDTH
from cellwright.reports.pictures.machines import MOVABLE
from cellwright.reports.pictures.scale import Scale, rulers
from cellwright.reports.pictures.shapes import (
    INK,
    MUTED,
    RED,
    Diagram,
    Label,
    Line,
    Look,
    Marks,
    Point,
    Polyline,
    Shape,
)
from cellwright.reports.pictures.style import cell_look
from cellwright.reports.pictures.svg import to_svg

WALLS = Look(edge=INK, edge_width=2.5)
BLUE = "#0b57a4"  # for the terms and the lines that point from them
TERM_SIZE = 14.0  # in pixels

# The hall whose parts are named. Lengths are metres.
AISLE = Aisle(name="Main", start=(0, 2.5), end=(16, 2.5), width=3)
PILLAR = Obstacle(name="Pillar", x=7.8, y=5, width=0.6, depth=0.6)
HALL = Hall(width=16, depth=9, pitch=0.5, clearance=0.6, aisles=[AISLE], obstacles=[PILLAR])
SAW = Machine(name="Saw", width=4, depth=1.5)
LATHE = Machine(name="Lathe", width=3, depth=2)
LAYOUT = {"Saw": Position(x=4, y=4, facing="south"), "Lathe": Position(x=12, y=4, facing="south")}


class Sample(NamedTuple):
    """A cell along one aisle. Its machines, and any from outside it, are given by their coordinate along the aisle."""

    caption: str
    north: tuple[float, ...]
    south: tuple[float, ...] = ()
    outsiders: tuple[float, ...] = ()


CONTIGUOUS = (
    Sample("A line along one side", north=(3, 6, 9)),
    Sample("A U, on both sides of the aisle", north=(4.5, 7.5), south=(4.5, 7.5)),
)
NOT_CONTIGUOUS = (
    Sample("Rule 2: another cell's machine is in it", north=(3, 9), outsiders=(6,)),
    Sample("Rule 3: a gap is too wide", north=(2, 10)),
    Sample("Rule 4: the sides are not opposite", north=(2, 5), south=(10,)),
)
SAMPLE_AISLE = Aisle(name="Main", start=(0, 3.5), end=(12, 3.5), width=2)
SAMPLE_HALL = Hall(width=12, depth=7, pitch=0.5, clearance=0.4, aisles=[SAMPLE_AISLE])


def hall_terms(_: Path) -> str:
    """Draw a hall with two machines and the move between them, and name each thing in it."""
    geometry = HallGeometry(HALL, 1.0, [SAW, LATHE])
    scale = Scale(46.0, origin=(40.0, 430.0))
    shapes = building.aisles(HALL, scale)
    shapes.append(Line(scale.point(*AISLE.start), scale.point(*AISLE.end), MUTED, 1.5, dashed=True))
    shapes.append(building.obstacle(PILLAR, scale))
    for name, position in LAYOUT.items():
        shapes += _machine(geometry, name, position, 1, scale)
    shapes.append(Marks([scale.point(each.x, each.y) for each in geometry.locations], 4, MUTED))
    shapes += _move(geometry, scale)
    shapes += [scale.box(HALL.rectangle, WALLS), rulers(HALL, scale, *scale.origin)]
    shapes += _terms(geometry, scale)
    return str(to_svg(Diagram("The parts of a hall", 800, 460, shapes)))


def _machine(geometry: HallGeometry, name: str, position: Position, cell: int, scale: Scale) -> list[Shape]:
    """Draw a machine with a bar along its front, in an envelope that has its cell's colour."""
    body = geometry.footprints[name].body(position)
    front = body.y.low if position.facing == "south" else body.y.high
    half_bar = body.x.length / 4
    return [
        scale.box(geometry.envelope(name, position), CLEARANCE._replace(fill=cell_look(cell).fill)),
        scale.box(body, MOVABLE),
        Line(scale.point(position.x - half_bar, front), scale.point(position.x + half_bar, front), INK, FRONT_WIDTH),
    ]


def _move(geometry: HallGeometry, scale: Scale) -> list[Shape]:
    """Draw the way from the saw's load point to the lathe's, with its length."""
    corners = [scale.point(*corner) for corner in geometry.network.path(*LAYOUT.values())]
    length = f"a move of {geometry.distance(*LAYOUT.values()):g} m"
    return [
        Polyline(corners, RED, 2.5),
        Marks([corners[0], corners[-1]], 11, RED),
        Label(*scale.point(8, 2.8), length, TERM_SIZE, "middle", RED, bold=True),
    ]


def _terms(geometry: HallGeometry, scale: Scale) -> list[Shape]:
    """Write each term, with a line to the thing that it names."""

    def term(text: str, at: Point, *targets: Point) -> list[Shape]:
        x, y = scale.point(*at)
        shapes: list[Shape] = [Label(x, y, text, TERM_SIZE, "middle", BLUE, bold=True)]
        for target in targets:
            edge_of_text = y - 10 if target[1] > at[1] else y + 10
            shapes.append(Line((x, edge_of_text), scale.point(*target), BLUE))
        return shapes

    saw = geometry.footprints["Saw"].body(LAYOUT["Saw"])
    lathe = geometry.footprints["Lathe"].body(LAYOUT["Lathe"])
    envelope = geometry.envelope("Lathe", LAYOUT["Lathe"])
    return [
        Label(*scale.point(saw.centre[0], saw.y.high - 0.4), "Saw", TERM_SIZE, "middle"),
        Label(
            *scale.point(saw.centre[0], saw.y.low + 0.4), "front, facing south", TERM_SIZE, "middle", BLUE, bold=True
        ),
        Label(*scale.point(*lathe.centre), "Lathe", TERM_SIZE, "middle"),
        *term("clearance (the coloured margin)", (4, 7.7), (4, saw.y.high + 0.3)),
        *term("envelope (the dashed outline)", (12, 8.1), (12, envelope.y.high)),
        *term("obstacle", (8.1, 6.7), (8.1, PILLAR.rectangle.y.high)),
        *term("load point", (2.4, 3.15), (3.9, 3.95)),
        *term("centre line", (14.2, 1.7), (14.2, AISLE.centre)),
        *term("aisle", (8, 1.7)),
        *term("locations, on both edges of the aisle", (4, 0.35), (4, AISLE.rectangle.y.low)),
        *term(f"pitch: {HALL.pitch:g} m", (12.25, 0.35), (12, AISLE.rectangle.y.low), (12.5, AISLE.rectangle.y.low)),
    ]


def hall_cells(_: Path) -> str:
    """Draw a row of cells that are contiguous, and below it a row of cells that are not."""
    shapes = _row_of_samples("Contiguous", CONTIGUOUS, True, top=0)
    shapes += _row_of_samples("Not contiguous", NOT_CONTIGUOUS, False, top=215)
    return str(to_svg(Diagram("Cells in a hall that are contiguous, and cells that are not", 820, 425, shapes)))


def _row_of_samples(heading: str, samples: tuple[Sample, ...], are_contiguous: bool, top: float) -> list[Shape]:
    """Draw some cells side by side, each in a small hall. The checker must agree with the heading."""
    shapes: list[Shape] = [Label(14, top + 18, heading, 15, bold=True)]
    for number, sample in enumerate(samples):
        scale = Scale(20.5, origin=(14 + 273 * number, top + 178))
        members = [_facing_aisle(x, "south") for x in sample.north] + [_facing_aisle(x, "north") for x in sample.south]
        outsiders = [_facing_aisle(x, "south") for x in sample.outsiders]
        layout = {f"M{index}": position for index, position in enumerate(members + outsiders)}
        geometry = HallGeometry(SAMPLE_HALL, 1.0, [Machine(name=name, width=2.2, depth=1.4) for name in layout])
        fault = geometry.why_not_contiguous(list(layout)[: len(members)], layout)
        if (fault is None) != are_contiguous:
            raise ValueError(f"the checker disagrees with the picture '{sample.caption}'")
        shapes += building.aisles(SAMPLE_HALL, scale)
        for name, position in layout.items():
            shapes += _machine(geometry, name, position, 1 if position in members else 2, scale)
        shapes.append(scale.box(SAMPLE_HALL.rectangle, WALLS))
        shapes.append(Label(*scale.point(SAMPLE_HALL.width / 2, -0.8), sample.caption, 13, "middle"))
    return shapes


def _facing_aisle(x: float, facing: str) -> Position:
    """Return the position on the edge of the samples' aisle from which a machine looks this way into the aisle."""
    edges = SAMPLE_AISLE.rectangle.y
    return Position(x=x, y=edges.high if facing == "south" else edges.low, facing=facing)


PICTURES = {"hall-terms.svg": hall_terms, "hall-cells.svg": hall_cells}

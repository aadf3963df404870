"""The figures that introduce the problem, all of the pump shop."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import cellwright
from cellwright import Result
from cellwright.instances.planted_bound import shortest_move_bound
from cellwright.reports.pictures.drawing import DesignPictures
from cellwright.reports.pictures.figures import to_figure
from cellwright.reports.pictures.matrix import matrix_diagram
from cellwright.reports.pictures.shapes import INK, MUTED, RED, Box, Diagram, Label, Line, Shape
from cellwright.reports.pictures.style import cell_look
from cellwright.reports.pictures.svg import to_svg

from .panels import Panel, floor_only, side_by_side
from .png import figure_png

SHOP = "pump-shop"

# The picture of the gaps, in pixels.
WIDTH = 860
HEIGHT = 215
LEFT = 90  # where the axis has the unavoidable cost
RIGHT = 770  # where it has today's cost
AXIS = 150


@cache
def _solved(method: str) -> Result:
    return cellwright.solve(SHOP, method, threads=1)


def _pictures(method: str) -> DesignPictures:
    """Return the pictures of a method's design, without the marks of the machines that it moves."""
    design = _solved(method).design
    assert design is not None
    return DesignPictures(cellwright.read(SHOP), design)


def cells_and_families(_: Path) -> bytes:
    """Draw which part visits which machine, in alphabetical order and then sorted into cells and families."""
    blocks = _pictures("bnb").matrix
    machines = sorted(blocks.machines)
    parts = sorted(blocks.parts)
    visits = [(machines.index(blocks.machines[row]), parts.index(blocks.parts[column])) for row, column in blocks.ones]
    panels = [
        Panel(
            "In alphabetical order", "A dot is a visit of a part to a machine.", matrix_diagram(machines, parts, visits)
        ),
        Panel("In cells and families", "Each block is a cell with its family.", matrix_diagram(*blocks)),
    ]
    return figure_png(to_figure(side_by_side("Cells and families", panels)), dpi=150)


def layout(_: Path) -> bytes:
    """Draw the optimal floor plan."""
    return figure_png(to_figure(_pictures("bnb").diagram("floor")), dpi=130)


def together_or_in_turn(_: Path) -> bytes:
    """Draw the design whose cells were chosen first, beside the optimum."""
    panels = []
    for heading, method in (("Cells first, then the layout", "sequential"), ("Both together", "bnb")):
        pictures = _pictures(method)
        panels.append(Panel(heading, f"The total cost is {pictures.cost.total:,.0f}.", floor_only(pictures, "floor")))
    return figure_png(to_figure(side_by_side("Two ways to design", panels)), dpi=130)


def bound_and_gap(_: Path) -> str:
    """Draw four costs on an axis, with the true gap of today's layout and the gap that a lower bound can promise."""
    result = _solved("bnb")
    assert result.cost is not None
    assert result.start is not None
    assert result.start.cost is not None
    assert result.unavoidable is not None
    unavoidable = result.unavoidable
    bound = shortest_move_bound(cellwright.read(SHOP))
    optimum = result.cost.total
    today = result.start.cost.total

    def x_of(cost: float) -> float:
        return LEFT + (RIGHT - LEFT) * (cost - unavoidable) / (today - unavoidable)

    shapes: list[Shape] = [
        Box(20, AXIS - 12, x_of(bound) - 20, 24, cell_look(0)),
        Label((20 + x_of(bound)) / 2, AXIS - 24, "no design is here", 13, "middle", MUTED),
        Line((20, AXIS), (WIDTH - 50, AXIS), INK, 1.5),
        Label(WIDTH - 44, AXIS, "cost", 14),
    ]
    marks = (
        ("unavoidable", unavoidable),
        ("lower bound", bound),
        ("optimum", optimum),
        ("today's layout", today),
    )
    for name, cost in marks:
        shapes += _mark(x_of(cost), name, cost)
    shapes += _bracket(x_of(optimum), x_of(today), AXIS - 50, f"the true gap: {today / optimum - 1:.1%}", RED)
    promise = f"from the lower bound alone: a gap of at most {today / bound - 1:.1%}"
    shapes += _bracket(x_of(bound), x_of(today), AXIS - 105, promise, MUTED)
    return str(to_svg(Diagram("A bound and a gap", WIDTH, HEIGHT, shapes)))


def _mark(x: float, name: str, cost: float) -> list[Shape]:
    """Draw a tick on the axis, with its name and its cost below."""
    return [
        Line((x, AXIS - 12), (x, AXIS + 18), INK, 2),
        Label(x, AXIS + 31, name, 13, "middle", bold=True),
        Label(x, AXIS + 49, f"{cost:,.0f}", 13, "middle"),
    ]


def _bracket(left: float, right: float, y: float, words: str, colour: str) -> list[Shape]:
    """Draw a bracket over a stretch of the axis, with words above it."""
    return [
        Line((left, y), (right, y), colour, 2),
        Line((left, y), (left, AXIS - 14), colour, 1, dashed=True),
        Line((right, y), (right, AXIS - 14), colour, 1, dashed=True),
        Label((left + right) / 2, y - 14, words, 14, "middle", colour),
    ]


PICTURES = {
    "cells-and-families.png": cells_and_families,
    "layout.png": layout,
    "together-or-in-turn.png": together_or_in_turn,
    "bound-and-gap.svg": bound_and_gap,
}

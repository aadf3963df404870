"""A machine-part matrix before and after grouping."""

from __future__ import annotations

import warnings
from pathlib import Path

import cellwright
from cellwright.reports.grouping import grouping_diagram
from cellwright.reports.pictures.shapes import WHITE, Box, Diagram, Group, Label, Look
from cellwright.reports.pictures.svg import to_svg

MATRIX = """\
Machine,A,B,C,D,E,F,G,H,I,J,K
Saw,1,0,0,1,0,0,1,0,0,1,0
Lathe,0,1,0,0,1,0,0,0,1,0,0
Mill,0,0,1,0,0,1,0,1,0,0,1
Press,1,0,0,1,0,0,0,0,0,1,0
Grinder,0,1,0,0,1,0,0,1,1,0,0
Borer,0,0,1,0,0,0,0,1,0,0,1
Welder,1,0,0,1,0,0,1,0,0,1,0
Drill,1,0,1,0,0,1,0,1,0,0,1
"""

# Lengths are pixels.
TITLE_HEIGHT = 36
TITLE_SIZE = 14


def before_and_after(folder: Path) -> str:
    """Draw the matrix as it is given, and beside it the matrix in the blocks of its optimal grouping."""
    path = folder / "scattered.csv"
    path.write_text(MATRIX, encoding="utf-8")
    # The reader says which way up it took the table.
    with warnings.catch_warnings(action="ignore", category=cellwright.InputWarning):
        matrix = cellwright.read_matrix(path)
    best = cellwright.group(matrix)
    before = grouping_diagram(matrix)
    after = grouping_diagram(matrix, best.grouping)
    width = before.width + after.width
    height = TITLE_HEIGHT + max(before.height, after.height)
    shapes = [
        Box(0, 0, width, height, Look(fill=WHITE)),
        _titled(before, "As given", left=0),
        _titled(after, f"Grouped into cells, with an efficacy of {best.efficacy:.2f}", left=before.width),
    ]
    return str(to_svg(Diagram("A matrix before and after grouping", width, height, shapes)))


def _titled(diagram: Diagram, title: str, left: float) -> Group:
    """Put a title above a diagram, and move both to the right."""
    label = Label(diagram.width / 2, -TITLE_HEIGHT / 2, title, TITLE_SIZE, "middle", bold=True)
    return Group("panel", [label, *diagram.shapes], at=(left, TITLE_HEIGHT))


PICTURES = {"grouping-before-after.svg": before_and_after}

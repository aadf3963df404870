"""Setting pictures side by side, each under a heading."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from cellwright.reports.pictures.drawing import DesignPictures
from cellwright.reports.pictures.shapes import MUTED, Diagram, Group, Label, Shape

# The heading's letters are this share of the whole width, so that they can be read however much a page shrinks them.
HEADING_SIZE = 0.021
CAPTION_SIZE = 0.016
GAP = 20  # in pixels, between panels


class Panel(NamedTuple):
    heading: str
    caption: str
    diagram: Diagram


def side_by_side(title: str, panels: Sequence[Panel]) -> Diagram:
    """Join the panels from left to right."""
    width = sum(panel.diagram.width for panel in panels) + GAP * (len(panels) - 1)
    heading_size = HEADING_SIZE * width
    top = 3.2 * heading_size
    shapes: list[Shape] = []
    left = 0.0
    for heading, caption, diagram in panels:
        middle = left + diagram.width / 2
        shapes.append(Label(middle, heading_size, heading, heading_size, "middle", bold=True))
        shapes.append(Label(middle, 2.3 * heading_size, caption, CAPTION_SIZE * width, "middle", MUTED))
        shapes.append(Group("panel", diagram.shapes, at=(left, top)))
        left += diagram.width + GAP
    return Diagram(title, width, top + max(panel.diagram.height for panel in panels), shapes)


def floor_only(pictures: DesignPictures, name: str) -> Diagram:
    """Return a floor plan without its legend."""
    plan = pictures.diagram(name)
    height = pictures.floor.size[1] + 2 * pictures.floor.margin[1]
    return plan._replace(shapes=plan.shapes[:1], height=height)

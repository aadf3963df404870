"""Flows as arrows, on any floor: their colours, widths and heads.

The report's script has the same in `templates/editor/arrows.js`, and a test holds the two together.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..measures import FlowKind
from .shapes import Group, Line, Point, Polygon, Polyline

MOST_FLOWS = 60  # that are drawn on one plan


class Pen(NamedTuple):
    """How one kind of flow is drawn."""

    colour: str
    dashed: bool = False


Pens = Mapping[FlowKind, Pen]


class FlowWidths(NamedTuple):
    """How wide a flow is drawn. Floor plans that share one can be compared."""

    greatest_volume: float
    widest_line: float  # in pixels

    def of(self, volume: float) -> float:
        """The width of a flow's line, which grows evenly from one pixel to the widest."""
        return 1 + (self.widest_line - 1) * volume / self.greatest_volume


def curved_arrow(start: Point, bend: Point, tip: Point, width: float, kind: FlowKind, pens: Pens) -> Group:
    """An arrow from `start` to `tip` that curves towards `bend`."""
    head, base = _head(bend, tip, width, pens[kind])
    shaft = Line(start, base, pens[kind].colour, width, pens[kind].dashed, control=bend)
    return Group(kind, [shaft, head])


def cornered_arrow(corners: Sequence[Point], width: float, kind: FlowKind, pens: Pens) -> Group:
    """An arrow that goes straight from each corner to the next."""
    *before_tip, tip = corners
    head, base = _head(before_tip[-1], tip, width, pens[kind])
    if math.dist(base, tip) < math.dist(before_tip[-1], tip):
        before_tip.append(base)
    return Group(kind, [Polyline(before_tip, pens[kind].colour, width, pens[kind].dashed), head])


def _head(origin: Point, tip: Point, width: float, pen: Pen) -> tuple[Polygon, Point]:
    """Draw the head of an arrow that comes from `origin`. Return it and the middle of its base, where a shaft ends."""
    heading = math.atan2(tip[1] - origin[1], tip[0] - origin[0])
    head_length = 5 + 1.3 * width
    head_x = head_length * math.cos(heading)
    head_y = head_length * math.sin(heading)
    base_x = tip[0] - head_x
    base_y = tip[1] - head_y
    corners = [tip, (base_x - head_y / 2, base_y + head_x / 2), (base_x + head_y / 2, base_y - head_x / 2)]
    return Polygon(corners, pen.colour), (base_x, base_y)

"""Flows as arrows, on any floor: their colours, widths and heads.

The report's script has the same in `templates/editor/arrows.js`, and a test holds the two together.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..measures import FlowKind
from .shapes import RED, Group, Line, Point, Polygon

MOST_FLOWS = 60  # that are drawn on one plan
FLOW_COLOURS = {FlowKind.INTRACELL: "#455a64", FlowKind.INTERCELL: RED, FlowKind.SHARED: "#737a84"}


class FlowWidths(NamedTuple):
    """How wide a flow is drawn. Floor plans that share one can be compared."""

    greatest_volume: float
    widest_line: float  # in pixels

    def of(self, volume: float) -> float:
        """The width of a flow's line, which grows evenly from one pixel to the widest."""
        return 1 + (self.widest_line - 1) * volume / self.greatest_volume


def curved_arrow(start: Point, bend: Point, tip: Point, width: float, kind: FlowKind) -> Group:
    """An arrow from `start` to `tip` that curves towards `bend`. Only an intracell arrow is solid."""
    heading = math.atan2(tip[1] - bend[1], tip[0] - bend[0])
    head_length = 5 + 1.3 * width
    head_x = head_length * math.cos(heading)
    head_y = head_length * math.sin(heading)
    # The shaft ends at the middle of the head's base.
    base_x = tip[0] - head_x
    base_y = tip[1] - head_y
    corners = [tip, (base_x - head_y / 2, base_y + head_x / 2), (base_x + head_y / 2, base_y - head_x / 2)]
    colour = FLOW_COLOURS[kind]
    shaft = Line(start, (base_x, base_y), colour, width, dashed=kind is not FlowKind.INTRACELL, control=bend)
    return Group(kind, [shaft, Polygon(corners, colour)])

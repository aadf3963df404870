"""A drawing's contents in the hall's own coordinates."""

from __future__ import annotations

from typing import NamedTuple

from ...instances.rectangles import Rectangle
from .shapes import Frame, Ignored, Label, Shape


class Plan(NamedTuple):
    """What the aisles and the obstacles are read from, and where remarks about them are kept."""

    walls: Rectangle
    shapes: dict[str, list[Shape]]  # by layer
    labels: list[Label]
    frame: Frame
    slack: float  # points that are no farther apart than this were meant to meet
    ignored: Ignored
    notes: list[str]

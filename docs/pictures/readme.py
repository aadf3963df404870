"""The valve shop's hall, before and after."""

from __future__ import annotations

from pathlib import Path

import cellwright
from cellwright.reports.measures import travel
from cellwright.reports.pictures.drawing import DesignPictures
from cellwright.reports.pictures.figures import to_figure

from .panels import Panel, floor_only, side_by_side
from .png import figure_png


def before_and_after(_: Path) -> bytes:
    """Draw today's layout beside a good design, each with the distance that parts travel."""
    result = cellwright.solve("valve-shop", "tuned", seed=1, evaluations=3_000_000, threads=1)
    shop = cellwright.read("valve-shop")
    pictures = DesignPictures(shop, result)
    assert result.start is not None
    sides = (("Before", "before", result.start.design), ("After", "floor", pictures.design))
    panels = []
    for heading, picture, design in sides:
        kilometres = travel(pictures.shop, design).total / 1000
        caption = f"Parts travel {kilometres:,.0f} km in a period."
        panels.append(Panel(heading, caption, floor_only(pictures, picture)))
    return figure_png(to_figure(side_by_side("A hall before and after", panels)), dpi=96)


PICTURES = {"before-and-after.png": before_and_after}

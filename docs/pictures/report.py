"""The floor plans of two example shops."""

from __future__ import annotations

from pathlib import Path

import cellwright

from .png import figure_png


def floor_plan(_: Path) -> bytes:
    """Draw the proved optimum of the pump shop."""
    return figure_png(cellwright.draw("pump-shop", cellwright.solve("pump-shop", threads=1), "floor"))


def hall_plan(_: Path) -> bytes:
    """Draw a good design for the valve shop."""
    result = cellwright.solve("valve-shop", "tuned", seed=1, evaluations=2_000_000, threads=1)
    return figure_png(cellwright.draw("valve-shop", result, "floor"))


PICTURES = {"floor-plan.png": floor_plan, "hall-plan.png": hall_plan}

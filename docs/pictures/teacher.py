"""The floor plans and the parts of the lesson that the teacher's tutorial shows."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import cellwright

from .png import figure_png, saved_png
from .screenshots import opened, screenshot


def guess(folder: Path) -> bytes:
    """Draw the class's first guess."""
    shop = cellwright.read(folder / "class.json")
    checked = cellwright.check(shop, folder / "guess.json")
    return figure_png(cellwright.draw(shop, checked.design), dpi=100)


def lesson_section(title: str, folder: Path) -> bytes:
    """Photograph one section of the lesson."""
    with opened(folder / "lesson.html") as page:
        section = page.locator("section", has=page.locator("h2", has_text=title))
        return screenshot(section, section)


PICTURES = {
    "teacher-guess.png": guess,
    "teacher-equation.png": partial(lesson_section, "(3)"),
    "teacher-product.png": partial(lesson_section, "Making a product linear"),
    "teacher-formulations.png": partial(lesson_section, "Two formulations"),
    "teacher-optimum.png": saved_png("optimum.png"),
    "teacher-halves.png": saved_png("halves.png"),
}

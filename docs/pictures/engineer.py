"""The workbooks, the report and the drawing that the engineer's tutorial writes."""

from __future__ import annotations

from pathlib import Path

from .drawings import drawing_png
from .plans import svg_in_report
from .screenshots import opened, screenshot
from .sheets import sheet_svg


def report_top(folder: Path) -> bytes:
    """Photograph the report's main figures, and what it says was proved."""
    with opened(folder / "report.html") as page:
        return screenshot(page.locator("h1"), page.locator("h2 + p").first)


def editor(folder: Path) -> bytes:
    """Move the press brake 2 m to the west in the editor, and photograph the result."""
    with opened(folder / "report.html") as page:
        page.locator("#editor .machine", has_text="Press").focus()
        for _ in range(4):
            page.keyboard.press("ArrowLeft")
        return screenshot(page.locator("#editor .controls"), page.locator("#editor .verdict"))


PICTURES = {
    "engineer-routings.svg": lambda folder: sheet_svg(folder / "shop.xlsx", "Routings"),
    "engineer-hall.svg": lambda folder: sheet_svg(folder / "shop.xlsx", "Hall"),
    "engineer-report.png": report_top,
    "engineer-before.svg": lambda folder: svg_in_report(folder / "report.html", "before"),
    "engineer-after.svg": lambda folder: svg_in_report(folder / "report.html", "answer"),
    "engineer-editor.png": editor,
    "engineer-machines.svg": lambda folder: sheet_svg(folder / "design.xlsx", "Machines"),
    "engineer-costs.svg": lambda folder: sheet_svg(folder / "design.xlsx", "Costs"),
    "engineer-drawing.png": lambda folder: drawing_png(folder / "plan.dxf"),
}

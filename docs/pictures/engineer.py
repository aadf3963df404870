"""The workbooks, the report and the drawing that the engineer's tutorial writes."""

from __future__ import annotations

from pathlib import Path

import ezdxf
from matplotlib.figure import Figure

from .plans import svg_in_report
from .png import figure_png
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


def drawing(folder: Path) -> bytes:
    """Draw the DXF file on white, as a CAD program would print it."""
    from ezdxf.addons.drawing import Frontend, RenderContext, config
    from ezdxf.addons.drawing.matplotlib import MatplotlibBackend

    document = ezdxf.readfile(folder / "plan.dxf")
    figure = Figure()
    backend = MatplotlibBackend(figure.add_axes((0, 0, 1, 1)))
    on_white = config.Configuration(background_policy=config.BackgroundPolicy.WHITE)
    Frontend(RenderContext(document), backend, on_white).draw_layout(document.modelspace())
    return figure_png(figure, dpi=200)


PICTURES = {
    "engineer-routings.svg": lambda folder: sheet_svg(folder / "shop.xlsx", "Routings"),
    "engineer-hall.svg": lambda folder: sheet_svg(folder / "shop.xlsx", "Hall"),
    "engineer-report.png": report_top,
    "engineer-before.svg": lambda folder: svg_in_report(folder / "report.html", "before"),
    "engineer-after.svg": lambda folder: svg_in_report(folder / "report.html", "answer"),
    "engineer-editor.png": editor,
    "engineer-machines.svg": lambda folder: sheet_svg(folder / "design.xlsx", "Machines"),
    "engineer-costs.svg": lambda folder: sheet_svg(folder / "design.xlsx", "Costs"),
    "engineer-drawing.png": drawing,
}

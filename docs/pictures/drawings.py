"""A drawing that Cellwright wrote, as a CAD program shows it."""

from __future__ import annotations

from pathlib import Path

from ezdxf.addons.drawing import Frontend, RenderContext
from ezdxf.addons.drawing.config import BackgroundPolicy, Configuration
from ezdxf.addons.drawing.matplotlib import MatplotlibBackend
from ezdxf.filemanagement import readfile
from matplotlib.figure import Figure

from .png import figure_png


def valve_drawing(folder: Path) -> bytes:
    """Render the drawing of today's valve shop that the page's first command writes."""
    drawing = readfile(folder / "today.dxf")
    figure = Figure()
    backend = MatplotlibBackend(figure.add_axes((0, 0, 1, 1)))
    on_white = Configuration(background_policy=BackgroundPolicy.WHITE)
    Frontend(RenderContext(drawing), backend, on_white).draw_layout(drawing.modelspace())
    return figure_png(figure, dpi=200)


PICTURES = {"valve-drawing.png": valve_drawing}

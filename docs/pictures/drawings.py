"""A drawing that Cellwright wrote, as a CAD program shows it."""

from __future__ import annotations

from pathlib import Path

from ezdxf.addons.drawing import Frontend, RenderContext
from ezdxf.addons.drawing.config import BackgroundPolicy, Configuration
from ezdxf.addons.drawing.matplotlib import MatplotlibBackend
from ezdxf.filemanagement import readfile
from matplotlib.figure import Figure

from .png import figure_png


def drawing_png(path: Path) -> bytes:
    """Render a DXF file on white."""
    drawing = readfile(path)
    figure = Figure()
    backend = MatplotlibBackend(figure.add_axes((0, 0, 1, 1)))
    on_white = Configuration(background_policy=BackgroundPolicy.WHITE)
    Frontend(RenderContext(drawing), backend, on_white).draw_layout(drawing.modelspace())
    return figure_png(figure, dpi=200)


PICTURES = {"valve-drawing.png": lambda folder: drawing_png(folder / "today.dxf")}

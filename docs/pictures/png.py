"""Making small PNG files."""

from __future__ import annotations

import io
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image


def small_png(png: bytes) -> bytes:
    """Reduce a PNG to 256 colours, which is enough for a drawing or a screenshot."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    smaller = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(smaller, "png", optimize=True)
    return smaller.getvalue()


def figure_png(figure: Figure, dpi: int = 110) -> bytes:
    """Save a Matplotlib figure as a small PNG."""
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=dpi)
    return small_png(png.getvalue())


def saved_png(name: str) -> Callable[[Path], bytes]:
    """Make the function for a picture that a page's own example saves under this name."""
    return lambda folder: small_png((folder / name).read_bytes())

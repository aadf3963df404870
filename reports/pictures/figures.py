"""All that needs Matplotlib, which is slow to load: a diagram as a figure, and figures as files and inline SVG."""

from __future__ import annotations

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from markupsafe import Markup
from matplotlib import font_manager, patches, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, Transform

from ...runtime.atomic import replacing
from .shapes import DASHES, INK, Box, Diagram, Group, Label, Line, Marks, Polygon, Shape

PIXELS_PER_INCH, POINTS_PER_PIXEL = 96, 0.75
# For scripts that Matplotlib's own font lacks. Whichever are installed are used.
FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK KR", "Noto Sans KR", "Malgun Gothic", "Microsoft YaHei", "Yu Gothic"),
    *("Apple SD Gothic Neo", "PingFang SC", "Arial Unicode MS", "Noto Sans Devanagari", "Noto Sans Thai"),
)

_numbers = count(1)


def to_figure(diagram: Diagram) -> Figure:
    with house_style():
        figure = Figure(figsize=(diagram.width / PIXELS_PER_INCH, diagram.height / PIXELS_PER_INCH))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, diagram.width), ylim=(diagram.height, 0))
        axes.set_axis_off()
        _draw(axes, Group("", diagram.shapes), axes.transData)
    return figure


def _draw(axes: Axes, shape: Shape, transform: Transform) -> None:
    # With one zorder for all, Matplotlib draws in the order of adding.
    common: dict[str, Any] = {"transform": transform, "zorder": 1}
    match shape:
        case Group():
            for each in shape.shapes:
                _draw(axes, each, Affine2D().translate(*shape.at) + transform)
        case Box(x, y, width, height, look, radius):
            common |= {"fc": look.fill, "ec": look.edge, "lw": look.edge_width * POINTS_PER_PIXEL}
            corners = f"round,pad=0,rounding_size={radius}"
            axes.add_artist(patches.FancyBboxPatch((x, y), width, height, corners, hatch=look.hatch * 3, **common))
        case Label(x, y, text, size, anchor, colour, bold, turned):
            common |= {"size": size * POINTS_PER_PIXEL, "color": colour, "weight": "bold" if bold else "normal"}
            common |= {"ha": {"start": "left", "middle": "center", "end": "right"}[anchor], "va": "center_baseline"}
            axes.text(x, y, text, rotation=90 * turned, rotation_mode="anchor", **common)
        case Line(start, end, colour, width, dashed, control):
            curve = Outline([start, control or start, end], [Outline.MOVETO, Outline.CURVE3, Outline.CURVE3])
            common |= {"ec": colour, "lw": width * POINTS_PER_PIXEL, "ls": (0, DASHES) if dashed else "-"}
            axes.add_artist(patches.PathPatch(curve, fill=False, **common))
        case Polygon(points, colour):
            axes.add_artist(patches.Polygon(points, fc=colour, lw=0, **common))
        case Marks(centres, size, colour, crosses):
            common |= {"ms": size * POINTS_PER_PIXEL, "mew": size * POINTS_PER_PIXEL / 4 if crosses else 0}
            axes.plot([x for x, _ in centres], [y for _, y in centres], "x" if crosses else "o", c=colour, **common)


@contextmanager
def house_style() -> Iterator[None]:
    """Settings for making and saving a figure. A `$` in a name is no mathematics, and text in an SVG stays text."""
    settings: Any = {
        "font.family": _fonts(),
        "font.size": 9,
        "text.parse_math": False,
        "text.usetex": False,
        "text.color": INK,
        "svg.fonttype": "none",
        "hatch.linewidth": 0.4,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    logger = logging.getLogger("matplotlib.font_manager")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with rc_context(settings), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            yield
    finally:
        logger.setLevel(level)


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in FALLBACK_FONTS if name in installed), "sans-serif"]


def inline_svg(figure: Figure) -> Markup:
    """The figure as an `<svg>` element whose ids and styles are its own. Matplotlib has escaped its text."""
    text = io.StringIO()
    with house_style():
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg, prefix = text.getvalue(), f"figure{next(_numbers)}-"
    # Only tags are touched, since a name could look like anything.
    svg = re.sub(
        r"<[^>]*>", lambda tag: re.sub(r'( id="|url\(#|href="#)', rf"\1{prefix}", tag[0]), svg[svg.index("<svg") :]
    )
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2)
    # Its style sheet would otherwise apply to the whole page.
    svg = svg.replace(">*{stroke-linejoin", f">#{prefix}root *{{stroke-linejoin", 1)
    return Markup(svg.replace("<svg", f'<svg id="{prefix}root"', 1))


def save_figure(figure: Figure, path: Path) -> None:
    with house_style(), replacing(path) as scratch:
        figure.savefig(scratch, dpi=150, metadata={"Date": None} if path.suffix == ".svg" else {"Software": None})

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
from matplotlib import font_manager, patches, patheffects, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, Transform

from ...runtime.atomic import replacing
from .shapes import (
    DASHES,
    EDGE_DASHES,
    HALO_WIDTH,
    INK,
    Box,
    Diagram,
    Group,
    Label,
    Line,
    Marks,
    Polygon,
    Polyline,
    Shape,
)

PIXELS_PER_INCH = 96
POINTS_PER_PIXEL = 0.75
ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}  # Matplotlib's words for a label's anchors
# For scripts that Matplotlib's own font lacks. Whichever are installed are used.
FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK KR", "Noto Sans KR", "Malgun Gothic", "Microsoft YaHei", "Yu Gothic"),
    *("Apple SD Gothic Neo", "PingFang SC", "Arial Unicode MS", "Noto Sans Devanagari", "Noto Sans Thai"),
)

_figure_numbers = count(1)  # ids must differ between all the figures of a page


def to_figure(diagram: Diagram) -> Figure:
    """The diagram as a Matplotlib figure of the same size."""
    with house_style():
        figure = Figure(figsize=(diagram.width / PIXELS_PER_INCH, diagram.height / PIXELS_PER_INCH))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, diagram.width), ylim=(diagram.height, 0))
        axes.set_axis_off()
        _draw(axes, Group("", diagram.shapes), axes.transData)
    return figure


def _draw(axes: Axes, shape: Shape, transform: Transform) -> None:
    """Add any shape to the axes. `transform` takes its coordinates to the figure's."""
    # With one zorder for all, Matplotlib draws in the order of adding.
    placing: dict[str, Any] = {"transform": transform, "zorder": 1}
    match shape:
        case Group():
            for member in shape.shapes:
                _draw(axes, member, Affine2D().translate(*shape.at) + transform)
        case Box():
            _draw_box(axes, shape, placing)
        case Label():
            _draw_label(axes, shape, placing)
        case Line() | Polyline():
            _draw_line(axes, shape, placing)
        case Polygon():
            axes.add_artist(patches.Polygon(shape.corners, facecolor=shape.colour, linewidth=0, **placing))
        case Marks():
            _draw_marks(axes, shape, placing)


def _draw_box(axes: Axes, box: Box, placing: dict[str, Any]) -> None:
    """Add a rectangle, which may be rounded or hatched."""
    patch = patches.FancyBboxPatch(
        (box.x, box.y),
        box.width,
        box.height,
        boxstyle=f"round,pad=0,rounding_size={box.radius}",
        facecolor=box.look.fill,
        edgecolor=box.look.edge,
        linewidth=box.look.edge_width * POINTS_PER_PIXEL,
        linestyle=(0, EDGE_DASHES) if box.look.dashed else "-",
        hatch=box.look.hatch * 3,  # repeating the sign makes the hatch denser
        **placing,
    )
    axes.add_artist(patch)


def _draw_label(axes: Axes, label: Label, placing: dict[str, Any]) -> None:
    """Add a line of text."""
    text = axes.text(
        label.x,
        label.y,
        label.text,
        size=label.size * POINTS_PER_PIXEL,
        color=label.colour,
        weight="bold" if label.bold else "normal",
        horizontalalignment=ALIGNMENTS[label.anchor],
        verticalalignment="center_baseline",
        rotation=90 if label.turned else 0,
        rotation_mode="anchor",
        **placing,
    )
    if label.halo:
        text.set_path_effects([patheffects.withStroke(linewidth=HALO_WIDTH * POINTS_PER_PIXEL, foreground=label.halo)])


def _draw_line(axes: Axes, line: Line | Polyline, placing: dict[str, Any]) -> None:
    """Add a line with corners, or else a quadratic curve, which is straight if its control point is its start."""
    if isinstance(line, Polyline):
        outline = Outline(line.corners)
    else:
        points = [line.start, line.control or line.start, line.end]
        outline = Outline(points, [Outline.MOVETO, Outline.CURVE3, Outline.CURVE3])
    patch = patches.PathPatch(
        outline,
        fill=False,
        edgecolor=line.colour,
        linewidth=line.width * POINTS_PER_PIXEL,
        linestyle=(0, DASHES) if line.dashed else "-",
        **placing,
    )
    axes.add_artist(patch)


def _draw_marks(axes: Axes, marks: Marks, placing: dict[str, Any]) -> None:
    """Add dots or crosses, as the markers of one plot that has no line."""
    size = marks.size * POINTS_PER_PIXEL
    axes.plot(
        [x for x, _ in marks.centres],
        [y for _, y in marks.centres],
        "x" if marks.crosses else "o",
        color=marks.colour,
        markersize=size,
        markeredgewidth=size / 4 if marks.crosses else 0,
        **placing,
    )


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
    """List Matplotlib's own font, and then the fallback fonts that are installed."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in FALLBACK_FONTS if name in installed), "sans-serif"]


def inline_svg(figure: Figure) -> Markup:
    """The figure as an `<svg>` element whose ids and styles are its own. Matplotlib has escaped its text."""
    text = io.StringIO()
    with house_style():
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    document = text.getvalue()
    prefix = f"figure{next(_figure_numbers)}-"
    svg = _prefix_ids(document[document.index("<svg") :], prefix)
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2)
    # Its style sheet would otherwise apply to the whole page.
    svg = svg.replace(">*{stroke-linejoin", f">#{prefix}root *{{stroke-linejoin", 1)
    return Markup(svg.replace("<svg", f'<svg id="{prefix}root"', 1))


def _prefix_ids(svg: str, prefix: str) -> str:
    """Put `prefix` before each id and each reference to one. Text between tags is a user's, and is left alone."""

    def prefixed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|url\(#|href="#)', rf"\1{prefix}", tag[0])

    return re.sub(r"<[^>]*>", prefixed, svg)


def save_figure(figure: Figure, path: Path) -> None:
    """Write the figure to a file, without the date or version that would make equal figures' files differ."""
    varying_field = "Date" if path.suffix == ".svg" else "Software"
    with house_style(), replacing(path) as scratch:
        figure.savefig(scratch, dpi=150, metadata={varying_field: None})

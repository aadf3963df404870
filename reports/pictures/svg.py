"""A diagram as SVG, for a page or a file. Text stays text."""

from __future__ import annotations

from itertools import count
from typing import Any

from markupsafe import Markup, escape

from ...instances.text import printable
from .shapes import (
    DASHES,
    EDGE_DASHES,
    HALO_WIDTH,
    Box,
    Diagram,
    Group,
    Label,
    Line,
    Look,
    Marks,
    Point,
    Polygon,
    Polyline,
    Shape,
)

# Each hatch on a tile of 8 by 8.
HATCH_PATHS = {"/": "M0 8L8 0", "\\": "M0 0L8 8", "x": "M0 8L8 0M0 0L8 8", ".": "M3.5 3.5h1v1h-1z"}
BASELINE = 0.35  # how far text stands below its middle, as a share of its size

_pattern_numbers = count(1)  # ids must differ between all the pictures of a page


def to_svg(diagram: Diagram) -> Markup:
    """The diagram as one `<svg>` element."""
    pattern_ids: dict[Look, str] = {}
    body = "\n".join(_element(shape, pattern_ids) for shape in diagram.shapes)
    definitions = "".join(_pattern(look, pattern_id) for look, pattern_id in pattern_ids.items())
    width = _number(diagram.width)
    height = _number(diagram.height)
    return Markup(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" aria-label="{_escaped(diagram.title)}" font-family="system-ui, sans-serif" '
        f'style="background: #fff"><defs>{definitions}</defs>\n{body}\n</svg>\n'
    )


def _pattern(look: Look, pattern_id: str) -> str:
    """Define the tile that fills a hatched box."""
    return (
        f'<pattern id="{pattern_id}" width="8" height="8" patternUnits="userSpaceOnUse">'
        f'<rect width="8" height="8" fill="{look.fill}"/>'
        f'<path d="{HATCH_PATHS[look.hatch]}" stroke="{look.edge}" stroke-width="0.9"/></pattern>'
    )


def _element(shape: Shape, pattern_ids: dict[Look, str]) -> str:
    """Write any shape as an SVG element. Each hatched look that is met is given an id in `pattern_ids`."""
    match shape:
        case Group():
            return _group(shape, pattern_ids)
        case Box():
            return _box(shape, pattern_ids)
        case Label():
            return _label(shape)
        case Line():
            return _line(shape)
        case Polyline():
            return _stroke(f"M{_points(*shape.corners)}", shape, {"stroke-linejoin": "round"})
        case Polygon():
            return _tag("polygon", {"points": _points(*shape.corners), "fill": shape.colour})
        case Marks():
            return _marks(shape)


def _group(group: Group, pattern_ids: dict[Look, str]) -> str:
    """Write a group as a `<g>` that holds its tooltip and its shapes."""
    attributes = {"class": group.role}
    if group.at != (0, 0):
        attributes["transform"] = f"translate({_points(group.at)})"
    title = f"<title>{_escaped(group.tooltip)}</title>" if group.tooltip else ""
    content = "".join(_element(shape, pattern_ids) for shape in group.shapes)
    return _tag("g", attributes, title + content)


def _box(box: Box, pattern_ids: dict[Look, str]) -> str:
    """Write a box as a `<rect>`. A hatched one is filled with a pattern, whose id is added to `pattern_ids`."""
    look = box.look
    fill = look.fill
    if look.hatch:
        if look not in pattern_ids:
            pattern_ids[look] = f"hatch{next(_pattern_numbers)}"
        fill = f"url(#{pattern_ids[look]})"
    outline = {"x": box.x, "y": box.y, "width": box.width, "height": box.height, "rx": box.radius}
    paint = {"fill": fill, "stroke": look.edge, "stroke-width": look.edge_width}
    if look.dashed:
        paint["stroke-dasharray"] = _dashes(EDGE_DASHES, look.edge_width)
    return _tag("rect", outline | paint)


def _label(label: Label) -> str:
    """Write a label as a `<text>`."""
    attributes = {
        "x": label.x,
        "y": label.y + BASELINE * label.size,
        "font-size": label.size,
        "font-weight": "bold" if label.bold else "",
        "text-anchor": label.anchor,
        "fill": label.colour,
    }
    if label.turned:
        attributes["transform"] = f"rotate(-90 {_points((label.x, label.y))})"
    if label.halo:
        attributes |= {"stroke": label.halo, "stroke-width": HALO_WIDTH}
        attributes |= {"stroke-linejoin": "round", "paint-order": "stroke"}
    return _tag("text", attributes, _escaped(label.text))


def _line(line: Line) -> str:
    """Write a straight or curved line as a `<path>`."""
    if line.control is None:
        outline = f"M{_points(line.start)}L{_points(line.end)}"
    else:
        outline = f"M{_points(line.start)}Q{_points(line.control, line.end)}"
    return _stroke(outline, line, {})


def _stroke(outline: str, line: Line | Polyline, more_attributes: dict[str, str]) -> str:
    """Write an outline as a `<path>` in the colour, width and dashes of a line."""
    attributes = {"d": outline, "fill": "none", "stroke": line.colour, "stroke-width": line.width, **more_attributes}
    if line.dashed:
        attributes["stroke-dasharray"] = _dashes(DASHES, line.width)
    return _tag("path", attributes)


def _dashes(pattern: tuple[float, float], width: float) -> str:
    """Write the lengths of the dashes and the gaps of a line of this width."""
    return " ".join(_number(length * width) for length in pattern)


def _marks(marks: Marks) -> str:
    """Write all the dots or crosses as one `<path>`, which keeps a large matrix's picture small."""
    if marks.crosses:
        arm = _number(marks.size / 2)
        span = _number(marks.size)
        one_mark = f"m-{arm} -{arm}l{span} {span}m0 -{span}l-{span} {span}"
        pen_width = marks.size / 4
    else:
        one_mark = "h0"  # a line of no length, whose round ends make a dot
        pen_width = marks.size
    outline = "".join(f"M{_points(centre)}{one_mark}" for centre in marks.centres)
    return _tag("path", {"d": outline, "stroke": marks.colour, "stroke-width": pen_width, "stroke-linecap": "round"})


def _tag(name: str, attributes: dict[str, Any], content: str = "") -> str:
    """Write an element, without the attributes that are empty or zero. They are not escaped: none is a user's text."""
    written = ""
    for key, value in attributes.items():
        if value:
            text = value if isinstance(value, str) else _number(value)
            written += f' {key}="{text}"'
    return f"<{name}{written}>{content}</{name}>"


def _escaped(text: str) -> str:
    """Make a user's text safe to stand in SVG."""
    return str(escape(printable(text)))


def _points(*points: Point) -> str:
    """Write the points' coordinates with spaces between them."""
    return " ".join(f"{_number(x)} {_number(y)}" for x, y in points)


def _number(value: float) -> str:
    """Write a length to a tenth of a pixel."""
    return f"{value:.1f}".removesuffix(".0")

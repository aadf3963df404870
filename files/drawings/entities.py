"""Collecting the shapes and labels of a drawing's model space, with every block put in its place."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ezdxf import path as paths
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44, Vec3

from ...instances import limits
from ...instances.errors import InputError
from ...instances.text import printable
from .conventions import READ_LAYERS, Layer, record_of
from .document import SMALLER_DRAWING
from .shapes import Ignored, Label, Point, Shape, contains

# The entities that have an outline, and what a message calls each.
_OUTLINED = {
    "LINE": "line",
    "LWPOLYLINE": "polyline",
    "POLYLINE": "polyline",
    "CIRCLE": "circle",
    "ARC": "arc",
    "ELLIPSE": "ellipse",
    "SPLINE": "spline",
    "SOLID": "filled shape",
    "TRACE": "filled shape",
    "3DFACE": "face",
    "HATCH": "hatched area",
    "MPOLYGON": "hatched area",
    "MLINE": "multiline",
}
_TEXTS = ("TEXT", "MTEXT", "ATTRIB")
_DEEPEST_NESTING = 30  # of blocks within blocks
_CURVE_ERROR = 1e-4  # how far the straight pieces that stand for a curve may be from it, as a share of its size
_FARTHEST = 1e12  # no real coordinate is larger


class Placing(NamedTuple):
    """What a block passes on to the entities in it."""

    matrix: Matrix44
    layer: str = "0"  # an entity on layer 0 takes the layer of its block
    blocks: tuple[str, ...] = ()  # the names of the blocks around it, from the outermost


class Contents:
    """The shapes on the layers that are read, the labels on all layers, and a count of the rest."""

    def __init__(self, drawing: Drawing) -> None:
        self.shapes: dict[str, list[Shape]] = {layer: [] for layer in READ_LAYERS}
        self.labels: list[Label] = []
        self.ignored = Ignored()
        self._work = 0
        self._blocks_to_open = _blocks_with_read_layers(drawing)
        for entity in drawing.modelspace():
            self._take(entity, Placing(Matrix44()))

    def _take(self, entity: Any, placing: Placing) -> None:
        """Collect one entity, or name its layer if it is damaged."""
        layer = _layer_of(entity)
        if layer == "0":
            layer = placing.layer
        try:
            self._sort(entity, layer, placing)
        except InputError:
            raise
        except Exception as error:  # ezdxf lets errors of many kinds through from a damaged entity.
            cause = printable(str(error)) or type(error).__name__
            kind = _OUTLINED.get(entity.dxftype(), entity.dxftype())
            raise InputError(f"layer {layer}: a damaged {kind} ({cause}); delete it, or draw it again") from None

    def _sort(self, entity: Any, layer: str, placing: Placing) -> None:
        """Keep an entity as a shape or a label, open it if it is a block, or count it as ignored."""
        kind = entity.dxftype()
        if kind == "ATTDEF" or _attribute(entity, "invisible"):
            return
        if kind in _TEXTS:
            self.labels += _labels(entity, layer, placing.matrix)
        if kind == "INSERT":
            self._open_block(entity, layer, placing)
        elif layer not in READ_LAYERS:
            self.ignored.on_other_layers[layer] += 1
        elif kind in _OUTLINED:
            self._keep_outlines(entity, layer, placing)
        elif kind not in _TEXTS:
            self.ignored.add(layer, f"{printable(kind)} object", "with no outline that can be read")

    def _keep_outlines(self, entity: Any, layer: str, placing: Placing) -> None:
        """Keep the shapes of an entity, or count it as ignored if it has none."""
        shapes = list(_shapes(entity, layer, placing))
        self._count_work(sum(len(shape.points) for shape in shapes), layer)
        self.shapes[layer] += shapes
        if not shapes:
            self.ignored.add(layer, _OUTLINED[entity.dxftype()], "with no size")

    def _open_block(self, insert: Any, layer: str, placing: Placing) -> None:
        """Collect the entities of a block, once for each place of its array."""
        name = insert.dxf.name
        if layer not in READ_LAYERS and name.upper() not in self._blocks_to_open:
            self.ignored.on_other_layers[layer] += 1
            return
        block = _definition(insert, layer, placing)
        self._count_work(insert.mcount * (len(block) + 1), layer)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            for attribute in copy.attribs:
                self._take(attribute, placing._replace(layer=layer))
            within = Placing(copy.matrix44() @ placing.matrix, layer, (*placing.blocks, name))
            for entity in block:
                self._take(entity, within)

    def _count_work(self, amount: int, layer: str) -> None:
        """Refuse a drawing that has too many points, which a small file can reach with blocks in blocks."""
        self._work += amount
        if self._work > limits.DRAWING_POINTS:
            raise InputError(
                f"layer {layer}: the drawing has more than {limits.DRAWING_POINTS:,} points and objects, counting "
                f"those in blocks; {SMALLER_DRAWING}, with plain rectangles in place of detailed shapes"
            )


def _attribute(entity: Any, name: str) -> Any:
    """Return an entity's DXF attribute, or None if it has none of that name."""
    return entity.dxf.get(name) if entity.dxf.is_supported(name) else None


def _layer_of(entity: Any) -> str:
    """Return the name of an entity's own layer, in capitals."""
    layer = _attribute(entity, "layer")
    if layer is None and hasattr(entity, "graphic_properties"):  # An entity of a kind that ezdxf does not know.
        layer = entity.graphic_properties().get("layer")
    return printable(decode_dxf_unicode(layer or "0").strip().upper())


def _blocks_with_read_layers(drawing: Drawing) -> set[str]:
    """Return the names of the blocks that hold something on a layer that is read, at any depth."""
    found = set()
    users: dict[str, set[str]] = {}
    for block in drawing.blocks:
        for entity in block:
            if _layer_of(entity) in READ_LAYERS:
                found.add(block.name.upper())
            if entity.dxftype() == "INSERT":
                users.setdefault(entity.dxf.get("name", "").upper(), set()).add(block.name.upper())
    waiting = list(found)
    while waiting:
        fresh = users.get(waiting.pop(), set()) - found
        found |= fresh
        waiting += fresh
    return found


def _definition(insert: Any, layer: str, placing: Placing) -> Any:
    """Return the block that is inserted. Refuse one that is missing, is in another file, or holds itself."""
    block = insert.block()
    place = f"layer {layer}: the block '{printable(insert.dxf.name)}'"
    if block is None:
        raise InputError(f"{place} is used but not defined; delete it, or insert it again")
    if block.block_record.is_xref:
        raise InputError(f"{place} refers to another file, which is not read; bind it into this drawing")
    if insert.dxf.name in placing.blocks:
        raise InputError(f"{place} contains itself; delete it, and draw its shapes again")
    if len(placing.blocks) >= _DEEPEST_NESTING:
        raise InputError(f"{place} lies within more than {_DEEPEST_NESTING} other blocks; explode them")
    return block


def _shapes(entity: Any, layer: str, placing: Placing) -> Iterator[Shape]:
    """Yield the outlines of an entity in world coordinates. The islands in a hatched area are left out."""
    kind = _OUTLINED[entity.dxftype()]
    width = _line_width(entity) * placing.matrix.ux.magnitude
    block = _block_name(placing) if placing.layer == layer else None
    record = record_of(entity)
    shapes = [Shape(kind, _points(path, placing.matrix), width, block, record) for path in _paths(entity) if len(path)]
    boxes = [shape.box for shape in shapes]
    for shape, box in zip(shapes, boxes, strict=True):
        if not any(other != box and contains(other, box) for other in boxes):
            yield shape


def _paths(entity: Any) -> Iterator[paths.Path]:
    """Yield each separate outline of an entity, with its arcs."""
    if entity.dxftype() in ("HATCH", "MPOLYGON"):
        for boundary in paths.from_hatch(entity):
            yield from boundary.sub_paths()
    elif entity.dxftype() == "MLINE":
        yield paths.from_vertices(entity.get_locations(), close=entity.is_closed)
    elif entity.dxftype() == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh):
        yield paths.from_vertices(each.dxf.location for each in entity.vertices if not each.is_face_record)
    else:
        yield from paths.make_path(entity).sub_paths()


def _points(path: paths.Path, matrix: Matrix44) -> tuple[Point, ...]:
    """Put an outline in its place, and return it as the ends of straight pieces."""
    placed = path.transform(matrix)
    controls = placed.control_vertices()
    if not all(abs(value) < _FARTHEST for vertex in controls for value in vertex):
        raise ValueError("one of its coordinates is not a number, or is far too large")
    size = max(placed.start.distance(vertex) for vertex in controls)
    # The floor under the error keeps a tiny curve that is far from the origin from being divided without end.
    error = max(size * _CURVE_ERROR, placed.start.magnitude * 1e-12, 1e-12)
    return tuple((vertex.x, vertex.y) for vertex in placed.flattening(error))


def _line_width(entity: Any) -> float:
    """Return the greatest width with which a polyline is drawn, or 0 for any other entity."""
    if entity.dxftype() == "LWPOLYLINE":
        return max([entity.dxf.const_width, *(max(widths) for widths in entity.get_points("se"))])
    return _attribute(entity, "default_start_width") or 0.0


def _block_name(placing: Placing) -> str | None:
    """Return the name of the innermost block that a person named. CAD programs begin their own with * or A$."""
    named = [name for name in placing.blocks if not name.startswith(("*", "A$"))]
    return decode_dxf_unicode(named[-1]) if named else None


def _labels(entity: Any, layer: str, matrix: Matrix44) -> Iterator[Label]:
    """Yield a text as a label, unless it is empty or is one that our own writer made and nobody has changed."""
    if layer in Layer.__members__ and layer not in READ_LAYERS:
        return
    is_paragraph = entity.dxftype() == "MTEXT"
    if record_of(entity).get("text") == (entity.text if is_paragraph else entity.dxf.text):
        return
    if is_paragraph:
        anchor = Vec3(entity.dxf.insert)
        height = entity.dxf.char_height
    else:
        _, first, second = entity.get_placement()
        anchor = entity.ocs().to_wcs(first if second is None else first.lerp(second))
        height = entity.dxf.height
    point = matrix.transform(anchor)
    text = " ".join(decode_dxf_unicode(entity.plain_text()).split())
    if text and math.isfinite(point.magnitude):
        yield Label(layer, text, (point.x, point.y), height * matrix.uy.magnitude)

"""A DXF document with our layers, and the few kinds of mark that a plan is made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ezdxf import zoom
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.enums import MTextEntityAlignment as Anchor
from ezdxf.filemanagement import new

from ...files.drawings.conventions import APPLICATION, UNIT_CODES, Layer, attach_record
from ...files.drawings.shapes import Point, corners_of
from ...files.source import File
from ...instances.hall import Hall
from ...instances.rectangles import Rectangle
from ...runtime.atomic import replacing
from .lettering import escaped

__all__ = ["INK", "Anchor", "Canvas"]

DXF_VERSION = "R2010"  # It is in UTF-8, and all current CAD programs open it.
INK = "#202124"  # of text on the floor, which is light whatever the colour of the screen
# The usual letter is as high as this share of the hall's longer side, which makes it about 3 mm on A3 paper.
_LETTER_SHARE = 1 / 100
_TEXT_STYLE = "PLAN"
_DASHED = "PLAN_DASHED"
# Each layer's number in AutoCAD's colour index, and its line weight in hundredths of a millimetre.
_PENS = {
    Layer.HALL: (7, 70),
    Layer.AISLES: (42, 25),
    Layer.OBSTACLES: (250, 35),
    Layer.MACHINES: (250, 25),
    Layer.CLEARANCES: (8, 13),
    Layer.CELLS: (5, 35),
    Layer.FLOWS: (152, 13),
    Layer.SHADING: (9, 0),
    Layer.NOTES: (7, 18),
}


class Canvas:
    """The model space of a new drawing, in a hall's unit. What is drawn later lies on top."""

    def __init__(self, hall: Hall) -> None:
        self.letter = _LETTER_SHARE * max(hall.width, hall.depth)
        self._document = new(DXF_VERSION, units=UNIT_CODES[hall.unit])
        self._space = self._document.modelspace()
        self._document.header["$LWDISPLAY"] = 1
        self._document.appids.add(APPLICATION)
        self._document.styles.add(_TEXT_STYLE, font="arial.ttf")
        dash = self.letter / 3
        self._document.linetypes.add(_DASHED, [2 * dash, dash, -dash], description="Dashed")
        for layer, (colour, weight) in _PENS.items():
            self._document.layers.add(layer.value, color=colour, lineweight=weight)
        self._document.layers.get(Layer.CLEARANCES.value).dxf.linetype = _DASHED

    def outline(self, layer: Layer, rectangle: Rectangle, colour: str | None = None) -> LWPolyline:
        """Draw a rectangle's edge."""
        return self._space.add_lwpolyline(corners_of(rectangle), close=True, dxfattribs=_pen(layer, colour))

    def dashed_outline(self, layer: Layer, rectangle: Rectangle) -> None:
        """Draw a rectangle's edge as that of a clearance is drawn."""
        self.outline(layer, rectangle).dxf.linetype = _DASHED

    def fill(self, layer: Layer, rectangle: Rectangle, colour: str) -> None:
        """Colour a rectangle."""
        hatch = self._space.add_hatch(dxfattribs=_pen(layer, colour))
        hatch.paths.add_polyline_path(corners_of(rectangle))

    def line(self, layer: Layer, points: Sequence[Point], width: float = 0.0, colour: str | None = None) -> LWPolyline:
        """Draw a line through the points. One with a width is a band to scale."""
        return self._space.add_lwpolyline(points, dxfattribs=_pen(layer, colour) | {"const_width": width})

    def text(
        self,
        layer: Layer,
        text: str,
        at: Point,
        height: float,
        anchor: Anchor = Anchor.MIDDLE_LEFT,
        *,
        axis: int = 0,
        wrap: float = 0.0,
        colour: str | None = None,
    ) -> None:
        """Write text along an axis. If `wrap` is above 0, the CAD program breaks lines that are longer."""
        paragraph = self._space.add_mtext(escaped(text), _pen(layer, colour))
        paragraph.dxf.update({"style": _TEXT_STYLE, "char_height": height, "width": wrap})
        paragraph.set_location(at, rotation=90 * axis, attachment_point=anchor)
        # By this the reader tells our own label from one that somebody has changed.
        attach_record(paragraph, {"text": paragraph.text})

    def dimension(self, start: Point, end: Point, distance: float, text: str) -> None:
        """Draw a dimension line at this distance to the left of the way from one point to another."""
        gap = self.letter / 2
        style = {"dimtxt": self.letter, "dimtxsty": _TEXT_STYLE, "dimtad": 1, "dimlfac": 1}
        style |= dict.fromkeys(["dimtsz", "dimgap", "dimexo", "dimexe"], gap)
        pen = _pen(Layer.NOTES, None)
        self._space.add_aligned_dim(start, end, distance, text, "Standard", style, pen).render()

    def save(self, path: File, extent: Rectangle) -> None:
        """Write the file, which opens with this much in view."""
        lower_left, _, upper_right, _ = corners_of(extent)
        self._space.reset_extents((*lower_left, 0), (*upper_right, 0))
        zoom.window(self._space, lower_left, upper_right)
        with replacing(path) as scratch:
            self._document.saveas(scratch)


def _pen(layer: Layer, colour: str | None) -> dict[str, Any]:
    """Return the attributes of an entity on a layer, with the layer's colour unless one is given as `#rrggbb`."""
    pen: dict[str, Any] = {"layer": layer.value}
    if colour is not None:
        pen["true_color"] = int(colour.removeprefix("#"), 16)
    return pen

"""The unit of a drawing, whose coordinates have none of their own."""

from __future__ import annotations

import math
from statistics import median
from typing import NamedTuple

from ezdxf.document import Drawing

from ...instances.hall import METRES_PER_UNIT
from ...instances.notes import warning
from ...instances.rectangles import Rectangle, Span
from .conventions import UNIT_CODES
from .shapes import Shape

# The metres in each unit of $INSUNITS that a hall cannot have: kilometres, yards, decimetres and US survey feet.
_OTHER_UNITS = {7: 1000.0, 10: 0.9144, 14: 0.1, 21: 1200 / 3937}
# A drawing's own unit is believed if it makes the hall's longer side so many metres long.
_BELIEVABLE_METRES = Span(2.0, 2000.0)
# A guess takes the unit that brings the aisles' width, or else the hall's longer side, nearest to these metres.
_USUAL_AISLE_METRES = 3.0
_USUAL_HALL_METRES = 40.0
_HOW_TO_SET = "If that is wrong, set the unit in your CAD program (the command UNITS, or the variable INSUNITS)."


class DrawingUnit(NamedTuple):
    """The hall's unit, and how many of it are in one unit of the drawing."""

    name: str
    scale: float = 1.0


def unit_of(
    drawing: Drawing, extent: Rectangle, aisles: list[Shape], written_in: str | None, notes: list[str]
) -> DrawingUnit:
    """Return the drawing's unit. If it has none, or one that cannot be meant, guess one and say so."""
    declared = _declared(drawing)
    if written_in is not None and declared in (None, DrawingUnit(written_in)):
        return DrawingUnit(written_in)
    longer_side = max(extent.x.length, extent.y.length)
    guess = _guess(drawing, longer_side, aisles)
    if declared is None:
        notes.append(f"The drawing has no unit. From its sizes, the unit is guessed to be {guess}. {_HOW_TO_SET}")
        return DrawingUnit(guess)
    metres = longer_side * declared.scale * METRES_PER_UNIT[declared.name]
    if _BELIEVABLE_METRES.holds(metres) or declared == DrawingUnit(guess):
        return declared
    doubt = f"the drawing's own unit would make the hall {metres:,.6g} m long, so the unit is guessed to be {guess}."
    notes.append(warning(f"{doubt} {_HOW_TO_SET}"))
    return DrawingUnit(guess)


def _declared(drawing: Drawing) -> DrawingUnit | None:
    """Return the unit that the drawing's header names, if it names one."""
    code = drawing.header.get("$INSUNITS", 0)
    if code in _OTHER_UNITS:
        return DrawingUnit("m", _OTHER_UNITS[code])
    return next((DrawingUnit(name) for name, each in UNIT_CODES.items() if each == code), None)


def _guess(drawing: Drawing, longer_side: float, aisles: list[Shape]) -> str:
    """Choose the unit in which the sizes are most like a real hall's. Feet and inches need a hint in the header."""
    is_imperial = drawing.header.get("$MEASUREMENT", 1) == 0
    candidates = ("m", "cm", "mm", "ft", "in") if is_imperial else ("m", "cm", "mm")
    widths = [min(shape.box.x.length, shape.box.y.length) for shape in aisles if shape.is_closed]
    if any(widths):
        metres_per_unit = _USUAL_AISLE_METRES / median(filter(None, widths))
    else:
        metres_per_unit = _USUAL_HALL_METRES / longer_side
    return min(candidates, key=lambda name: abs(math.log(METRES_PER_UNIT[name] / metres_per_unit)))

"""What the reader and the writer of drawings agree on: the layers, the codes of units, and the records on shapes."""

from __future__ import annotations

import json
from enum import StrEnum
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, unquote

if TYPE_CHECKING:
    from ezdxf.entities.dxfentity import DXFEntity


class Layer(StrEnum):
    """The layers of a plan."""

    HALL = "HALL"
    AISLES = "AISLES"
    OBSTACLES = "OBSTACLES"
    MACHINES = "MACHINES"
    CLEARANCES = "CLEARANCES"
    CELLS = "CELLS"
    FLOWS = "FLOWS"
    SHADING = "SHADING"  # the colour of the floor, the aisles and the obstacles
    NOTES = "NOTES"  # the title, the dimensions and the legend


READ_LAYERS = (Layer.HALL, Layer.AISLES, Layer.OBSTACLES)

# The value of the header variable $INSUNITS for each unit that a hall may have.
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}

# The name under which our extended data is registered in a drawing.
APPLICATION = "CELLWRIGHT"
_TEXT_CODE = 1000
_LONGEST_TEXT = 250  # DXF allows 255 bytes in one string of extended data


def attach_record(entity: DXFEntity, record: dict[str, Any]) -> None:
    """Keep with a shape what its outline cannot say. CAD programs carry this along when they move or copy it."""
    # With percent-encoding, nothing is left that a CAD program would take for a control code.
    text = quote(json.dumps(record, separators=(",", ":")), safe=':,"[]')
    pieces = [text[start : start + _LONGEST_TEXT] for start in range(0, len(text), _LONGEST_TEXT)]
    entity.set_xdata(APPLICATION, [(_TEXT_CODE, piece) for piece in pieces])


def record_of(entity: DXFEntity) -> dict[str, Any]:
    """Return what `attach_record` kept with a shape. It is empty if there is nothing, or nothing that can be read."""
    if not entity.has_xdata(APPLICATION):
        return {}
    text = "".join(tag.value for tag in entity.get_xdata(APPLICATION) if tag.code == _TEXT_CODE)
    try:
        record = json.loads(unquote(text))
    except (ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}

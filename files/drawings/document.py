"""Opening a DXF file, or saying why it cannot be opened."""

from __future__ import annotations

import re
from itertools import islice
from pathlib import Path

from ezdxf.document import Drawing
from ezdxf.filemanagement import readfile

from ...instances import limits
from ...instances.errors import InputError
from ...instances.text import printable
from ..source import collector_paused, read_bytes

_DWG_OPENING = re.compile(rb"AC[0-9.]{4}")
_BINARY_DXF_OPENING = b"AutoCAD Binary DXF"
_SECTION = re.compile(rb"^\s*0\r?\nSECTION", re.MULTILINE)
_OPENING_BYTES = 65_536  # the first section begins within these, after any comments
SMALLER_DRAWING = "save only the layers HALL, AISLES and OBSTACLES in a drawing of their own"


def open_drawing(path: Path) -> Drawing:
    """Load a drawing. A damaged one is refused and not repaired, since a repair may drop a pillar in silence."""
    content = read_bytes(path, str(path))
    _require_dxf(content)
    try:
        with collector_paused():
            return readfile(path)
    except Exception as error:  # ezdxf lets errors of many kinds through from a damaged file.
        raise InputError(_describe_damage(content, error)) from None


def _require_dxf(content: bytes) -> None:
    """Refuse a file that is too large, or that is plainly of another format."""
    if _DWG_OPENING.match(content):
        raise InputError("is a DWG drawing, which is not read; save it as DXF in your CAD program")
    if not content.strip():
        raise InputError("is empty; save or export it again")
    if not content.startswith(_BINARY_DXF_OPENING) and not _SECTION.search(content[:_OPENING_BYTES]):
        raise InputError("is not a DXF drawing; save the plan as DXF in your CAD program")
    if complaint := limits.excess(len(content), limits.DRAWING_BYTES, "bytes"):
        raise InputError(f"{complaint}; {SMALLER_DRAWING}")


def _describe_damage(content: bytes, error: Exception) -> str:
    """Say what is wrong with a file that did not load, and on which layer if that can be told."""
    cause = printable(str(error)).removeprefix("DXFStructureError: ").rstrip(".")[:200] or "its structure is broken"
    layer = None
    if line := re.search(r"line:? (\d+)", cause):
        layer = _layer_at(content, int(line[1]))
    elif b"EOF" not in content[-100:]:
        cause = "the file is cut short"
        layer = _layer_at(content, None)
    place = f"layer {layer}: " if layer else ""
    return f"{place}the drawing is damaged ({cause}); open it in your CAD program and save it as DXF again"


def _layer_at(content: bytes, line: int | None) -> str | None:
    """Return the layer of the shape that is being described at this line of the file, or else at its end."""
    lines = (each.strip() for each in islice(content.splitlines(), line))
    layer = None
    for code, value in zip(lines, lines, strict=False):
        if code == b"8":
            layer = printable(value.decode(errors="replace"))
        elif code == b"0" and value == b"ENDSEC":
            layer = None
    return layer

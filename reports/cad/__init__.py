"""The plan of a hall as a CAD drawing in DXF. Importing this package does not import ezdxf, but its modules do."""

from __future__ import annotations

from ...files.source import File
from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.result import Baseline
from ...instances.shop import Shop
from ...instances.text import option


def require_hall(shop: Shop, path: File) -> None:
    """Refuse to draw a shop whose floor is not to scale."""
    if shop.floor.hall is None:
        remedy = f"Give its machines sizes, and add {option('hall', 'auto')} or a hall of your own"
        raise InputError(f"a drawing is to scale and needs a hall, but {shop.name} has none. {remedy}", str(path))


def write_drawing(path: File, shop: Shop, design: Design | None, start: Baseline | None = None) -> None:
    """Draw a design, which may break rules or be partial. With none, draw the hall and its fixed machines.

    If the design came from a start, the heading compares the distances travelled in the two.
    """
    require_hall(shop, path)
    from .plan import write_plan

    write_plan(path, shop.expanded(), design, start)

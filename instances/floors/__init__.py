"""The floor's one interface, `Geometry`, and an implementation for each kind of floor."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..shop import Shop
from .geometry import Geometry
from .grid import GridGeometry

if TYPE_CHECKING:
    from .hall import HallGeometry

__all__ = ["Geometry", "geometry_of", "hall_geometry_of"]


def geometry_of(shop: Shop) -> Geometry[Any]:
    """Return the geometry that suits the shop's floor."""
    if shop.floor.hall is None:
        return GridGeometry(shop.floor, shop.machines)
    return hall_geometry_of(shop)


def hall_geometry_of(shop: Shop) -> HallGeometry:
    """Return the geometry of a shop that is known to be in a hall. Only such a shop loads that code."""
    from .hall import HallGeometry

    floor = shop.floor
    if floor.hall is None or isinstance(floor.handling_cost, tuple):
        raise TypeError(f"{shop.name} is not in a hall")
    return HallGeometry(floor.hall, floor.handling_cost, shop.machines)

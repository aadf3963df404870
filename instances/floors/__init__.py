"""The floor's one interface, `Geometry`, and an implementation for each kind of floor."""

from __future__ import annotations

from ..shop import Shop
from .geometry import Geometry
from .grid import GridGeometry

__all__ = ["Geometry", "geometry_of"]


def geometry_of(shop: Shop) -> Geometry:
    """Return the geometry that suits the shop's floor."""
    return GridGeometry(shop.floor, shop.machines)

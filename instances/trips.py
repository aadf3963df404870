"""Pieces per trip, in the form that the methods take: a part whose unit is one trip's load."""

from __future__ import annotations

from .part import Operation, Part
from .shop import Shop


def for_methods(shop: Shop) -> Shop:
    """Return the same problem with no copies, no pools, and one piece to each trip.

    Dividing a part's demand by its pieces per trip, and multiplying its times by them, changes no cost and no load.
    The checker does not use this, but counts the trips for itself.
    """
    shop = shop.expanded()
    if "trips" not in shop.features():
        return shop
    return shop.model_copy(update={"parts": tuple(map(_counted_in_trips, shop.parts))})


def _counted_in_trips(part: Part) -> Part:
    """Return the part with its demand in trips, and its times for a whole trip's load."""
    if part.pieces_per_trip == 1:
        return part
    plans = []
    for plan in part.plans:
        operations = tuple(_for_a_load(operation, part.pieces_per_trip) for operation in plan.operations)
        plans.append(plan.model_copy(update={"operations": operations}))
    trips = part.demand / part.pieces_per_trip
    return part.model_copy(update={"demand": trips, "pieces_per_trip": 1.0, "plans": tuple(plans)})


def _for_a_load(operation: Operation, pieces: float) -> Operation:
    """Return the operation with the time that each of its options takes for so many pieces."""
    options = tuple(option.model_copy(update={"time": option.time * pieces}) for option in operation.options)
    return operation.model_copy(update={"options": options})

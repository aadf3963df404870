"""Pieces per trip, in the form that the methods take: a part whose unit is one trip's load."""

from __future__ import annotations

import math
from functools import lru_cache

from .loads import as_written
from .part import Operation, Part
from .shop import Shop

# Exact fractions are slow, and the copies of a machine all have the same times.
MOST_REMEMBERED_TIMES = 100_000


def for_methods(shop: Shop) -> Shop:
    """Return the same problem with no copies, no pools, and one piece to each trip.

    Dividing a part's demand by its pieces per trip, and multiplying its times by them, changes no cost and no load.
    The checker does not use this, but counts the trips for itself.
    """
    shop = shop.expanded()
    if "trips" not in shop.features():
        return shop
    limited = {machine.name for machine in shop.machines if machine.capacity is not None}
    return shop.model_copy(update={"parts": tuple(_counted_in_trips(part, limited) for part in shop.parts)})


def _counted_in_trips(part: Part, limited: set[str]) -> Part:
    """Return the part with its demand in trips, and its times for a whole trip's load."""
    if part.pieces_per_trip == 1:
        return part
    plans = []
    for plan in part.plans:
        operations = tuple(_for_a_load(operation, part, limited) for operation in plan.operations)
        plans.append(plan.model_copy(update={"operations": operations}))
    return part.model_copy(update={"demand": _trips(part), "pieces_per_trip": 1.0, "plans": tuple(plans)})


def _trips(part: Part) -> float:
    """Return the number of trips that the part's demand makes."""
    return part.demand / part.pieces_per_trip


def _for_a_load(operation: Operation, part: Part, limited: set[str]) -> Operation:
    """Return the operation with the time that each of its options takes for the pieces of one trip."""
    options = []
    for option in operation.options:
        time = option.time * part.pieces_per_trip
        # Only on a machine with a capacity can the rounding of this product decide whether the work fits.
        if option.machine in limited and _trips(part):
            time = _time_that_adds_no_load(part.demand, _trips(part), option.time)
        options.append(option.model_copy(update={"time": time}))
    return operation.model_copy(update={"options": tuple(options)})


@lru_cache(MOST_REMEMBERED_TIMES)
def _time_that_adds_no_load(demand: float, trips: float, time_of_piece: float) -> float:
    """Return the time of one trip's pieces, rounded down so that all trips together take no longer than the demand.

    Proofs take numbers as they are written. There 3.3333333333333335 trips of 3 pieces would pass a capacity of 10.
    """
    exact = as_written(demand) * as_written(time_of_piece) / as_written(trips)
    time = float(exact)
    while as_written(time) > exact:
        time = math.nextafter(time, 0.0)
    return time

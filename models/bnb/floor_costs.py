"""The floor's costs, as the tables that kernels read a block of lanes at a time.

A *block* is sixteen numbers, its *lanes*, which one vector instruction handles. The *usual step* is the typical
transport cost to the nearest location, and the *usual excess* is how far a move is likely to cost above its least.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, ShopArrays
from .lanes import padded

# The directions of `FloorCosts.transport`: from the first location to the second, and from the second to the first.
FORTH = 0
BACK = 1
# No `FloorCosts.spacing` is above this, which is also that from a location to itself.
FARTHEST_SPACING = 1e6


class FloorCosts(NamedTuple):
    """Each table's last index is a location, padded to whole blocks."""

    install: Floats  # [machine, location] infinite where the machine may not stand
    transport: Floats  # [direction, location, location]
    between: Floats  # [location, location] the direction FORTH, but infinite from a location to itself
    spacing: Floats  # [location, location] the mean of both directions in units of `usual_excess`, in single precision
    not_adjacent: Floats  # [location, location] 0 or 1, in single precision
    symmetric: bool  # whether both directions always cost the same
    # These two only guide the search, and no bound depends on their being right.
    usual_step: float  # the usual transport cost to the nearest location
    usual_excess: float  # how far above its least a move's transport cost is likely to be


def floor_costs(shop: ShopArrays) -> FloorCosts:
    """Tabulate the shop's costs of installation and transport."""
    transport = shop.transport_cost
    locations = len(transport)
    infinite_diagonal = np.diag(np.full(locations, np.inf))
    mean_transport = (transport + transport.T) / 2
    usual_step, usual_excess = _usual_costs(mean_transport)
    spacing = np.minimum(mean_transport / usual_excess + infinite_diagonal, FARTHEST_SPACING)
    is_adjacent = (shop.neighbours[:, :, None] == np.arange(locations)).any(axis=1)
    return FloorCosts(
        install=pad(np.where(shop.allowed, shop.install_cost, np.inf), np.inf),
        transport=pad(np.array([transport, transport.T]), 0.0),
        between=pad(transport + infinite_diagonal, np.inf),
        spacing=pad(spacing, FARTHEST_SPACING).astype(np.float32),
        not_adjacent=pad(np.where(is_adjacent, 0.0, 1.0), 1.0).astype(np.float32),
        symmetric=bool(np.array_equal(transport, transport.T)),
        usual_step=usual_step,
        usual_excess=usual_excess,
    )


def _usual_costs(transport: Floats) -> tuple[float, float]:
    """Guess the usual step and the usual excess, from each location's costs to its nearest and third nearest.

    Both are positive, even on a floor where most moves are free.
    """
    to_others = np.sort(transport, axis=1)[:, 1:] if len(transport) > 1 else transport
    to_nearest = to_others[:, 0]
    to_third = to_others[:, min(2, to_others.shape[1] - 1)]
    # Each `or` is a fallback for a floor on which the figure before it is 0.
    usual_step = float(np.median(to_nearest) or np.median(to_third) or transport.max() or 1.0)
    # Costs that stand for "no path" are kept out of the mean.
    mean_to_third = np.minimum(to_third, 3 * np.median(to_third)).mean()
    return usual_step, max(0.3 * usual_step, float(mean_to_third - to_nearest.min()))


def pad(table: Floats, fill: float) -> Floats:
    """Lengthen the table's last axis to whole blocks, with `fill` in the new entries."""
    *other_axes, length = table.shape
    extra = np.full((*other_axes, padded(length) - length), fill)
    return np.ascontiguousarray(np.concatenate([table, extra], axis=-1))
